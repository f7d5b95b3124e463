/* The product with a public vector, element by element. */
#ifndef FHECORE_BFV_PLAIN_PRODUCT_H
#define FHECORE_BFV_PLAIN_PRODUCT_H

#include "bfv/ciphertext.h"

/* c *= plain, where `plain` is absent and has the length and the shift of c. */
fhe_status multiply_by_absent(evaluator *ev, ciphertext *c, const ciphertext *plain);

#endif
