/*
 * The stages of the transforms modulo t, for vectors of any width. A set includes this after it has
 * defined STAGE_INLINE, plus, minus, half_product, broadcast, load, store, load_repeated, zip and
 * unzip.
 *
 * Each stage is its own pass over the data: a product modulo t is a long chain of instructions, and
 * only independent butterflies keep the processor busy meanwhile.
 */
#ifndef FHECORE_ARITH_PLAIN_STAGES_H
#define FHECORE_ARITH_PLAIN_STAGES_H

#include <stdbool.h>

/* Its low word is the low halves of `first` and `second`. */
typedef struct long_product {
    lanes first;
    lanes second;
    lanes high;
} long_product;

/* A product of halves plus two more halves fits a word, so nothing carries. */
STAGE_INLINE long_product long_times(lanes a, lanes b)
{
    const lanes first = half_product(a, b);
    const lanes cross = half_product(a >> 32, b) + (first >> 32);
    const lanes second = half_product(a, b >> 32) + (cross & UINT32_MAX);
    const lanes high = half_product(a >> 32, b >> 32) + (cross >> 32) + (second >> 32);
    return (long_product){first, second, high};
}

/* As plain_mul. */
STAGE_INLINE lanes times(lanes a, lanes b)
{
    const long_product whole = long_times(a, b);
    const lanes low = (whole.first & UINT32_MAX) | whole.second << 32;
    return plus(minus(low, whole.high >> 32), half_product(whole.high, broadcast(UINT32_MAX)));
}

STAGE_INLINE void forward_butterfly(lanes pair[2], lanes w)
{
    const lanes twisted = times(pair[1], w);
    pair[1] = minus(pair[0], twisted);
    pair[0] = plus(pair[0], twisted);
}

STAGE_INLINE void inverse_butterfly(lanes pair[2], lanes w)
{
    const lanes difference = minus(pair[0], pair[1]);
    pair[0] = plus(pair[0], pair[1]);
    pair[1] = times(difference, w);
}

/* A stage whose blocks have halves of at least one vector. */
STAGE_INLINE void stage_across(uint64_t *data, size_t n, size_t half, const uint64_t *twiddles,
                               bool forward)
{
    const uint64_t *twiddle = twiddles + (n >> log2_exact(2 * half));
    for (size_t at = 0; at < n; at += 2 * half) {
        const lanes w = load_repeated(twiddle++, 1);
        for (size_t i = at; i < at + half; i += LANES) {
            lanes pair[2] = {load(data + i), load(data + i + half)};
            if (forward)
                forward_butterfly(pair, w);
            else
                inverse_butterfly(pair, w);
            store(data + i, pair[0]);
            store(data + i + half, pair[1]);
        }
    }
}

/* A stage with `blocks` blocks in each pair of vectors. Between these stages the data is zipped. */
STAGE_INLINE void stage_within(uint64_t *data, size_t n, size_t blocks, const uint64_t *twiddles,
                               bool forward)
{
    for (size_t at = 0; at < n; at += PAIR) {
        const lanes w = load_repeated(twiddles + (n + at) / PAIR * blocks, blocks);
        lanes pair[2] = {load(data + at), load(data + at + LANES)};
        if (forward) {
            zip(pair);
            forward_butterfly(pair, w);
            if (blocks == LANES)
                zip(pair);
        } else {
            if (blocks == LANES)
                unzip(pair);
            inverse_butterfly(pair, w);
            unzip(pair);
        }
        store(data + at, pair[0]);
        store(data + at + LANES, pair[1]);
    }
}

STAGE_INLINE void forward_stages(uint64_t *data, size_t n, const uint64_t *twiddles)
{
    if (n < PAIR) {
        portable_plain_forward(data, n, twiddles);
        return;
    }
    for (size_t half = n / 2; half >= LANES; half /= 2)
        stage_across(data, n, half, twiddles, true);
    UNROLLED
    for (size_t blocks = 2; blocks <= LANES; blocks *= 2)
        stage_within(data, n, blocks, twiddles, true);
}

STAGE_INLINE void inverse_stages(uint64_t *data, size_t n, const uint64_t *twiddles)
{
    if (n < PAIR) {
        portable_plain_inverse(data, n, twiddles);
        return;
    }
    UNROLLED
    for (size_t blocks = LANES; blocks >= 2; blocks /= 2)
        stage_within(data, n, blocks, twiddles, false);
    for (size_t half = LANES; half < n; half *= 2)
        stage_across(data, n, half, twiddles, false);
}

#endif
