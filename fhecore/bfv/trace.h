/* Completes a body and a carrier to a textbook BFV ciphertext of the same vector. */
#ifndef FHECORE_BFV_TRACE_H
#define FHECORE_BFV_TRACE_H

#include "bfv/ciphertext.h"

/* Makes c0 + c1 s the symmetric polynomial that a dense ciphertext decrypts to. */
fhe_status complete_by_trace(evaluator *ev, const ciphertext *c, uint64_t *c0, uint64_t *c1);

#endif
