/* The text forms of ciphertexts and secrets: one spelling each, and white space around it. */
#include <stdio.h>

#include <openssl/evp.h>

#include "harness/format.h"
#include "harness/party.h"

#define WHITE_SPACE " \t\r\n\f\v"

typedef fhe_status parser(const party *p, const char *text, size_t size);

/* The parsers get copies of exactly the size, with no NUL for them to lean on. */
static fhe_status parse_ciphertext(const party *p, const char *text, size_t size)
{
    fhe_buffer out = {0};
    const fhe_status status =
        fhe_from_text(p->engine, temporary_copy(text, size), size, NULL, &out);
    assert_true(status == FHE_OK || out.data == NULL);
    fhe_buffer_free(p->engine, &out);
    return status;
}

static fhe_status parse_secret(const party *p, const char *text, size_t size)
{
    fhe_secret *secret = NULL;
    const fhe_status status =
        fhe_secret_parse(p->engine, temporary_copy(text, size), size, &secret);
    assert_true(status == FHE_OK || secret == NULL);
    fhe_secret_free(p->engine, secret);
    return status;
}

static fhe_status parse_between(const party *p, parser *parse, const char *before, const char *text,
                                const char *after)
{
    const size_t size = strlen(before) + strlen(text) + strlen(after);
    char *whole = temporary(size + 1);
    (void)snprintf(whole, size + 1, "%s%s%s", before, text, after);
    return parse(p, whole, size);
}

static void assert_one_spelling(const party *p, parser *parse, const char *text)
{
    const size_t size = strlen(text);
    assert_ok(parse_between(p, parse, WHITE_SPACE, text, WHITE_SPACE));
    assert_int_equal(parse_between(p, parse, "", WHITE_SPACE, ""), FHE_ERR_DAMAGED);
    assert_int_equal(parse_between(p, parse, "x", text, ""), FHE_ERR_DAMAGED);
    assert_int_equal(parse_between(p, parse, "", text, " 0"), FHE_ERR_DAMAGED);
    assert_int_equal(parse_between(p, parse, "", text, "===="), FHE_ERR_DAMAGED);
    assert_int_equal(parse(p, text, size + 1), FHE_ERR_DAMAGED);
    for (size_t at = 0; at < size; at++) {
        const size_t mark = temporaries_mark();
        char *changed = temporary_copy(text, size);
        assert_int_equal(parse(p, text, at), FHE_ERR_DAMAGED);
        for (int byte = 0; byte <= UINT8_MAX; byte++) {
            changed[at] = (char)byte;
            assert_int_equal(parse(p, changed, size) == FHE_OK, changed[at] == text[at]);
        }
        temporaries_release(mark);
    }
}

/* Their sizes leave each remainder mod 3. */
static void ciphertexts_have_one_spelling(void **state)
{
    const party *p = *state;
    const fhe_bytes ciphertexts[] = {unit_element(p, 2, 0), unit_element(p, 1, 0),
                                     encrypted(p, VECTOR(1, 2, 3))};
    for (size_t i = 0; i < COUNT_OF(ciphertexts); i++) {
        assert_int_equal(ciphertexts[i].size % 3, i);
        assert_one_spelling(p, parse_ciphertext, text_of(ciphertexts[i]));
    }
}

static void the_text_is_the_prefix_and_base64(void **state)
{
    (void)state;
    uint8_t bytes[100];
    uint8_t expected[2 * sizeof bytes] = FHE_TEXT_PREFIX;
    for (size_t size = 0; size <= sizeof bytes; size++) {
        random_fill(bytes, size);
        EVP_EncodeBlock(expected + strlen(FHE_TEXT_PREFIX), bytes, (int)size);
        assert_string_equal(text_of((fhe_bytes){bytes, size}), (const char *)expected);
        assert_int_equal(fhe_text_length(size), strlen((const char *)expected));
    }
}

static void the_largest_ciphertext_round_trips(void **state)
{
    const party *p = *state;
    const fhe_bytes c = masked(p, FHE_MASK_PUBLIC, random_vector(FHE_MAX_LENGTH, INT_BOUND));
    const char *text = text_of(c);
    fhe_buffer out = {0};
    fhe_info info;
    assert_ok(fhe_from_text(p->engine, text, strlen(text), &info, &out));
    assert_same_bytes(keep(p, &out), c);
    assert_int_equal(info.length, FHE_MAX_LENGTH);
}

static void an_endless_text_is_refused_before_it_is_decoded(void **state)
{
    const party *p = *state;
    const size_t size = (size_t)4 << 20;
    char *text = memset(temporary(size), 'A', size);
    memcpy(text, text_of(unit_element(p, 1, 0)), 8);
    const size_t before = event_count(EVENT_ALLOCATION);
    assert_int_equal(parse_ciphertext(p, text, size), FHE_ERR_DAMAGED);
    assert_int_equal(event_count(EVENT_ALLOCATION), before);
}

static void secrets_have_one_spelling(void **state)
{
    const party *p = *state;
    char text[FHE_SECRET_TEXT_SIZE];
    seal_secret(payload_of(p->secret_text), text);
    assert_string_equal(text, p->secret_text);
    assert_one_spelling(p, parse_secret, text);
    assert_int_equal(parse_ciphertext(p, text, strlen(text)), FHE_ERR_DAMAGED);
}

static void a_secret_names_a_known_version_and_preset(void **state)
{
    const party *p = *state;
    secret_payload payload = payload_of(p->secret_text);
    char text[FHE_SECRET_TEXT_SIZE];
    for (payload.preset = 0; payload.preset <= FHE_PRESET_DEEP + 1; payload.preset++) {
        seal_secret(payload, text);
        assert_int_equal(parse_secret(p, text, strlen(text)),
                         fhe_preset_name(payload.preset) == NULL ? FHE_ERR_DAMAGED : FHE_OK);
    }
    assert_int_equal(parse_between(p, parse_secret, "", "synthfhe-secret-v2:", "anything"),
                     FHE_ERR_VERSION);
    assert_int_equal(fhe_last_failure(p->engine)->found, 2);
}

static void another_secret_under_the_same_id_opens_nothing(void **state)
{
    const party *p = *state;
    secret_payload payload = payload_of(p->secret_text);
    char text[FHE_SECRET_TEXT_SIZE];
    payload.bytes[31] ^= 1;
    seal_secret(payload, text);
    party impostor = party_of_secret(text);
    int64_t value = 0;
    assert_int_equal(
        fhe_decrypt(impostor.engine, impostor.secret, encrypted(p, VECTOR(1)), &value, 1, NULL),
        FHE_ERR_DECRYPTION);
    assert_int_equal(fhe_keyset_regenerate(impostor.engine, impostor.secret, &impostor.keyset),
                     FHE_ERR_DAMAGED);
    free_party(&impostor);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_COMPACT(ciphertexts_have_one_spelling),
        TEST(the_text_is_the_prefix_and_base64),
        ON_PRESET(the_largest_ciphertext_round_trips, DEEP),
        ON_COMPACT(an_endless_text_is_refused_before_it_is_decoded),
        ON_COMPACT(secrets_have_one_spelling),
        ON_COMPACT(a_secret_names_a_known_version_and_preset),
        ON_COMPACT(another_secret_under_the_same_id_opens_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
