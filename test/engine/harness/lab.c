#include "lab.h"

static runtime lab_runtime;
static ring lab_ring;
static size_t blocks_before;

unsigned prime_count(const preset *parameters)
{
    return parameters->limbs + (preset_evaluates(parameters) ? 1 : 0) + parameters->auxiliary;
}

int open_ring(void **state)
{
    const preset *parameters = preset_by_id(*(const fhe_preset *)*state);
    restart_random(state);
    blocks_before = live_blocks();
    lab_runtime = (runtime){.host = test_host};
    ring_init(&lab_ring, &lab_runtime, kernels_best(), parameters);
    *state = &lab_ring;
    return ring_prepare(&lab_ring, prime_count(parameters)) != FHE_OK;
}

int close_ring(void **state)
{
    ring_free(*state);
    scratch_free(&lab_runtime);
    assert_int_equal(live_blocks(), blocks_before);
    return free_temporaries(state);
}

uint64_t *random_integers(exact_base base, size_t n)
{
    uint64_t *x = words(base.count * n);
    for (unsigned i = 0; i < base.count; i++)
        memcpy(x + i * n, random_residues(n, base.primes[i]), n * sizeof *x);
    return x;
}

int64_t *secret_coefficients(fhe_secret *secret)
{
    const ring *r = secret->ring;
    assert_ok(secret_prepare(secret, 1));
    uint64_t *limb = copy_words(secret_limb(secret, 0), r->degree);
    int64_t *s = temporary(r->degree * sizeof *s);
    ring_inverse(r, 0, limb);
    for (size_t i = 0; i < r->degree; i++) {
        s[i] = exact_centre(limb[i], r->primes[0].value);
        assert_true(s[i] >= -1 && s[i] <= 1);
    }
    return s;
}
