/* The distributions of secrets, errors and uniform polynomials. */
#include <math.h>

#include "keys/parts.h"

#include "harness/lab.h"

#define POLYS 64
/* A sound sampler strays this many standard deviations about once in 10^9 counts. */
#define DEVIATIONS 6
#define BUCKETS 64

static void assert_frequency(size_t found, size_t draws, double probability)
{
    const double expected = (double)draws * probability;
    const double deviation = sqrt(expected * (1 - probability));
    if (fabs((double)found - expected) > DEVIATIONS * deviation + 4)
        stop_test("counted %zu where %.1f were expected", found, expected);
}

static int64_t value_at(small_poly poly, size_t i)
{
    return (int64_t)poly.shifted[i] - (int64_t)poly.offset;
}

/* Counting pairs shows that neighbours are independent, as well as uniform. */
static void secrets_are_uniform_and_ternary(void **state)
{
    const ring *r = *state;
    size_t pairs[3][3] = {{0}};
    sampler source;
    assert_ok(sampler_random(r->rt, &source));
    for (size_t p = 0; p < POLYS; p++) {
        small_poly s;
        assert_ok(sample_ternary_poly(r, &source, &s));
        for (size_t i = 0; i < r->degree; i += 2) {
            assert_in_range(value_at(s, i) + 1, 0, 2);
            assert_in_range(value_at(s, i + 1) + 1, 0, 2);
            pairs[value_at(s, i) + 1][value_at(s, i + 1) + 1]++;
        }
    }
    for (size_t i = 0; i < 9; i++)
        assert_frequency(pairs[i / 3][i % 3], POLYS * r->degree / 2, 1.0 / 9);
}

static void errors_are_centred_binomial(void **state)
{
    const ring *r = *state;
    const size_t draws = POLYS * r->degree;
    size_t counts[43] = {0};
    double squares = 0;
    sampler source;
    small_poly e;
    assert_ok(sampler_random(r->rt, &source));
    assert_ok(sample_error_poly(r, &source, draws, &e));
    for (size_t i = 0; i < draws; i++) {
        assert_in_range(value_at(e, i) + 21, 0, 42);
        counts[value_at(e, i) + 21]++;
        squares += (double)(value_at(e, i) * value_at(e, i));
    }
    double probability = ldexp(1, -42);
    for (size_t ones = 0; ones <= 42; ones++) {
        assert_frequency(counts[ones], draws, probability);
        probability *= (double)(42 - ones) / (double)(ones + 1);
    }
    /* The security tables assume a deviation of 3.19, and the noise bounds ERROR_VARIANCE. */
    assert_true(sqrt(squares / (double)draws) > 3.19);
    assert_true(fabs(squares / (double)draws / ERROR_VARIANCE - 1) < 0.02);
}

static void successive_draws_are_independent(void **state)
{
    const ring *r = *state;
    small_poly draws[3];
    sampler source;
    assert_ok(sampler_random(r->rt, &source));
    assert_ok(sample_ternary_poly(r, &source, &draws[0]));
    assert_ok(sample_ternary_poly(r, &source, &draws[1]));
    assert_ok(sampler_random(r->rt, &source));
    assert_ok(sample_ternary_poly(r, &source, &draws[2]));
    for (size_t other = 1; other < COUNT_OF(draws); other++) {
        size_t equal = 0;
        for (size_t i = 0; i < r->degree; i++)
            equal += value_at(draws[0], i) == value_at(draws[other], i);
        assert_frequency(equal, r->degree, 1.0 / 3);
    }
}

static uint64_t *expanded(const ring *r, const seed *from, unsigned index, unsigned prime)
{
    uint64_t *a = words(r->degree);
    assert_ok(expand_seed(r, from, index, prime, a));
    return a;
}

static void seeds_expand_uniformly(void **state)
{
    const ring *r = *state;
    for (unsigned prime = 0; prime < part_shape_of(r->preset, part_count(r->preset) - 1).primes;
         prime++) {
        const uint64_t q = r->primes[prime].value;
        size_t high[BUCKETS] = {0};
        size_t low[BUCKETS] = {0};
        seed from;
        random_fill(&from, sizeof from);
        const uint64_t *a = expanded(r, &from, 0, prime);
        for (size_t i = 0; i < r->degree; i++) {
            assert_true(a[i] < q);
            high[a[i] * BUCKETS / q]++;
            low[a[i] % BUCKETS]++;
        }
        for (size_t i = 0; i < BUCKETS; i++) {
            assert_frequency(high[i], r->degree, 1.0 / BUCKETS);
            assert_frequency(low[i], r->degree, 1.0 / BUCKETS);
        }
    }
}

/* About one limb in 100 is rejected for the key-switching prime of `standard`. */
static void a_limb_out_of_range_is_drawn_again(void **state)
{
    const ring *r = *state;
    const size_t streams_before = event_count(EVENT_CIPHER);
    uint64_t *a = words(r->degree);
    size_t limbs = 0;
    for (; event_count(EVENT_CIPHER) - streams_before == limbs; limbs++) {
        seed from;
        random_fill(&from, sizeof from);
        assert_true(limbs < 5000);
        assert_ok(expand_seed(r, &from, 0, ring_special(r), a));
    }
    for (size_t i = 0; i < r->degree; i++)
        assert_true(a[i] < r->primes[ring_special(r)].value);
}

static void an_expansion_depends_on_all_its_inputs_and_no_others(void **state)
{
    const ring *r = *state;
    seed from;
    random_fill(&from, sizeof from);
    const uint64_t *a = expanded(r, &from, 0, 0);
    assert_words_equal(expanded(r, &from, 0, 0), a, r->degree);
    assert_int_not_equal(expanded(r, &from, 1, 0)[0], a[0]);
    assert_int_not_equal(expanded(r, &from, 0, 1)[0], a[0]);
    assert_int_not_equal(expanded(r, &from, 0, 1)[0], expanded(r, &from, 1, 0)[0]);
    for (size_t i = 0; i < SEED_SIZE; i++) {
        seed other = from;
        other.bytes[i] ^= 1;
        assert_int_not_equal(expanded(r, &other, 0, 0)[0], a[0]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_RING(secrets_are_uniform_and_ternary, STANDARD),
        ON_RING(errors_are_centred_binomial, STANDARD),
        ON_RING(successive_draws_are_independent, STANDARD),
        ON_EACH_RING(seeds_expand_uniformly),
        ON_RING(a_limb_out_of_range_is_drawn_again, STANDARD),
        ON_RING(an_expansion_depends_on_all_its_inputs_and_no_others, STANDARD),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
