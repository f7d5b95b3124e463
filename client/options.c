#include "options.h"

#include "number.h"
#include "report.h"

#include <ctype.h>
#include <errno.h>
#include <getopt.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* As in synth_enc, it leaves room to sum 2^31 rows. */
#define DEFAULT_MAX_ABS INT64_C(2147483648)

/* In the order of `command`. */
#define COMMAND_WORDS "|keygen|export-keyset|encrypt|decrypt|inspect|help|version"

typedef enum flag {
    FLAG_HELP,
    FLAG_VERSION,
    FLAG_PRESET,
    FLAG_KEY,
    FLAG_ENCODING,
    FLAG_FORMAT,
    /* The rest belong to encrypt alone. */
    FLAG_COLUMNS,
    FLAG_KEEP,
    FLAG_INTO,
    FLAG_SCALE,
    FLAG_MAX_ABS,
    FLAG_EMPTY,
    FLAG_MISSING,
    FLAG_DECIMAL,
    FLAG_DELIMITER,
    FLAG_SKIP,
    FLAG_NO_HEADER,
    FLAG_SPACES,
    FLAG_TOTALS,
    FLAG_COUNT
} flag;

/* getopt_long() returns a flag as this plus its number, clear of every character. */
#define FLAG_CODE 256
#define FLAG(number, name, argument) [number] = {name, argument, NULL, FLAG_CODE + (number)}

static const struct option flags[FLAG_COUNT + 1] = {
    FLAG(FLAG_HELP, "help", no_argument),
    FLAG(FLAG_VERSION, "version", no_argument),
    FLAG(FLAG_PRESET, "preset", required_argument),
    FLAG(FLAG_KEY, "key", required_argument),
    FLAG(FLAG_ENCODING, "encoding", required_argument),
    FLAG(FLAG_FORMAT, "format", required_argument),
    FLAG(FLAG_COLUMNS, "columns", required_argument),
    FLAG(FLAG_KEEP, "keep", required_argument),
    FLAG(FLAG_INTO, "into", required_argument),
    FLAG(FLAG_SCALE, "scale", required_argument),
    FLAG(FLAG_MAX_ABS, "max-abs", required_argument),
    FLAG(FLAG_EMPTY, "empty", required_argument),
    FLAG(FLAG_MISSING, "missing", required_argument),
    FLAG(FLAG_DECIMAL, "decimal", required_argument),
    FLAG(FLAG_DELIMITER, "delimiter", required_argument),
    FLAG(FLAG_SKIP, "skip", required_argument),
    FLAG(FLAG_NO_HEADER, "no-header", no_argument),
    FLAG(FLAG_SPACES, "spaces", required_argument),
    FLAG(FLAG_TOTALS, "totals", required_argument),
};

/* The text given with each flag, or NULL. */
typedef struct given_flags {
    const char *text[FLAG_COUNT];
} given_flags;

void options_print_help(void)
{
    (void)fputs(
        "synthfhe encrypts and decrypts rows for a PostgreSQL server that never holds the secret.\n"
        "\n"
        "Usage:\n"
        "  synthfhe keygen NAME [--preset standard|compact|deep]\n"
        "      Write the secret to NAME.key and the public keyset to NAME.pub.\n"
        "  synthfhe export-keyset --key NAME.key > NAME.pub\n"
        "      Make the public keyset again from the secret.\n"
        "  synthfhe encrypt --key NAME.key --columns A,B,C [OPTION]... [FILE]\n"
        "      Turn a CSV file into rows for \\copy ... (FORMAT csv, HEADER). The named\n"
        "      columns become one ciphertext, last in the row. The others stay readable.\n"
        "  synthfhe decrypt --key NAME.key [OPTION]... [FILE]\n"
        "      Replace the ciphertexts in the output of psql --csv or psql -At by values.\n"
        "  synthfhe inspect [FILE]\n"
        "      Print the public facts of a key file, a keyset or ciphertexts.\n"
        "\n"
        "With no FILE, or with -, a command reads standard input.\n"
        "\n"
        "Options of encrypt:\n"
        "  --columns A,B,C       the columns to encrypt, by name or as #1,#2,#3\n"
        "  --keep A,B            pass on only these other columns, in this order\n"
        "  --into NAME           the header of the ciphertext column (ciphertext)\n"
        "  --scale N             decimal places (0)\n"
        "  --max-abs N           a public bound on the values (2147483648 / 10^scale)\n"
        "  --empty error|zero|skip|null\n"
        "                        for an empty cell: stop, take 0, drop the row, store NULL\n"
        "  --missing TEXT        read a cell that holds this, such as NA, as empty\n"
        "  --decimal point|comma the decimal mark, which settles 1,234 and 1.234\n"
        "  --delimiter C         the character between fields, or tab (detected)\n"
        "  --encoding NAME       of a file with no byte-order mark (UTF-8)\n"
        "  --skip N              the number of lines above the header (detected)\n"
        "  --no-header           the file starts with data\n"
        "  --spaces auto|keep|trim\n"
        "                        spaces around fields that have no quotes\n"
        "  --totals error|skip|keep\n"
        "                        for a row that holds the totals of the rows above\n"
        "\n"
        "Options of decrypt:\n"
        "  --format auto|csv|unaligned\n"
        "                        whether arrays get CSV's quotes\n"
        "  --encoding NAME       convert from this encoding to UTF-8\n"
        "\n"
        "  -h, --help, help      show this help\n"
        "  -V, --version, version\n"
        "                        show the version\n"
        "\n"
        "The exit status is 0 on success, 1 on failure and 2 for a wrong command line.\n",
        stdout);
}

