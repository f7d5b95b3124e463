#include "wire/secret_text.h"

#include "support/checks.h"
#include "support/scratch.h"
#include "wire/text.h"
#include "wire/wire.h"

#define NAME "synthfhe-secret-v"
#define PREFIX NAME "1:"

/* The bytes that the hex digits after the prefix stand for. */
enum {
    AT_PRESET = 0,
    AT_KEYSET = 1,
    AT_SECRET = AT_KEYSET + FHE_KEYSET_ID_SIZE,
    AT_CHECK = AT_SECRET + SECRET_SIZE,
    CHECK_SIZE = 5,
    PAYLOAD_SIZE = AT_CHECK + CHECK_SIZE,
    TEXT_LENGTH = FHE_SECRET_TEXT_SIZE - 1,
    PREFIX_LENGTH = sizeof PREFIX - 1
};

_Static_assert(PREFIX_LENGTH + 2 * PAYLOAD_SIZE == TEXT_LENGTH, "the text fills its buffer");

static void to_hex(char *text, const uint8_t *bytes, size_t size)
{
    for (size_t i = 0; i < 2 * size; i++) {
        const uint64_t nibble = (uint64_t)bytes[i / 2] >> (i % 2 == 0 ? 4 : 0) & 15;
        text[i] = (char)('0' + nibble + (below_mask(9, nibble) & ('a' - '9' - 1)));
    }
    text[2 * size] = '\0';
}

/* Not zero if a character is not a lower-case hex digit. */
static uint64_t from_hex(uint8_t *bytes, const char *text, size_t size)
{
    uint64_t invalid = 0;
    memset(bytes, 0, size);
    for (size_t i = 0; i < 2 * size; i++) {
        const uint64_t digit = (uint64_t)(uint8_t)text[i] - '0';
        const uint64_t letter = (uint64_t)(uint8_t)text[i] - 'a';
        const uint64_t is_digit = below_mask(digit, 10);
        const uint64_t is_letter = below_mask(letter, 6);
        invalid |= ~(is_digit | is_letter);
        bytes[i / 2] = (uint8_t)((uint64_t)bytes[i / 2] << 4 | (digit & is_digit) |
                                 ((letter + 10) & is_letter));
    }
    return invalid;
}

void fhe_keyset_id_text(const fhe_keyset_id *id, char text[FHE_KEYSET_ID_TEXT_SIZE])
{
    to_hex(text, id->bytes, FHE_KEYSET_ID_SIZE);
}

static fhe_status compute_check(runtime *rt, const uint8_t *payload, uint8_t **check)
{
    TRY(scratch_bytes(rt, SECRET, DIGEST_SIZE, check));
    return crypto_derive(rt, "synthfhe secret check", (fhe_bytes){payload, AT_CHECK}, *check);
}

fhe_status write_secret(runtime *rt, const fhe_secret *secret, char text[FHE_SECRET_TEXT_SIZE])
{
    uint8_t *payload = NULL;
    uint8_t *check = NULL;
    TRY(scratch_bytes(rt, SECRET, PAYLOAD_SIZE, &payload));
    payload[AT_PRESET] = (uint8_t)secret->ring->preset->id;
    memcpy(payload + AT_KEYSET, secret->keyset.bytes, FHE_KEYSET_ID_SIZE);
    memcpy(payload + AT_SECRET, secret->bytes, SECRET_SIZE);
    TRY(compute_check(rt, payload, &check));
    memcpy(payload + AT_CHECK, check, CHECK_SIZE);
    memcpy(text, PREFIX, sizeof PREFIX);
    to_hex(text + PREFIX_LENGTH, payload, PAYLOAD_SIZE);
    return FHE_OK;
}

static fhe_status check_prefix(runtime *rt, const char *text, size_t size)
{
    const size_t name_length = sizeof NAME - 1;
    if (size < PREFIX_LENGTH || memcmp(text, NAME, name_length) != 0)
        return fail_damaged(rt, "the text does not start with \"" PREFIX "\"");
    const char version = text[name_length];
    if (version < '0' || version > '9' || text[name_length + 1] != ':')
        return fail_damaged(rt, "the text does not start with \"" PREFIX "\"");
    return check_version(rt, (uint64_t)(version - '0'));
}

/* Finds the hex digits by their place, since a test for white space would branch on them. */
static fhe_status find_digits(runtime *rt, const char *text, size_t size, const char **digits)
{
    for (; size > 0 && is_white_space(*text); size--)
        text++;
    TRY(check_prefix(rt, text, size));
    while (size > TEXT_LENGTH && is_white_space(text[size - 1]))
        size--;
    if (size != TEXT_LENGTH)
        return fail_damaged(rt, "the text has the wrong length for a secret");
    *digits = text + PREFIX_LENGTH;
    return FHE_OK;
}

static fhe_status read_payload(runtime *rt, const char *digits, uint8_t **payload)
{
    uint8_t *check = NULL;
    TRY(scratch_bytes(rt, SECRET, PAYLOAD_SIZE, payload));
    uint64_t wrong = from_hex(*payload, digits, PAYLOAD_SIZE);
    TRY(compute_check(rt, *payload, &check));
    for (size_t i = 0; i < CHECK_SIZE; i++)
        wrong |= (uint64_t)(check[i] ^ (*payload)[AT_CHECK + i]);
    wrong = below_mask(0, wrong);
    /* This is zero for every real secret, and every ciphertext shows the preset and the keyset. */
    DECLASSIFY(&wrong, sizeof wrong);
    DECLASSIFY(*payload, AT_SECRET);
    return wrong == 0 ? FHE_OK : fail_damaged(rt, "the secret does not match its checksum");
}

fhe_status read_secret(evaluator *ev, const char *text, size_t size, fhe_secret **secret)
{
    const char *digits = NULL;
    uint8_t *payload = NULL;
    TRY(find_digits(&ev->rt, text, size, &digits));
    TRY(read_payload(&ev->rt, digits, &payload));
    ring *r = evaluator_ring(ev, payload[AT_PRESET]);
    if (r == NULL)
        return fail_damaged(&ev->rt, "the preset is unknown");
    TRY(secret_new(r, secret));
    memcpy((*secret)->keyset.bytes, payload + AT_KEYSET, FHE_KEYSET_ID_SIZE);
    memcpy((*secret)->bytes, payload + AT_SECRET, SECRET_SIZE);
    return FHE_OK;
}
