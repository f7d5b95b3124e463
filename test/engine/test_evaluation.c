/* Evaluation at its edges: what users of other libraries trip on, and each refusal. */
#include <math.h>

#include "harness/party.h"

static void negative_values_come_back_negative(void **state)
{
    const party *p = *state;
    const fhe_bytes c = encrypted(p, VECTOR(-1, 0, 1, INT32_MIN, INT32_MAX));
    assert_sound(p, c, VECTOR(-1, 0, 1, INT32_MIN, INT32_MAX));
    assert_sound(p, RESULT(p, NEG, c), VECTOR(1, 0, -1, INT_BOUND, -INT32_MAX));
}

static void sums_pass_32_bits(void **state)
{
    const party *p = *state;
    const vector row = VECTOR(INT32_MIN, INT32_MAX);
    fhe_bytes sum = encrypted(p, row);
    for (int i = 1; i < 10; i++)
        sum = RESULT(p, ADD, sum, encrypted(p, row));
    assert_sound(p, sum, VECTOR(INT64_C(-21474836480), INT64_C(21474836470)));
}

static void the_largest_magnitude_is_exact_and_one_more_is_refused(void **state)
{
    const party *p = *state;
    const int64_t most = FHE_MAX_MAGNITUDE;
    const fhe_bytes nearly = bounded(p, most - 1, VECTOR(most - 1, 1 - most));
    const fhe_bytes full = RESULT(p, ADD_PLAIN, nearly, .plain = VECTOR(1, -1));
    assert_sound(p, full, VECTOR(most, -most));
    assert_sound(p, RESULT(p, SCALE, full, .integer = -1), VECTOR(-most, most));
    assert_int_equal(STATUS(p, ADD_PLAIN, full, .plain = VECTOR(0, 1)), FHE_ERR_OVERFLOW);
    assert_int_equal(STATUS(p, ADD, full, bounded(p, 1, VECTOR(0, 0))), FHE_ERR_OVERFLOW);
    assert_int_equal(STATUS(p, SUM, full, full), FHE_ERR_OVERFLOW);
    assert_int_equal(STATUS(p, TOTAL, full), FHE_ERR_OVERFLOW);
}

static void the_least_integer_is_an_operand_like_any_other(void **state)
{
    const party *p = *state;
    const fhe_bytes one = bounded(p, 1, VECTOR(1));
    assert_int_equal(STATUS(p, SCALE, one, .integer = INT64_MIN), FHE_ERR_OVERFLOW);
    assert_int_equal(STATUS(p, ADD_PLAIN, one, .plain = VECTOR(INT64_MIN)), FHE_ERR_OVERFLOW);
    assert_int_equal(STATUS(p, MUL_PLAIN, one, .plain = VECTOR(INT64_MIN)), FHE_ERR_OVERFLOW);
    const fhe_bytes zero = bounded(p, 0, VECTOR(0));
    assert_sound(p, RESULT(p, SCALE, zero, .integer = INT64_MIN), VECTOR(0));
}

static void rotation_is_cyclic_over_the_length(void **state)
{
    const party *p = *state;
    const size_t lengths[] = {1, 2, 3, 4, 1000, 4096};
    for (size_t i = 0; i < COUNT_OF(lengths); i++) {
        const int64_t length = (int64_t)lengths[i];
        const int64_t steps[] = {0, 1, -1, length, length + 2, INT32_MIN, INT32_MAX, INT64_MIN};
        const vector v = random_vector(lengths[i], INT_BOUND);
        const fhe_bytes c = encrypted(p, v);
        for (size_t j = 0; j < COUNT_OF(steps); j++) {
            const fhe_bytes rotated = RESULT(p, ROTATE, c, .integer = steps[j]);
            const fhe_bytes aligned = RESULT(p, ALIGN, rotated);
            assert_int_equal(rotated.size, c.size);
            assert_true(info_of(p, rotated).noise_budget == info_of(p, c).noise_budget);
            assert_int_equal(info_of(p, aligned).shift, 0);
            assert_decrypts(p, rotated, rotated_vector(v, steps[j]));
            assert_sound(p, aligned, rotated_vector(v, steps[j]));
        }
    }
}

