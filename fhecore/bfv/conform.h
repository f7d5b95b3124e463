/* Brings operands of different formats to one, and adds them. */
#ifndef FHECORE_BFV_CONFORM_H
#define FHECORE_BFV_CONFORM_H

#include "bfv/ciphertext.h"

/* `format` is a header_join() that included c. */
fhe_status conform(evaluator *ev, ciphertext *c, const header *format);
/* The shift of whichever operand can least afford to be aligned. */
size_t meeting_shift(const header *a, const header *b);

/* a += b and a -= b. Both spoil b. */
fhe_status add_ciphertexts(evaluator *ev, ciphertext *a, ciphertext *b);
fhe_status subtract_ciphertexts(evaluator *ev, ciphertext *a, ciphertext *b);

#endif
