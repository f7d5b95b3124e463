/* Stored keysets: their parts, loading them on demand, and refusing damaged ones. */
#include "ring/presets.h"

#include "harness/format.h"
#include "harness/party.h"

static fhe_bytes part_of(const party *p, unsigned part)
{
    return fhe_keyset_part(fhe_buffer_bytes(&p->keyset), part);
}

static uint8_t *copy_of_keyset(const party *p)
{
    return temporary_copy(p->keyset.data, p->keyset.size);
}

static void assert_refused(const party *p, const uint8_t *bytes, size_t size, fhe_status status)
{
    const size_t before = live_blocks();
    assert_int_equal(fhe_keyset_check(p->engine, (fhe_bytes){bytes, size}, NULL), status);
    assert_int_equal(fhe_keyset_load(p->engine, (fhe_bytes){bytes, size}, NULL), status);
    assert_int_equal(live_blocks(), before);
}

static void a_keyset_is_its_parts_and_follows_from_its_secret(void **state)
{
    const party *p = *state;
    party twin = party_of_secret(p->secret_text);
    const uint8_t *end = p->keyset.data;
    for (unsigned part = 0; part < p->info.parts; end += part_of(p, part++).size)
        assert_ptr_equal(part_of(p, part).data, end);
    assert_ptr_equal(end, p->keyset.data + p->keyset.size);
    assert_int_equal(part_of(p, p->info.parts).size, 0);
    assert_memory_equal(&twin.info, &p->info, sizeof p->info);

    assert_ok(fhe_keyset_regenerate(twin.engine, twin.secret, &twin.keyset));
    assert_same_bytes(fhe_buffer_bytes(&twin.keyset), fhe_buffer_bytes(&p->keyset));
    seal_keyset(twin.keyset.data, twin.keyset.size);
    assert_same_bytes(fhe_buffer_bytes(&twin.keyset), fhe_buffer_bytes(&p->keyset));
    free_party(&twin);
}

/* Loads what the engine asks for until the call goes through, and counts the parts. */
static size_t parts_needed(const party *owner, const party *server, call c, vector expected)
{
    const fhe_failure *failure = fhe_last_failure(server->engine);
    fhe_bytes result = {0};
    size_t count = 0;
    for (; attempt(server, c, &result) != FHE_OK; count++) {
        assert_int_equal(failure->status, FHE_ERR_KEY_NOT_LOADED);
        assert_true(count < owner->info.parts);
        assert_ok(fhe_key_load(server->engine, &failure->keyset, failure->part,
                               part_of(owner, failure->part)));
    }
    assert_decrypts(owner, result, expected);
    return count;
}

static void parts_are_asked_for_as_they_are_needed(void **state)
{
    const party *p = *state;
    party server = party_of_secret(p->secret_text);
    const vector v = random_vector(4096, 9);
    const fhe_bytes c = bounded(p, 9, v);
    const call align = {ALIGN, .a = RESULT(p, ROTATE, c, .integer = 5)};
    assert_int_equal(parts_needed(p, &server, (call){ADD, c, .b = c}, vector_plus(v, 1, v)), 0);
    assert_int_equal(parts_needed(p, &server, (call){RERANDOMIZE, .a = c}, v), 1);
    assert_int_equal(parts_needed(p, &server, align, rotated_vector(v, 5)), 2);
    assert_int_equal(parts_needed(p, &server, (call){MUL, c, .b = c}, vector_times(v, v)), 2);

    fhe_keyset_unload(server.engine, &(fhe_keyset_id){{1}});
    assert_int_equal(parts_needed(p, &server, align, rotated_vector(v, 5)), 0);
    fhe_keyset_unload(server.engine, &p->info.id);
    assert_int_equal(parts_needed(p, &server, align, rotated_vector(v, 5)), 3);
    free_party(&server);
}

static void a_part_is_checked_against_the_id(void **state)
{
    const party *p = *state;
    party server = party_of_secret(p->secret_text);
    fhe_engine *engine = server.engine;
    const fhe_keyset_id *id = &p->info.id;
    assert_int_equal(fhe_key_load(engine, id, 3, part_of(p, 3)), FHE_ERR_KEY_NOT_LOADED);
    assert_int_equal(fhe_last_failure(engine)->part, 0);
    assert_int_equal(fhe_key_load(engine, &(fhe_keyset_id){{1}}, 0, part_of(p, 0)),
                     FHE_ERR_DAMAGED);
    for (unsigned part = 0; part < 4; part++) {
        const fhe_bytes good = part_of(p, part);
        uint8_t *flipped = temporary_copy(good.data, good.size);
        flipped[good.size - 1] ^= 1;
        const fhe_bytes bad[] = {
            {NULL, 0}, {good.data, good.size - 1}, {flipped, good.size}, part_of(p, part + 1)};
        for (size_t i = 0; i < COUNT_OF(bad); i++)
            assert_int_equal(fhe_key_load(engine, id, part, bad[i]), FHE_ERR_DAMAGED);
        assert_ok(fhe_key_load(engine, id, part, good));
    }
    assert_int_equal(fhe_key_load(engine, id, p->info.parts, part_of(p, 3)), FHE_ERR_ARGUMENT);
    free_party(&server);
}

