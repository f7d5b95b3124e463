/*
 * The stored formats, written from their description and not from the engine's headers, and the
 * repair of their checksums after an edit. It needs no cmocka, so the fuzzers share it.
 */
#ifndef TEST_ENGINE_HARNESS_FORMAT_H
#define TEST_ENGINE_HARNESS_FORMAT_H

#include "fhecore.h"

/* Where the fields of a ciphertext's header start. */
enum {
    FIELD_VERSION = 0,
    FIELD_PRESET = 1,
    FIELD_LEVEL = 2,
    FIELD_FLAGS = 3,
    FIELD_CHECKSUM = 4,
    FIELD_KEYSET = 8,
    FIELD_LENGTH = 24,
    FIELD_SHIFT = 26,
    FIELD_SCALE = 28,
    FIELD_DOUBLINGS = 29,
    FIELD_TERM_COUNT = 30,
    FIELD_MAX_ABS = 32,
    FIELD_PEAK = 40,
    FIELD_NORM = 48,
    FIELD_CARRIER = 56,
    /* Those of a seeded carrier's first seed and term. */
    FIELD_SEED = FIELD_CARRIER,
    FIELD_OFFSET = 80,
    FIELD_WEIGHT = 82
};

#define SEED_BYTES 24
#define TERM_BYTES 10
#define SAME_SEED_NEXT 0x8000U

enum {
    KEYSET_VERSION = 4,
    KEYSET_PRESET = 5,
    KEYSET_RESERVED = 6,
    KEYSET_ID = 8,
    KEYSET_DIGESTS = 24
};

#define HASH_BYTES 32

/* A secret's text is a prefix and these bytes in hex. */
typedef struct secret_payload {
    uint8_t preset;
    fhe_keyset_id keyset;
    uint8_t bytes[32];
    uint8_t check[5];
} secret_payload;

#define SECRET_PREFIX "synthfhe-secret-v1:"

/* Little-endian fields of up to 64 bits, at any bit. */
uint64_t get_bits(const uint8_t *bytes, size_t first, unsigned count);
void put_bits(uint8_t *bytes, size_t first, unsigned count, uint64_t value);

static inline uint64_t get_field(const uint8_t *bytes, size_t at, unsigned size)
{
    return get_bits(bytes, 8 * at, 8 * size);
}

static inline void put_field(uint8_t *bytes, size_t at, unsigned size, uint64_t value)
{
    put_bits(bytes, 8 * at, 8 * size, value);
}

void labelled_hash(const char *label, const void *bytes, size_t size, uint8_t hash[HASH_BYTES]);

/* Each leaves alone what is too malformed to have a checksum. */
void seal_ciphertext(uint8_t *bytes, size_t size);
void seal_keyset(uint8_t *bytes, size_t size);
/* Writes the text, with a new check. */
void seal_secret(secret_payload payload, char text[FHE_SECRET_TEXT_SIZE]);
secret_payload payload_of(const char text[FHE_SECRET_TEXT_SIZE]);

#endif
