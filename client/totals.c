#include "totals.h"

#include <string.h>

/* With fewer rows, a value equals the sum above it by chance too often. */
#define ROWS_TO_TRUST_A_SUM 5

static bool is_label_word(span word)
{
    static const char *const labels[] = {
        "total", "totals", "subtotal", "sum",    "summe", "gesamt", "ergebnis", "gesamtergebnis",
        "somme", "suma",   "totale",   "totaal", "итого", "合计",   "合計",
    };
    for (size_t i = 0; i < sizeof labels / sizeof *labels; i++) {
        if (names_match(word, span_of(labels[i])))
            return true;
    }
    return false;
}

/* As in "Total:", "Total 2024" and "North Total". */
static bool is_label(span text)
{
    text = span_trimmed(text);
    if (text.size > 0 && text.data[text.size - 1] == ':')
        text = span_trimmed((span){text.data, text.size - 1});
    const char *space = memchr(text.data, ' ', text.size);
    if (space == NULL)
        return is_label_word(text);
    size_t last = text.size;
    while (text.data[last - 1] != ' ')
        last--;
    return is_label_word((span){text.data, (size_t)(space - text.data)}) ||
           is_label_word(span_after(text, last));
}

static bool adds_up(const totals *above, const int64_t *values, size_t length)
{
    bool is_total = true;
    bool is_subtotal = true;
    bool nonzero = false;
    for (size_t i = 0; i < length; i++) {
        is_total &= (uint64_t)values[i] == above->sums[i];
        is_subtotal &= (uint64_t)values[i] == above->sums[i] - above->sums_before_group[i];
        nonzero |= values[i] != 0;
    }
    return nonzero && (is_total || is_subtotal);
}

/* One sign is not enough: a firm may be called Total, and 3 may follow 1 and 2. */
bool totals_match(const totals *above, const table *file, const int64_t *values)
{
    size_t others = 0;
    size_t filled = 0;
    span first_text = {"", 0};
    bool starts_empty = false;
    for (size_t i = 0; i < file->named_width; i++) {
        if (file->is_encrypted[i])
            continue;
        const span text = file->current.fields[i].text;
        if (others++ == 0)
            starts_empty = text.size == 0;
        if (text.size > 0 && filled++ == 0)
            first_text = text;
    }
    if (adds_up(above, values, file->encrypted.count))
        return is_label(first_text) || (starts_empty && above->nonzero_rows >= ROWS_TO_TRUST_A_SUM);
    return others > 1 && filled == 1 && is_label(first_text);
}

void totals_add(totals *above, const int64_t *values, size_t length)
{
    bool nonzero = false;
    for (size_t i = 0; i < length; i++) {
        above->sums[i] += (uint64_t)values[i];
        nonzero |= values[i] != 0;
    }
    above->nonzero_rows += nonzero;
}

void totals_start_group(totals *above, size_t length)
{
    memcpy(above->sums_before_group, above->sums, length * sizeof *above->sums);
}
