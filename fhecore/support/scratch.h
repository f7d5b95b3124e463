/*
 * Working memory for one public call, taken and released like a stack. The chunks stay with the
 * engine, so that a call pays neither for the allocator nor for page faults.
 */
#ifndef FHECORE_SUPPORT_SCRATCH_H
#define FHECORE_SUPPORT_SCRATCH_H

#include "support/runtime.h"

typedef struct arena_mark {
    struct chunk *top;
    size_t used;
} arena_mark;

typedef struct scratch_mark {
    arena_mark arenas[2];
} scratch_mark;

/* Aligned and not initialised. NULL on failure. */
void *scratch_take(runtime *rt, secrecy kind, size_t size);

static inline fhe_status scratch_words(runtime *rt, secrecy kind, size_t count, uint64_t **words)
{
    *words = scratch_take(rt, kind, count * sizeof(uint64_t));
    return *words == NULL ? fail_memory(rt) : FHE_OK;
}

static inline fhe_status scratch_bytes(runtime *rt, secrecy kind, size_t size, uint8_t **bytes)
{
    *bytes = scratch_take(rt, kind, size);
    return *bytes == NULL ? fail_memory(rt) : FHE_OK;
}

fhe_status scratch_zeros(runtime *rt, secrecy kind, size_t count, uint64_t **words);

scratch_mark scratch_save(const runtime *rt);
/* Releases what was taken since the mark. A path that fails need not call it. */
void scratch_restore(runtime *rt, scratch_mark mark);
/* Releases everything. */
void scratch_reset(runtime *rt);
/* Also returns the chunks to the allocator. */
void scratch_free(runtime *rt);

#endif
