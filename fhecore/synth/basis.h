/* A basis in working form: rows of one format, ready to be weighed and added. */
#ifndef FHECORE_SYNTH_BASIS_H
#define FHECORE_SYNTH_BASIS_H

#include "bfv/ciphertext.h"
#include "support/memory.h"

struct fhe_basis {
    fhe_basis_kind kind;
    /* The rows' format, with the bounds of a sum whose weights are at most 1 in magnitude. */
    header head;
    size_t row_count;
    size_t zero_count; /* the zeros follow the rows */
    noise zero_noise;  /* bounds that of each zero */
    /* Of a unit basis: how long a vector must be to hold the rows up to each; column sums. */
    uint64_t *reach;
    uint64_t *columns;
    /* Each row's body, and then its dense carrier if it has one. */
    _Alignas(MEMORY_ALIGNMENT) uint64_t words[];
};

static inline size_t zero_count_of(const fhe_basis_source *source)
{
    return source->kind == FHE_BASIS_UNIT || source->zeros == NULL ? 0 : FHE_BASIS_ZEROS;
}

/* Zero is the same at every scale, shift and count of doublings, so it takes those of the rows. */
static inline void zero_like(header *zero, const header *format)
{
    zero->scale = format->scale;
    zero->doublings = format->doublings;
    zero->shift = format->shift;
}

fhe_status unit_row(evaluator *ev, size_t width, size_t index, ciphertext *row);

/* `format` is the header_join() of the rows. The caller then sets each row and each zero. */
fhe_status basis_new(evaluator *ev, const fhe_basis_source *source, const header *format,
                     fhe_basis **basis);
/* Spoils the row. */
fhe_status basis_set_row(evaluator *ev, fhe_basis *basis, size_t index, ciphertext *row);

/* Checks that the basis takes `length` values. */
fhe_status basis_check_length(runtime *rt, const fhe_basis *basis, size_t length);
/* plain = the sum of weights[i] * row i of a unit basis, mod t. Constant-time. */
void basis_sum_plain(const evaluator *ev, const fhe_basis *basis, const uint64_t *weights,
                     size_t count, uint64_t *plain);
/* c += the sum of weights[i] * row first + i of an encrypted basis. Constant-time. */
fhe_status basis_add_rows(evaluator *ev, const fhe_basis *basis, size_t first,
                          const int64_t *weights, size_t count, ciphertext *c);

#endif
