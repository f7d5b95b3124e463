/* Spots the totals row of a spreadsheet, which would count every value twice, unseen. */
#ifndef CLIENT_TOTALS_H
#define CLIENT_TOTALS_H

#include "table.h"

/* Start it zeroed, and wipe it: the sums are plaintext. */
typedef struct totals {
    uint64_t sums[FHE_MAX_LENGTH]; /* mod 2^64 */
    uint64_t sums_before_group[FHE_MAX_LENGTH];
    uint64_t nonzero_rows;
} totals;

/* Whether the table's current row, whose encrypted columns hold `values`, looks like totals. */
bool totals_match(const totals *above, const table *file, const int64_t *values);
void totals_add(totals *above, const int64_t *values, size_t length);
/* Call after a row of totals: the next one may be a subtotal of the rows from here on. */
void totals_start_group(totals *above, size_t length);

#endif
