/* Finds where a table starts in a file, and how it is written. */
#ifndef CLIENT_HEADER_H
#define CLIENT_HEADER_H

#include "columns.h"
#include "options.h"

/*
 * Consumes what stands above the first line that has all the `wanted` columns. That line is the
 * header, or with --no-header the first row.
 */
bool header_find(row_parser *parser, source *input, const options *chosen,
                 const column_list *wanted, dialect *form);

#endif
