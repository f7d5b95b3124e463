/* The rules that secrecy rests on: a mask is real, is used once, and alone depends on chance. */
#include <math.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "harness/oracle.h"
#include "harness/party.h"

/* The start of a carrier: a secret mask's seed and offset, or a public mask's first coefficients.
 */
#define NAME_SIZE (SEED_BYTES + 2)

typedef struct mask_name {
    uint8_t bytes[NAME_SIZE];
} mask_name;

static mask_name name_of(fhe_bytes c)
{
    mask_name name;
    memcpy(name.bytes, c.data + FIELD_CARRIER, NAME_SIZE);
    return name;
}

static int compare_names(const void *a, const void *b)
{
    return memcmp(a, b, NAME_SIZE);
}

static void assert_distinct(mask_name *names, size_t count)
{
    qsort(names, count, sizeof *names, compare_names);
    for (size_t i = 1; i < count; i++)
        assert_memory_not_equal(&names[i - 1], &names[i], NAME_SIZE);
}

static void precompute(const party *p, fhe_mask mask, size_t length, size_t count)
{
    assert_ok(fhe_masks_precompute(p->engine, p->masks, mask, length, count, SIZE_MAX));
}

/* Rows of several widths and both masks take turns, among precomputations and failures. */
static void no_mask_is_used_twice(void **state)
{
    const party *p = *state;
    const size_t lengths[] = {1, 7, 8, 100, 128, 700};
    const size_t count = 3000;
    mask_name *names = temporary(count * sizeof *names);
    fhe_buffer out = {0};
    for (size_t made = 0; made < count;) {
        const vector v = constant_vector(RANDOM_CHOICE(lengths), 0);
        const fhe_synthesis how = {.mask =
                                       random_below(30) == 0 ? FHE_MASK_PUBLIC : FHE_MASK_SECRET};
        fault_arm((event)random_below(EVENT_KINDS), random_below(12));
        if (random_below(20) == 0)
            (void)fhe_masks_precompute(p->engine, p->masks, how.mask, v.length, 3, SIZE_MAX);
        else if (fhe_synthesise(p->engine, p->masks, &how, v.values, v.length, &out) == FHE_OK)
            names[made++] = name_of(fhe_buffer_bytes(&out));
        fault_disarm();
    }
    fhe_buffer_free(p->engine, &out);
    assert_distinct(names, count);
}

/* The last allocation of a call is its output, by when the values have met the mask. */
static void a_failed_call_spends_its_mask(void **state)
{
    const party *p = *state;
    for (fhe_mask mask = FHE_MASK_SECRET; mask <= FHE_MASK_PUBLIC; mask++) {
        fhe_buffer out = {0};
        precompute(p, mask, 1, 3);
        masked(p, mask, VECTOR(1));
        const size_t before = event_count(EVENT_ALLOCATION);
        masked(p, mask, VECTOR(1));
        const size_t ready = fhe_masks_ready(p->masks, mask, 1);
        fault_arm(EVENT_ALLOCATION, event_count(EVENT_ALLOCATION) - before - 1);
        assert_int_equal(fhe_synthesise(p->engine, p->masks, &(fhe_synthesis){.mask = mask},
                                        VECTOR(0).values, 1, &out),
                         FHE_ERR_MEMORY);
        assert_true(fault_disarm());
        assert_int_equal(fhe_masks_ready(p->masks, mask, 1), ready - 1);
    }
}

static void one_encryption_of_zero_serves_one_width(void **state)
{
    const party *p = *state;
    const size_t longest = fhe_preset_max_length(p->info.preset);
    mask_name seeds[2 * 14];
    size_t count = 0;
    for (size_t width = 64; width <= longest; width *= 2) {
        const size_t masks = longest / width;
        for (size_t i = 0; i < 2 * masks; i++) {
            const fhe_bytes c = encrypted(p, constant_vector(width - i % 2, 0));
            assert_int_equal(get_field(c.data, FIELD_OFFSET, 2), i % masks);
            if (i % masks == 0)
                seeds[count++] = name_of(c);
            assert_memory_equal(c.data + FIELD_SEED, &seeds[count - 1], SEED_BYTES);
        }
    }
    assert_distinct(seeds, count);
}

static void draw_names(const party *p, mask_name names[4])
{
    for (size_t i = 0; i < 4; i++)
        names[i] = name_of(masked(p, i % 2 == 0 ? FHE_MASK_SECRET : FHE_MASK_PUBLIC, VECTOR(0)));
}

