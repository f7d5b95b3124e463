/* The basis sum: the unit basis, its transform, encrypted bases, and what each refuses. */
#include "harness/party.h"

static fhe_status try_synthesis(const party *p, fhe_synthesis how, vector v)
{
    fhe_buffer out = {0};
    const fhe_status status = fhe_synthesise(p->engine, p->masks, &how, v.values, v.length, &out);
    assert_true(status == FHE_OK || out.data == NULL);
    fhe_buffer_free(p->engine, &out);
    return status;
}

static fhe_status try_basis(const party *p, fhe_basis_source source)
{
    fhe_basis *basis = NULL;
    const fhe_status status = fhe_basis_new(p->engine, &source, &basis);
    assert_true(status == FHE_OK || basis == NULL);
    fhe_basis_free(p->engine, basis);
    return status;
}

static fhe_bytes *unit_rows(const party *p, size_t width)
{
    fhe_bytes *rows = temporary(width * sizeof *rows);
    for (size_t i = 0; i < width; i++)
        rows[i] = unit_element(p, width, i);
    return rows;
}

static fhe_basis_source source_of(fhe_basis_kind kind, const fhe_bytes *rows, size_t count)
{
    return (fhe_basis_source){kind, rows, count, NULL, SIZE_MAX};
}

static void every_width_round_trips_with_either_mask(void **state)
{
    const party *p = *state;
    for (size_t width = 1; width <= fhe_preset_max_length(p->info.preset); width *= 2) {
        const fhe_mask mask = width % 3 == 1 ? FHE_MASK_SECRET : FHE_MASK_PUBLIC;
        const vector full = random_vector(width, FHE_MAX_MAGNITUDE);
        const vector padded = random_vector(width / 2 + 1, INT_BOUND);
        assert_sound(p, synthesised(p, (fhe_synthesis){NULL, mask, FHE_MAX_MAGNITUDE, 0}, full),
                     full);
        assert_sound(p, masked(p, FHE_MASK_SECRET + FHE_MASK_PUBLIC - mask, padded), padded);
    }
}

/* With the test's randomness replayed, the mask is the same each time. */
static fhe_bytes with_first_mask(party *p, const fhe_basis *basis, vector v)
{
    restart_random(NULL);
    renew_masks(p);
    return synthesised(p, (fhe_synthesis){.basis = basis, .max_abs = FHE_MAX_MAGNITUDE}, v);
}

static void the_transform_equals_the_basis_sum(void **state)
{
    party *p = *state;
    for (size_t width = 1; width <= FHE_UNIT_BASIS_MAX_WIDTH; width *= 2) {
        fhe_basis *basis = new_basis(p, source_of(FHE_BASIS_UNIT, unit_rows(p, width), width));
        for (size_t length = width / 2 + 1; length <= width; length++) {
            const vector v = random_vector(length, FHE_MAX_MAGNITUDE);
            assert_same_bytes(with_first_mask(p, basis, v), with_first_mask(p, NULL, v));
        }
        fhe_basis_free(p->engine, basis);
    }
}

static void the_unit_rows_are_really_read(void **state)
{
    const party *p = *state;
    fhe_bytes *rows = unit_rows(p, 4);
    rows[0] = unit_element(p, 4, 2);
    rows[2] = unit_element(p, 4, 0);
    fhe_basis *basis = new_basis(p, source_of(FHE_BASIS_UNIT, rows, 4));
    assert_sound(p,
                 synthesised(p, (fhe_synthesis){.basis = basis, .max_abs = 4}, VECTOR(1, 2, 3, 4)),
                 VECTOR(3, 2, 1, 4));
    fhe_basis_free(p->engine, basis);
}

static void an_edited_unit_basis_gives_true_bounds_or_is_refused(void **state)
{
    const party *p = *state;
    fhe_bytes *rows = unit_rows(p, 4);
    rows[1] = RESULT(p, SCALE, RESULT(p, ROTATE, rows[0], .integer = 1), .integer = -2);
    fhe_basis *basis = new_basis(p, source_of(FHE_BASIS_UNIT, rows, 4));
    const fhe_synthesis how = {.basis = basis, .max_abs = 9};
    assert_sound(p, synthesised(p, how, VECTOR(1, -9, 3, 9)), VECTOR(1, 0, 3, 27));
    /* The second row now reaches into the padding of a shorter vector. */
    assert_int_equal(try_synthesis(p, how, VECTOR(1, 2, 3)), FHE_ERR_DAMAGED);
    assert_int_equal(try_synthesis(p, how, VECTOR(1, 2)), FHE_ERR_LENGTH_MISMATCH);
    fhe_basis_free(p->engine, basis);

    assert_int_equal(try_basis(p, source_of(FHE_BASIS_UNIT, rows, 3)), FHE_ERR_LENGTH_MISMATCH);
    assert_int_equal(try_basis(p, source_of(FHE_BASIS_UNIT, rows, 0)), FHE_ERR_LENGTH);
    assert_int_equal(try_basis(p, source_of(FHE_BASIS_ENCRYPTED, rows, 4)), FHE_ERR_ARGUMENT);
    rows[1] = unit_element(p, 2, 1);
    assert_int_equal(try_basis(p, source_of(FHE_BASIS_UNIT, rows, 4)), FHE_ERR_LENGTH_MISMATCH);
    rows[1] = bounded(p, 1, VECTOR(0, 1, 0, 0));
    assert_int_equal(try_basis(p, source_of(FHE_BASIS_UNIT, rows, 4)), FHE_ERR_ARGUMENT);
}