/* The position of `word` among words divided by '|', or -1. */
static int find_word(const char *words, const char *word)
{
    for (int position = 0;; position++) {
        const size_t size = strcspn(words, "|");
        if (size == strlen(word) && memcmp(words, word, size) == 0)
            return position;
        if (words[size] == '\0')
            return -1;
        words += size + 1;
    }
}

static bool take_operand(const char *text, options *chosen)
{
    if (chosen->action == COMMAND_NONE) {
        const int position = find_word(COMMAND_WORDS, text);
        if (position <= 0)
            return fail("unknown command \"%s\"", text);
        chosen->action = (command)position;
        return true;
    }
    if (chosen->operand != NULL || chosen->action == COMMAND_EXPORT_KEYSET)
        return fail("unexpected argument \"%s\"", text);
    chosen->operand = text;
    return true;
}

static bool take_flag(int code, const char *argument, given_flags *given)
{
    if (code == ':')
        return fail("%s needs a value", argument);
    if (code == '?')
        return optopt > 0 && optopt < FLAG_CODE ? fail("unknown option -%c", optopt)
                                                : fail("unknown option %s", argument);
    if (code < FLAG_CODE)
        code = FLAG_CODE + (code == 'h' ? FLAG_HELP : FLAG_VERSION);
    /* A second --columns must not quietly leave the first list unencrypted. */
    if (given->text[code - FLAG_CODE] != NULL)
        return fail("--%s is given twice", flags[code - FLAG_CODE].name);
    given->text[code - FLAG_CODE] = optarg != NULL ? optarg : "";
    return true;
}

static bool collect(int count, char **arguments, given_flags *given, options *chosen)
{
    /* The leading '-' hands over operands in order, as code 1. */
    for (int code = 0; (code = getopt_long(count, arguments, "-:hV", flags, NULL)) != -1;) {
        if (!(code == 1 ? take_operand(optarg, chosen)
                        : take_flag(code, arguments[optind - 1], given)))
            return false;
    }
    for (int i = optind; i < count; i++) {
        if (!take_operand(arguments[i], chosen))
            return false;
    }
    return true;
}

static bool flag_applies(flag which, command action)
{
    switch (which) {
    case FLAG_PRESET:
        return action == COMMAND_KEYGEN;
    case FLAG_KEY:
        return action != COMMAND_KEYGEN && action != COMMAND_INSPECT;
    case FLAG_ENCODING:
        return action == COMMAND_ENCRYPT || action == COMMAND_DECRYPT;
    case FLAG_FORMAT:
        return action == COMMAND_DECRYPT;
    default:
        return action == COMMAND_ENCRYPT;
    }
}

static bool check_flags(const given_flags *given, const options *chosen)
{
    if (chosen->action == COMMAND_NONE)
        return fail("a command is missing");
    for (flag which = FLAG_PRESET; which < FLAG_COUNT; which++) {
        const bool applies = flag_applies(which, chosen->action);
        const char *text = given->text[which];
        if (text != NULL && !applies)
            return fail("this command has no option --%s", flags[which].name);
        if (text == NULL && applies && (which == FLAG_KEY || which == FLAG_COLUMNS))
            return fail("--%s is missing", flags[which].name);
        if (text != NULL && text[0] == '\0' && which != FLAG_KEEP && which != FLAG_NO_HEADER)
            return fail("--%s needs a value", flags[which].name);
    }
    if (chosen->action == COMMAND_KEYGEN && (chosen->operand == NULL || chosen->operand[0] == '\0'))
        return fail("keygen needs a name for its files");
    return true;
}

/* Gives the position of the flag's value among `words`, or 0 if the flag is absent. */
static bool read_choice(const given_flags *given, flag which, const char *words, int *position)
{
    *position = given->text[which] == NULL ? 0 : find_word(words, given->text[which]);
    return *position >= 0 || fail("--%s takes %s", flags[which].name, words);
}

