#include "synth/masks.h"

#include "support/fork.h"
#include "support/memory.h"
#include "support/scratch.h"
#include "synth/zeros.h"

/* One encryption of zero: the bodies of g secret masks, or the body and carrier of a public one. */
typedef struct mask_batch {
    struct mask_batch *next;
    size_t size;
    size_t count;
    size_t used;
    seed carrier;
    _Alignas(MEMORY_ALIGNMENT) uint64_t words[];
} mask_batch;

static size_t masks_in_batch(const ring *r, fhe_mask kind, size_t width)
{
    return kind == FHE_MASK_SECRET ? ring_stride(r, width) : 1;
}

static size_t batch_size(const ring *r, fhe_mask kind, size_t width)
{
    const size_t limb_words = kind == FHE_MASK_SECRET ? r->degree / 2 : width + r->degree;
    return sizeof(mask_batch) + r->limbs * limb_words * sizeof(uint64_t);
}

fhe_status masks_new(evaluator *ev, const fhe_keyset_info *keyset, fhe_secret *secret,
                     fhe_masks **masks)
{
    ring *r = evaluator_ring(ev, keyset->preset);
    if (r == NULL)
        return fail(&ev->rt, FHE_ERR_ARGUMENT, "the preset is unknown");
    if (secret != NULL && (secret->ring != r || !same_keyset(&secret->keyset, &keyset->id)))
        return fail_keyset_mismatch(&ev->rt, &keyset->id, &secret->keyset);
    TRY(fork_watch(&ev->rt));
    fhe_masks *made = memory_allocate(&ev->rt.host.allocator, sizeof(fhe_masks));
    if (made == NULL)
        return fail_memory(&ev->rt);
    *made = (fhe_masks){r, keyset->id, secret, .generation = fork_generation()};
    *masks = made;
    return FHE_OK;
}

static void drop_first_batch(fhe_masks *masks, mask_queue *queue)
{
    mask_batch *batch = queue->first;
    queue->first = batch->next;
    queue->ready -= batch->count - batch->used;
    masks->memory -= batch->size;
    memory_wipe_and_release(&masks->ring->rt->host.allocator, batch);
}

static void drop_all_batches(fhe_masks *masks)
{
    for (size_t kind = 0; kind <= FHE_MASK_PUBLIC; kind++) {
        for (size_t i = 0; i < WIDTH_COUNT; i++) {
            while (masks->queues[kind][i].first != NULL)
                drop_first_batch(masks, &masks->queues[kind][i]);
        }
    }
}

void masks_free(fhe_masks *masks)
{
    if (masks == NULL)
        return;
    drop_all_batches(masks);
    memory_release(&masks->ring->rt->host.allocator, masks);
}

static bool inherited(const fhe_masks *masks)
{
    return masks->generation != fork_generation();
}

/* The parent of a fork goes on using its masks, so the child must not. */
static mask_queue *own_queue(fhe_masks *masks, fhe_mask kind, size_t width)
{
    if (inherited(masks)) {
        drop_all_batches(masks);
        masks->generation = fork_generation();
    }
    return &masks->queues[kind][log2_of(width)];
}

size_t fhe_masks_ready(const fhe_masks *masks, fhe_mask mask, size_t length)
{
    if (inherited(masks) || !is_one_time(mask) || length == 0 || length > FHE_MAX_LENGTH)
        return 0;
    return masks->queues[mask][log2_of(width_of(length))].ready;
}

size_t fhe_masks_memory(const fhe_masks *masks)
{
    return masks->memory;
}

static fhe_status fill_batch(evaluator *ev, const fhe_masks *masks, fhe_mask kind, size_t width,
                             mask_batch *batch)
{
    header head;
    fresh_header(&head, masks, width);
    if (kind == FHE_MASK_PUBLIC)
        return public_zero(ev, &head, batch->words, batch->words + body_words(&head));
    if (masks->secret == NULL)
        return fail_keyset(&ev->rt, FHE_ERR_NEEDS_SECRET, "secret masks need the secret",
                           &masks->keyset);
    return secret_zero(masks->secret, width, &batch->carrier, batch->words);
}

