/* Between bytes and elements with AVX2, which has no shuffle of bytes across a whole vector. */
#include "arith/sets.h"

#ifdef __x86_64__
#include <string.h>

#include "arith/avx2.h"

/* This many elements of `bits` bits fill `bits` bytes. */
#define GROUP 8

void avx2_pack(uint8_t *out, const uint64_t *a, size_t n, unsigned bits)
{
    portable_pack(out, a, n, bits);
}

/* Where four elements lie in a group. Each two come from one load of 16 bytes. */
typedef struct layout {
    size_t loads[2];
    lanes window; /* in that load, the places of the eight bytes from the one that it starts in */
    lanes shift;  /* the bit of that byte at which it starts */
} layout;

/* No load passes the end of its group. */
AVX2_INLINE size_t load_place(size_t first_bit, unsigned bits)
{
    const size_t last = bits - sizeof(__m128i);
    return first_bit / 8 < last ? first_bit / 8 : last;
}

AVX2_INLINE layout layout_of(size_t first_element, unsigned bits)
{
    const size_t first = first_element * bits;
    const size_t third = first + (size_t)2 * bits;
    const size_t loads[2] = {load_place(first, bits), load_place(third, bits)};
    const size_t skipped[2] = {first - 8 * loads[0], third - 8 * loads[1]};
    const lanes start = {skipped[0], skipped[0] + bits, skipped[1], skipped[1] + bits};
    const lanes lowest_bytes = {0, 0x0808080808080808, 0, 0x0808080808080808};
    const lanes spread = (lanes)_mm256_shuffle_epi8((__m256i)(start >> 3), (__m256i)lowest_bytes);
    return (layout){{loads[0], loads[1]}, spread + 0x0706050403020100, start & 7};
}

AVX2_INLINE lanes load_packed(const uint8_t *group, const layout *l)
{
    const __m256i packed = _mm256_loadu2_m128i((const void *)(group + l->loads[1]),
                                               (const void *)(group + l->loads[0]));
    return (lanes)_mm256_shuffle_epi8(packed, (__m256i)l->window) >> l->shift;
}

/* Whole numbers below 2^63. */
AVX2_INLINE lanes greatest(lanes a, lanes b)
{
    return (lanes)_mm256_blendv_epi8((__m256i)a, (__m256i)b,
                                     _mm256_cmpgt_epi64((__m256i)b, (__m256i)a));
}

AVX2 uint64_t avx2_unpack(uint64_t *out, const uint8_t *bytes, size_t n, unsigned bits)
{
    const layout halves[2] = {layout_of(0, bits), layout_of(LANES, bits)};
    const uint64_t mask = (UINT64_C(1) << bits) - 1;
    lanes most = broadcast(0);
    for (; n >= GROUP; n -= GROUP, out += GROUP, bytes += bits) {
        const lanes first = load_packed(bytes, &halves[0]) & mask;
        const lanes second = load_packed(bytes, &halves[1]) & mask;
        store(out, first);
        store(out + LANES, second);
        most = greatest(most, greatest(first, second));
    }
    uint64_t largest = 0;
    for (size_t i = 0; i < LANES; i++)
        largest = most[i] > largest ? most[i] : largest;
    const uint64_t in_tail = n == 0 ? 0 : portable_unpack(out, bytes, n, bits);
    return in_tail > largest ? in_tail : largest;
}

/* Reads a word for each group but the last, which has no bytes after it. */
AVX2 void avx2_sample_binomial(uint64_t *out, const uint8_t *bytes, size_t n)
{
    for (; n > 1; n--, bytes += BINOMIAL_BYTES) {
        uint64_t word;
        memcpy(&word, bytes, sizeof word);
        *out++ = (uint64_t)_mm_popcnt_u64(word & BINOMIAL_MASK);
    }
    portable_sample_binomial(out, bytes, n);
}

void avx2_sample_ternary(uint64_t *out, const uint8_t *bytes, size_t n)
{
    portable_sample_ternary(out, bytes, n);
}
#endif
