/*
 * Scalar arithmetic modulo the plaintext modulus t. Arguments and results are below t unless a
 * comment says otherwise. Constant-time unless the name ends in _var.
 */
#ifndef FHECORE_ARITH_PLAIN_H
#define FHECORE_ARITH_PLAIN_H

#include "arith/modular.h"

/* t = 2^64 - 2^32 + 1, so 2^64 = 2^32 - 1 and 2^96 = -1 mod t. */
#define PLAIN_MODULUS UINT64_C(0xffffffff00000001)
#define PLAIN_HALF ((PLAIN_MODULUS - 1) / 2)
/* 7 generates the multiplicative group. */
#define PLAIN_GENERATOR 7

/* All ones if a < b, else zero, for any two words. */
static inline uint64_t below_mask(uint64_t a, uint64_t b)
{
    return value_barrier(0 - (uint64_t)(a < b));
}

/* Also right for any word a, with a result that is congruent but may not be below t. */
static inline uint64_t plain_sub(uint64_t a, uint64_t b)
{
    return a - b + (PLAIN_MODULUS & below_mask(a, b));
}

static inline uint64_t plain_add(uint64_t a, uint64_t b)
{
    return plain_sub(a, PLAIN_MODULUS - b);
}

/* Reduces any x. */
static inline uint64_t plain_reduce(uint128 x)
{
    const uint64_t high = (uint64_t)(x >> 64);
    const uint64_t low = plain_sub((uint64_t)x, high >> 32);
    /* Any word plus (2^32 - 1)^2 is below 2t, so the sum needs no further fold. */
    return plain_add(low, (high & UINT32_MAX) * UINT32_MAX);
}

/* Takes any two words. */
static inline uint64_t plain_mul(uint64_t a, uint64_t b)
{
    return plain_reduce((uint128)a * b);
}

static inline uint64_t plain_from_signed(int64_t x)
{
    return (uint64_t)x + (PLAIN_MODULUS & sign_mask((uint64_t)x));
}

/* The representative of least magnitude. */
static inline int64_t plain_to_signed(uint64_t x)
{
    return (int64_t)(x - (PLAIN_MODULUS & below_mask(PLAIN_HALF, x)));
}

static inline uint64_t plain_pow_var(uint64_t base, uint64_t exponent)
{
    uint64_t power = 1;
    for (; exponent != 0; exponent >>= 1) {
        if (exponent & 1)
            power = plain_mul(power, base);
        base = plain_mul(base, base);
    }
    return power;
}

static inline uint64_t plain_inverse_var(uint64_t x)
{
    return plain_pow_var(x, PLAIN_MODULUS - 2);
}

#endif
