/* Between bytes and elements in plain C, on a machine of either byte order. */
#include "arith/sets.h"
#include "support/endian.h"

void portable_pack(uint8_t *out, const uint64_t *a, size_t n, unsigned bits)
{
    uint64_t pending = 0;
    unsigned filled = 0;
    for (size_t i = 0; i < n; i++) {
        pending |= a[i] << filled;
        filled += bits;
        if (filled >= 64) {
            store_field(out, 8, pending);
            out += 8;
            filled -= 64;
            pending = a[i] >> (bits - filled);
        }
    }
    if (filled > 0)
        store_field(out, (filled + 7) / 8, pending);
}

/* An element starts at most 7 bits into a byte, so 8 bytes hold all of it. */
uint64_t portable_unpack(uint64_t *out, const uint8_t *bytes, size_t n, unsigned bits)
{
    const size_t size = packed_size(n, bits);
    const uint64_t mask = (UINT64_C(1) << bits) - 1;
    uint64_t largest = 0;
    for (size_t i = 0; i < n; i++) {
        const size_t first = i * bits / 8;
        const uint64_t word = size - first >= 8 ? load_field(bytes + first, 8)
                                                : load_field(bytes + first, size - first);
        out[i] = (word >> (i * bits % 8)) & mask;
        largest = out[i] > largest ? out[i] : largest;
    }
    return largest;
}

/* __builtin_popcountll may look bytes up in a table, and these are secret. */
static inline uint64_t count_ones(uint64_t x)
{
    const uint64_t pairs = x - ((x >> 1) & 0x5555555555555555);
    const uint64_t nibbles = (pairs & 0x3333333333333333) + ((pairs >> 2) & 0x3333333333333333);
    const uint64_t octets = (nibbles + (nibbles >> 4)) & 0x0f0f0f0f0f0f0f0f;
    return (value_barrier(octets) * 0x0101010101010101) >> 56;
}

void portable_sample_binomial(uint64_t *out, const uint8_t *bytes, size_t n)
{
    for (size_t i = 0; i < n; i++) {
        /* Two loads, because a copy of six bytes goes through memory and stalls. */
        const uint8_t *group = bytes + BINOMIAL_BYTES * i;
        const uint64_t coins = load_field(group, 4) | load_field(group + 4, 2) << 32;
        out[i] = count_ones(coins & BINOMIAL_MASK);
    }
}

void portable_sample_ternary(uint64_t *out, const uint8_t *bytes, size_t n)
{
    for (size_t i = 0; i < n; i++)
        out[i] = (3 * load_field(bytes + TERNARY_BYTES * i, TERNARY_BYTES)) >> 32;
}