static void different_shifts_meet(void **state)
{
    const party *p = *state;
    const fhe_bytes c = bounded(p, 9, VECTOR(1, 2, 3));
    const fhe_bytes rotated = RESULT(p, ROTATE, c, .integer = 1);
    assert_sound(p, RESULT(p, ADD, c, rotated), VECTOR(3, 5, 4));
    assert_sound(p, RESULT(p, SUB, rotated, c), VECTOR(1, 1, -2));
    assert_sound(p, RESULT(p, ADD_PLAIN, rotated, .plain = VECTOR(10, 20, 30)), VECTOR(12, 23, 31));
    assert_sound(p, RESULT(p, MUL_PLAIN, rotated, .plain = VECTOR(10, 20, 30)), VECTOR(20, 60, 30));
    const fhe_bytes square = bounded(p, 9, VECTOR(1, 2, 3, 4));
    assert_sound(p, RESULT(p, DOT, square, RESULT(p, ROTATE, square, .integer = 1)), VECTOR(24));
}

static void a_ciphertext_minus_itself_is_zero(void **state)
{
    const party *p = *state;
    for (fhe_mask mask = FHE_MASK_SECRET; mask <= FHE_MASK_PUBLIC; mask++) {
        const fhe_bytes c = masked(p, mask, VECTOR(5, -6, 7));
        const fhe_bytes zeros[] = {RESULT(p, SUB, c, c), RESULT(p, SCALE, c, .integer = 0),
                                   RESULT(p, SUM, c, RESULT(p, NEG, c))};
        for (size_t i = 0; i < COUNT_OF(zeros); i++) {
            assert_sound(p, zeros[i], VECTOR(0, 0, 0));
            assert_sound(p, RESULT(p, ADD, zeros[i], c), VECTOR(5, -6, 7));
            assert_sound(p, RESULT(p, RERANDOMIZE, zeros[i]), VECTOR(0, 0, 0));
        }
    }
}

/* Doubles 200 times or until it is refused, which it must be, and says how. */
static fhe_status double_until_refused(const party *p, operation op, fhe_bytes c, vector v)
{
    for (int step = 0; step < 200; step++) {
        const fhe_status status = attempt(p, (call){.operation = op, c, c}, &c);
        if (status != FHE_OK)
            return status;
        v = vector_plus(v, 1, v);
        assert_sound(p, c, v);
    }
    return FHE_OK;
}

static void doubling_is_right_until_it_is_refused(void **state)
{
    const party *p = *state;
    const vector v = VECTOR(1, -1, 0);
    const vector zeros = VECTOR(0, 0, 0);
    const fhe_status first_limit =
        p->info.preset == FHE_PRESET_COMPACT ? FHE_ERR_NOISE : FHE_ERR_OVERFLOW;
    assert_int_equal(double_until_refused(p, ADD, bounded(p, 1, v), v), first_limit);
    assert_int_equal(double_until_refused(p, SUM, bounded(p, 1, v), v), first_limit);
    /* Zeros cannot overflow, so they run through the seeded weights' range and all the noise. */
    assert_int_equal(double_until_refused(p, ADD, bounded(p, 0, zeros), zeros), FHE_ERR_NOISE);
    assert_int_equal(double_until_refused(p, SUM, bounded(p, 0, zeros), zeros), FHE_ERR_NOISE);
}

static void a_running_total_stays_small(void **state)
{
    const party *p = *state;
    fhe_bytes total = encrypted(p, VECTOR(1, 2));
    const size_t fresh_size = total.size;
    for (int i = 1; i < 20; i++)
        total = RESULT(p, ADD, total, encrypted(p, VECTOR(1, 2)));
    assert_int_equal(info_of(p, total).carrier, FHE_CARRIER_SEEDED);
    assert_true(total.size < 20 * fresh_size);
    assert_sound(p, total, VECTOR(20, 40));
}

static fhe_bytes decimal(const party *p, unsigned scale, vector v)
{
    return synthesised(p, (fhe_synthesis){.max_abs = 1000, .scale = scale}, v);
}

