/* A CSV file as a table: which columns go where, and rows that are known to fit the header. */
#ifndef CLIENT_TABLE_H
#define CLIENT_TABLE_H

#include "columns.h"
#include "commands.h"

typedef struct table {
    const options *chosen;
    source *input;
    row_parser *parser;
    dialect form;
    column_list encrypted;
    column_list kept;
    bool is_encrypted[COLUMN_LIMIT];
    /* The columns that stay readable, in the order of the output. */
    size_t passed[COLUMN_LIMIT];
    size_t passed_count;

    size_t header_width;
    /* The header's width without unnamed columns at its end. */
    size_t named_width;
    /* The width of the first row, which all rows must share; 0 until then. */
    size_t row_width;
    bool header_is_all_quoted;
    bool noted_padding;
    row current;
} table;

typedef enum table_step {
    TABLE_ROW,
    TABLE_END,
    TABLE_FAILED
} table_step;

/* Reads the header and writes the output's own. Start `file` zeroed, and always close it. */
bool table_open(table *file, const job *work);
void table_close(table *file);

/* Moves `current` to the next row that is not blank. */
table_step table_next(table *file);
/* Adds the readable fields of the current row, each followed by a comma. */
void table_pass_fields(table *file, output *out);

#endif
