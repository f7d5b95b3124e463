/* CRC-32C by folding with carry-less multiplications, 256 bytes at a step. */
#include "arith/sets.h"

#ifdef __x86_64__
#include "arith/avx512.h"

#define VECTOR sizeof(lanes)
#define STREAMS 4

/*
 * Sixteen bytes move d bytes later, and leave the CRC as it was, if their two words are multiplied
 * by x^(8d + 64) and x^(8d). Bits run from the highest power down, in which order a product with a
 * 32-bit constant gains x^33. So these are x^(8d + 31) and x^(8d - 33) modulo the polynomial.
 */
#define ADVANCE_16 0xf20c0dfe, 0x493c7d27
#define ADVANCE_32 0x3da6d0cb, 0xba4fc28e
#define ADVANCE_48 0x1c291d04, 0xddc0152b
#define ADVANCE_64 0x740eef02, 0x9e4addf8
#define ADVANCE_128 0x6992cea2, 0x0d3b6092
#define ADVANCE_256 0xdcb17aa4, 0xb9e02b86
#define EACH_QUARTER(advance) ((lanes){advance, advance, advance, advance})

AVX512_INLINE lanes advanced(lanes x, lanes by)
{
    return (lanes)_mm512_clmulepi64_epi128((__m512i)x, (__m512i)by, 0x00) ^
           (lanes)_mm512_clmulepi64_epi128((__m512i)x, (__m512i)by, 0x11);
}

AVX512_INLINE lanes load_vector(const uint8_t *bytes, size_t index)
{
    return (lanes)_mm512_loadu_si512(bytes + index * VECTOR);
}

/* Folds a multiple of STREAMS vectors into one. The first of them is already loaded. */
AVX512_INLINE lanes fold_streams(lanes first, const uint8_t *bytes, size_t vectors)
{
    lanes x[STREAMS] = {first, load_vector(bytes, 1), load_vector(bytes, 2), load_vector(bytes, 3)};
    for (size_t at = STREAMS; at < vectors; at += STREAMS) {
        UNROLLED
        for (size_t i = 0; i < STREAMS; i++)
            x[i] = advanced(x[i], EACH_QUARTER(ADVANCE_256)) ^ load_vector(bytes, at + i);
    }
    const lanes third = advanced(x[0], EACH_QUARTER(ADVANCE_128)) ^ x[2];
    const lanes fourth = advanced(x[1], EACH_QUARTER(ADVANCE_128)) ^ x[3];
    return advanced(third, EACH_QUARTER(ADVANCE_64)) ^ fourth;
}

/* The state that a vector's 64 bytes lead to from a state of zero. */
AVX512_INLINE uint32_t state_after(lanes x)
{
    const lanes moved = advanced(x, (lanes){ADVANCE_48, ADVANCE_32, ADVANCE_16, 0, 0});
    const __m512i quarters = _mm512_mask_mov_epi64((__m512i)moved, 0xc0, (__m512i)x);
    const __m256i halves =
        _mm512_castsi512_si256(quarters) ^ _mm512_extracti64x4_epi64(quarters, 1);
    const __m128i last = _mm256_castsi256_si128(halves) ^ _mm256_extracti128_si256(halves, 1);
    return (uint32_t)_mm_crc32_u64(_mm_crc32_u64(0, (uint64_t)last[0]), (uint64_t)last[1]);
}

AVX512 uint32_t avx512_crc32c(uint32_t crc, const uint8_t *bytes, size_t size)
{
    const size_t vectors = size / VECTOR;
    if (vectors < 2)
        return avx2_crc32c(crc, bytes, size);
    lanes x = load_vector(bytes, 0) ^ (lanes) { (uint32_t) ~crc };
    size_t done = 1;
    if (vectors >= STREAMS) {
        done = vectors - vectors % STREAMS;
        x = fold_streams(x, bytes, done);
    }
    for (; done < vectors; done++)
        x = advanced(x, EACH_QUARTER(ADVANCE_64)) ^ load_vector(bytes, done);
    return avx2_crc32c(~state_after(x), bytes + vectors * VECTOR, size % VECTOR);
}
#endif
