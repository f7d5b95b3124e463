/* Expanded seeds, kept so that the groups of a query can share them. */
#ifndef FHECORE_BFV_SEED_CACHE_H
#define FHECORE_BFV_SEED_CACHE_H

#include "ring/sample.h"

/* Enough for the 32 seeds that each group has pending, where groups meet one seed in four. */
#define SEED_CACHE_ENTRIES 192
#define SEED_CACHE_BYTES ((size_t)48 << 20)
#define SEED_SIGHTINGS 128
/* So many fit at once in any preset: its largest form takes 2 MB. */
#define SEED_CACHE_LATEST 16

/*
 * One form of a seed's polynomial, over all limbs. Each limb is continued for `block` coefficients
 * by x^N = -1, so that a shift by up to that is a run of words. In the transformed form, the
 * window of two blocks that starts at each block is transformed.
 */
typedef struct seed_form {
    seed seed;
    const ring *ring;
    size_t block;
    bool transformed;
} seed_form;

static inline size_t form_limb_words(const ring *r, size_t block, bool transformed)
{
    return r->degree + (transformed ? r->degree : block);
}

typedef struct cached_seed {
    seed_form form;
    uint64_t last_used;
    uint64_t *words;
} cached_seed;

typedef struct seed_cache {
    runtime *rt;
    cached_seed entries[SEED_CACHE_ENTRIES];
    size_t count;
    size_t bytes;
    uint64_t clock;
    /* A seed is kept only once it comes again, so that a plain scan fills no memory. */
    seed sightings[SEED_SIGHTINGS];
    size_t next_sighting;
    /* But while seeds do come again, this many new ones are expected to. */
    size_t credit;
} seed_cache;

void seed_cache_free(seed_cache *cache);
/* Notes the seed, and tells whether it is worth keeping. */
bool seed_cache_meet(seed_cache *cache, const seed *met);
/* The words are in scratch unless `keep` is set, and then the latest SEED_CACHE_LATEST last. */
fhe_status seed_cache_get(seed_cache *cache, const seed_form *form, bool keep,
                          const uint64_t **words);

/* Turns one continued limb into the 2N words of its windows. No overlap. */
void transform_windows(const ring *r, unsigned prime, uint64_t *out, const uint64_t *poly,
                       size_t block);

#endif
