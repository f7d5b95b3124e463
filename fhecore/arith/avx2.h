/*
 * Four lanes of arithmetic modulo q, on the double-precision multiplier.
 *
 * Residues are signed whole numbers below 2^53, which a double holds exactly, and a fused
 * multiply-add recovers what a product loses to rounding. Nothing is ever subnormal, so the time
 * does not depend on the values. The bounds assume C's default rounding, to nearest.
 */
#ifndef FHECORE_ARITH_AVX2_H
#define FHECORE_ARITH_AVX2_H

#include <immintrin.h>

#include "arith/sets.h"

/* Haswell, Zen and their successors. dispatch.c checks the same list. */
#define AVX2 __attribute__((target("avx2,fma,pclmul,popcnt")))
#define AVX2_INLINE AVX2 SPECIALISED

#ifdef __FAST_MATH__
#error "-ffast-math would cancel the roundings that the AVX2 kernels rely on"
#endif

#define LANES 4

typedef uint64_t lanes __attribute__((vector_size(8 * LANES)));
typedef __m256d reals;

AVX2_INLINE lanes broadcast(uint64_t x)
{
    return (lanes)_mm256_set1_epi64x((long long)x);
}

AVX2_INLINE lanes load(const uint64_t *from)
{
    return (lanes)_mm256_loadu_si256((const void *)from);
}

AVX2_INLINE void store(uint64_t *to, lanes x)
{
    _mm256_storeu_si256((void *)to, (__m256i)x);
}

AVX2_INLINE __m256i span_mask(span s)
{
    return _mm256_cmpgt_epi64((__m256i)broadcast(s.count), (__m256i){0, 1, 2, 3});
}

/* Lanes past the span are zero. */
AVX2_INLINE lanes load_span(const uint64_t *array, span s)
{
    if (s.count == LANES)
        return load(array + s.at);
    return (lanes)_mm256_maskload_epi64((const void *)(array + s.at), span_mask(s));
}

AVX2_INLINE void store_span(uint64_t *array, span s, lanes x)
{
    if (s.count == LANES)
        store(array + s.at, x);
    else
        _mm256_maskstore_epi64((void *)(array + s.at), span_mask(s), (__m256i)x);
}

/* (-q, q), in two's complement, to [0, q). */
AVX2_INLINE lanes lift(lanes x, lanes q)
{
    return x + (q & (lanes)_mm256_cmpgt_epi64(_mm256_setzero_si256(), (__m256i)x));
}

/*
 * Doubles from 2^52 to 2^53 are the whole numbers, in the order of their bit patterns. So adding
 * the midpoint rounds any |x| < 2^51 to a whole number, and leaves it in the low bits.
 */
#define MIDPOINT _mm256_set1_pd(0x1.8p52)

/* For x < 2^51. */
AVX2_INLINE reals to_reals(lanes x)
{
    return (reals)(x | (lanes)MIDPOINT) - MIDPOINT;
}

typedef struct real_modulus {
    lanes whole;
    reals value;
    reals inverse; /* 1 / q, rounded */
} real_modulus;

AVX2_INLINE real_modulus real_modulus_of(const modulus *q)
{
    const lanes whole = broadcast(q->value);
    return (real_modulus){whole, to_reals(whole), _mm256_set1_pd(q->real_inverse)};
}

/* (-q, q) to [0, q). */
AVX2_INLINE lanes to_residues(reals x, const real_modulus *q)
{
    return lift((lanes)(x + MIDPOINT) - (lanes)MIDPOINT, q->whole);
}

/*
 * x less the multiple of q that seems nearest, for |x| < 2^51 q. The rounded 1 / q is out by at
 * most 2^-53 of itself, so the result is within q / 2 + 2^-53 |x|. For |x| < 2^52, whose result is
 * whole while q / 2 is not, that means within q / 2.
 */
AVX2_INLINE reals centre(reals x, const real_modulus *q)
{
    const reals quotient = _mm256_fmadd_pd(x, q->inverse, MIDPOINT) - MIDPOINT;
    return _mm256_fnmadd_pd(quotient, q->value, x);
}

/*
 * A residue of a b, for |a b| < 2^51 q. It is within q / 2 + 2^-52 |a b|, and so within q: half of
 * the excess comes from centre, and half from the part of the product that rounding dropped.
 */
AVX2_INLINE reals product(reals a, reals b, const real_modulus *q)
{
    const reals rounded = a * b;
    return centre(rounded, q) + _mm256_fmsub_pd(a, b, rounded);
}

#endif
