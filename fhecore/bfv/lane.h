/* A running total of rows that have one format. Their terms wait until the list is full. */
#ifndef FHECORE_BFV_LANE_H
#define FHECORE_BFV_LANE_H

#include "bfv/ciphertext.h"

typedef struct lane {
    const fhe_allocator *allocator;
    ciphertext total;
    size_t term_room;
    uint64_t rows;
    bool rounded; /* terms were folded below the top level, which cannot be undone exactly */
    uint64_t last_turn;
    uint64_t turns_in_a_row;
    seed_terms few_seeds[MAX_SEEDS]; /* the list's, until it needs more */
} lane;

/* A failure leaves a lane's meaning as it was. The allocator must outlive the lane. */
fhe_status lane_new(evaluator *ev, const fhe_allocator *allocator, const ciphertext *first,
                    lane **made);
void lane_free(lane *l);
fhe_status lane_add(evaluator *ev, lane *l, const ciphertext *row);
/* Spoils the row. Sets *removed to false if that cannot be done exactly. */
fhe_status lane_remove(evaluator *ev, lane *l, ciphertext *row, bool *removed);
/* Leaves l->total with a list that a ciphertext can hold, or a dense carrier, and not both. */
fhe_status lane_settle(evaluator *ev, lane *l);

#endif
