/* Little-endian fields at any alignment. Compilers turn each into one load or store. */
#ifndef FHECORE_SUPPORT_ENDIAN_H
#define FHECORE_SUPPORT_ENDIAN_H

#include <stdint.h>
#include <string.h>

#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
#define LITTLE_ENDIAN_WORD(word) __builtin_bswap64(word)
#else
#define LITTLE_ENDIAN_WORD(word) (word)
#endif

/* `size` is at most 8. */
static inline uint64_t load_field(const uint8_t *bytes, size_t size)
{
    uint64_t word = 0;
    memcpy(&word, bytes, size);
    return LITTLE_ENDIAN_WORD(word);
}

static inline void store_field(uint8_t *bytes, size_t size, uint64_t value)
{
    const uint64_t word = LITTLE_ENDIAN_WORD(value);
    memcpy(bytes, &word, size);
}

static inline double load_double(const uint8_t *bytes)
{
    const uint64_t word = load_field(bytes, sizeof word);
    double value = 0;
    memcpy(&value, &word, sizeof value);
    return value;
}

static inline void store_double(uint8_t *bytes, double value)
{
    uint64_t word = 0;
    memcpy(&word, &value, sizeof word);
    store_field(bytes, sizeof word, word);
}

#endif
