/* Decryption, in constant time, with the header's bounds checked against what it finds. */
#ifndef FHECORE_BFV_DECRYPT_H
#define FHECORE_BFV_DECRYPT_H

#include "bfv/ciphertext.h"

/* Writes c->head.length values, and spoils c. `secret` may be NULL if the carrier is absent. */
fhe_status decrypt(evaluator *ev, fhe_secret *secret, ciphertext *c, int64_t *values);

#endif
