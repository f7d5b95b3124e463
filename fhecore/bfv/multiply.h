/* The product of two ciphertexts, element by element. */
#ifndef FHECORE_BFV_MULTIPLY_H
#define FHECORE_BFV_MULTIPLY_H

#include "bfv/ciphertext.h"

/* a *= b, which spoils b. If `b` is `a`, half the work is saved. */
fhe_status multiply_ciphertexts(evaluator *ev, ciphertext *a, ciphertext *b);

#endif
