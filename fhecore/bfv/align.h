/* Rotation: recording a shift, and carrying it out. */
#ifndef FHECORE_BFV_ALIGN_H
#define FHECORE_BFV_ALIGN_H

#include "bfv/ciphertext.h"

void record_shift(header *head, int64_t steps);
/* Moves the stored elements so that the same vector has another pending shift. */
fhe_status align_to(evaluator *ev, ciphertext *c, size_t shift);

#endif
