/*
 * Batching modulo t: between the p elements of a vector and the p coefficients of its body, in
 * O(p log p) and constant time. Element i is b[0] + the sum of b[k] (z^k + z^-k) at z = r^(5^i),
 * where r = 7^((t - 1) / 4p).
 */
#ifndef FHECORE_RING_SLOTS_H
#define FHECORE_RING_SLOTS_H

#include "arith/kernels.h"
#include "support/runtime.h"

/* The powers of two up to FHE_MAX_LENGTH. */
#define WIDTH_COUNT 14

typedef struct slot_codec {
    runtime *rt;
    const kernels *kernels;
    struct slot_table *tables[WIDTH_COUNT]; /* made on first use */
} slot_codec;

void slots_free(slot_codec *codec);
/* Pads `length` elements with zeros to the width. `body` may be `elements`. */
fhe_status slots_encode(slot_codec *codec, uint64_t *body, const uint64_t *elements, size_t length);
/* Gives the padding too. `elements` may be `body`. */
fhe_status slots_decode(slot_codec *codec, uint64_t *elements, const uint64_t *body, size_t width);

#endif
