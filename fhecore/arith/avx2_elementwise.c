/* Element-by-element arithmetic modulo q with AVX2 and FMA. */
#include "arith/sets.h"

#ifdef __x86_64__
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

/* A residue times a number below 2^50, within 3q / 4. */
AVX2_INLINE reals term(lanes a, lanes b, const real_modulus *q)
{
    return product(to_reals(a), to_reals(b), q);
}

/* Adds term k to a sum that began within q. Eight more make 7q < 2^53, and then it is centred. */
AVX2_INLINE reals add_term(reals sum, size_t k, lanes a, lanes b, const real_modulus *q)
{
    sum += term(a, b, q);
    return k % 8 == 7 ? centre(sum, q) : sum;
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

AVX2 void avx2_mul_add(uint64_t *out, const uint64_t *a, const uint64_t *b, size_t n,
                       const modulus *q)
{
    const real_modulus m = real_modulus_of(q);
    FOR_EACH_SPAN(
        s, n,
        store_span(out, s, product_plus(load_span(out, s), load_span(a, s), load_span(b, s), &m)));
}

AVX2_INLINE lanes dot_span(const uint64_t *const *a, const uint64_t *const *b, size_t count, span s,
                           const real_modulus *q)
{
    reals sum = _mm256_setzero_pd();
    for (size_t k = 0; k < count; k++)
        sum = add_term(sum, k, load_span(a[k], s), load_span(b[k], s), q);
    return reduce(sum, q);
}

AVX2 void avx2_dot(uint64_t *out, const uint64_t *const *a, const uint64_t *const *b, size_t count,
                   size_t n, const modulus *q)
{
    const real_modulus m = real_modulus_of(q);
    FOR_EACH_SPAN(s, n, store_span(out, s, dot_span(a, b, count, s, &m)));
}

AVX2_INLINE lanes combine_span(const uint64_t *const *rows, const uint64_t *factors, size_t count,
                               reals sum, span s, const real_modulus *q)
{
    for (size_t k = 0; k < count; k++)
        sum = add_term(sum, k, load_span(rows[k], s), broadcast(factors[k]), q);
    return reduce(sum, q);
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
        FOR_EACH_SPAN(
            s, n, store_span(out, s, combine_span(rows, factors, count, to_reals(start), s, &m)));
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
