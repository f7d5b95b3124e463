/* Element-by-element arithmetic modulo q with AVX2 and FMA. */
#include "arith/sets.h"

#ifdef __x86_64__
#include <stdbool.h>

#include "arith/avx2.h"

AVX2 void avx2_add(uint64_t *out, const uint64_t *a, const uint64_t *b, size_t n, const modulus *q)
{
    const lanes whole = broadcast(q->value);
    FOR_EACH_SPAN(s, n, store_span(out, s, lift(load_span(a, s) + load_span(b, s) - whole, whole)));
}

AVX2 void avx2_sub(uint64_t *out, const uint64_t *a, const uint64_t *b, size_t n, const modulus *q)
{
    const lanes whole = broadcast(q->value);
    FOR_EACH_SPAN(s, n, store_span(out, s, lift(load_span(a, s) - load_span(b, s), whole)));
}

AVX2 void avx2_negate(uint64_t *out, const uint64_t *a, size_t n, const modulus *q)
{
    const lanes whole = broadcast(q->value);
    FOR_EACH_SPAN(s, n, store_span(out, s, lift(-load_span(a, s), whole)));
}

/* Vectors that are summed side by side, to hide the latency and share the loop over the rows. */
#define ABREAST 4

AVX2_INLINE span nth_span(span first, size_t v)
{
    return (span){first.at + v * LANES, first.count};
}

/* The sums are below count * q, and each fold halves that bound. */
AVX2_INLINE void add_spans(uint64_t *out, const uint64_t *const *rows, size_t count, uint64_t q,
                           span first, size_t vectors)
{
    lanes sums[2 * ABREAST];
    UNROLLED
    for (size_t v = 0; v < vectors; v++)
        sums[v] = load_span(rows[0], nth_span(first, v));
    for (size_t k = 1; k < count; k++) {
        UNROLLED
        for (size_t v = 0; v < vectors; v++)
            sums[v] += load_span(rows[k], nth_span(first, v));
    }
    for (unsigned folds = log2_exact(KERNEL_MAX_ROWS); folds-- > 0;) {
        if (count <= (size_t)1 << folds)
            continue;
        const lanes half = broadcast(q << folds);
        UNROLLED
        for (size_t v = 0; v < vectors; v++)
            sums[v] = lift(sums[v] - half, half);
    }
    UNROLLED
    for (size_t v = 0; v < vectors; v++)
        store_span(out, nth_span(first, v), sums[v]);
}

AVX2 void avx2_add_rows(uint64_t *out, const uint64_t *const *rows, size_t count, size_t n,
                        const modulus *q)
{
    const size_t vectors = (size_t)2 * ABREAST;
    size_t at = 0;
    for (; n - at >= vectors * LANES; at += vectors * LANES)
        add_spans(out, rows, count, q->value, (span){at, LANES}, vectors);
    FOR_EACH_SPAN(s, n - at, add_spans(out, rows, count, q->value, (span){at + s.at, s.count}, 1));
}

/* A residue times a number below 2^50, within 3q / 4. */
AVX2_INLINE reals term(lanes a, lanes b, const real_modulus *q)
{
    return product(to_reals(a), to_reals(b), q);
}

/* Any |x| < 2^53 to [0, q). */
AVX2_INLINE lanes reduce(reals x, const real_modulus *q)
{
    return to_residues(centre(x, q), q);
}

AVX2 void avx2_mul(uint64_t *out, const uint64_t *a, const uint64_t *b, size_t n, const modulus *q)
{
    const real_modulus m = real_modulus_of(q);
    FOR_EACH_SPAN(s, n,
                  store_span(out, s, to_residues(term(load_span(a, s), load_span(b, s), &m), &m)));
}

AVX2_INLINE lanes product_plus(lanes addend, lanes a, lanes b, const real_modulus *q)
{
    return lift(to_residues(term(a, b, q), q) + addend - q->whole, q->whole);
}

