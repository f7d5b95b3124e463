#include "commands.h"
#include "keys.h"

#include <errno.h>
#include <fcntl.h>
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#define EXIT_USAGE 2

static bool is_cancelled(void *context)
{
    (void)context;
    return stop_requested();
}

static void prepare_process(void)
{
    /* A core file would hold the secret. */
    const struct rlimit no_core = {0, 0};
    (void)setrlimit(RLIMIT_CORE, &no_core);
    /* Names match in any letter case, whatever the user's locale. */
    (void)setlocale(LC_CTYPE, "C.UTF-8");
    stop_catch_signals();
}

/* This comes first, because other messages quote arguments. */
static bool check_no_secret(int count, char **arguments)
{
    for (int i = 1; i < count; i++) {
        if (key_is_in_text(span_of(arguments[i])))
            return fail("an argument looks like a secret, which other users can see there; keep "
                        "it in a file of mode 600, and give --key that file's name");
    }
    return true;
}

/* Even a mistaken command line may have COPY waiting at the end of a pipe. */
static bool writes_rows(int count, char **arguments)
{
    for (int i = 1; i < count; i++) {
        if (strcmp(arguments[i], "encrypt") == 0 || strcmp(arguments[i], "decrypt") == 0)
            return true;
    }
    return false;
}

static bool open_input(job *work)
{
    const char *path = work->chosen->operand;
    work->input = STDIN_FILENO;
    work->input_name = "standard input";
    if (path == NULL || strcmp(path, "-") == 0 || work->chosen->action == COMMAND_KEYGEN)
        return true;
    work->input = -1;
    work->input_name = path;
    if (work->chosen->action == COMMAND_INSPECT && span_starts_with(span_of(path), FHE_TEXT_PREFIX))
        return true;
    work->input = open(path, O_RDONLY | O_CLOEXEC);
    return work->input >= 0 || fail("cannot open %s: %s", path, strerror(errno));
}

static bool run(const options *chosen, output *out)
{
    static bool (*const commands[])(const job *) = {
        [COMMAND_KEYGEN] = run_keygen,   [COMMAND_EXPORT_KEYSET] = run_export_keyset,
        [COMMAND_ENCRYPT] = run_encrypt, [COMMAND_DECRYPT] = run_decrypt,
        [COMMAND_INSPECT] = run_inspect,
    };
    const fhe_host host = {.cancelled = is_cancelled};
    job work = {.chosen = chosen, .out = out};
    const fhe_status status = fhe_engine_new(&host, &work.engine);
    if (status != FHE_OK)
        return fail("cannot start: %s", fhe_status_text(status));
    const bool done = (chosen->key == NULL || key_read(work.engine, chosen->key, &work.secret)) &&
                      open_input(&work) && commands[chosen->action](&work);
    if (work.input > STDIN_FILENO)
        close(work.input);
    fhe_secret_free(work.engine, work.secret);
    fhe_engine_free(work.engine);
    return done;
}

static bool print_about(const options *chosen)
{
    if (chosen->action == COMMAND_HELP)
        options_print_help();
    else
        printf("synthfhe %s\n", fhe_version());
    return fflush(stdout) == 0 || fail("cannot write the output: %s", strerror(errno));
}

int main(int count, char **arguments)
{
    options chosen;
    output out;
    prepare_process();
    output_open(&out, STDOUT_FILENO);
    if (!check_no_secret(count, arguments) || !options_parse(count, arguments, &chosen)) {
        (void)fputs("Try \"synthfhe --help\".\n", stderr);
        if (writes_rows(count, arguments))
            output_mark_failure(&out);
        output_close(&out);
        return EXIT_USAGE;
    }
    if (chosen.action == COMMAND_HELP || chosen.action == COMMAND_VERSION)
        return print_about(&chosen) ? EXIT_SUCCESS : EXIT_FAILURE;

    const bool done = run(&chosen, &out);
    const bool is_for_copy = chosen.action == COMMAND_ENCRYPT || chosen.action == COMMAND_DECRYPT;
    if (is_for_copy && (!done || stop_requested()))
        output_mark_failure(&out);
    const bool written = output_close(&out);
    progress_clear();
    stop_by_signal();
    return done && written ? EXIT_SUCCESS : EXIT_FAILURE;
}
