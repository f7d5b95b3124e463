/* The accumulator: one lane for each format among its rows, evened out only for the result. */
#ifndef FHECORE_BFV_SUM_H
#define FHECORE_BFV_SUM_H

#include "bfv/lane.h"

/* Every shift of a vector of up to 64 elements. */
#define MAX_LANES 64

struct fhe_sum {
    fhe_allocator allocator;
    uint64_t rows;
    bool merged; /* the lanes ran out and were merged, so rows cannot be taken out */
    size_t lane_count;
    uint64_t formats[MAX_LANES];
    lane *lanes[MAX_LANES];
};

fhe_status sum_new(runtime *rt, const fhe_allocator *allocator, fhe_sum **sum);
fhe_status sum_add(evaluator *ev, fhe_sum *sum, const ciphertext *row);
/* Spoils the row. */
fhe_status sum_remove(evaluator *ev, fhe_sum *sum, ciphertext *row, bool *removed);
/* The result may share the sum's memory, and must not be changed. */
fhe_status sum_result(evaluator *ev, fhe_sum *sum, ciphertext *result);

#endif
