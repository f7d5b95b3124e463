/* A ciphertext as a basis sum plus a mask. */
#ifndef FHECORE_SYNTH_SYNTHESISE_H
#define FHECORE_SYNTH_SYNTHESISE_H

#include "synth/masks.h"

fhe_status synthesise(evaluator *ev, fhe_masks *masks, const fhe_synthesis *how,
                      const int64_t *values, size_t length, ciphertext *c);

#endif
