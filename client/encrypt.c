#include "commands.h"
#include "number.h"
#include "table.h"
#include "totals.h"

#include <inttypes.h>
#include <stdlib.h>

/* 1.234 has this many places, if it is a fraction. */
#define AMBIGUOUS_PLACES 3

typedef struct encryption {
    const job *work;
    table file;
    fhe_masks *masks;
    fhe_buffer ciphertext;

    number_style style;
    /* What the numbers have shown so far, or 0. */
    char decimal_mark;
    uint32_t currencies[FHE_MAX_LENGTH];

    number cell;
    int64_t values[FHE_MAX_LENGTH];
    bool has_empty_cell;
    totals above;
    uint64_t rows_left_out;
} encryption;

static place place_of(const encryption *state, size_t element)
{
    const column *item = &state->file.encrypted.items[element];
    return (place){state->file.current.line, item->index + 1, item->name};
}

static bool fail_too_large(const encryption *state, place where)
{
    char bound[NUMBER_TEXT_SIZE];
    number_format(state->work->chosen->max_abs, state->style.scale, bound);
    return fail_at(where, "the value's magnitude is past %s; raise --max-abs", bound);
}

static bool fail_in_cell(const encryption *state, number_status status, place where)
{
    switch (status) {
    case NUMBER_EMPTY:
        return fail_at(where, "the cell is empty; give --empty zero, --empty skip or --empty null");
    case NUMBER_AMBIGUOUS:
        return fail_at(where, "the number is ambiguous, as its mark may set off thousands or "
                              "decimals; give --decimal point or --decimal comma");
    case NUMBER_BAD_MARKS:
        return fail_at(where, "the number's marks fit neither decimals nor groups of three "
                              "digits; correct the cell, or check --decimal");
    case NUMBER_ROUNDED:
        return fail_at(where, "a spreadsheet seems to have rounded this number to an exponent "
                              "form; format the column to show every digit and save it again");
    case NUMBER_TOO_PRECISE:
        return fail_at(where, "the number has more than %u decimal place%s; raise --scale",
                       state->style.scale, state->style.scale == 1 ? "" : "s");
    case NUMBER_TOO_LARGE:
        return fail_at(where, "the value is too large for any --max-abs at --scale %u",
                       state->style.scale);
    default:
        return fail_at(where, "the cell is not a number; remove any unit or word from it, or give "
                              "--missing with the word if it stands for no value");
    }
}

/* Numbers that are each clear alone may still not belong in one sum. */
static bool check_consistent(encryption *state, size_t element)
{
    const number *cell = &state->cell;
    if (cell->decimal_mark != 0) {
        if (state->decimal_mark != 0 && state->decimal_mark != cell->decimal_mark)
            return fail_at(place_of(state, element),
                           "the decimal mark differs from that of earlier numbers; correct the "
                           "file, or give --decimal point or --decimal comma");
        state->decimal_mark = cell->decimal_mark;
    }
    if (cell->currency != 0) {
        if (state->currencies[element] != 0 && state->currencies[element] != cell->currency)
            return fail_at(place_of(state, element),
                           "the currency differs from that of earlier rows; convert the column "
                           "to one currency");
        state->currencies[element] = cell->currency;
    }
    return true;
}

static number_status read_cell(encryption *state, span text)
{
    const char *missing = state->work->chosen->missing;
    if (missing != NULL && names_match(text, span_of(missing)))
        text.size = 0;
    return number_parse(text, &state->style, &state->cell);
}

static bool read_values(encryption *state)
{
    const table *file = &state->file;
    state->has_empty_cell = false;
    for (size_t i = 0; i < file->encrypted.count; i++) {
        const span text = file->current.fields[file->encrypted.items[i].index].text;
        const number_status status = read_cell(state, text);
        if (status == NUMBER_EMPTY && state->work->chosen->empty != EMPTY_ERROR)
            state->has_empty_cell = true;
        else if (status != NUMBER_OK)
            return fail_in_cell(state, status, place_of(state, i));
        if (!check_consistent(state, i))
            return false;
        state->values[i] = state->cell.value;
    }
    return true;
}

