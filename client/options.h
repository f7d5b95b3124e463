/* The command line. */
#ifndef CLIENT_OPTIONS_H
#define CLIENT_OPTIONS_H

#include "fhecore.h"

typedef enum command {
    COMMAND_NONE,
    COMMAND_KEYGEN,
    COMMAND_EXPORT_KEYSET,
    COMMAND_ENCRYPT,
    COMMAND_DECRYPT,
    COMMAND_INSPECT,
    COMMAND_HELP,
    COMMAND_VERSION
} command;

/* Each of these is in the order of its flag's words, with the default first. */
typedef enum empty_policy {
    EMPTY_ERROR,
    EMPTY_ZERO,
    EMPTY_SKIP,
    EMPTY_NULL
} empty_policy;
typedef enum totals_policy {
    TOTALS_ERROR,
    TOTALS_SKIP,
    TOTALS_KEEP
} totals_policy;
typedef enum spaces_policy {
    SPACES_AUTO,
    SPACES_KEEP,
    SPACES_TRIM
} spaces_policy;
typedef enum result_format {
    FORMAT_AUTO,
    FORMAT_CSV,
    FORMAT_UNALIGNED
} result_format;

/* A string is NULL and a character is 0 where its flag was not given. */
typedef struct options {
    command action;
    const char *operand;
    const char *key;
    fhe_preset preset;

    const char *columns;
    const char *keep;
    const char *into;
    unsigned scale;
    int64_t max_abs; /* times 10^scale */

    const char *encoding;
    char delimiter;
    char decimal_mark;
    bool has_skip;
    uint64_t skip;
    bool no_header;
    const char *missing;
    empty_policy empty;
    totals_policy totals;
    spaces_policy spaces;
    result_format format;
} options;

/* Reports a mistake and returns false. */
bool options_parse(int count, char **arguments, options *chosen);
void options_print_help(void);

#endif
