#include "arrays.h"

#include "catalog/pg_type.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/numeric.h"

#include "errors.h"

static void check_limit(size_t length, size_t limit)
{
    if (unlikely(length > limit)) {
        const fhe_failure failure = {.status = FHE_ERR_LENGTH, .found = length, .limit = limit};

        synthfhe_report(&failure, INPUT_STORED_CIPHERTEXT, NULL);
    }
}

size_t synthfhe_check_length(int32 length, size_t limit)
{
    if (length < 1)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE), errmsg("length must be positive"),
                errhint("A vector has 1 to %zu elements.", limit));
    check_limit(length, limit);
    return length;
}

static void check_no_nulls(ArrayType *array, size_t length)
{
    const bits8 *present = ARR_NULLBITMAP(array);

    for (size_t i = 0; present != NULL && i < length; i++) {
        if ((present[i / BITS_PER_BYTE] & (1U << (i % BITS_PER_BYTE))) == 0)
            ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
                    errmsg("element %zu is null", i + 1),
                    errhint("Replace it, as with coalesce(), or leave the row out."));
    }
}

static size_t vector_length(ArrayType *array, size_t limit)
{
    if (ARR_NDIM(array) > 1)
        ereport(ERROR, errcode(ERRCODE_ARRAY_SUBSCRIPT_ERROR),
                errmsg("array has %d dimensions", ARR_NDIM(array)),
                errhint("A vector is a one-dimensional array."));
    if (ARR_NDIM(array) < 1 || ARR_DIMS(array)[0] < 1)
        ereport(ERROR, errcode(ERRCODE_DATA_EXCEPTION), errmsg("array is empty"),
                errhint("A vector has at least one element. Use NULL for a missing vector."));

    const size_t length = ARR_DIMS(array)[0];

    check_limit(length, Min(limit, FHE_MAX_LENGTH));
    check_no_nulls(array, length);
    return length;
}

Vector synthfhe_int_vector(Datum array, size_t limit)
{
    static int64_t values[FHE_MAX_LENGTH];
    ArrayType *integers = DatumGetArrayTypeP(array);
    const size_t length = vector_length(integers, limit);
    const int32 *elements = (const int32 *)ARR_DATA_PTR(integers);

    for (size_t i = 0; i < length; i++)
        values[i] = elements[i];
    return (Vector){values, length};
}

Vector synthfhe_bigint_vector(Datum array, size_t limit)
{
    ArrayType *integers = DatumGetArrayTypeP(array);

    return (Vector){(const int64_t *)ARR_DATA_PTR(integers), vector_length(integers, limit)};
}

Datum *synthfhe_varlena_elements(Datum array, size_t limit, size_t *count)
{
    ArrayType *whole = DatumGetArrayTypeP(array);
    Datum *elements = NULL;
    int found = 0;

    *count = vector_length(whole, limit);
    deconstruct_array(whole, ARR_ELEMTYPE(whole), -1, false, TYPALIGN_INT, &elements, NULL, &found);
    return elements;
}

Datum synthfhe_decimal(int64_t value, unsigned scale)
{
    return NumericGetDatum(int64_div_fast_to_numeric(value, (int)scale));
}

static Datum power_of_ten(unsigned exponent)
{
    return NumericGetDatum(int64_div_fast_to_numeric(1, -(int)exponent));
}

static bool is_finite(Datum number)
{
    Numeric value = DatumGetNumeric(number);

    return !numeric_is_nan(value) && !numeric_is_inf(value);
}

static bool is_greater(Datum a, Datum b)
{
    return DatumGetBool(DirectFunctionCall2(numeric_gt, a, b));
}

/* Drops the fraction. The caller has checked that the product fits. */
static int64_t scale_up(Datum number, Datum factor)
{
    const Datum product = DirectFunctionCall2(numeric_mul, number, factor);
    const Datum whole = DirectFunctionCall2(numeric_trunc, product, Int32GetDatum(0));

    return DatumGetInt64(DirectFunctionCall1(numeric_int8, whole));
}

static void report_bad_bound(void)
{
    ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE), errmsg("max_abs is out of range"),
            errhint("max_abs, times 10 to the power of any scale, must be from 0 to %lld.",
                    (long long)FHE_MAX_MAGNITUDE));
}

int64_t synthfhe_bigint_bound(int64 max_abs)
{
    if (unlikely(max_abs < 0 || max_abs > FHE_MAX_MAGNITUDE))
        report_bad_bound();
    return max_abs;
}

int64_t synthfhe_numeric_bound(Datum max_abs, unsigned scale)
{
    /* NaN sorts above every number. */
    if (is_greater(synthfhe_decimal(0, 0), max_abs) ||
        is_greater(max_abs, synthfhe_decimal(FHE_MAX_MAGNITUDE, scale)))
        report_bad_bound();
    return scale_up(max_abs, power_of_ten(scale));
}

static void check_element(Datum element, size_t position, unsigned scale, Datum bound)
{
    if (!is_finite(element))
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("element %zu is not a finite number", position),
                errhint("NaN and infinity cannot be encrypted."));
    if (DatumGetInt32(DirectFunctionCall1(numeric_min_scale, element)) > (int32)scale)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("element %zu has more decimal places than scale %u", position, scale),
                errhint("Round the value, or declare a larger scale."));
    if (is_greater(DirectFunctionCall1(numeric_abs, element), bound)) {
        const fhe_failure failure = {.status = FHE_ERR_RANGE, .position = position};

        synthfhe_report(&failure, INPUT_STORED_CIPHERTEXT, NULL);
    }
}

Vector synthfhe_numeric_vector(Datum array, size_t limit, unsigned scale, int64_t max_abs)
{
    size_t length = 0;
    const Datum *elements = synthfhe_varlena_elements(array, limit, &length);
    const Datum bound = synthfhe_decimal(max_abs, scale);
    const Datum factor = power_of_ten(scale);
    int64_t *values = palloc(length * sizeof(int64_t));

    for (size_t i = 0; i < length; i++) {
        check_element(elements[i], i + 1, scale, bound);
        values[i] = scale_up(elements[i], factor);
    }
    return (Vector){values, length};
}

Datum synthfhe_bigint_array(Vector vector)
{
    Datum *elements = palloc(vector.length * sizeof(Datum));

    for (size_t i = 0; i < vector.length; i++)
        elements[i] = Int64GetDatum(vector.values[i]);
    return PointerGetDatum(construct_array(elements, (int)vector.length, INT8OID, sizeof(int64),
                                           FLOAT8PASSBYVAL, TYPALIGN_DOUBLE));
}

Datum synthfhe_numeric_array(Vector vector, unsigned scale)
{
    Datum *elements = palloc(vector.length * sizeof(Datum));

    for (size_t i = 0; i < vector.length; i++)
        elements[i] = synthfhe_decimal(vector.values[i], scale);
    return PointerGetDatum(
        construct_array(elements, (int)vector.length, NUMERICOID, -1, false, TYPALIGN_INT));
}