/* The operands of dot, or of combine, whose second factors are one number for each row. */
typedef struct row_sum {
    const uint64_t *const *rows;
    const uint64_t *const *others;
    const uint64_t *factors;
    size_t count;
    reals addend;
    real_modulus q;
} row_sum;

/* A sum begins within q. This many terms make 7q < 2^53, and then it is centred. */
#define LAZY_TERMS 8
#define VECTORS_IN_CACHE_LINE 2

AVX2_INLINE void sum_spans(uint64_t *out, const row_sum *r, bool dot, span first, size_t vectors)
{
    reals sums[ABREAST];
    UNROLLED
    for (size_t v = 0; v < vectors; v++)
        sums[v] = r->addend;
    for (size_t k = 0; k < r->count; k++) {
        UNROLLED
        for (size_t v = 0; v < vectors; v++) {
            const span s = nth_span(first, v);
            if (dot && v % VECTORS_IN_CACHE_LINE == 0)
                prefetch_ahead(r->others[k] + s.at);
            const lanes factor = dot ? load_span(r->others[k], s) : broadcast(r->factors[k]);
            sums[v] += term(load_span(r->rows[k], s), factor, &r->q);
        }
        if (k % LAZY_TERMS == LAZY_TERMS - 1) {
            UNROLLED
            for (size_t v = 0; v < vectors; v++)
                sums[v] = centre(sums[v], &r->q);
        }
    }
    UNROLLED
    for (size_t v = 0; v < vectors; v++)
        store_span(out, nth_span(first, v), reduce(sums[v], &r->q));
}

AVX2_INLINE void sum_rows(uint64_t *out, const row_sum *r, bool dot, size_t n)
{
    size_t at = 0;
    for (; n - at >= (size_t)ABREAST * LANES; at += (size_t)ABREAST * LANES)
        sum_spans(out, r, dot, (span){at, LANES}, ABREAST);
    FOR_EACH_SPAN(s, n - at, sum_spans(out, r, dot, (span){at + s.at, s.count}, 1));
}

AVX2 void avx2_dot(uint64_t *out, const uint64_t *const *a, const uint64_t *const *b, size_t count,
                   size_t n, const modulus *q)
{
    sum_rows(out, &(row_sum){a, b, NULL, count, _mm256_setzero_pd(), real_modulus_of(q)}, true, n);
}

AVX2 void avx2_combine(uint64_t *out, const uint64_t *const *rows, const uint64_t *factors,
                       size_t count, uint64_t addend, size_t n, const modulus *q)
{
    const real_modulus m = real_modulus_of(q);
    const lanes start = broadcast(addend);
    if (count == 1) {
        const uint64_t *row = rows[0];
        const lanes factor = broadcast(factors[0]);
        FOR_EACH_SPAN(s, n, store_span(out, s, product_plus(start, load_span(row, s), factor, &m)));
    } else {
        sum_rows(out, &(row_sum){rows, NULL, factors, count, to_reals(start), m}, false, n);
    }
}

/* Takes each word as two halves. `shifted` is a residue of factor * 2^32, within q. */
AVX2_INLINE lanes scale_span(lanes x, reals factor, reals shifted, reals addend,
                             const real_modulus *q)
{
    const reals low = product(to_reals(x & UINT32_MAX), factor, q);
    const reals high = product(to_reals(x >> 32), shifted, q);
    return reduce(addend + low + high, q);
}

AVX2 void avx2_scale_words(uint64_t *out, const uint64_t *a, uint64_t factor, uint64_t addend,
                           size_t n, const modulus *q)
{
    const real_modulus m = real_modulus_of(q);
    const reals w = to_reals(broadcast(factor));
    const reals shifted = centre(w * _mm256_set1_pd(0x1p32), &m);
    const reals start = to_reals(broadcast(addend));
    FOR_EACH_SPAN(s, n, store_span(out, s, scale_span(load_span(a, s), w, shifted, start, &m)));
}
#endif