static void scales_are_evened_out(void **state)
{
    const party *p = *state;
    const fhe_bytes cents = decimal(p, 2, VECTOR(150, -5));
    const fhe_bytes tenths = decimal(p, 1, VECTOR(3, 4));
    assert_sound(p, RESULT(p, ADD, tenths, cents), VECTOR(180, 35));
    assert_sound(p, RESULT(p, ADD_PLAIN, cents, .plain = VECTOR(1, -2)), VECTOR(250, -205));
    assert_int_equal(info_of(p, RESULT(p, SUM, tenths, cents)).scale, 2);
    assert_int_equal(info_of(p, RESULT(p, MUL, tenths, cents)).scale, 3);

    const fhe_bytes tiny = decimal(p, FHE_MAX_SCALE, VECTOR(1, 1));
    assert_int_equal(STATUS(p, ADD, tiny, cents), FHE_ERR_OVERFLOW);
    assert_int_equal(STATUS(p, SUM, cents, tiny), FHE_ERR_OVERFLOW);
    assert_int_equal(STATUS(p, ADD_PLAIN, tiny, .plain = VECTOR(0, 1)), FHE_ERR_OVERFLOW);
    assert_int_equal(STATUS(p, MUL, tiny, tenths), FHE_ERR_OVERFLOW);
}

static void switching_down_shrinks_until_the_last_level(void **state)
{
    const party *p = *state;
    const vector v = VECTOR(INT32_MIN, 7, INT32_MAX);
    const fhe_bytes top = masked(p, FHE_MASK_PUBLIC, v);
    fhe_bytes c = top;
    for (unsigned level = info_of(p, c).level; level > 2; level--) {
        const fhe_bytes lower = RESULT(p, MOD_SWITCH, c);
        assert_int_equal(info_of(p, lower).level, level - 1);
        assert_true(lower.size < c.size);
        assert_sound(p, RESULT(p, ADD, top, lower), vector_plus(v, 1, v));
        c = lower;
    }
    assert_int_equal(STATUS(p, MOD_SWITCH, c), FHE_ERR_NOISE);
}

static void rerandomizing_changes_the_bytes_alone(void **state)
{
    const party *p = *state;
    const fhe_bytes c = RESULT(p, ROTATE, encrypted(p, VECTOR(1, 2, 3)), .integer = 1);
    const fhe_bytes once = RESULT(p, RERANDOMIZE, c);
    assert_sound(p, once, VECTOR(2, 3, 1));
    assert_memory_not_equal(once.data, RESULT(p, RERANDOMIZE, c).data, once.size);
    assert_int_equal(STATUS(p, RERANDOMIZE, unit_element(p, 4, 0)), FHE_ERR_ARGUMENT);
}

static void an_absent_carrier_goes_with_any_keyset(void **state)
{
    const party *p = *state;
    const fhe_bytes unit = unit_element(p, 4, 1);
    const fhe_info info = info_of(p, unit);
    int64_t values[4];
    assert_int_equal(info.carrier, FHE_CARRIER_ABSENT);
    assert_true(isinf(info.noise_budget) && !info.secure);
    assert_ok(fhe_decrypt(p->engine, NULL, unit, values, 4, NULL));
    assert_memory_equal(values, VECTOR(0, 1, 0, 0).values, sizeof values);
    assert_same_bytes(RESULT(p, MOD_SWITCH, unit), unit);

    const fhe_bytes sum =
        RESULT(p, ADD, encrypted(p, VECTOR(5, 5, 5, 5)), RESULT(p, ROTATE, unit, .integer = 1));
    assert_sound(p, sum, VECTOR(6, 5, 5, 5));
    assert_true(info_of(p, sum).secure);
    assert_int_equal(fhe_decrypt(p->engine, NULL, sum, values, 4, NULL), FHE_ERR_NEEDS_SECRET);
}

static void assert_names_both(const party *p, const party *other)
{
    const fhe_failure *failure = fhe_last_failure(p->engine);
    const bool first = memcmp(&failure->keyset, &p->info.id, sizeof p->info.id) == 0;
    assert_memory_equal(first ? &failure->keyset : &failure->other_keyset, &p->info.id,
                        sizeof p->info.id);
    assert_memory_equal(first ? &failure->other_keyset : &failure->keyset, &other->info.id,
                        sizeof p->info.id);
}

