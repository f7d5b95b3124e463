/* The operations that need no key, and that keep a seeded carrier seeded while its terms fit. */
#ifndef FHECORE_BFV_LINEAR_H
#define FHECORE_BFV_LINEAR_H

#include "bfv/ciphertext.h"

/* a += b, where they have one level, scale, shift and count of doublings. */
fhe_status add_conformed(evaluator *ev, ciphertext *a, ciphertext *b);
/* Adds the bodies of two such operands. */
void add_bodies(const evaluator *ev, ciphertext *a, const ciphertext *b);

fhe_status scale_by(evaluator *ev, ciphertext *c, int64_t factor);
fhe_status total_elements(evaluator *ev, ciphertext *c);

/* Each of these changes the format and leaves the values as they are. */
fhe_status raise_scale(evaluator *ev, ciphertext *c, unsigned scale);
fhe_status raise_doublings(evaluator *ev, ciphertext *c, unsigned doublings);
fhe_status lower_level(evaluator *ev, ciphertext *c, unsigned level);

#endif
