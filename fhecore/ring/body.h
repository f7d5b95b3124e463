/*
 * A vector of width p lives in the subring of y = x^g, g = N / 2p, where y^2p = -1. The body of a
 * polynomial f is the first p coefficients in y of f(x) + f(1/x).
 */
#ifndef FHECORE_RING_BODY_H
#define FHECORE_RING_BODY_H

#include "ring/ring.h"

/* fhe_width(), for callers on a hot path. */
static inline size_t width_of(size_t length)
{
    return length <= 1 ? 1 : (size_t)2 << (63 - __builtin_clzll(length - 1));
}

static inline unsigned log2_of(size_t power_of_two)
{
    return (unsigned)__builtin_ctzll(power_of_two);
}

/* g: also how many masks one encryption of zero gives. */
static inline size_t ring_stride(const ring *r, size_t width)
{
    return r->degree >> (log2_of(width) + 1);
}

/* These four work on one limb, and their outputs do not overlap their inputs. */

/* The body of the polynomial that has these 2p coefficients in y. */
void body_of(const ring *r, unsigned prime, uint64_t *body, const uint64_t *f, size_t width);
/* The body of x^-offset * f, for a whole polynomial and an offset below g. */
void body_at(const ring *r, unsigned prime, uint64_t *body, const uint64_t *f, size_t width,
             size_t offset);
/* body_at() for each offset in turn, with room between them for the other limbs. Spoils f. */
void all_bodies(const ring *r, unsigned prime, uint64_t *bodies, uint64_t *f, size_t width);
/* The 2p coefficients in y of f(x) + f(1/x). */
void body_to_symmetric(const ring *r, unsigned prime, uint64_t *symmetric, const uint64_t *body,
                       size_t width);

/* body += round(Q * plain / t), for p elements mod t. */
fhe_status body_add_plain(const ring *r, unsigned level, uint64_t *body, const uint64_t *plain,
                          size_t width);

#endif
