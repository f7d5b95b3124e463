/* Key switching: from c * target to (k0, k1) with k0 + k1 * s close to it. */
#ifndef FHECORE_KEYS_SWITCH_H
#define FHECORE_KEYS_SWITCH_H

#include "keys/keyring.h"

typedef struct key_switch {
    const loaded_key *key;
    unsigned level;
    /* For each limb: 1, which every key allows, or all that the key has, for less noise. */
    unsigned digits;
    /* How many evenly spaced coefficients of k0 are wanted. */
    size_t k0_count;
} key_switch;

/* All are coefficients. `c` is overwritten; `k1` may be `c`. */
fhe_status switch_key(const key_switch *how, uint64_t *c, uint64_t *k0, uint64_t *k1);

#endif
