#include "ring/body.h"

#include <string.h>

#include "arith/plain.h"
#include "support/scratch.h"

size_t fhe_width(size_t length)
{
    return width_of(length);
}

void body_of(uint64_t *body, const uint64_t *f, size_t width, size_t stride, const modulus *q)
{
    const modulus local = *q; /* the compiler cannot know that `body` leaves it alone */
    body[0] = mod_add(f[0], f[0], &local);
    for (size_t k = 1; k < width; k++)
        body[k] = mod_sub(f[k * stride], f[(2 * width - k) * stride], &local);
}

void body_to_symmetric(uint64_t *symmetric, const uint64_t *body, size_t width, const modulus *q)
{
    memcpy(symmetric, body, width * sizeof *body);
    symmetric[width] = 0;
    for (size_t k = 1; k < width; k++)
        symmetric[2 * width - k] = mod_neg(body[k], q);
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
