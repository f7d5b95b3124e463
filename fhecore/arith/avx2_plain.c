/* Arithmetic modulo t with AVX2. */
#include "arith/plain.h"
#include "arith/sets.h"

#ifdef __x86_64__
#include "arith/avx2.h"

/* As plain_sub. AVX2 compares only signed numbers, so the top bits are flipped first. */
AVX2_INLINE lanes minus(lanes a, lanes b)
{
    const uint64_t top = UINT64_C(1) << 63;
    const lanes borrow = (lanes)_mm256_cmpgt_epi64((__m256i)(b ^ top), (__m256i)(a ^ top));
    return a - b + (borrow & PLAIN_MODULUS);
}

AVX2_INLINE lanes plus(lanes a, lanes b)
{
    return minus(a, PLAIN_MODULUS - b);
}

/* The product of the low 32 bits of each. */
AVX2_INLINE lanes half_product(lanes a, lanes b)
{
    return (lanes)_mm256_mul_epu32((__m256i)a, (__m256i)b);
}

/* Lane i is from[i mod count], for a count of 1, 2 or 4. */
AVX2_INLINE lanes load_repeated(const uint64_t *from, size_t count)
{
    if (count == 1)
        return broadcast(*from);
    if (count == 2)
        return (lanes)_mm256_broadcastsi128_si256(_mm_loadu_si128((const void *)from));
    return load(from);
}

/* Interleaves two vectors. After one zip and two they face each other across gaps of 2 and 1. */
AVX2_INLINE void zip(lanes pair[2])
{
    const __m256i even = _mm256_unpacklo_epi64((__m256i)pair[0], (__m256i)pair[1]);
    const __m256i odd = _mm256_unpackhi_epi64((__m256i)pair[0], (__m256i)pair[1]);
    pair[0] = (lanes)_mm256_permute2x128_si256(even, odd, 0x20);
    pair[1] = (lanes)_mm256_permute2x128_si256(even, odd, 0x31);
}

AVX2_INLINE void unzip(lanes pair[2])
{
    const __m256i low = _mm256_permute2x128_si256((__m256i)pair[0], (__m256i)pair[1], 0x20);
    const __m256i high = _mm256_permute2x128_si256((__m256i)pair[0], (__m256i)pair[1], 0x31);
    pair[0] = (lanes)_mm256_unpacklo_epi64(low, high);
    pair[1] = (lanes)_mm256_unpackhi_epi64(low, high);
}

#define STAGE_INLINE AVX2_INLINE
#include "arith/plain_stages.h"

/* The products' four digits of 32 bits are summed apart, each to less than 2^38. */
AVX2_INLINE lanes combine_span(const uint64_t *const *rows, const uint64_t *factors, size_t count,
                               uint64_t addend, span s)
{
    lanes digits[4] = {broadcast(addend & UINT32_MAX), broadcast(addend >> 32)};
    for (size_t k = 0; k < count; k++) {
        const long_product next = long_times(load_span(rows[k], s), broadcast(factors[k]));
        digits[0] += next.first & UINT32_MAX;
        digits[1] += next.second & UINT32_MAX;
        digits[2] += next.high & UINT32_MAX;
        digits[3] += next.high >> 32;
    }
    /* 2^64 = 2^32 - 1 and 2^96 = -1. */
    const lanes middle = digits[1] + digits[2];
    const lanes carry = middle >> 32;
    return minus(plus(middle << 32, digits[0] + (carry << 32) - carry), digits[2] + digits[3]);
}

AVX2 void avx2_plain_combine(uint64_t *out, const uint64_t *const *rows, const uint64_t *factors,
                             size_t count, uint64_t addend, size_t n)
{
    FOR_EACH_SPAN(s, n, store_span(out, s, combine_span(rows, factors, count, addend, s)));
}

AVX2 void avx2_plain_forward(uint64_t *data, size_t n, const uint64_t *twiddles)
{
    forward_stages(data, n, twiddles);
}

AVX2 void avx2_plain_inverse(uint64_t *data, size_t n, const uint64_t *twiddles)
{
    inverse_stages(data, n, twiddles);
}
#endif