static void encrypted_unit_vectors_synthesise(void **state)
{
    const party *p = *state;
    /* The last is more rows than one call of a kernel takes. */
    const size_t lengths[] = {1, 5, 37};
    for (size_t i = 0; i < COUNT_OF(lengths); i++) {
        fhe_basis *basis = new_basis(p, unit_vectors(p, lengths[i]));
        const vector v = random_vector(lengths[i], INT_BOUND);
        for (fhe_mask mask = FHE_MASK_PUBLIC; mask <= FHE_MASK_INSECURE_POOL; mask++) {
            const fhe_bytes c = synthesised(p, (fhe_synthesis){basis, mask, INT_BOUND, 0}, v);
            assert_sound(p, c, v);
            assert_int_equal(info_of(p, c).max_abs, INT_BOUND);
        }
        fhe_basis_free(p->engine, basis);
    }
}

/* The rows differ in carrier, shift, scale, level and doublings. */
static void a_secret_matrix_is_applied_at_ingestion(void **state)
{
    const party *p = *state;
    const fhe_synthesis tenths = {.mask = FHE_MASK_PUBLIC, .max_abs = 9, .scale = 1};
    const fhe_bytes rows[] = {
        RESULT(p, ROTATE, bounded(p, 9, VECTOR(2, 1)), .integer = 1),
        RESULT(p, MOD_SWITCH, synthesised(p, tenths, VECTOR(-3, 4))),
        RESULT(p, MUL, bounded(p, 9, VECTOR(1, -2)), bounded(p, 9, VECTOR(5, 3)))};
    fhe_basis *basis = new_basis(p, source_of(FHE_BASIS_ENCRYPTED, rows, COUNT_OF(rows)));
    const fhe_bytes c =
        synthesised(p, (fhe_synthesis){basis, FHE_MASK_PUBLIC, 100, 2}, VECTOR(100, 10, -1));
    assert_sound(p, c, VECTOR(1000 - 30 - 50, 2000 + 40 + 60));
    assert_int_equal(info_of(p, c).scale, 3);
    fhe_basis_free(p->engine, basis);
}

static void an_encrypted_basis_refuses_what_does_not_fit(void **state)
{
    const party *p = *state;
    party other = new_party(FHE_PRESET_COMPACT);
    fhe_bytes rows[] = {encrypted(p, VECTOR(1, 2)), encrypted(p, VECTOR(3, 4))};
    const fhe_basis_source source = source_of(FHE_BASIS_ENCRYPTED, rows, 2);
    fhe_basis *basis = new_basis(p, source);
    fhe_synthesis how = {basis, FHE_MASK_PUBLIC, 9, 0};
    assert_int_equal(try_synthesis(p, how, VECTOR(1, 2, 3)), FHE_ERR_LENGTH_MISMATCH);
    assert_int_equal(try_synthesis(&other, how, VECTOR(1, 2)), FHE_ERR_KEYSET_MISMATCH);
    how.max_abs = INT_BOUND;
    assert_int_equal(try_synthesis(p, how, VECTOR(1, 2)), FHE_ERR_OVERFLOW);
    fhe_basis_free(p->engine, basis);

    rows[1] = encrypted(p, VECTOR(3));
    assert_int_equal(try_basis(p, source), FHE_ERR_LENGTH_MISMATCH);
    rows[1] = encrypted(&other, VECTOR(3, 4));
    assert_int_equal(try_basis(p, source), FHE_ERR_KEYSET_MISMATCH);
    free_party(&other);
}

static void a_basis_past_its_memory_limit_is_refused_with_its_size(void **state)
{
    const party *p = *state;
    fhe_basis_source source = unit_vectors(p, 3);
    const size_t size = fhe_basis_memory(p->info.preset, 3, 3);
    source.memory_limit = size - 1;
    assert_int_equal(try_basis(p, source), FHE_ERR_LIMIT);
    assert_int_equal(fhe_last_failure(p->engine)->found, size);
    assert_int_equal(fhe_last_failure(p->engine)->limit, size - 1);

    const size_t before = live_bytes();
    source.memory_limit = size;
    fhe_basis *basis = new_basis(p, source);
    assert_in_range(live_bytes() - before, size - size / 100, size + size / 100);
    fhe_basis_free(p->engine, basis);
}

