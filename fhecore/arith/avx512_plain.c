/* Arithmetic modulo t with AVX-512 IFMA. */
#include "arith/plain.h"
#include "arith/sets.h"

#ifdef __x86_64__
#include "arith/avx512.h"

/* As plain_sub. */
AVX512_INLINE lanes minus(lanes a, lanes b)
{
    const __mmask8 borrow = _mm512_cmplt_epu64_mask((__m512i)a, (__m512i)b);
    const __m512i difference = (__m512i)(a - b);
    return (lanes)_mm512_mask_add_epi64(difference, borrow, difference,
                                        (__m512i)broadcast(PLAIN_MODULUS));
}

AVX512_INLINE lanes plus(lanes a, lanes b)
{
    return minus(a, PLAIN_MODULUS - b);
}

/* The product of the low 32 bits of each. */
AVX512_INLINE lanes half_product(lanes a, lanes b)
{
    return (lanes)_mm512_mul_epu32((__m512i)a, (__m512i)b);
}

/* low + middle * 2^52 + high * 2^104. After 32 products they are below 2^58, 2^59 and 2^30. */
typedef struct columns {
    lanes low;
    lanes middle;
    lanes high;
} columns;

AVX512_INLINE columns columns_of(uint64_t x)
{
    return (columns){broadcast(x & LIMB_MASK), broadcast(x >> LIMB_BITS), broadcast(0)};
}

/* Takes any words, each as a limb of 52 bits and one of 12. */
AVX512_INLINE columns add_product(columns sum, lanes a, lanes b)
{
    const lanes a_top = a >> LIMB_BITS;
    const lanes b_top = b >> LIMB_BITS;
    sum.low = add_low_product(sum.low, a, b);
    sum.middle = add_high_product(sum.middle, a, b);
    sum.middle = add_low_product(add_low_product(sum.middle, a, b_top), a_top, b);
    sum.high = add_high_product(add_high_product(sum.high, a, b_top), a_top, b);
    sum.high = add_low_product(sum.high, a_top, b_top);
    return sum;
}

/* As plain_reduce: cut at bits 64 and 96, where 2^64 = 2^32 - 1 and 2^96 = -1. */
AVX512_INLINE lanes reduce(columns sum)
{
    const lanes middle = sum.middle + (sum.low >> LIMB_BITS);
    const lanes below_64 = (sum.low & LIMB_MASK) | middle << LIMB_BITS;
    const lanes from_64 = middle >> (64 - LIMB_BITS);
    const lanes from_96 = (middle >> (96 - LIMB_BITS)) + (sum.high << (2 * LIMB_BITS - 96));
    const lanes folded = half_product(from_64, broadcast(UINT32_MAX));
    return plus(minus(below_64, from_96), folded);
}

AVX512_INLINE lanes combine_span(const uint64_t *const *rows, const uint64_t *factors, size_t count,
                                 uint64_t addend, span s)
{
    columns sum = columns_of(addend);
    for (size_t k = 0; k < count; k++)
        sum = add_product(sum, load_span(rows[k], s), broadcast(factors[k]));
    return reduce(sum);
}

AVX512 void avx512_plain_combine(uint64_t *out, const uint64_t *const *rows,
                                 const uint64_t *factors, size_t count, uint64_t addend, size_t n)
{
    FOR_EACH_SPAN(s, n, store_span(out, s, combine_span(rows, factors, count, addend, s)));
}

#define STAGE_INLINE AVX512_INLINE
#include "arith/plain_stages.h"

AVX512 void avx512_plain_forward(uint64_t *data, size_t n, const uint64_t *twiddles)
{
    forward_stages(data, n, twiddles);
}

AVX512 void avx512_plain_inverse(uint64_t *data, size_t n, const uint64_t *twiddles)
{
    inverse_stages(data, n, twiddles);
}
#endif