static fhe_status add_batch(evaluator *ev, fhe_masks *masks, fhe_mask kind, size_t width,
                            mask_queue *queue)
{
    const size_t size = batch_size(masks->ring, kind, width);
    mask_batch *batch = memory_allocate(&ev->rt.host.allocator, size);
    if (batch == NULL)
        return fail_memory(&ev->rt);
    *batch = (mask_batch){.size = size, .count = masks_in_batch(masks->ring, kind, width)};
    const fhe_status status = fill_batch(ev, masks, kind, width, batch);
    if (status != FHE_OK) {
        memory_wipe_and_release(&ev->rt.host.allocator, batch);
        return status;
    }
    *(queue->first == NULL ? &queue->first : &queue->last->next) = batch;
    queue->last = batch;
    queue->ready += batch->count;
    masks->memory += size;
    return FHE_OK;
}

fhe_status masks_precompute(evaluator *ev, fhe_masks *masks, fhe_mask kind, size_t length,
                            size_t count, size_t memory_limit)
{
    if (!is_one_time(kind))
        return fail(&ev->rt, FHE_ERR_ARGUMENT, "only secret and public masks can be made ahead");
    TRY(check_length(&ev->rt, length, masks->ring->degree / 2));
    const size_t width = width_of(length);
    mask_queue *queue = own_queue(masks, kind, width);
    if (queue->ready >= count)
        return FHE_OK;

    const size_t batches =
        (count - queue->ready - 1) / masks_in_batch(masks->ring, kind, width) + 1;
    const uint64_t memory = magnitude_sum(
        masks->memory, magnitude_product(batches, batch_size(masks->ring, kind, width)));
    if (memory > memory_limit)
        return fail_limit(&ev->rt, FHE_ERR_LIMIT, "the masks need more memory than they may use",
                          memory, memory_limit);
    while (queue->ready < count) {
        TRY(poll_cancel(&ev->rt));
        TRY(add_batch(ev, masks, kind, width, queue));
    }
    return FHE_OK;
}

static fhe_status take_room(runtime *rt, fhe_mask kind, ciphertext *c)
{
    TRY(scratch_words(rt, SECRET, body_words(&c->head), &c->body));
    if (kind == FHE_MASK_SECRET)
        return terms_new(rt, 1, 1, &c->terms);
    return scratch_words(rt, SECRET, dense_words(&c->head), &c->dense);
}

/* Below the top level, the first limbs of a mask are a mask too. */
static void move_mask(mask_batch *batch, size_t index, ciphertext *c)
{
    const size_t stored_words = c->head.ring->limbs * header_width(&c->head);
    uint64_t *body = batch->words + index * stored_words;
    memcpy(c->body, body, body_words(&c->head) * sizeof *body);
    fhe_wipe(body, stored_words * sizeof *body);
    if (c->dense != NULL) {
        memcpy(c->dense, body + stored_words, dense_words(&c->head) * sizeof *body);
        return;
    }
    c->terms.seeds[c->terms.seed_count++] = (seed_terms){batch->carrier, 0, 1};
    c->terms.terms[c->terms.term_count++] = (term){index, 1};
}

fhe_status masks_take(evaluator *ev, fhe_masks *masks, fhe_mask kind, ciphertext *c)
{
    const size_t width = header_width(&c->head);
    mask_queue *queue = own_queue(masks, kind, width);
    TRY(take_room(&ev->rt, kind, c));
    if (queue->ready == 0 && kind == FHE_MASK_PUBLIC)
        return public_zero(ev, &c->head, c->body, c->dense);
    if (queue->ready == 0)
        TRY(add_batch(ev, masks, kind, width, queue));

    mask_batch *batch = queue->first;
    queue->ready--;
    move_mask(batch, batch->used++, c);
    if (batch->used == batch->count)
        drop_first_batch(masks, queue);
    return FHE_OK;
}
