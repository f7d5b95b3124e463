/* The one-time masks of a keyset. Each leaves its queue, and is wiped there, before it is used. */
#ifndef FHECORE_SYNTH_MASKS_H
#define FHECORE_SYNTH_MASKS_H

#include "bfv/ciphertext.h"

typedef struct mask_queue {
    struct mask_batch *first;
    struct mask_batch *last;
    size_t ready;
} mask_queue;

struct fhe_masks {
    ring *ring;
    fhe_keyset_id keyset;
    fhe_secret *secret;
    uint64_t generation; /* of the process that drew them */
    size_t memory;
    mask_queue queues[FHE_MASK_PUBLIC + 1][WIDTH_COUNT];
};

fhe_status masks_new(evaluator *ev, const fhe_keyset_info *keyset, fhe_secret *secret,
                     fhe_masks **masks);
void masks_free(fhe_masks *masks);

static inline bool is_one_time(fhe_mask kind)
{
    return kind == FHE_MASK_SECRET || kind == FHE_MASK_PUBLIC;
}

/* The header of a fresh vector of zeros, before any noise. */
static inline void fresh_header(header *head, const fhe_masks *masks, size_t length)
{
    *head = (header){masks->ring, masks->keyset, masks->ring->limbs, .length = length};
}

fhe_status masks_precompute(evaluator *ev, fhe_masks *masks, fhe_mask kind, size_t length,
                            size_t count, size_t memory_limit);
/* Fills in, in secret scratch, the body and the carrier of a mask that suits c->head. */
fhe_status masks_take(evaluator *ev, fhe_masks *masks, fhe_mask kind, ciphertext *c);

#endif
