#include "scan.h"

#include <string.h>

#define DELIMITERS ",|;\t"
/* All but a damaged ciphertext stops at one of these. */
#define FIELD_ENDS DELIMITERS "\" \r\n"

read_status scan_next_line(scanner *scan)
{
    size_t size = 0;
    source_consume(scan->input, scan->line.size, scan->line.size > 0);
    scan->line.size = 0;
    scan->line_number = source_line(scan->input);
    const read_status status = source_find_line(scan->input, 0, &size);
    if (status == READ_END)
        return status;
    if (status != READ_OK) {
        source_fail(scan->input, status, (place){scan->line_number, 0, NULL});
        return READ_FAILED;
    }
    scan->line = (span){source_window(scan->input).data, size};
    scan->offset = 0;
    scan->at_field_start = true;
    return READ_OK;
}

static bool is_delimiter(char character)
{
    return character != '\0' && strchr(DELIMITERS, character) != NULL;
}

/* Steps over one character, or over a doubled quote. */
static void advance(scanner *scan)
{
    const span rest = span_after(scan->line, scan->offset++);
    const char character = rest.data[0];
    if (scan->in_quotes && span_starts_with(rest, "\"\"")) {
        scan->offset++;
        scan->at_field_start = false;
    } else if (character == '"') {
        scan->in_quotes = !scan->in_quotes && scan->at_field_start;
        scan->at_field_start = scan->in_quotes;
    } else if (character != ' ') {
        /* Unaligned output leaves quotes unbalanced, so its '|' counts even inside them. */
        scan->at_field_start = character == '|' || (!scan->in_quotes && is_delimiter(character));
    }
}

/* Prose such as "fhe: see below" is not taken for a damaged ciphertext. */
static bool starts_ciphertext(span rest)
{
    return span_starts_with(rest, FHE_TEXT_PREFIX) && !span_starts_with(rest, FHE_TEXT_PREFIX " ");
}

static char find_neighbour(span line, size_t start, size_t end)
{
    while (start > 0 && line.data[start - 1] == ' ')
        start--;
    if (start > 0)
        return line.data[start - 1];
    while (end < line.size && line.data[end] == ' ')
        end++;
    return (char)(end < line.size && is_delimiter(line.data[end]) ? line.data[end] : 0);
}

/* The column of the field at `start`, counted by the delimiter that stands before it. */
static size_t find_column(span line, size_t start)
{
    while (start > 0 && !is_delimiter(line.data[start - 1]))
        start--;
    size_t column = 1;
    bool in_quotes = false;
    for (size_t i = 0; i < start; i++) {
        in_quotes ^= line.data[i] == '"' && line.data[start - 1] != '|';
        column += !in_quotes && line.data[i] == line.data[start - 1];
    }
    return column;
}

place scan_place(const scanner *scan, const sighting *found)
{
    const size_t start = (size_t)(found->text.data - scan->line.data);
    return (place){scan->line_number, find_column(scan->line, start), NULL};
}

bool scan_next_ciphertext(scanner *scan, sighting *found)
{
    for (; scan->offset < scan->line.size; advance(scan)) {
        const size_t start = scan->offset;
        const span rest = span_after(scan->line, start);
        if (!scan->at_field_start || !starts_ciphertext(rest))
            continue;
        /* The line ends in a line break, or in the NUL after the source's window. */
        found->text = (span){rest.data, strcspn(rest.data, FIELD_ENDS)};
        scan->offset += found->text.size;
        scan->at_field_start = false;
        found->neighbour = find_neighbour(scan->line, start, scan->offset);
        return true;
    }
    return false;
}
