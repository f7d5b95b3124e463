/* From a seeded carrier to a dense one, with the polynomial work done once for each seed. */
#ifndef FHECORE_BFV_FOLD_H
#define FHECORE_BFV_FOLD_H

#include "bfv/header.h"
#include "bfv/seed_cache.h"
#include "bfv/terms.h"

/*
 * Writes to scratch the polynomial that the terms stand for. Below the top level, that is their
 * sum over all limbs with the missing limbs then dropped.
 */
fhe_status fold_terms(seed_cache *cache, const header *head, const term_list *list,
                      uint64_t **dense);

#endif
