#include "ring/body.h"

#include <string.h>

#include "arith/plain.h"
#include "support/scratch.h"

/* A shorter run does not pay for the call of a kernel. */
#define MIN_VECTOR_STRIDE 8

size_t fhe_width(size_t length)
{
    return width_of(length);
}

/* out[k] = a[n - k] for 0 < k < n. */
static void mirror(uint64_t *restrict out, const uint64_t *restrict a, size_t n)
{
    for (size_t k = 1; k < n; k++)
        out[k] = a[n - k];
}

void body_of(const ring *r, unsigned prime, uint64_t *body, const uint64_t *f, size_t width)
{
    const modulus *q = &r->primes[prime];
    body[0] = mod_neg(f[0], q);
    mirror(body, f + width, width);
    r->kernels->sub(body, f, body, width, q);
}

void body_at(const ring *r, unsigned prime, uint64_t *body, const uint64_t *f, size_t width,
             size_t offset)
{
    const size_t stride = ring_stride(r, width);
    if (stride == 1) {
        body_of(r, prime, body, f, width);
        return;
    }
    const modulus q = r->primes[prime];
    body[0] = mod_add(f[offset], f[offset], &q);
    for (size_t k = 1; k < width; k++)
        body[k] = mod_sub(f[offset + k * stride], f[offset + r->degree - k * stride], &q);
}

void all_bodies(const ring *r, unsigned prime, uint64_t *bodies, uint64_t *f, size_t width)
{
    const size_t stride = ring_stride(r, width);
    const size_t step = r->limbs * width;
    if (stride < MIN_VECTOR_STRIDE) {
        for (size_t j = 0; j < stride; j++)
            body_at(r, prime, bodies + j * step, f, width, j);
        return;
    }
    /* Number k of every body at once, and then a transposition. */
    const modulus *q = &r->primes[prime];
    r->kernels->add(f, f, f, stride, q);
    for (size_t at = stride; at < r->degree / 2; at += stride)
        r->kernels->sub(f + at, f + at, f + r->degree - at, stride, q);
    for (size_t j = 0; j < stride; j++, bodies += step) {
        for (size_t k = 0; k < width; k++)
            bodies[k] = f[j + k * stride];
    }
}

void body_to_symmetric(const ring *r, unsigned prime, uint64_t *symmetric, const uint64_t *body,
                       size_t width)
{
    uint64_t *upper = symmetric + width;
    memcpy(symmetric, body, width * sizeof *body);
    upper[0] = 0;
    mirror(upper, body, width);
    r->kernels->negate(upper, upper, width, &r->primes[prime]);
}

fhe_status body_add_plain(const ring *r, unsigned level, uint64_t *body, const uint64_t *plain,
                          size_t width)
{
    const kernels *k = r->kernels;
    uint64_t *remainder = NULL;
    TRY(scratch_words(r->rt, SECRET, 2 * width, &remainder));
    uint64_t *scaled = remainder + width;

    k->plain_combine(remainder, &plain, &r->levels[level].q_mod_t, 1, PLAIN_HALF, width);
    for (unsigned i = 0; i < level; i++, body += width) {
        const modulus *q = &r->primes[i];
        k->scale_words(scaled, remainder, r->rounding_factor[i], r->rounding_addend[i], width, q);
        k->add(body, body, scaled, width, q);
    }
    return FHE_OK;
}
