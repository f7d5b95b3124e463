/*
 * Runs the client's commands on any bytes. The first three choose the command and its options.
 * Besides the sanitizers' checks, COPY must be able to tell a failure from a success.
 */
#include "commands.h"
#include "number.h"

#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define CHOICE_BYTES 3

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static fhe_engine *engine;
static fhe_secret *secret;
static int plain_file;
static int first_file;
static int second_file;

static int scratch_file(void)
{
    FILE *file = tmpfile();
    assert(file != NULL);
    return fileno(file);
}

static void set_up(void)
{
    fhe_buffer keyset = {0};
    if (fhe_engine_new(NULL, &engine) != FHE_OK ||
        fhe_keygen(engine, FHE_PRESET_COMPACT, &secret, &keyset) != FHE_OK)
        abort();
    fhe_buffer_free(engine, &keyset);
    plain_file = scratch_file();
    first_file = scratch_file();
    second_file = scratch_file();
}

static void replace_content(int descriptor, span content)
{
    if (ftruncate(descriptor, 0) != 0 || lseek(descriptor, 0, SEEK_SET) != 0 ||
        !write_all(descriptor, content))
        abort();
}

/* The caller frees the text. */
static char *content_of(int descriptor)
{
    const off_t size = lseek(descriptor, 0, SEEK_END);
    char *text = calloc((size_t)size + 1, 1);
    if (text == NULL || pread(descriptor, text, (size_t)size, 0) != size)
        abort();
    assert(strlen(text) == (size_t)size);
    return text;
}

static bool run(bool (*action)(const job *), const options *chosen, int from, int to)
{
    output out;
    const job work = {chosen, engine, secret, from, "the input", &out};
    replace_content(to, span_of(""));
    if (lseek(from, 0, SEEK_SET) != 0)
        abort();
    output_open(&out, to);
    const bool done = action(&work);
    if (!done)
        output_mark_failure(&out);
    if (!output_close(&out))
        abort();
    return done;
}

static unsigned pick(uint32_t *bits, unsigned choices)
{
    const unsigned choice = *bits % choices;
    *bits /= choices;
    return choice;
}

static options choose_options(uint32_t bits)
{
    static const char *const columns[] = {"a", "b,a", "#1", "#2,#3"};
    static const char *const keeps[] = {NULL, "", "c", "#1,#4"};
    static const char *const encodings[] = {NULL, "windows-1252", "CP932", "CP1258"};
    options chosen = {.max_abs = INT64_C(1) << 40};
    chosen.columns = columns[pick(&bits, 4)];
    chosen.keep = keeps[pick(&bits, 4)];
    chosen.encoding = encodings[pick(&bits, 4)];
    chosen.scale = pick(&bits, 4);
    chosen.empty = (empty_policy)pick(&bits, 4);
    chosen.totals = (totals_policy)pick(&bits, 3);
    chosen.spaces = (spaces_policy)pick(&bits, 3);
    chosen.format = (result_format)pick(&bits, 3);
    chosen.decimal_mark = "\0.,"[pick(&bits, 3)];
    chosen.delimiter = "\0; "[pick(&bits, 3)];
    chosen.no_header = pick(&bits, 2) == 1;
    chosen.missing = pick(&bits, 2) == 1 ? "x" : NULL;
    chosen.skip = pick(&bits, 3);
    chosen.has_skip = chosen.skip > 0;
    return chosen;
}

/* Whatever is read as a number must read the same from its printed form. */
static void check_number(span text, const options *chosen)
{
    number_style style = {chosen->scale, chosen->decimal_mark, false};
    number first;
    number second;
    char printed[NUMBER_TEXT_SIZE];
    if (number_parse(text, &style, &first) != NUMBER_OK)
        return;
    style.decimal_mark = '.';
    const size_t size = number_format(first.value, style.scale, printed);
    const number_status status = number_parse((span){printed, size}, &style, &second);
    assert(status == NUMBER_OK && second.value == first.value);
}

static void check_fit_for_copy(const char *rows, bool done)
{
    bool in_quotes = false;
    for (const char *at = rows; *at != '\0'; at++)
        in_quotes ^= *at == '"';
    assert(in_quotes == !done);
    assert(utf8_valid_size(span_of(rows)) == strlen(rows));
    assert(strstr(rows, "\n\\.\n") == NULL && strstr(rows, "\n\\.\r") == NULL);
}

/* Decrypting what was encrypted takes the search past the ciphertexts' checksums. */
static void check_encrypt(const options *chosen)
{
    const bool done = run(run_encrypt, chosen, plain_file, first_file);
    char *rows = content_of(first_file);
    check_fit_for_copy(rows, done);
    free(rows);
    if (done) {
        (void)run(run_decrypt, chosen, first_file, second_file);
        (void)run(run_inspect, chosen, first_file, second_file);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size < CHOICE_BYTES)
        return 0;
    if (engine == NULL)
        set_up();
    /* "000" chooses encrypt with its defaults, so that the seeds can be text. */
    const uint32_t bits = (data[0] | (uint32_t)data[1] << 8 | (uint32_t)data[2] << 16) ^ 0x303030;
    const options chosen = choose_options(bits / 4);
    const span input = {(const char *)data + CHOICE_BYTES, size - CHOICE_BYTES};
    check_number(input, &chosen);
    replace_content(plain_file, input);
    if (bits % 4 < 2)
        check_encrypt(&chosen);
    else
        (void)run(bits % 4 == 2 ? run_decrypt : run_inspect, &chosen, plain_file, first_file);
    return 0;
}
