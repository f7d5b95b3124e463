/* Element-by-element arithmetic modulo q in plain C. */
#include "arith/sets.h"

/* Each loop copies the modulus, which a store to `out` could otherwise be taken to change. */

void portable_add(uint64_t *out, const uint64_t *a, const uint64_t *b, size_t n, const modulus *q)
{
    const modulus m = *q;
    for (size_t i = 0; i < n; i++)
        out[i] = mod_add(a[i], b[i], &m);
}

void portable_sub(uint64_t *out, const uint64_t *a, const uint64_t *b, size_t n, const modulus *q)
{
    const modulus m = *q;
    for (size_t i = 0; i < n; i++)
        out[i] = mod_sub(a[i], b[i], &m);
}

void portable_negate(uint64_t *out, const uint64_t *a, size_t n, const modulus *q)
{
    const modulus m = *q;
    for (size_t i = 0; i < n; i++)
        out[i] = mod_neg(a[i], &m);
}

void portable_mul(uint64_t *out, const uint64_t *a, const uint64_t *b, size_t n, const modulus *q)
{
    const modulus m = *q;
    for (size_t i = 0; i < n; i++)
        out[i] = mod_mul(a[i], b[i], &m);
}

void portable_add_rows(uint64_t *out, const uint64_t *const *rows, size_t count, size_t n,
                       const modulus *q)
{
    const modulus m = *q;
    const multiplier one = multiplier_of(1, &m);
    for (size_t i = 0; i < n; i++) {
        uint64_t sum = 0;
        for (size_t k = 0; k < count; k++)
            sum += rows[k][i];
        out[i] = mod_fold(mod_mul_lazy(sum, one, &m), &m);
    }
}

/* 32 products of 50-bit numbers stay below 2^105, so one reduction serves. */
void portable_dot(uint64_t *out, const uint64_t *const *a, const uint64_t *const *b, size_t count,
                  size_t n, const modulus *q)
{
    const modulus m = *q;
    for (size_t i = 0; i < n; i++) {
        uint128 sum = 0;
        for (size_t k = 0; k < count; k++)
            sum += (uint128)a[k][i] * b[k][i];
        out[i] = mod_reduce(sum, &m);
    }
}

void portable_scale_words(uint64_t *out, const uint64_t *a, uint64_t factor, uint64_t addend,
                          size_t n, const modulus *q)
{
    const modulus m = *q;
    const multiplier w = multiplier_of(factor, &m);
    for (size_t i = 0; i < n; i++)
        out[i] = mod_add(mod_fold(mod_mul_lazy(a[i], w, &m), &m), addend, &m);
}

void portable_combine(uint64_t *out, const uint64_t *const *rows, const uint64_t *factors,
                      size_t count, uint64_t addend, size_t n, const modulus *q)
{
    if (count == 1) {
        portable_scale_words(out, rows[0], factors[0], addend, n, q);
        return;
    }
    const modulus m = *q;
    for (size_t i = 0; i < n; i++) {
        uint128 sum = addend;
        for (size_t k = 0; k < count; k++)
            sum += (uint128)factors[k] * rows[k][i];
        out[i] = mod_reduce(sum, &m);
    }
}
