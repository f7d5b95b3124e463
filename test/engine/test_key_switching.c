/* Key generation and key switching, checked with the secret and GMP. */
#include <math.h>
#include <stdlib.h>

#include "keys/switch.h"

#include "harness/lab.h"

static fhe_secret *random_secret(ring *r)
{
    fhe_secret *secret = NULL;
    assert_ok(secret_new(r, &secret));
    random_fill(secret->bytes, SECRET_SIZE);
    return secret;
}

/* One limb of what a part switches from. */
static uint64_t *target_of(const ring *r, const int64_t *s, unsigned part, uint64_t q)
{
    const size_t n = r->degree;
    const uint64_t *limb = residues_of(s, n, q);
    if (part == PART_RELINEARISE)
        return exact_product(limb, limb, n, q);
    if (part == PART_CONJUGATE)
        return exact_automorphism(limb, n, 2 * n - 1, q);
    return exact_automorphism(limb, n, exact_pow(5, UINT64_C(1) << (part - PART_ROTATE), 2 * n), q);
}

/* b + a * s, for a prime that the sample's target does not touch. */
static int64_t *error_of(const ring *r, const int64_t *s, const stored_part *stored,
                         part_shape shape, unsigned sample, unsigned prime)
{
    const size_t n = r->degree;
    const uint64_t q = r->primes[prime].value;
    const uint64_t *b = stored->b + (sample * shape.primes + prime) * n;
    uint64_t *a = words(n);
    assert_ok(expand_seed(r, &stored->seed, sample, prime, a));
    const uint64_t *product = exact_product(a, residues_of(s, n, q), n, q);
    int64_t *error = temporary(n * sizeof *error);
    for (size_t i = 0; i < n; i++)
        error[i] = exact_centre(exact_add(b[i], product[i], q), q);
    return error;
}

/* The mean product: the variance for an error and itself, and 0 for independent polynomials. */
static void assert_covariance(const int64_t *a, const int64_t *b, size_t n, double expected)
{
    double sum = 0;
    for (size_t i = 0; i < n; i++)
        sum += (double)a[i] * (double)b[i];
    assert_true(fabs(sum / (double)n - expected) < 9 * ERROR_VARIANCE / sqrt((double)n));
}

static void the_public_key_is_an_rlwe_sample(void **state)
{
    ring *r = *state;
    fhe_secret *secret = random_secret(r);
    const int64_t *s = secret_coefficients(secret);
    const part_shape shape = part_shape_of(r->preset, PART_PUBLIC_KEY);
    stored_part stored;
    assert_ok(part_generate(secret, PART_PUBLIC_KEY, &stored));
    const int64_t *error = error_of(r, s, &stored, shape, 0, 0);
    assert_covariance(error, error, r->degree, ERROR_VARIANCE);
    assert_covariance(error, s, r->degree, 0);
    for (unsigned prime = 1; prime < r->limbs; prime++)
        assert_words_equal(error_of(r, s, &stored, shape, 0, prime), error, r->degree);
    secret_free(secret);
}

/* Two samples with one error, or with one a, would give the secret away. */
static void no_two_samples_share_an_error_or_a_seed(void **state)
{
    ring *r = *state;
    fhe_secret *secret = random_secret(r);
    const int64_t *s = secret_coefficients(secret);
    const int64_t *errors[MAX_PARTS * 2 * MAX_LIMBS];
    seed seeds[MAX_PARTS];
    size_t count = 0;
    for (unsigned part = 0; part <= PART_ROTATE + 1; part++) {
        const part_shape shape = part_shape_of(r->preset, part);
        stored_part stored;
        assert_ok(part_generate(secret, part, &stored));
        seeds[part] = stored.seed;
        for (unsigned other = 0; other < part; other++)
            assert_memory_not_equal(&seeds[other], &seeds[part], SEED_SIZE);
        for (unsigned sample = 0; sample < shape.samples; sample++)
            errors[count++] = error_of(r, s, &stored, shape, sample, shape.primes - 1);
    }
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0; j <= i; j++)
            assert_covariance(errors[i], errors[j], r->degree, i == j ? ERROR_VARIANCE : 0);
    }
    secret_free(secret);
}

