/* Between bytes and elements with AVX-512. Eight elements of `bits` bits fill `bits` bytes. */
#include "arith/sets.h"

#ifdef __x86_64__
#include "arith/avx512.h"

/* Where each lane's element lies in those bytes. */
typedef struct layout {
    unsigned bits;
    __m512i window; /* the places of the eight bytes from the one that it starts in */
    lanes shift;    /* the bit of that byte at which it starts */
} layout;

AVX512_INLINE lanes first_bits(unsigned bits)
{
    return add_low_product(broadcast(0), (lanes){0, 1, 2, 3, 4, 5, 6, 7}, broadcast(bits));
}

/* Copies each lane's lowest byte to its other seven. */
AVX512_INLINE __m512i spread_byte(lanes x)
{
    return _mm512_multishift_epi64_epi8(_mm512_setzero_si512(), (__m512i)x);
}

AVX512_INLINE layout layout_of(unsigned bits)
{
    const lanes first = first_bits(bits);
    return (layout){bits, (__m512i)((lanes)spread_byte(first >> 3) + 0x0706050403020100),
                    first & 7};
}

AVX512_INLINE __mmask64 bytes_of(span s, unsigned bits)
{
    return _bzhi_u64(UINT64_MAX, (unsigned)packed_size(s.count, bits));
}

/* Each lane has its element in its low bits, and what follows it above. */
AVX512_INLINE lanes load_packed(const uint8_t *bytes, span s, const layout *l)
{
    const __m512i packed =
        _mm512_maskz_loadu_epi8(bytes_of(s, l->bits), bytes + s.at / LANES * l->bits);
    return (lanes)_mm512_permutexvar_epi8(l->window, packed) >> l->shift;
}

/* A lane supplies the bytes up to the one where the next starts, so it tops up the lane before. */
AVX512_INLINE void pack_span(uint8_t *out, const uint64_t *a, span s, const layout *l,
                             __mmask64 supplied)
{
    const lanes x = load_span(a, s);
    const lanes before = (lanes)_mm512_alignr_epi64((__m512i)x, (__m512i)x, LANES - 1);
    const lanes joined = x << l->shift | before >> (l->bits - l->shift);
    _mm512_mask_storeu_epi8(out + s.at / LANES * l->bits, bytes_of(s, l->bits),
                            _mm512_maskz_compress_epi8(supplied, (__m512i)joined));
}

AVX512 void avx512_pack(uint8_t *out, const uint64_t *a, size_t n, unsigned bits)
{
    const layout l = layout_of(bits);
    const __m512i next_start = spread_byte((first_bits(bits) + bits) >> 3);
    const __mmask64 supplied = _mm512_cmplt_epu8_mask(l.window, next_start);
    FOR_EACH_SPAN(s, n, pack_span(out, a, s, &l, supplied));
}

AVX512_INLINE __m512i unpack_span(uint64_t *out, const uint8_t *bytes, span s, const layout *l,
                                  __m512i largest)
{
    const lanes x = load_packed(bytes, s, l) & ((UINT64_C(1) << l->bits) - 1);
    store_span(out, s, x);
    /* The lane after the last element holds the filling. */
    return _mm512_mask_max_epu64(largest, (__mmask8)((1U << s.count) - 1), largest, (__m512i)x);
}

AVX512 uint64_t avx512_unpack(uint64_t *out, const uint8_t *bytes, size_t n, unsigned bits)
{
    const layout l = layout_of(bits);
    __m512i largest = _mm512_setzero_si512();
    FOR_EACH_SPAN(s, n, largest = unpack_span(out, bytes, s, &l, largest));
    return _mm512_reduce_max_epu64(largest);
}

AVX512_INLINE lanes count_ones(lanes x)
{
    return (lanes)_mm512_popcnt_epi64((__m512i)x);
}

AVX512 void avx512_sample_binomial(uint64_t *out, const uint8_t *bytes, size_t n)
{
    const layout l = layout_of(8 * BINOMIAL_BYTES);
    FOR_EACH_SPAN(s, n, store_span(out, s, count_ones(load_packed(bytes, s, &l) & BINOMIAL_MASK)));
}

AVX512_INLINE lanes which_third(lanes w)
{
    return (lanes)_mm512_mul_epu32((__m512i)w, (__m512i)broadcast(3)) >> 32;
}

AVX512 void avx512_sample_ternary(uint64_t *out, const uint8_t *bytes, size_t n)
{
    const layout l = layout_of(8 * TERNARY_BYTES);
    FOR_EACH_SPAN(s, n, store_span(out, s, which_third(load_packed(bytes, s, &l))));
}
#endif
