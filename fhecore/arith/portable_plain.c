/* Arithmetic modulo t in plain C. */
#include "arith/plain.h"
#include "arith/sets.h"

void portable_plain_combine(uint64_t *out, const uint64_t *const *rows, const uint64_t *factors,
                            size_t count, uint64_t addend, size_t n)
{
    for (size_t i = 0; i < n; i++) {
        /* The products' low and high words are summed apart, each to less than 2^70. */
        uint128 low = addend;
        uint128 high = 0;
        for (size_t k = 0; k < count; k++) {
            const uint128 product = (uint128)factors[k] * rows[k][i];
            low += (uint64_t)product;
            high += (uint64_t)(product >> 64);
        }
        /* 2^64 = 2^32 - 1. */
        out[i] = plain_reduce(low + (high << 32) - high);
    }
}

void portable_plain_forward(uint64_t *data, size_t n, const uint64_t *twiddles)
{
    for (size_t blocks = 1, half = n / 2; half >= 1; blocks *= 2, half /= 2) {
        for (size_t j = 0; j < blocks; j++) {
            const uint64_t w = twiddles[blocks + j];
            uint64_t *block = data + 2 * half * j;
            for (size_t i = 0; i < half; i++) {
                const uint64_t u = block[i];
                const uint64_t product = plain_mul(block[half + i], w);
                block[i] = plain_add(u, product);
                block[half + i] = plain_sub(u, product);
            }
        }
    }
}

void portable_plain_inverse(uint64_t *data, size_t n, const uint64_t *twiddles)
{
    for (size_t blocks = n / 2, half = 1; blocks >= 1; blocks /= 2, half *= 2) {
        for (size_t j = 0; j < blocks; j++) {
            const uint64_t w = twiddles[blocks + j];
            uint64_t *block = data + 2 * half * j;
            for (size_t i = 0; i < half; i++) {
                const uint64_t u = block[i];
                const uint64_t v = block[half + i];
                block[i] = plain_add(u, v);
                block[half + i] = plain_mul(plain_sub(u, v), w);
            }
        }
    }
}
