#include "commands.h"
#include "keys.h"
#include "number.h"
#include "scan.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Above the largest keyset of any preset. */
#define BINARY_LIMIT (16 * ROW_LIMIT)

static void add_fact(output *out, const char *name, const char *value)
{
    output_add(out, span_of(name));
    output_add(out, span_of(": "));
    output_add(out, span_of(value));
    output_add_character(out, '\n');
}

static void add_count(output *out, const char *name, int64_t count, unsigned scale)
{
    char text[NUMBER_TEXT_SIZE];
    number_format(count, scale, text);
    add_fact(out, name, text);
}

static void add_identity(output *out, const char *kind, const fhe_keyset_id *id, fhe_preset preset)
{
    char text[FHE_KEYSET_ID_TEXT_SIZE];
    fhe_keyset_id_text(id, text);
    if (out->lines > 0)
        output_add_character(out, '\n');
    add_fact(out, "kind", kind);
    add_fact(out, "keyset", preset == FHE_PRESET_NONE ? "none" : text);
    add_fact(out, "preset", preset == FHE_PRESET_NONE ? "none" : fhe_preset_name(preset));
}

static bool describe_ciphertext(output *out, const fhe_info *info, size_t size)
{
    char budget[32];
    (void)snprintf(budget, sizeof budget, "%.1f", info->noise_budget);
    add_identity(out, "ciphertext", &info->keyset, info->preset);
    add_count(out, "length", (int64_t)info->length, 0);
    add_count(out, "scale", info->scale, 0);
    add_count(out, "max_abs", info->max_abs, info->scale);
    add_fact(out, "noise_budget", budget);
    add_count(out, "level", info->level, 0);
    add_fact(out, "carrier", fhe_carrier_name(info->carrier));
    add_fact(out, "secure", info->secure ? "yes" : "no");
    add_count(out, "bytes", (int64_t)size, 0);
    return output_end_line(out);
}

static bool inspect_secret(const job *work, span text)
{
    fhe_secret *secret = NULL;
    if (!key_check_private(work->input, work->input_name))
        return false;
    if (fhe_secret_parse(work->engine, text.data, text.size, &secret) != FHE_OK)
        return fail_in_engine(work->engine, (place){0}, "read the key file");
    const fhe_keyset_info keyset = fhe_secret_keyset(secret);
    fhe_secret_free(work->engine, secret);
    add_identity(work->out, "secret", &keyset.id, keyset.preset);
    return output_end_line(work->out);
}

static bool inspect_field(const job *work, span text, place where)
{
    fhe_buffer ciphertext = {0};
    fhe_info info;
    if (fhe_from_text(work->engine, text.data, text.size, &info, &ciphertext) != FHE_OK)
        return fail_in_engine(work->engine, where, "read the ciphertext");
    const size_t size = ciphertext.size;
    fhe_buffer_free(work->engine, &ciphertext);
    return describe_ciphertext(work->out, &info, size);
}

static bool inspect_lines(const job *work, source *input)
{
    scanner scan = {.input = input};
    read_status status = READ_OK;
    while ((status = scan_next_line(&scan)) == READ_OK) {
        sighting found;
        while (scan_next_ciphertext(&scan, &found)) {
            if (!inspect_field(work, found.text, (place){scan.line_number, 0, NULL}))
                return false;
        }
    }
    if (status == READ_END && work->out->lines == 0)
        return fail("%s holds no secret, keyset or ciphertext", work->input_name);
    return status == READ_END;
}

/* `bytes` is the caller's to free, even after a failure. */
static bool read_whole(const job *work, source *input, uint8_t **bytes, size_t *size)
{
    for (read_status status = READ_OK; status == READ_OK;) {
        status = source_fill(input, ROW_LIMIT);
        const span window = source_window(input);
        if (status == READ_FAILED)
            return false;
        if (*size + window.size > BINARY_LIMIT)
            return fail("%s is larger than any keyset", work->input_name);
        uint8_t *grown = realloc(*bytes, *size + window.size + 1);
        if (grown == NULL)
            return fail("out of memory");
        memcpy(grown + *size, window.data, window.size);
        *bytes = grown;
        *size += window.size;
        source_consume(input, window.size, 0);
    }
    return true;
}

static bool inspect_keyset(const job *work, fhe_bytes bytes)
{
    fhe_keyset_info keyset;
    if (fhe_keyset_check(work->engine, bytes, &keyset) != FHE_OK)
        return fail_in_engine(work->engine, (place){0}, "read the input as a keyset");
    add_identity(work->out, "keyset", &keyset.id, keyset.preset);
    add_count(work->out, "evaluation_keys", keyset.parts - 1, 0);
    add_count(work->out, "bytes", (int64_t)bytes.size, 0);
    return output_end_line(work->out);
}

static bool inspect_binary(const job *work, source *input)
{
    uint8_t *bytes = NULL;
    size_t size = 0;
    const bool done =
        read_whole(work, input, &bytes, &size) && inspect_keyset(work, (fhe_bytes){bytes, size});
    free(bytes);
    return done;
}

static bool inspect_source(const job *work, source *input)
{
    if (source_fill(input, KEY_FILE_LIMIT) == READ_FAILED)
        return false;
    const span head = source_window(input);
    if (memchr(head.data, '\0', head.size) != NULL)
        return inspect_binary(work, input);
    if (key_is_in_text(head))
        return inspect_secret(work, span_trimmed(head));
    return inspect_lines(work, input);
}

bool run_inspect(const job *work)
{
    if (work->input < 0)
        return inspect_field(work, span_of(work->chosen->operand), (place){0});
    source *input = source_new(work->input, work->input_name, NULL);
    const bool done = input != NULL && inspect_source(work, input);
    source_free(input);
    return done;
}
