/* Eight lanes of arithmetic modulo q, on IFMA's 52-bit multiplier. */
#ifndef FHECORE_ARITH_AVX512_H
#define FHECORE_ARITH_AVX512_H

#include <immintrin.h>

#include "arith/sets.h"

/* Ice Lake, Zen 4 and their successors. dispatch.c checks the same list. */
#define AVX512                                                                                     \
    __attribute__((target("avx512f,avx512bw,avx512vl,avx512ifma,avx512vbmi,avx512vbmi2,"           \
                          "avx512vpopcntdq,vpclmulqdq,pclmul,bmi2")))
#define AVX512_INLINE AVX512 SPECIALISED

#define LANES 8
#define LIMB_BITS 52
#define LIMB_MASK ((UINT64_C(1) << LIMB_BITS) - 1)

/*
 * IFMA ignores the top 12 bits of what it multiplies, so they need not be cleared between steps. A
 * lane is called loose when its value is in its low 52 bits and the rest is arbitrary.
 */
typedef uint64_t lanes __attribute__((vector_size(8 * LANES)));

AVX512_INLINE lanes broadcast(uint64_t x)
{
    return (lanes)_mm512_set1_epi64((long long)x);
}

AVX512_INLINE lanes load(const uint64_t *from)
{
    return (lanes)_mm512_loadu_si512(from);
}

AVX512_INLINE void store(uint64_t *to, lanes x)
{
    _mm512_storeu_si512(to, (__m512i)x);
}

/* Lanes past the span are zero. */
AVX512_INLINE lanes load_span(const uint64_t *array, span s)
{
    if (s.count == LANES)
        return load(array + s.at);
    return (lanes)_mm512_maskz_loadu_epi64((__mmask8)((1U << s.count) - 1), array + s.at);
}

AVX512_INLINE void store_span(uint64_t *array, span s, lanes x)
{
    if (s.count == LANES)
        store(array + s.at, x);
    else
        _mm512_mask_storeu_epi64(array + s.at, (__mmask8)((1U << s.count) - 1), (__m512i)x);
}

/* Lane i of the result is lane order[i] of the sixteen in pair[0] and pair[1]. */
AVX512_INLINE lanes select_lanes(const lanes pair[2], lanes order)
{
    return (lanes)_mm512_permutex2var_epi64((__m512i)pair[0], (__m512i)order, (__m512i)pair[1]);
}

AVX512_INLINE void shuffle_pair(lanes pair[2], lanes first_order, lanes second_order)
{
    const lanes first = select_lanes(pair, first_order);
    pair[1] = select_lanes(pair, second_order);
    pair[0] = first;
}

/*
 * Interleaves two vectors, which rotates the four bits of each element's place. After one, two and
 * three zips the vectors face each other across gaps of 4, 2 and 1, with lane i in block i mod 2,
 * i mod 4 and i. A fourth restores the order.
 */
AVX512_INLINE void zip(lanes pair[2])
{
    shuffle_pair(pair, (lanes){0, 8, 1, 9, 2, 10, 3, 11}, (lanes){4, 12, 5, 13, 6, 14, 7, 15});
}

AVX512_INLINE void unzip(lanes pair[2])
{
    shuffle_pair(pair, (lanes){0, 2, 4, 6, 8, 10, 12, 14}, (lanes){1, 3, 5, 7, 9, 11, 13, 15});
}

/* Lane i is from[i mod count], for a count of 1, 2, 4 or 8. */
AVX512_INLINE lanes load_repeated(const uint64_t *from, size_t count)
{
    if (count == 1)
        return broadcast(*from);
    if (count == 2)
        return (lanes)_mm512_broadcast_i32x4(_mm_loadu_si128((const void *)from));
    if (count == 4)
        return (lanes)_mm512_broadcast_i64x4(_mm256_loadu_si256((const void *)from));
    return load(from);
}

/* sum + the low 52 bits of a b, for loose a and b. */
AVX512_INLINE lanes add_low_product(lanes sum, lanes a, lanes b)
{
    return (lanes)_mm512_madd52lo_epu64((__m512i)sum, (__m512i)a, (__m512i)b);
}

/* sum + floor(a b / 2^52), for loose a and b. */
AVX512_INLINE lanes add_high_product(lanes sum, lanes a, lanes b)
{
    return (lanes)_mm512_madd52hi_epu64((__m512i)sum, (__m512i)a, (__m512i)b);
}

AVX512_INLINE lanes high_product(lanes a, lanes b)
{
    return add_high_product(broadcast(0), a, b);
}

AVX512_INLINE lanes least(lanes a, lanes b)
{
    return (lanes)_mm512_min_epu64((__m512i)a, (__m512i)b);
}

/* [0, 2 bound) to [0, bound): a difference that wraps is the larger. */
AVX512_INLINE lanes fold(lanes x, lanes bound)
{
    return least(x, x - bound);
}

typedef struct lane_modulus {
    lanes value;
    lanes twice;
    lanes negated;
    lanes reciprocal; /* floor(2^52 / q) */
} lane_modulus;

AVX512_INLINE lane_modulus lane_modulus_of(const modulus *q)
{
    return (lane_modulus){.value = broadcast(q->value),
                          .twice = broadcast(2 * q->value),
                          .negated = broadcast(0 - q->value),
                          .reciprocal = broadcast(q->ratio_high >> (64 - LIMB_BITS))};
}

typedef struct lane_multiplier {
    lanes value;
    lanes quotient; /* floor(value * 2^52 / q) */
} lane_multiplier;

AVX512_INLINE lane_multiplier lane_multiplier_of(uint64_t factor, const modulus *q)
{
    return (lane_multiplier){broadcast(factor),
                             broadcast(multiplier_of(factor, q).quotient >> (64 - LIMB_BITS))};
}

/* 2^52 mod q. Its quotient is floor(2^104 / q) mod 2^52. Both are loose. */
AVX512_INLINE lane_multiplier limb_radix(const modulus *q)
{
    return (lane_multiplier){broadcast(0 - (q->ratio_high >> (64 - LIMB_BITS)) * q->value),
                             broadcast(q->ratio_high << 40 | q->ratio_low >> 24)};
}

/* Shoup's multiplication: sum + (a residue of x w in [0, 2q)). x and the result are loose. */
AVX512_INLINE lanes add_multiple(lanes sum, lanes x, lane_multiplier w, const lane_modulus *q)
{
    return add_low_product(add_low_product(sum, x, w.value), high_product(x, w.quotient),
                           q->negated);
}

AVX512_INLINE lanes multiple(lanes x, lane_multiplier w, const lane_modulus *q)
{
    return add_multiple(broadcast(0), x, w, q);
}

/* Any loose x to loose [0, 2q). */
AVX512_INLINE lanes shrink(lanes x, const lane_modulus *q)
{
    return add_low_product(x, high_product(x, q->reciprocal), q->negated);
}

/* Loose [0, 2q) to [0, q). */
AVX512_INLINE lanes settle(lanes x, const lane_modulus *q)
{
    return fold(x & LIMB_MASK, q->value);
}

/* Loose [0, 4q) to [0, q). */
AVX512_INLINE lanes settle_twice(lanes x, const lane_modulus *q)
{
    return fold(fold(x & LIMB_MASK, q->twice), q->value);
}

#endif
