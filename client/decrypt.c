#include "commands.h"
#include "number.h"
#include "scan.h"

#include <stdlib.h>

typedef struct decryption {
    const job *work;
    scanner scan;
    fhe_buffer ciphertext;
    fhe_info info;
    int64_t values[FHE_MAX_LENGTH];
    char digits[NUMBER_TEXT_SIZE];
    /* Text came before the first ciphertext's line, as with psql --csv and not with -At. */
    bool has_header;
    bool has_decrypted;
    bool noted_insecure;
} decryption;

static bool fail_with_other_keyset(const decryption *state, place where)
{
    const fhe_keyset_info own = fhe_secret_keyset(state->work->secret);
    char needed[FHE_KEYSET_ID_TEXT_SIZE];
    char given[FHE_KEYSET_ID_TEXT_SIZE];
    fhe_keyset_id_text(&state->info.keyset, needed);
    fhe_keyset_id_text(&own.id, given);
    return fail_at(where, "the ciphertext belongs to keyset %s, and --key to keyset %s", needed,
                   given);
}

static bool decrypt_field(decryption *state, const sighting *found)
{
    fhe_engine *engine = state->work->engine;
    if (fhe_from_text(engine, found->text.data, found->text.size, &state->info,
                      &state->ciphertext) != FHE_OK)
        return fail_in_engine(engine, scan_place(&state->scan, found), "read the ciphertext");
    const fhe_status status =
        fhe_decrypt(engine, state->work->secret, fhe_buffer_bytes(&state->ciphertext),
                    state->values, FHE_MAX_LENGTH, NULL);
    if (status == FHE_ERR_KEYSET_MISMATCH)
        return fail_with_other_keyset(state, scan_place(&state->scan, found));
    if (status != FHE_OK)
        return fail_in_engine(engine, scan_place(&state->scan, found), "decrypt");
    if (!state->info.secure && !state->noted_insecure) {
        note_at(scan_place(&state->scan, found), "this ciphertext can be read without the secret");
        state->noted_insecure = true;
    }
    state->has_decrypted = true;
    return true;
}

/* As psql would have quoted the array. */
static bool needs_quotes(const decryption *state, const sighting *found)
{
    const result_format format = state->work->chosen->format;
    if (state->info.length == 1 || format == FORMAT_UNALIGNED)
        return false;
    if (found->neighbour != 0)
        return found->neighbour == ',';
    return format == FORMAT_CSV || (state->has_header && !state->scan.in_quotes);
}

static void add_array(decryption *state, bool quoted)
{
    output *out = state->work->out;
    output_add(out, span_of(quoted ? "\"{" : "{"));
    for (size_t i = 0; i < state->info.length; i++) {
        const size_t size = number_format(state->values[i], state->info.scale, state->digits);
        if (i > 0)
            output_add_character(out, ',');
        output_add(out, (span){state->digits, size});
    }
    output_add(out, span_of(quoted ? "}\"" : "}"));
}

static bool decrypt_line(decryption *state)
{
    output *out = state->work->out;
    span rest = state->scan.line;
    sighting found;
    if (span_starts_with(rest, "\"" FAILURE_MARK))
        return fail_at((place){state->scan.line_number, 0, NULL},
                       "the input comes from a run of synthfhe that failed");
    while (scan_next_ciphertext(&state->scan, &found)) {
        if (!decrypt_field(state, &found))
            return false;
        const size_t before = (size_t)(found.text.data - rest.data);
        output_add(out, (span){rest.data, before});
        add_array(state, needs_quotes(state, &found));
        rest = span_after(rest, before + found.text.size);
    }
    if (!state->has_decrypted && span_trimmed(rest).size > 0)
        state->has_header = true;
    output_add(out, rest);
    out->in_quotes = state->scan.in_quotes;
    return output_end_line(out);
}

static bool decrypt_lines(decryption *state)
{
    read_status status = READ_OK;
    while ((status = scan_next_line(&state->scan)) == READ_OK) {
        if (!decrypt_line(state))
            return false;
    }
    if (status == READ_END && !state->has_decrypted)
        note_at((place){0}, "the input has no ciphertext field");
    return status == READ_END;
}

bool run_decrypt(const job *work)
{
    decryption *state = calloc(1, sizeof *state);
    if (state == NULL)
        return fail("out of memory");
    state->work = work;
    state->scan.input = source_new(work->input, work->input_name, work->chosen->encoding);
    const bool done = state->scan.input != NULL && decrypt_lines(state);
    source_free(state->scan.input);
    fhe_buffer_free(work->engine, &state->ciphertext);
    fhe_wipe(state, sizeof *state);
    free(state);
    return done;
}