static void keysets_do_not_mix(void **state)
{
    const party *p = *state;
    for (fhe_preset preset = FHE_PRESET_STANDARD; preset <= FHE_PRESET_COMPACT; preset++) {
        party other = new_party(preset);
        const fhe_bytes ours = bounded(p, 1, VECTOR(1));
        const fhe_bytes theirs = bounded(&other, 1, VECTOR(1));
        int64_t value = 0;
        for (operation op = 0; takes_two(op); op++) {
            assert_int_equal(STATUS(p, op, ours, theirs), FHE_ERR_KEYSET_MISMATCH);
            assert_names_both(p, &other);
        }
        assert_int_equal(fhe_decrypt(p->engine, p->secret, theirs, &value, 1, NULL),
                         FHE_ERR_KEYSET_MISMATCH);
        assert_names_both(p, &other);
        free_party(&other);
    }
}

static void lengths_do_not_mix_even_within_a_width(void **state)
{
    const party *p = *state;
    const fhe_failure *failure = fhe_last_failure(p->engine);
    const fhe_bytes three = bounded(p, 9, VECTOR(1, 2, 3));
    const vector four = VECTOR(1, 2, 3, 4);
    const operation operations[] = {ADD, SUB, MUL, DOT, SUM, ADD_PLAIN, MUL_PLAIN};
    for (size_t i = 0; i < COUNT_OF(operations); i++) {
        assert_int_equal(STATUS(p, operations[i], three, bounded(p, 9, four), .plain = four),
                         FHE_ERR_LENGTH_MISMATCH);
        assert_int_equal(failure->found * failure->limit, 3 * 4);
    }
    int64_t values[2] = {0};
    assert_int_equal(fhe_decrypt(p->engine, p->secret, three, values, 2, NULL), FHE_ERR_LENGTH);
    assert_true(values[0] == 0 && values[1] == 0);
}

static void an_output_may_hold_an_input(void **state)
{
    const party *p = *state;
    const vector v = VECTOR(1, 2, 3, 4);
    const fhe_synthesis how = {.max_abs = 9};
    const fhe_bytes dense = synthesised(p, (fhe_synthesis){NULL, FHE_MASK_PUBLIC, 9, 0}, v);
    for (operation op = 0; op < RERANDOMIZE; op++) {
        fhe_buffer buffer = {0};
        assert_ok(fhe_synthesise(p->engine, p->masks, &how, v.values, v.length, &buffer));
        assert_ok(fhe_rotate(p->engine, fhe_buffer_bytes(&buffer), 1, &buffer));
        const call c = {op, fhe_buffer_bytes(&buffer), dense, 3, v};
        const fhe_bytes expected = result_of(p, c);
        assert_ok(perform(p->engine, c, &buffer));
        assert_same_bytes(keep(p, &buffer), expected);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_STANDARD(negative_values_come_back_negative),
        ON_STANDARD(sums_pass_32_bits),
        ON_STANDARD(the_largest_magnitude_is_exact_and_one_more_is_refused),
        ON_STANDARD(the_least_integer_is_an_operand_like_any_other),
        ON_STANDARD(rotation_is_cyclic_over_the_length),
        ON_STANDARD(different_shifts_meet),
        ON_STANDARD(a_ciphertext_minus_itself_is_zero),
        ON_STANDARD(doubling_is_right_until_it_is_refused),
        ON_COMPACT(doubling_is_right_until_it_is_refused),
        ON_STANDARD(a_running_total_stays_small),
        ON_STANDARD(scales_are_evened_out),
        ON_STANDARD(switching_down_shrinks_until_the_last_level),
        ON_STANDARD(rerandomizing_changes_the_bytes_alone),
        ON_STANDARD(an_absent_carrier_goes_with_any_keyset),
        ON_STANDARD(keysets_do_not_mix),
        ON_STANDARD(lengths_do_not_mix_even_within_a_width),
        ON_STANDARD(an_output_may_hold_an_input),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
