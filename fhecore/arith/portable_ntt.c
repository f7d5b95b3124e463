/* The transform modulo q in plain C, with Harvey's lazy butterflies. The table holds multipliers.
 */
#include "arith/sets.h"

size_t portable_ntt_table_size(size_t degree)
{
    return degree * sizeof(multiplier);
}

void portable_ntt_prepare(ntt_table *table, uint64_t root)
{
    const modulus q = table->q;
    multiplier *w = table->powers;
    w[0] = multiplier_of(1, &q);
    for (size_t m = 1; m < table->degree; m *= 2) {
        const multiplier leading = multiplier_of(leading_twiddle(table, root, m), &q);
        for (size_t j = 0; j < m; j++)
            w[m + j] = multiplier_of(mod_fold(mod_mul_lazy(w[j].value, leading, &q), &q), &q);
    }
}

/* (u, v) becomes (u + w v, u - w v), from and to [0, 4q). */
static inline void forward_butterfly(uint64_t *u, uint64_t *v, multiplier w, const modulus *q)
{
    const uint64_t twice_q = 2 * q->value;
    const uint64_t base = fold_below(*u, twice_q);
    const uint64_t product = mod_mul_lazy(*v, w, q);
    *u = base + product;
    *v = base + twice_q - product;
}

/* (u, v) becomes (u + v, w (v - u)), from and to [0, 2q). */
static inline void inverse_butterfly(uint64_t *u, uint64_t *v, multiplier w, const modulus *q)
{
    const uint64_t twice_q = 2 * q->value;
    const uint64_t difference = *v + twice_q - *u;
    *u = fold_below(*u + *v, twice_q);
    *v = mod_mul_lazy(difference, w, q);
}

void portable_ntt_forward(uint64_t *data, size_t n, const ntt_table *table)
{
    const modulus q = table->q;
    const multiplier *twiddles = table->powers;
    for (size_t blocks = 1, half = n / 2; half >= 1; blocks *= 2, half /= 2) {
        for (size_t j = 0; j < blocks; j++) {
            const multiplier w = twiddles[blocks + j];
            uint64_t *block = data + 2 * half * j;
            for (size_t i = 0; i < half; i++)
                forward_butterfly(&block[i], &block[half + i], w, &q);
        }
    }
    for (size_t i = 0; i < n; i++)
        data[i] = mod_fold(fold_below(data[i], 2 * q.value), &q);
}

void portable_ntt_inverse(uint64_t *data, size_t n, const ntt_table *table)
{
    const modulus q = table->q;
    const multiplier *twiddles = table->powers;
    for (size_t blocks = n / 2, half = 1; blocks >= 1; blocks /= 2, half *= 2) {
        for (size_t j = 0; j < blocks; j++) {
            const multiplier w = twiddles[mirrored_twiddle(blocks, j)];
            uint64_t *block = data + 2 * half * j;
            for (size_t i = 0; i < half; i++)
                inverse_butterfly(&block[i], &block[half + i], w, &q);
        }
    }
    const multiplier scale = multiplier_of(inverse_of_length(n, &q), &q);
    for (size_t i = 0; i < n; i++)
        data[i] = mod_fold(mod_mul_lazy(data[i], scale, &q), &q);
}