static bool read_choices(const given_flags *given, options *chosen)
{
    int empty = 0;
    int totals = 0;
    int spaces = 0;
    int format = 0;
    int decimal = 0;
    if (!read_choice(given, FLAG_EMPTY, "error|zero|skip|null", &empty) ||
        !read_choice(given, FLAG_TOTALS, "error|skip|keep", &totals) ||
        !read_choice(given, FLAG_SPACES, "auto|keep|trim", &spaces) ||
        !read_choice(given, FLAG_FORMAT, "auto|csv|unaligned", &format) ||
        !read_choice(given, FLAG_DECIMAL, "point|comma", &decimal))
        return false;
    chosen->empty = (empty_policy)empty;
    chosen->totals = (totals_policy)totals;
    chosen->spaces = (spaces_policy)spaces;
    chosen->format = (result_format)format;
    if (given->text[FLAG_DECIMAL] != NULL)
        chosen->decimal_mark = decimal == 0 ? '.' : ',';
    if (given->text[FLAG_PRESET] != NULL)
        chosen->preset = fhe_preset_by_name(given->text[FLAG_PRESET]);
    return chosen->preset != FHE_PRESET_NONE || fail("--preset takes standard|compact|deep");
}

static bool read_count(const given_flags *given, flag which, uint64_t most, uint64_t *count)
{
    const char *text = given->text[which];
    if (text == NULL)
        return true;
    char *end = NULL;
    errno = 0;
    *count = strtoull(text, &end, 10);
    if (!isdigit((unsigned char)text[0]) || *end != '\0' || errno != 0 || *count > most)
        return fail("--%s takes a whole number from 0 to %" PRIu64, flags[which].name, most);
    return true;
}

static bool read_max_abs(const char *text, options *chosen)
{
    if (text == NULL)
        return true;
    const number_style style = {.scale = chosen->scale, .decimal_mark = '.'};
    number bound;
    if (number_parse(span_of(text), &style, &bound) != NUMBER_OK || bound.value < 0) {
        char most[NUMBER_TEXT_SIZE];
        number_format(FHE_MAX_MAGNITUDE, chosen->scale, most);
        return fail("--max-abs takes a number from 0 to %s, with no more places than --scale",
                    most);
    }
    chosen->max_abs = bound.value;
    return true;
}

static bool read_delimiter(const char *text, options *chosen)
{
    if (text == NULL)
        return true;
    if (strcmp(text, "tab") == 0 || strcmp(text, "\\t") == 0)
        text = "\t";
    if (strlen(text) != 1 || (unsigned char)text[0] >= 0x80 || strchr("\"\r\n", text[0]) != NULL)
        return fail("--delimiter takes one ASCII character other than a quote, or the word tab");
    chosen->delimiter = text[0];
    return true;
}

static bool read_values(const given_flags *given, options *chosen)
{
    uint64_t scale = 0;
    if (!read_count(given, FLAG_SCALE, FHE_MAX_SCALE, &scale) ||
        !read_count(given, FLAG_SKIP, UINT32_MAX, &chosen->skip))
        return false;
    chosen->scale = (unsigned)scale;
    chosen->has_skip = given->text[FLAG_SKIP] != NULL;
    chosen->no_header = given->text[FLAG_NO_HEADER] != NULL;
    chosen->key = given->text[FLAG_KEY];
    chosen->columns = given->text[FLAG_COLUMNS];
    chosen->keep = given->text[FLAG_KEEP];
    chosen->missing = given->text[FLAG_MISSING];
    chosen->into = given->text[FLAG_INTO];
    chosen->encoding = given->text[FLAG_ENCODING];
    /* iconv's //IGNORE and //TRANSLIT would change text silently. */
    if (chosen->encoding != NULL && strchr(chosen->encoding, '/') != NULL)
        return fail("--encoding takes a name with no slash");
    return read_choices(given, chosen) && read_max_abs(given->text[FLAG_MAX_ABS], chosen) &&
           read_delimiter(given->text[FLAG_DELIMITER], chosen);
}

bool options_parse(int count, char **arguments, options *chosen)
{
    given_flags given = {{NULL}};
    *chosen = (options){.preset = FHE_PRESET_STANDARD, .max_abs = DEFAULT_MAX_ABS};
    if (!collect(count, arguments, &given, chosen))
        return false;
    if (given.text[FLAG_HELP] != NULL)
        chosen->action = COMMAND_HELP;
    else if (given.text[FLAG_VERSION] != NULL)
        chosen->action = COMMAND_VERSION;
    if (chosen->action == COMMAND_HELP || chosen->action == COMMAND_VERSION)
        return true;
    return check_flags(&given, chosen) && read_values(&given, chosen);
}
