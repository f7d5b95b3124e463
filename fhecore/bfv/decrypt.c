#include "bfv/decrypt.h"

#include <float.h>
#include <math.h>

#include "support/checks.h"
#include "support/scratch.h"

/* One product with s serves every row of a seed. */
static fhe_status phase_of_one_seed(fhe_secret *secret, const ciphertext *c, uint64_t *phase)
{
    const ring *r = c->head.ring;
    const size_t width = header_width(&c->head);
    const uint64_t *product = NULL;
    uint64_t *part = NULL;
    TRY(secret_seed_product(secret, &c->terms.seeds[0].seed, &product));
    TRY(scratch_words(r->rt, SECRET, width, &part));
    memcpy(phase, c->body, body_words(&c->head) * sizeof *phase);
    for (unsigned i = 0; i < r->limbs; i++, phase += width, product += r->degree) {
        const modulus *q = &r->primes[i];
        for (size_t j = 0; j < c->terms.term_count; j++) {
            const term *next = &c->terms.terms[j];
            body_at(r, i, part, product, width, next->offset);
            affine_pair(r->kernels, phase, 1, phase, mod_from_signed(next->weight, q), part, 0,
                        width, q);
        }
    }
    return FHE_OK;
}

static fhe_status phase_of_dense(fhe_secret *secret, ciphertext *c, uint64_t *phase)
{
    const ring *r = c->head.ring;
    const size_t width = header_width(&c->head);
    uint64_t *product = NULL;
    TRY(secret_prepare(secret, c->head.level));
    TRY(scratch_words(r->rt, SECRET, r->degree, &product));
    for (unsigned i = 0; i < c->head.level; i++, phase += width) {
        secret_multiply(secret, i, product, c->dense + i * r->degree, 2 * width);
        body_of(r, i, phase, product, width);
        r->kernels->add(phase, phase, c->body + i * width, width, &r->primes[i]);
    }
    return FHE_OK;
}

/* body + body(carrier * s). */
static fhe_status find_phase(evaluator *ev, fhe_secret *secret, ciphertext *c, uint64_t **phase)
{
    TRY(scratch_words(&ev->rt, SECRET, body_words(&c->head), phase));
    if (c->terms.seed_count == 1 && c->head.level == c->head.ring->limbs)
        return phase_of_one_seed(secret, c, *phase);
    TRY(make_dense(ev, c));
    return phase_of_dense(secret, c, *phase);
}

/* ceil(x) mod q, for any finite x >= 0. */
static uint64_t ceiling_residue(double x, const modulus *q)
{
    int exponent = 0;
    (void)frexp(x, &exponent);
    const int twos = exponent > DBL_MANT_DIG ? exponent - DBL_MANT_DIG : 0;
    return mod_mul(mod_pow_var(2, (uint64_t)twos, q), (uint64_t)ceil(ldexp(x, -twos)), q);
}

/* Not zero if any of the n mixed-radix numbers is greater than `limit`. */
static uint64_t any_above(const uint64_t *digits, const uint64_t *limit, unsigned count, size_t n,
                          uint64_t *restrict borrows)
{
    uint64_t any = 0;
    memset(borrows, 0, n * sizeof *borrows);
    for (unsigned i = 0; i < count; i++, digits += n) {
        for (size_t k = 0; k < n; k++)
            borrows[k] = (limit[i] - digits[k] - borrows[k]) >> 63;
    }
    for (size_t k = 0; k < n; k++)
        any |= borrows[k];
    return any;
}

/*
 * The phase is Q m / t + e, so u = t (phase + B) mod Q is t (e + B), which lies in [0, 2 t B] if
 * and only if e is within the header's bound B. Then t phase - u + t B = Q m gives m = -u / Q mod
 * t.
 */
static void remove_noise(const header *head, uint64_t *phase, uint64_t *plain, uint64_t *wrong)
{
    const rns_base base = header_base(head);
    const size_t width = header_width(head);
    uint64_t factors[MAX_LIMBS] = {0};
    uint64_t offsets[MAX_LIMBS] = {0};
    uint64_t limit[MAX_LIMBS] = {0};
    for (unsigned i = 0; i < base.count; i++) {
        const modulus *q = &base.primes[i];
        limit[i] = ceiling_residue(head->noise.peak, q);
        factors[i] = PLAIN_MODULUS;
        offsets[i] = mod_mul(limit[i], PLAIN_MODULUS, q);
    }
    rns_to_digits(base, phase, phase, factors, offsets, width);
    rns_to_digits(base, limit, limit, factors, offsets, 1);
    *wrong |= any_above(phase, limit, base.count, width, plain);

    const uint64_t *rows[MAX_LIMBS];
    uint64_t weight = plain_mul(PLAIN_MODULUS - head->ring->levels[head->level].q_inverse_mod_t,
                                plain_pow_var(PLAIN_HALF + 1, head->doublings));
    for (unsigned i = 0; i < base.count; i++) {
        rows[i] = phase + i * width;
        factors[i] = weight;
        weight = plain_mul(weight, base.primes[i].value);
    }
    base.kernels->plain_combine(plain, rows, factors, base.count, 0, width);
}

static fhe_status check_secret(runtime *rt, const fhe_secret *secret, const header *head)
{
    if (secret == NULL)
        return fail_keyset(rt, FHE_ERR_NEEDS_SECRET, "decryption needs the secret", &head->keyset);
    if (secret->ring != head->ring || !same_keyset(&secret->keyset, &head->keyset))
        return fail_keyset_mismatch(rt, &head->keyset, &secret->keyset);
    return FHE_OK;
}

/* The body mod t, with the doublings divided away. */
static fhe_status find_plain(evaluator *ev, fhe_secret *secret, ciphertext *c, uint64_t *plain,
                             uint64_t *wrong)
{
    if (is_absent(&c->head)) {
        memcpy(plain, c->body, header_width(&c->head) * sizeof *plain);
        return FHE_OK;
    }
    uint64_t *phase = NULL;
    TRY(check_secret(&ev->rt, secret, &c->head));
    TRY(find_phase(ev, secret, c, &phase));
    remove_noise(&c->head, phase, plain, wrong);
    return FHE_OK;
}

fhe_status decrypt(evaluator *ev, fhe_secret *secret, ciphertext *c, int64_t *values)
{
    const header head = c->head;
    const size_t width = header_width(&head);
    uint64_t *elements = NULL;
    uint64_t wrong = 0;
    TRY(scratch_words(&ev->rt, SECRET, width, &elements));
    TRY(find_plain(ev, secret, c, elements, &wrong));
    TRY(slots_decode(&ev->slots, elements, elements, width));
    for (size_t i = 0; i < width; i++) {
        const int64_t value = plain_to_signed(elements[i]);
        wrong |= past_bound_mask(value, i < head.length ? head.max_abs : 0);
        elements[i] = (uint64_t)value;
    }
    /* One verdict for all the checks. It is zero for every ciphertext that the engine makes. */
    wrong = below_mask(0, wrong);
    DECLASSIFY(&wrong, sizeof wrong);
    if (wrong != 0)
        return fail(&ev->rt, FHE_ERR_DECRYPTION, "the contents contradict the header's bounds");

    const size_t unwrapped = head.length - head.shift;
    memcpy(values, elements + head.shift, unwrapped * sizeof *values);
    memcpy(values + unwrapped, elements, head.shift * sizeof *values);
    return FHE_OK;
}