static void draw_names_in_a_child(const party *p, mask_name names[4])
{
    const ssize_t size = 4 * sizeof *names;
    int ends[2];
    int status = -1;
    assert_int_equal(pipe(ends), 0);
    const pid_t child = fork();
    if (child == 0) {
        /* Otherwise a failed assertion would go on to the next test in both processes. */
        setenv("CMOCKA_TEST_ABORT", "1", 1);
        assert_int_equal(fhe_masks_ready(p->masks, FHE_MASK_SECRET, 1), 0);
        draw_names(p, names);
        _exit(write(ends[1], names, (size_t)size) == size ? 0 : 1);
    }
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_int_equal(status, 0);
    assert_int_equal(read(ends[0], names, (size_t)size), size);
    close(ends[0]);
    close(ends[1]);
}

static void children_of_a_fork_make_their_own_masks(void **state)
{
    const party *p = *state;
    mask_name names[12];
    use_real_randomness(true);
    precompute(p, FHE_MASK_SECRET, 1, 2);
    precompute(p, FHE_MASK_PUBLIC, 1, 1);
    draw_names_in_a_child(p, names);
    draw_names_in_a_child(p, names + 4);
    assert_int_equal(fhe_masks_ready(p->masks, FHE_MASK_PUBLIC, 1), 1);
    draw_names(p, names + 8);
    use_real_randomness(false);
    assert_distinct(names, COUNT_OF(names));
}

/* A server may do all of this before it forks. */
static void nothing_is_drawn_until_a_mask_is_needed(void **state)
{
    const party *p = *state;
    const fhe_bytes c = encrypted(p, VECTOR(1));
    const fhe_basis_source source = unit_vectors(p, 1);
    const size_t before = event_count(EVENT_RANDOMNESS);
    party server = party_of_secret(p->secret_text);
    assert_ok(fhe_keyset_load(server.engine, fhe_buffer_bytes(&p->keyset), NULL));
    fhe_basis_free(server.engine, new_basis(&server, source));
    assert_decrypts(&server, RESULT(&server, SUM, c, c), VECTOR(2));
    assert_int_equal(event_count(EVENT_RANDOMNESS), before);
    encrypted(&server, VECTOR(1));
    assert_int_equal(event_count(EVENT_RANDOMNESS), before + 1);
    free_party(&server);
}

static void precomputed_masks_need_no_more_encryption(void **state)
{
    const party *p = *state;
    const vector v = random_vector(500, INT_BOUND);
    for (fhe_mask mask = FHE_MASK_SECRET; mask <= FHE_MASK_PUBLIC; mask++) {
        assert_int_equal(
            fhe_masks_precompute(p->engine, p->masks, mask, 500, SIZE_MAX, SIZE_MAX / 2),
            FHE_ERR_LIMIT);
        assert_int_equal(fhe_masks_precompute(p->engine, p->masks, mask, 500, 8, 0), FHE_ERR_LIMIT);
        const size_t needed = fhe_last_failure(p->engine)->found;
        assert_int_equal(fhe_masks_memory(p->masks), 0);
        assert_ok(fhe_masks_precompute(p->engine, p->masks, mask, 500, 8, needed));
        assert_int_equal(fhe_masks_memory(p->masks), needed);
        for (size_t left = 8; left > 0; left--) {
            const size_t before = event_count(EVENT_CIPHER);
            assert_int_equal(fhe_masks_ready(p->masks, mask, 512), left);
            const fhe_bytes c = masked(p, mask, v);
            assert_int_equal(event_count(EVENT_CIPHER), before);
            assert_sound(p, c, v);
        }
    }
}

/* A mask that lacked one of its errors would still decrypt, and would not be RLWE. */
static void masks_carry_all_of_their_noise(void **state)
{
    const party *p = *state;
    const size_t width = fhe_preset_max_length(p->info.preset);
    const double variance = 10.5;
    const double weight = 2.0 / 3 * 2 * (double)width;
    const double variances[] = {
        [FHE_MASK_SECRET] = variance, [FHE_MASK_PUBLIC] = variance * (1 + 2 * weight)};
    for (fhe_mask mask = FHE_MASK_SECRET; mask <= FHE_MASK_PUBLIC; mask++) {
        const opened real =
            open_exactly(p->secret_text, masked(p, mask, constant_vector(width, 0)));
        const double expected = sqrt(4 * (double)width * variances[mask]);
        assert_true(fabs(real.norm / expected - 1) < 0.12);
    }
}