static void assert_invalid(const party *p, fhe_synthesis how)
{
    assert_int_equal(try_synthesis(p, how, VECTOR(0)), FHE_ERR_ARGUMENT);
}

static void lengths_and_promises_are_checked(void **state)
{
    const party *p = *state;
    const size_t longest = fhe_preset_max_length(p->info.preset);
    const fhe_synthesis how = {.max_abs = 5};
    assert_int_equal(try_synthesis(p, how, constant_vector(0, 0)), FHE_ERR_LENGTH);
    assert_int_equal(try_synthesis(p, how, constant_vector(longest + 1, 0)), FHE_ERR_LENGTH);
    assert_int_equal(fhe_last_failure(p->engine)->found, longest + 1);
    assert_int_equal(fhe_last_failure(p->engine)->limit, longest);

    assert_invalid(p, (fhe_synthesis){.max_abs = -1});
    assert_invalid(p, (fhe_synthesis){.max_abs = FHE_MAX_MAGNITUDE + 1});
    assert_invalid(p, (fhe_synthesis){.scale = FHE_MAX_SCALE + 1});
    assert_invalid(p, (fhe_synthesis){.mask = FHE_MASK_INSECURE_POOL + 1});
}

static void a_value_past_the_promise_is_refused_by_its_position(void **state)
{
    const party *p = *state;
    const int64_t bounds[] = {0, 5, INT_BOUND, FHE_MAX_MAGNITUDE};
    for (size_t i = 0; i < COUNT_OF(bounds); i++) {
        const int64_t bound = bounds[i];
        const int64_t beyond[] = {bound + 1, -bound - 1, INT64_MAX, INT64_MIN};
        for (size_t j = 0; j < COUNT_OF(beyond); j++) {
            const vector v = VECTOR(bound, -bound, beyond[j], 0, beyond[j]);
            assert_int_equal(try_synthesis(p, (fhe_synthesis){.max_abs = bound}, v), FHE_ERR_RANGE);
            assert_int_equal(fhe_last_failure(p->engine)->position, 3);
        }
    }
}

/* Seeded terms would spell out the values as weights. */
static void each_mask_goes_only_with_its_bases(void **state)
{
    const party *p = *state;
    fhe_basis_source source = unit_vectors(p, 2);
    source.zeros = NULL;
    fhe_basis *bases[] = {NULL, new_basis(p, source_of(FHE_BASIS_UNIT, unit_rows(p, 2), 2)),
                          new_basis(p, source), NULL};
    source.kind = FHE_BASIS_ENCRYPTED;
    bases[3] = new_basis(p, source);
    for (size_t i = 0; i < sizeof bases / sizeof(fhe_basis *); i++) {
        for (fhe_mask mask = FHE_MASK_SECRET; mask <= FHE_MASK_INSECURE_POOL; mask++) {
            const bool allowed = mask == FHE_MASK_PUBLIC || (mask == FHE_MASK_SECRET && i < 2);
            assert_int_equal(try_synthesis(p, (fhe_synthesis){bases[i], mask, 9, 0}, VECTOR(1, 2)),
                             allowed ? FHE_OK : FHE_ERR_MASK);
        }
        fhe_basis_free(p->engine, bases[i]);
    }
}

static void public_masks_need_no_secret(void **state)
{
    const party *p = *state;
    party server = *p;
    assert_ok(fhe_masks_new(p->engine, &p->info, NULL, &server.masks));
    assert_sound(p, masked(&server, FHE_MASK_PUBLIC, VECTOR(1, -2)), VECTOR(1, -2));
    assert_int_equal(try_synthesis(&server, (fhe_synthesis){0}, VECTOR(0)), FHE_ERR_NEEDS_SECRET);
    assert_int_equal(fhe_masks_precompute(p->engine, server.masks, FHE_MASK_SECRET, 1, 1, SIZE_MAX),
                     FHE_ERR_NEEDS_SECRET);
    fhe_masks_free(p->engine, server.masks);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_EACH_PRESET(every_width_round_trips_with_either_mask),
        ON_STANDARD(the_transform_equals_the_basis_sum),
        ON_STANDARD(the_unit_rows_are_really_read),
        ON_STANDARD(an_edited_unit_basis_gives_true_bounds_or_is_refused),
        ON_STANDARD(encrypted_unit_vectors_synthesise),
        ON_STANDARD(a_secret_matrix_is_applied_at_ingestion),
        ON_STANDARD(an_encrypted_basis_refuses_what_does_not_fit),
        ON_STANDARD(a_basis_past_its_memory_limit_is_refused_with_its_size),
        ON_EACH_PRESET(lengths_and_promises_are_checked),
        ON_STANDARD(a_value_past_the_promise_is_refused_by_its_position),
        ON_STANDARD(each_mask_goes_only_with_its_bases),
        ON_STANDARD(public_masks_need_no_secret),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
