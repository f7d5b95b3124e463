/* A seeded carrier: the sum of weight * x^-offset * expand(seed) over a short list of terms. */
#ifndef FHECORE_BFV_TERMS_H
#define FHECORE_BFV_TERMS_H

#include "ring/sample.h"

/* Decryption expands each seed, and 4096 terms take a quarter of a dense carrier's bytes. */
#define MAX_SEEDS 32
#define MAX_TERMS 4096

/* It has no padding, so that lists compare as bytes. */
typedef struct term {
    size_t offset;
    int64_t weight; /* neither 0 nor INT64_MIN */
} term;

/* The terms of one seed: one or more, by increasing offset. */
typedef struct seed_terms {
    seed seed;
    uint32_t first;
    uint32_t count;
} seed_terms;

/* The seeds differ, and their terms lie end to end in `terms`. */
typedef struct term_list {
    seed_terms *seeds;
    term *terms;
    size_t seed_count;
    size_t term_count;
} term_list;

/* An empty list in scratch, with room for as many seeds and terms as that. */
fhe_status terms_new(runtime *rt, size_t seeds, size_t terms, term_list *list);
/* `list` has room for them. */
void terms_copy(term_list *list, const term_list *from);

static inline void terms_clear(term_list *list)
{
    list->seed_count = 0;
    list->term_count = 0;
}

/* NULL if the list does not have the seed. */
seed_terms *terms_find_seed(const term_list *list, const seed *wanted);

/* Whether the sum stays within `max_seeds` and MAX_TERMS, and its weights within a word. */
bool terms_can_add(const term_list *list, const term_list *more, size_t max_seeds);
/* Needs terms_can_add(), and room for both lists or for the caps. */
void terms_add(term_list *list, const term_list *more);
/* Returns false, and changes nothing, if a weight would not fit. */
bool terms_scale(term_list *list, int64_t factor);

#endif