/* With the same randomness, only the body may differ between two vectors. */
static void assert_only_bodies_differ(party *p, fhe_synthesis how, vector a, vector b)
{
    fhe_bytes c[2];
    for (size_t i = 0; i < 2; i++) {
        restart_random(NULL);
        renew_masks(p);
        c[i] = synthesised(p, how, i == 0 ? a : b);
    }
    /* Over an encrypted basis the values move the dense carrier too. */
    const size_t public_end = how.mask == FHE_MASK_SECRET ? FIELD_WEIGHT + 8 : FIELD_CARRIER;
    assert_int_equal(c[0].size, c[1].size);
    assert_memory_equal(c[0].data, c[1].data, FIELD_CHECKSUM);
    assert_memory_equal(c[0].data + FIELD_KEYSET, c[1].data + FIELD_KEYSET,
                        public_end - FIELD_KEYSET);
}

static void headers_and_sizes_do_not_depend_on_the_values(void **state)
{
    party *p = *state;
    fhe_basis *basis = new_basis(p, unit_vectors(p, 3));
    const vector others[] = {VECTOR(0, 1, 0), VECTOR(7, 7, 7), VECTOR(-INT_BOUND, INT_BOUND, 1)};
    const vector zeros = VECTOR(0, 0, 0);
    for (size_t i = 0; i < COUNT_OF(others); i++) {
        const vector v = others[i];
        assert_only_bodies_differ(p, (fhe_synthesis){NULL, FHE_MASK_SECRET, INT_BOUND, 0}, zeros,
                                  v);
        assert_only_bodies_differ(p, (fhe_synthesis){NULL, FHE_MASK_PUBLIC, INT_BOUND, 2}, zeros,
                                  v);
        assert_only_bodies_differ(p, (fhe_synthesis){basis, FHE_MASK_PUBLIC, INT_BOUND, 0}, zeros,
                                  v);
    }
    fhe_basis_free(p->engine, basis);
}

static void assert_same_report(const party *p, const fhe_failure *first)
{
    const fhe_failure *second = fhe_last_failure(p->engine);
    assert_ptr_equal(first->reason, second->reason);
    assert_true(first->status == second->status && first->position == second->position);
    assert_true(first->found == second->found && first->limit == second->limit);
}

static void a_range_error_tells_the_position_alone(void **state)
{
    const party *p = *state;
    const fhe_synthesis how = {.max_abs = 9};
    fhe_buffer out = {0};
    assert_int_equal(fhe_synthesise(p->engine, p->masks, &how, VECTOR(1, 10, 0).values, 3, &out),
                     FHE_ERR_RANGE);
    const fhe_failure first = *fhe_last_failure(p->engine);
    assert_int_equal(fhe_synthesise(p->engine, p->masks, &how, VECTOR(2, -77, 99).values, 3, &out),
                     FHE_ERR_RANGE);
    assert_same_report(p, &first);
}

static void a_failed_decryption_tells_neither_value_nor_noise(void **state)
{
    const party *p = *state;
    const size_t understated[] = {FIELD_MAX_ABS, FIELD_PEAK};
    fhe_failure first;
    for (size_t i = 0; i < 2 * COUNT_OF(understated); i++) {
        const fhe_bytes c = masked(p, FHE_MASK_PUBLIC, random_vector(4, INT_BOUND));
        uint8_t *bytes = temporary_copy(c.data, c.size);
        int64_t values[4] = {0};
        put_field(bytes, understated[i / 2], 8, 0);
        seal_ciphertext(bytes, c.size);
        assert_int_equal(
            fhe_decrypt(p->engine, p->secret, (fhe_bytes){bytes, c.size}, values, 4, NULL),
            FHE_ERR_DECRYPTION);
        assert_memory_equal(values, VECTOR(0, 0, 0, 0).values, sizeof values);
        if (i == 0)
            first = *fhe_last_failure(p->engine);
        assert_same_report(p, &first);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_COMPACT(no_mask_is_used_twice),
        ON_COMPACT(a_failed_call_spends_its_mask),
        ON_COMPACT(one_encryption_of_zero_serves_one_width),
        ON_COMPACT(children_of_a_fork_make_their_own_masks),
        ON_COMPACT(nothing_is_drawn_until_a_mask_is_needed),
        ON_STANDARD(precomputed_masks_need_no_more_encryption),
        ON_STANDARD(masks_carry_all_of_their_noise),
        ON_STANDARD(headers_and_sizes_do_not_depend_on_the_values),
        ON_COMPACT(a_range_error_tells_the_position_alone),
        ON_COMPACT(a_failed_decryption_tells_neither_value_nor_noise),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
