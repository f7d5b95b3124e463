/*
 * Exact arithmetic on integers held as residues. An array of n integers over a base is n residues
 * for its first prime, then n for its second, and so on. Everything is constant-time.
 */
#ifndef FHECORE_RING_RNS_H
#define FHECORE_RING_RNS_H

#include "arith/kernels.h"
#include "ring/presets.h"

/* A run of primes. Lowering `count` gives the base of its first primes. */
typedef struct rns_base {
    const kernels *kernels;
    const modulus *primes;
    unsigned count;
    /* For each prime, the inverse of the product of those before it. */
    const uint64_t *inverses;
} rns_base;

/* The product of the base's primes, mod q. */
uint64_t rns_product(rns_base base, const modulus *q);
/* Computes what base.inverses should hold. */
void rns_invert_prefixes(rns_base base, uint64_t *inverses);

/* out = factor * a + addend, where the elements of a are below 2^50. */
static inline void affine(const kernels *k, uint64_t *out, const uint64_t *a, uint64_t factor,
                          uint64_t addend, size_t n, const modulus *q)
{
    k->combine(out, &a, &factor, 1, addend, n, q);
}

/* out = x * a + y * b + addend, likewise. */
static inline void affine_pair(const kernels *k, uint64_t *out, uint64_t x, const uint64_t *a,
                               uint64_t y, const uint64_t *b, uint64_t addend, size_t n,
                               const modulus *q)
{
    k->combine(out, (const uint64_t *const[]){a, b}, (const uint64_t[]){x, y}, 2, addend, n, q);
}

/* a += b. */
void rns_add(rns_base base, uint64_t *a, const uint64_t *b, size_t n);
/* a *= factor. */
void rns_scale(rns_base base, uint64_t *a, int64_t factor, size_t n);

/*
 * Writes factor * x + addend, taken in [0, product), in mixed radix: digits[0] + q0 * (digits[1] +
 * q1 * (...)). There is one factor and one addend for each prime. `digits` may be `x`.
 */
void rns_to_digits(rns_base base, uint64_t *digits, const uint64_t *x, const uint64_t *factors,
                   const uint64_t *addends, size_t n);
/*
 * Writes over `to` the representative of factor * x of least magnitude. `work` is as large as `x`,
 * and may be `x`.
 */
void rns_convert(rns_base from, rns_base to, uint64_t *out, const uint64_t *x, uint64_t factor,
                 uint64_t *work, size_t n);
/*
 * Divides by one more prime, rounding to nearest. The residues for that prime follow those of the
 * base in `x`, and are overwritten. `out` may be `x`.
 */
void rns_divide_round(rns_base base, const modulus *divisor, uint64_t *out, uint64_t *x, size_t n);

#endif