/* Each digit meets an error and is divided by P; the rounding of k1 then meets s. */
static double expected_variance(const key_switch *how)
{
    const ring *r = how->key->ring;
    const double digit = ldexp(1, (int)digit_bits(r, how->digits));
    const double ratio = digit / (double)r->primes[ring_special(r)].value;
    const double terms = how->level * how->digits * (double)r->degree;
    return (terms * ratio * ratio * ERROR_VARIANCE + 2.0 / 3 * (double)r->degree + 1) / 12;
}

/* One limb of k0 + k1 * s - c * target, at the coefficients that k0 has. */
static int64_t *switching_error(const key_switch *how, const int64_t *s, unsigned part,
                                const uint64_t *const c_k0_k1[3], unsigned limb)
{
    const ring *r = how->key->ring;
    const size_t n = r->degree;
    const uint64_t q = r->primes[limb].value;
    const uint64_t *k0 = c_k0_k1[1] + limb * how->k0_count;
    const uint64_t *before = exact_product(c_k0_k1[0] + limb * n, target_of(r, s, part, q), n, q);
    const uint64_t *after = exact_product(c_k0_k1[2] + limb * n, residues_of(s, n, q), n, q);
    int64_t *error = temporary(how->k0_count * sizeof *error);
    for (size_t i = 0; i < how->k0_count; i++) {
        const size_t at = i * (n / how->k0_count);
        error[i] = exact_centre(exact_mod((wide_int)k0[i] + after[at] - before[at], q), q);
    }
    return error;
}

static void check_switch(const key_switch *how, const int64_t *s, unsigned part)
{
    const ring *r = how->key->ring;
    const size_t mark = temporaries_mark();
    const uint64_t *c = random_integers(limbs_of(r->preset, how->level), r->degree);
    uint64_t *k0 = words(how->level * how->k0_count);
    uint64_t *k1 = copy_words(c, how->level * r->degree);
    assert_ok(switch_key(how, k1, k0, k1));

    const uint64_t *const polys[] = {c, k0, k1};
    const int64_t *error = switching_error(how, s, part, polys, 0);
    assert_words_equal(switching_error(how, s, part, polys, how->level - 1), error, how->k0_count);
    for (size_t i = 0; i < how->k0_count; i++)
        assert_true((double)llabs(error[i]) < 7 * sqrt(expected_variance(how)));
    temporaries_release(mark);
}

/* The parts take the levels in turn. */
static void every_key_switches_with_the_expected_noise(void **state)
{
    ring *r = *state;
    fhe_secret *secret = random_secret(r);
    const int64_t *s = secret_coefficients(secret);
    keyring keys = {.rt = r->rt};
    for (unsigned part = PART_RELINEARISE; part < part_count(r->preset); part++) {
        loaded_keyset *keyset = NULL;
        stored_part stored;
        assert_ok(keyring_add(&keys, r, &secret->keyset, &keyset));
        assert_ok(part_generate(secret, part, &stored));
        assert_ok(keyring_install(keyset, part, &stored));
        const loaded_key *key = &keyset->keys[part];
        const unsigned level = r->limbs - (part - 1) % (r->limbs - 1);
        check_switch(&(key_switch){key, level, key->shape.digits, r->degree}, s, part);
        check_switch(&(key_switch){key, r->limbs, 1, (size_t)1 << (part % 12 + 1)}, s, part);
        keyring_remove(&keys, NULL);
        scratch_reset(r->rt);
    }
    secret_free(secret);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_EACH_RING(the_public_key_is_an_rlwe_sample),
        ON_RING(no_two_samples_share_an_error_or_a_seed, STANDARD),
        ON_RING(every_key_switches_with_the_expected_noise, STANDARD),
        ON_RING(every_key_switches_with_the_expected_noise, DEEP),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
