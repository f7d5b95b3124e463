/*
 * Finds the ciphertext fields in psql's output. It splits no row, since unaligned output cannot be
 * split with certainty, and so the text around a ciphertext can be passed on byte for byte.
 */
#ifndef CLIENT_SCAN_H
#define CLIENT_SCAN_H

#include "source.h"

/* Start it zeroed but for `input`. */
typedef struct scanner {
    source *input;
    span line; /* with its line break */
    uint64_t line_number;
    size_t offset;
    bool at_field_start;
    /* Inside a quoted field of CSV. It lasts from one line to the next. */
    bool in_quotes;
} scanner;

typedef struct sighting {
    span text;
    /* The delimiter beside the field, '"' if it is in quotes, or 0 if it is alone on its line. */
    char neighbour;
} sighting;

/* READ_OK, READ_END, or READ_FAILED after a report. */
read_status scan_next_line(scanner *scan);
/* Finds the line's next field that starts like a ciphertext. */
bool scan_next_ciphertext(scanner *scan, sighting *found);
/* Where a ciphertext of the current line is. */
place scan_place(const scanner *scan, const sighting *found);

#endif
