/* The transforms of every set, against their definitions and against the portable set. */
#include "kernel_fixtures.h"

#define MAX_DEGREE 16384

enum {
    DATA_SLOT,
    TWIDDLE_SLOT,
    TABLE_SLOT,
    REFERENCE_SLOT
};

typedef struct trial {
    const kernels *set;
    uint64_t root;
    ntt_table table;
    ntt_table reference; /* the portable set's */
    size_t n;
} trial;

static uint64_t original[MAX_DEGREE];
static uint64_t expected[MAX_DEGREE];

static uint64_t root_of_order(size_t order, const modulus *q)
{
    for (uint64_t base = 2;; base++) {
        const uint64_t root = mod_pow_var(base, (q->value - 1) / order, q);
        if (mod_pow_var(root, order / 2, q) == q->value - 1)
            return root;
    }
}

/* The table ends as near to a fence as its alignment allows. */
static ntt_table prepared(const kernels *set, size_t slot, modulus q, size_t degree, uint64_t root)
{
    const size_t size = set->ntt_table_size(degree);
    assert_in_range(size, 1, FENCE_ROOM);
    ntt_table table = {q, degree, fence_room(slot) + (FENCE_ROOM - size) / 64 * 64};
    set->ntt_prepare(&table, root);
    return table;
}

static void for_each_trial(void **state, void (*check)(const trial *t))
{
    trial t = {.set = set_under_test(state)};
    for (size_t p = 0; p < COUNT_OF(primes); p++) {
        const modulus q = modulus_of(primes[p]);
        for (size_t degree = 4096; degree <= MAX_DEGREE && q.value % (2 * degree) == 1;
             degree *= 2) {
            t.root = root_of_order(2 * degree, &q);
            t.table = prepared(t.set, TABLE_SLOT, q, degree, t.root);
            t.reference = prepared(kernels_by_name("portable"), REFERENCE_SLOT, q, degree, t.root);
            for (t.n = 1; t.n <= degree; t.n *= 2)
                check(&t);
        }
    }
}

static size_t reversed(size_t index, size_t n)
{
    size_t result = 0;
    for (size_t bit = 1; bit < n; bit *= 2)
        result = 2 * result + ((index & bit) != 0);
    return result;
}

static uint64_t value_at(const uint64_t *coefficients, size_t n, uint64_t point, uint64_t q)
{
    uint64_t value = 0;
    for (size_t i = n; i-- > 0;)
        value = (uint64_t)(((uint128)value * point + coefficients[i]) % q);
    return value;
}

/* Checks every element of a short transform, and some of a long one. */
static void check_definition(const trial *t)
{
    const modulus *q = &t->table.q;
    const size_t size = t->n * sizeof(uint64_t);
    uint64_t *data = fenced_words(DATA_SLOT, t->n, UNIFORM, q->value);
    memcpy(original, data, size);
    t->set->ntt_forward(data, t->n, &t->table);
    const uint64_t r = mod_pow_var(t->root, t->table.degree / t->n, q);
    for (size_t j = 0; j < t->n; j += t->n <= 128 ? 1 : 1 + random_word() % (t->n / 4)) {
        const uint64_t point = mod_pow_var(r, 2 * reversed(j, t->n) + 1, q);
        assert_int_equal(data[j], value_at(original, t->n, point, q->value));
    }
    t->set->ntt_inverse(data, t->n, &t->table);
    assert_output(DATA_SLOT, data, original, size);
}

static void forward_evaluates_and_inverse_undoes_it(void **state)
{
    for_each_trial(state, check_definition);
}

/* Transforms `original` in each direction. */
static void compare_with_portable(const trial *t)
{
    const kernels *portable = kernels_by_name("portable");
    const size_t size = t->n * sizeof(uint64_t);

    for (int forward = 0; forward <= 1; forward++) {
        uint64_t *data = memcpy(fenced(DATA_SLOT, t->n, sizeof *data), original, size);
        memcpy(expected, original, size);
        (forward ? portable->ntt_forward : portable->ntt_inverse)(expected, t->n, &t->reference);
        (forward ? t->set->ntt_forward : t->set->ntt_inverse)(data, t->n, &t->table);
        assert_output(DATA_SLOT, data, expected, size);
    }
}

/* Runs of elements alternate with zeros, which drives a sum and a difference to their bounds. */
static void compare_runs(const trial *t, pattern kind, size_t run, bool zeros_first)
{
    for (size_t i = 0; i < t->n; i++)
        original[i] = ((i & run) != 0) == zeros_first ? draw(kind, t->table.q.value) : 0;
    compare_with_portable(t);
}

/* Each forward stage adds the same product to element 1, which the last stage then multiplies. */
static void compare_steady_growth(const trial *t, uint64_t product)
{
    const modulus *q = &t->table.q;
    memset(original, 0, sizeof original);
    original[1] = q->value - 1;
    for (size_t half = 2; half < t->n; half *= 2) {
        const uint64_t twiddle = mod_pow_var(t->root, t->table.degree / t->n * half, q);
        original[1 + half] = mod_mul(product, mod_inverse_var(twiddle, q), q);
    }
    compare_with_portable(t);
}

static void check_against_portable(const trial *t)
{
    for (pattern kind = UNIFORM; kind < PATTERNS; kind++)
        compare_runs(t, kind, t->n, false);
    for (size_t run = 1; run < t->n; run *= 2)
        compare_runs(t, LARGEST, run, random_word() % 2 == 0);
    /* Nearly the largest residue that is signed, and the largest that is not. */
    compare_steady_growth(t, t->table.q.value / 64 * 31);
    compare_steady_growth(t, t->table.q.value - 1);
}

static void both_directions_match_portable(void **state)
{
    for_each_trial(state, check_against_portable);
}

static void exact_plain_stage(size_t n, size_t blocks, const uint64_t *twiddles, bool forward)
{
    const uint64_t t = PLAIN_MODULUS;
    const size_t half = n / blocks / 2;
    for (size_t i = 0; i < n; i++) {
        if ((i & half) != 0)
            continue;
        const uint64_t w = twiddles[blocks + i / (2 * half)];
        const uint64_t u = expected[i];
        const uint64_t v = forward ? exact(w, expected[i + half], 0, t) : expected[i + half];
        expected[i] = exact(v, 1, u, t);
        expected[i + half] = exact(exact(v, t - 1, u, t), forward ? 1 : w, 0, t);
    }
}

static void check_plain(const kernels *set, size_t n, pattern kind, bool forward)
{
    const uint64_t *twiddles = fenced_words(TWIDDLE_SLOT, n, kind, PLAIN_MODULUS);
    uint64_t *data = fenced_words(DATA_SLOT, n, kind, PLAIN_MODULUS);
    memcpy(expected, data, n * sizeof *data);
    for (size_t m = 1; m < n; m *= 2)
        exact_plain_stage(n, forward ? m : n / 2 / m, twiddles, forward);
    (forward ? set->plain_forward : set->plain_inverse)(data, n, twiddles);
    assert_output(DATA_SLOT, data, expected, n * sizeof *data);
}

static void plain_butterflies_follow_their_definition(void **state)
{
    const kernels *set = set_under_test(state);
    for (size_t n = 1; n <= 4096; n *= 2) {
        for (pattern kind = UNIFORM; kind < PATTERNS; kind++) {
            check_plain(set, n, kind, true);
            check_plain(set, n, kind, false);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_EACH_SET(forward_evaluates_and_inverse_undoes_it),
        ON_VECTOR_SETS(both_directions_match_portable),
        ON_EACH_SET(plain_butterflies_follow_their_definition),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