/* Each byte of the header, and then one in each part. */
static void any_changed_byte_is_refused(void **state)
{
    const party *p = *state;
    uint8_t *bytes = copy_of_keyset(p);
    const size_t header_size = KEYSET_DIGESTS + (p->info.parts - 1) * HASH_BYTES + SEED_BYTES;
    for (size_t i = 0; i < header_size + p->info.parts; i++) {
        size_t at = i;
        if (i >= header_size) {
            const fhe_bytes part = part_of(p, (unsigned)(i - header_size));
            at = (size_t)(part.data - p->keyset.data) + part.size - 1 - random_below(part.size / 2);
        }
        bytes[at] ^= 2;
        assert_refused(p, bytes, p->keyset.size,
                       at == KEYSET_VERSION ? FHE_ERR_VERSION : FHE_ERR_DAMAGED);
        bytes[at] ^= 2;
    }
}

static void any_other_size_is_refused(void **state)
{
    const party *p = *state;
    for (size_t size = 0; size < 100; size++)
        assert_refused(p, temporary_copy(p->keyset.data, size), size, FHE_ERR_DAMAGED);
    uint8_t *longer = memcpy(temporary(p->keyset.size + 1), p->keyset.data, p->keyset.size);
    assert_refused(p, longer, p->keyset.size + 1, FHE_ERR_DAMAGED);
    assert_refused(p, longer, p->keyset.size - 1, FHE_ERR_DAMAGED);
    assert_int_equal(fhe_keyset_part((fhe_bytes){longer, p->keyset.size - 1}, 0).size, 0);
}

static void fields_are_checked_behind_the_hashes(void **state)
{
    const party *p = *state;
    const preset *parameters = preset_by_id(p->info.preset);
    const uint64_t last_prime = parameters->primes[parameters->limbs - (p->info.parts == 1)];
    const unsigned bits = 64 - (unsigned)__builtin_clzll(last_prime);
    const size_t size = p->keyset.size;
    const struct {
        size_t bit;
        unsigned count;
        uint64_t value;
    } edits[] = {{0, 8, 0},
                 {(size_t)8 * KEYSET_VERSION, 8, 0},
                 {(size_t)8 * KEYSET_PRESET, 8, FHE_PRESET_DEEP},
                 {(size_t)8 * KEYSET_PRESET, 8, 0},
                 {(size_t)8 * KEYSET_RESERVED, 16, 1},
                 {(size_t)8 * KEYSET_RESERVED, 16, 256},
                 {8 * size - bits, bits, last_prime}};
    uint8_t *bytes = copy_of_keyset(p);
    for (size_t i = 0; i < COUNT_OF(edits); i++) {
        put_bits(bytes, edits[i].bit, edits[i].count, edits[i].value);
        seal_keyset(bytes, size);
        assert_refused(p, bytes, size, FHE_ERR_DAMAGED);
        memcpy(bytes, p->keyset.data, size);
    }
    put_bits(bytes, 8 * size - bits, bits, last_prime - 1);
    seal_keyset(bytes, size);
    assert_ok(fhe_keyset_check(p->engine, (fhe_bytes){bytes, size}, NULL));
}

static void masks_refuse_the_secret_of_another_keyset(void **state)
{
    const party *p = *state;
    party other = new_party(p->info.preset);
    fhe_masks *masks = NULL;
    assert_memory_not_equal(&other.info.id, &p->info.id, sizeof p->info.id);
    assert_int_equal(fhe_masks_new(p->engine, &other.info, p->secret, &masks),
                     FHE_ERR_KEYSET_MISMATCH);
    free_party(&other);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_STANDARD(a_keyset_is_its_parts_and_follows_from_its_secret),
        ON_COMPACT(a_keyset_is_its_parts_and_follows_from_its_secret),
        ON_STANDARD(parts_are_asked_for_as_they_are_needed),
        ON_STANDARD(a_part_is_checked_against_the_id),
        ON_STANDARD(any_changed_byte_is_refused),
        ON_COMPACT(any_changed_byte_is_refused),
        ON_COMPACT(any_other_size_is_refused),
        ON_STANDARD(fields_are_checked_behind_the_hashes),
        ON_COMPACT(fields_are_checked_behind_the_hashes),
        ON_COMPACT(masks_refuse_the_secret_of_another_keyset),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
