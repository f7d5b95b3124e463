/* The public facts about a ciphertext, and the checks that keep a wrong answer from being made. */
#ifndef FHECORE_BFV_HEADER_H
#define FHECORE_BFV_HEADER_H

#include "arith/plain.h"
#include "bfv/noise.h"
#include "ring/body.h"

/* Evening out doublings multiplies by a power of two that fits in a signed word. */
#define MAX_DOUBLINGS 62

/* Element i is the stored element (i + shift) mod length, divided by 2^doublings mod t. */
typedef struct header {
    ring *ring; /* NULL if the carrier is absent */
    fhe_keyset_id keyset;
    unsigned level;
    unsigned scale;
    unsigned doublings;
    bool insecure;
    size_t length;
    size_t shift;
    uint64_t max_abs;
    noise noise;
} header;

static inline bool is_absent(const header *head)
{
    return head->ring == NULL;
}

static inline size_t header_width(const header *head)
{
    return width_of(head->length);
}

static inline size_t body_words(const header *head)
{
    return header_width(head) * (is_absent(head) ? 1 : head->level);
}

/* These two need a carrier. */
static inline size_t dense_words(const header *head)
{
    return head->level * head->ring->degree;
}

static inline rns_base header_base(const header *head)
{
    return ring_base(head->ring, head->level);
}

static inline uint64_t magnitude_of(int64_t value)
{
    return value < 0 ? 0 - (uint64_t)value : (uint64_t)value;
}

/* These two stop at UINT64_MAX, which check_bounds() refuses. */
static inline uint64_t magnitude_sum(uint64_t a, uint64_t b)
{
    return a + b < a ? UINT64_MAX : a + b;
}

static inline uint64_t magnitude_product(uint64_t a, uint64_t b)
{
    uint64_t product = 0;
    return __builtin_mul_overflow(a, b, &product) ? UINT64_MAX : product;
}

/* All ones if the value's magnitude passes a valid bound, else zero. Constant-time. */
static inline uint64_t past_bound_mask(int64_t value, uint64_t max_abs)
{
    return below_mask(2 * max_abs, (uint64_t)value + max_abs);
}

/* Refuses a result that could wrap mod t or fail to decrypt. */
fhe_status check_bounds(runtime *rt, const header *head);
/* Operands have one length and, if both have a carrier, one keyset. */
fhe_status check_compatible(runtime *rt, const header *a, const header *b);
fhe_status check_evaluation_keys(runtime *rt, const header *head);
fhe_status check_length(runtime *rt, size_t length, size_t limit);
fhe_status fail_keyset_mismatch(runtime *rt, const fhe_keyset_id *a, const fhe_keyset_id *b);

/*
 * Changes `common` into a format that both it and a compatible `next` can be brought to: the lower
 * level, the greater scale and doublings, and no shift unless the carriers agree on one.
 */
void header_join(header *common, const header *next);

#endif