static bool add_ciphertext(encryption *state)
{
    const job *work = state->work;
    const fhe_synthesis how = {
        .mask = FHE_MASK_SECRET, .max_abs = work->chosen->max_abs, .scale = work->chosen->scale};
    const fhe_status status = fhe_synthesise(work->engine, state->masks, &how, state->values,
                                             state->file.encrypted.count, &state->ciphertext);
    if (status == FHE_ERR_RANGE)
        return fail_too_large(state, place_of(state, fhe_last_failure(work->engine)->position - 1));
    if (status != FHE_OK)
        return fail_in_engine(work->engine, (place){state->file.current.line, 0, NULL}, "encrypt");
    char *text = output_extend(work->out, fhe_text_length(state->ciphertext.size));
    if (text != NULL)
        fhe_to_text(fhe_buffer_bytes(&state->ciphertext), text);
    return true;
}

static bool write_row(encryption *state)
{
    output *out = state->work->out;
    const empty_policy policy = state->has_empty_cell ? state->work->chosen->empty : EMPTY_ZERO;
    if (policy == EMPTY_SKIP) {
        state->rows_left_out++;
        return true;
    }
    table_pass_fields(&state->file, out);
    if (policy != EMPTY_NULL && !add_ciphertext(state))
        return false;
    output_add_character(out, '\n');
    return output_end_line(out);
}

static bool encrypt_row(encryption *state)
{
    const totals_policy policy = state->work->chosen->totals;
    if (!read_values(state))
        return false;
    if (policy == TOTALS_KEEP || !totals_match(&state->above, &state->file, state->values)) {
        totals_add(&state->above, state->values, state->file.encrypted.count);
        return write_row(state);
    }
    const place where = {state->file.current.line, 0, NULL};
    if (policy == TOTALS_ERROR)
        return fail_at(where, "this looks like a row of totals, which a sum would count twice; "
                              "give --totals skip or --totals keep");
    note_at(where, "this row of totals is left out");
    totals_start_group(&state->above, state->file.encrypted.count);
    return true;
}

static bool prepare(encryption *state)
{
    const job *work = state->work;
    const options *chosen = work->chosen;
    const fhe_keyset_info keyset = fhe_secret_keyset(work->secret);
    if (!table_open(&state->file, work))
        return false;
    if (state->file.encrypted.count > fhe_preset_max_length(keyset.preset))
        return fail("--columns names %zu columns, and the %s preset takes at most %zu",
                    state->file.encrypted.count, fhe_preset_name(keyset.preset),
                    fhe_preset_max_length(keyset.preset));
    /* Commas between fields and a scale that expects three places both point to a fraction. */
    state->style = (number_style){.scale = chosen->scale,
                                  .decimal_mark = chosen->decimal_mark,
                                  .trusts_point = state->file.form.delimiter == ',' &&
                                                  chosen->scale >= AMBIGUOUS_PLACES};
    return fhe_masks_new(work->engine, &keyset, work->secret, &state->masks) == FHE_OK ||
           fail_in_engine(work->engine, (place){0}, "encrypt");
}

static bool encrypt_rows(encryption *state)
{
    table_step step = TABLE_ROW;
    while ((step = table_next(&state->file)) == TABLE_ROW) {
        if (!encrypt_row(state))
            return false;
    }
    if (step == TABLE_END && state->rows_left_out > 0)
        note_at((place){0}, "rows left out for an empty cell: %" PRIu64, state->rows_left_out);
    return step == TABLE_END;
}

bool run_encrypt(const job *work)
{
    encryption *state = calloc(1, sizeof *state);
    if (state == NULL)
        return fail("out of memory");
    state->work = work;
    const bool done = prepare(state) && encrypt_rows(state);
    fhe_masks_free(work->engine, state->masks);
    fhe_buffer_free(work->engine, &state->ciphertext);
    table_close(&state->file);
    fhe_wipe(state, sizeof *state);
    free(state);
    return done;
}
