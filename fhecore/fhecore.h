/*
 * fhecore: the BFV engine of synthfhe. This header is its whole contract.
 *
 * Ciphertexts and keysets cross this interface as bytes in their stored format, and every call
 * validates the bytes that it reads.
 *
 * Errors. A call that can fail returns an fhe_status, and fhe_last_failure() gives the details.
 * After a failure the outputs are untouched, every object means what it meant before, no memory
 * is lost and no secret is left in working memory. The engine never prints, aborts or jumps.
 *
 * Threads and forks. An engine and the objects made from it belong to one thread at a time. A
 * child of fork() may go on using them: it discards the masks that it inherited.
 *
 * Timing. No branch or address depends on a secret or on a value being encrypted or decrypted,
 * except for the verdict of a check that then fails the call. Plain operands are public.
 */
#ifndef FHECORE_H
#define FHECORE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#ifndef FHE_API
#define FHE_API __attribute__((visibility("default")))
#endif

#define FHE_FORMAT_VERSION 1
/* The longest vector of any preset. */
#define FHE_MAX_LENGTH 8192
#define FHE_MAX_SCALE 255
/* (t - 1) / 2 for the plaintext modulus t = 2^64 - 2^32 + 1. */
#define FHE_MAX_MAGNITUDE INT64_C(9223372034707292160)

/* The release, such as "1.0.0". */
FHE_API const char *fhe_version(void);

/* ---- Errors ---- */

/* Each comment names the fields of fhe_failure that the status fills. */
typedef enum fhe_status {
    FHE_OK = 0,
    FHE_ERR_MEMORY,             /* the allocator returned NULL */
    FHE_ERR_LIBCRYPTO,          /* libcrypto failed, or had no randomness */
    FHE_ERR_CANCELLED,          /* the host asked to stop */
    FHE_ERR_KERNELS,            /* SYNTHFHE_KERNELS is unknown, or this CPU cannot run it */
    FHE_ERR_ARGUMENT,           /* an argument is outside its documented range */
    FHE_ERR_LENGTH,             /* a vector of `found` elements is empty or longer than `limit` */
    FHE_ERR_RANGE,              /* the element at `position` is past max_abs */
    FHE_ERR_LENGTH_MISMATCH,    /* `found` elements met `limit` elements */
    FHE_ERR_KEYSET_MISMATCH,    /* `keyset` met `other_keyset` */
    FHE_ERR_OVERFLOW,           /* the result could wrap mod t, or its scale is past the limit */
    FHE_ERR_NOISE,              /* the result might not decrypt */
    FHE_ERR_KEY_NOT_LOADED,     /* pass `part` of `keyset` to fhe_key_load(), then call again */
    FHE_ERR_NO_EVALUATION_KEYS, /* the preset can neither align nor multiply */
    FHE_ERR_NEEDS_SECRET,       /* the call needs the secret of `keyset` */
    FHE_ERR_MASK,               /* the mask does not go with the basis */
    FHE_ERR_DAMAGED,            /* the bytes or the text are malformed */
    FHE_ERR_VERSION,            /* format version `found` is newer than `limit` */
    FHE_ERR_DECRYPTION,         /* the real noise or values contradict the header */
    FHE_ERR_LIMIT               /* the call needs `found` bytes and may use `limit` */
} fhe_status;

#define FHE_KEYSET_ID_SIZE 16

typedef struct fhe_keyset_id {
    uint8_t bytes[FHE_KEYSET_ID_SIZE];
} fhe_keyset_id;

typedef struct fhe_failure {
    fhe_status status;
    /* A static phrase in lower case, as specific as the engine can be. It quotes no input. */
    const char *reason;
    size_t position; /* counted from 1 */
    uint64_t found;
    uint64_t limit;
    fhe_keyset_id keyset;
    fhe_keyset_id other_keyset;
    unsigned part;
} fhe_failure;

/* A static phrase in lower case that describes the status in general. */
FHE_API const char *fhe_status_text(fhe_status status);

/* ---- The engine ---- */

typedef struct fhe_allocator {
    /* Returns NULL on failure. The engine aligns and wipes for itself. */
    void *(*allocate)(void *context, size_t size);
    void (*release)(void *context, void *memory);
    void *context;
} fhe_allocator;

typedef struct fhe_host {
    /* With NULL functions, malloc and free. */
    fhe_allocator allocator;
    /* Polled in long loops; true ends the call with FHE_ERR_CANCELLED. May be NULL. */
    bool (*cancelled)(void *context);
    void *context;
} fhe_host;

/* Tables, working memory, loaded keys and a cache of expanded seeds, all made on first use. */
typedef struct fhe_engine fhe_engine;

/* `host` is copied and may be NULL. Draws no randomness. Reads SYNTHFHE_KERNELS. */
FHE_API fhe_status fhe_engine_new(const fhe_host *host, fhe_engine **engine);
/* Free an engine's objects first. Like every _free function, it accepts NULL. */
FHE_API void fhe_engine_free(fhe_engine *engine);
/* "portable", "avx2" or "avx512". */
FHE_API const char *fhe_engine_kernels(const fhe_engine *engine);
/* The details of the engine's latest failure. */
FHE_API const fhe_failure *fhe_last_failure(const fhe_engine *engine);

/* Zeroes memory in a way that the compiler cannot drop. */
FHE_API void fhe_wipe(void *memory, size_t size);

typedef struct fhe_bytes {
    const uint8_t *data;
    size_t size;
} fhe_bytes;

/*
 * An output that the engine grows as needed. Start it as {0} and reuse it from call to call. It
 * may hold an input of the call that overwrites it.
 */
typedef struct fhe_buffer {
    uint8_t *data;
    size_t size;
    size_t capacity;
} fhe_buffer;

FHE_API void fhe_buffer_free(fhe_engine *engine, fhe_buffer *buffer);

static inline fhe_bytes fhe_buffer_bytes(const fhe_buffer *buffer)
{
    const fhe_bytes bytes = {buffer->data, buffer->size};
    return bytes;
}

/* ---- Presets ---- */

typedef enum fhe_preset {
    FHE_PRESET_NONE = 0, /* of an element with an absent carrier */
    FHE_PRESET_STANDARD = 1,
    FHE_PRESET_COMPACT = 2,
    FHE_PRESET_DEEP = 3
} fhe_preset;

/* NULL for FHE_PRESET_NONE and for unknown values. */
FHE_API const char *fhe_preset_name(fhe_preset id);
/* FHE_PRESET_NONE for an unknown name. */
FHE_API fhe_preset fhe_preset_by_name(const char *name);
/* 0 for FHE_PRESET_NONE and for unknown values. */
FHE_API size_t fhe_preset_max_length(fhe_preset id);

/* ---- Keysets and secrets ---- */

typedef struct fhe_secret fhe_secret;

/* Both sizes count the terminating NUL. */
#define FHE_KEYSET_ID_TEXT_SIZE 33
#define FHE_SECRET_TEXT_SIZE 128

typedef struct fhe_keyset_info {
    fhe_keyset_id id;
    fhe_preset preset;
    /* Part 0 is the public key; the others are the evaluation keys. */
    unsigned parts;
} fhe_keyset_info;

/* Writes 32 lower-case hex digits. */
FHE_API void fhe_keyset_id_text(const fhe_keyset_id *id, char text[FHE_KEYSET_ID_TEXT_SIZE]);

/* Makes a secret and its public keyset. */
FHE_API fhe_status fhe_keygen(fhe_engine *engine, fhe_preset id, fhe_secret **secret,
                              fhe_buffer *keyset);
/* Makes again, byte for byte, the keyset that fhe_keygen() made with this secret. */
FHE_API fhe_status fhe_keyset_regenerate(fhe_engine *engine, const fhe_secret *secret,
                                         fhe_buffer *keyset);
/* Validates every byte of a whole keyset. */
FHE_API fhe_status fhe_keyset_check(fhe_engine *engine, fhe_bytes keyset, fhe_keyset_info *info);
/* A keyset is its parts end to end. Gives one part of a checked keyset; empty past the last. */
FHE_API fhe_bytes fhe_keyset_part(fhe_bytes keyset, unsigned part);

/* Validates one part and keeps it for evaluation. Part 0 comes first: it vouches for the rest. */
FHE_API fhe_status fhe_key_load(fhe_engine *engine, const fhe_keyset_id *id, unsigned part,
                                fhe_bytes bytes);
/* Validates a whole keyset and loads all its parts. */
FHE_API fhe_status fhe_keyset_load(fhe_engine *engine, fhe_bytes keyset, fhe_keyset_info *info);
/* Forgets the loaded parts of a keyset, or of every keyset if `id` is NULL. */
FHE_API void fhe_keyset_unload(fhe_engine *engine, const fhe_keyset_id *id);

/* Accepts white space around the text, which needs no terminating NUL. */
FHE_API fhe_status fhe_secret_parse(fhe_engine *engine, const char *text, size_t size,
                                    fhe_secret **secret);
/* Writes FHE_SECRET_TEXT_SIZE - 1 characters and a NUL. The caller wipes them. */
FHE_API fhe_status fhe_secret_text(fhe_engine *engine, const fhe_secret *secret,
                                   char text[FHE_SECRET_TEXT_SIZE]);
FHE_API fhe_keyset_info fhe_secret_keyset(const fhe_secret *secret);
/* Wipes the secret and all that was derived from it. */
FHE_API void fhe_secret_free(fhe_engine *engine, fhe_secret *secret);

/* ---- Ciphertexts ---- */

typedef enum fhe_carrier {
    FHE_CARRIER_ABSENT = 0, /* a public element, valid under every keyset */
    FHE_CARRIER_SEEDED = 1,
    FHE_CARRIER_DENSE = 2
} fhe_carrier;

typedef struct fhe_info {
    fhe_keyset_id keyset; /* zeros if the carrier is absent */
    fhe_preset preset;
    fhe_carrier carrier;
    size_t length;
    size_t shift;   /* the pending rotation */
    unsigned scale; /* an element stands for its integer divided by 10^scale */
    unsigned level; /* the number of limbs; 0 if the carrier is absent */
    unsigned doublings;
    int64_t max_abs;     /* bounds the integers, before the division by 10^scale */
    double noise_budget; /* in bits; infinite if there is no noise */
    bool secure;         /* false after an insecure mask, and if the carrier is absent */
} fhe_info;

/* "absent", "seeded" or "dense"; NULL for unknown values. */
FHE_API const char *fhe_carrier_name(fhe_carrier carrier);

/* Validates every byte. `info` may be NULL. */
FHE_API fhe_status fhe_inspect(fhe_engine *engine, fhe_bytes bytes, fhe_info *info);

/* The text form is this prefix and the bytes in padded base64 (RFC 4648, section 4). */
#define FHE_TEXT_PREFIX "fhe:"
/* The length of the text for `size` bytes, not counting the NUL that fhe_to_text() adds. */
FHE_API size_t fhe_text_length(size_t size);
FHE_API void fhe_to_text(fhe_bytes bytes, char *text);
/* Decodes, then validates as fhe_inspect() does. Accepts white space around the text. */
FHE_API fhe_status fhe_from_text(fhe_engine *engine, const char *text, size_t size, fhe_info *info,
                                 fhe_buffer *result);

/*
 * Writes info->length integers to `values`, which has room for `capacity`. `info` may be NULL, and
 * `secret` too if the carrier is absent.
 */
FHE_API fhe_status fhe_decrypt(fhe_engine *engine, fhe_secret *secret, fhe_bytes bytes,
                               int64_t *values, size_t capacity, fhe_info *info);

/* ---- Bases ---- */

/* Up to this width a unit basis of stored rows is about as fast as the transform. */
#define FHE_UNIT_BASIS_MAX_WIDTH 32
/* An encrypted basis comes with this many encryptions of zero: r_0, then the paper's pool. */
#define FHE_BASIS_ZEROS 9

typedef enum fhe_basis_kind {
    /* The rows of fhe_unit_row() for one width. It serves every length of that width. */
    FHE_BASIS_UNIT,
    /* Encryptions of the unit vectors, in any order. The caller vouches for that. */
    FHE_BASIS_ENCRYPTED_UNIT,
    /* Any ciphertexts of one keyset and length. A vector has one element for each row. */
    FHE_BASIS_ENCRYPTED
} fhe_basis_kind;

typedef struct fhe_basis_source {
    fhe_basis_kind kind;
    const fhe_bytes *rows;
    size_t row_count;
    /* FHE_BASIS_ZEROS rows with a max_abs of 0, or NULL for no insecure masks. */
    const fhe_bytes *zeros;
    size_t memory_limit;
} fhe_basis_source;

typedef struct fhe_basis fhe_basis;

/* The least power of two that holds `length` elements, for 1 <= length <= FHE_MAX_LENGTH. */
FHE_API size_t fhe_width(size_t length);
/* Unit vector `index` (from 0) of a width, as an element with an absent carrier. */
FHE_API fhe_status fhe_unit_row(fhe_engine *engine, size_t width, size_t index, fhe_buffer *row);

/* The memory that an encrypted basis takes with its zeros, for rows of `length` elements. */
FHE_API size_t fhe_basis_memory(fhe_preset id, size_t row_count, size_t length);
/* Unpacks the rows, and evens out their levels, scales, doublings and shifts. */
FHE_API fhe_status fhe_basis_new(fhe_engine *engine, const fhe_basis_source *source,
                                 fhe_basis **basis);
FHE_API void fhe_basis_free(fhe_engine *engine, fhe_basis *basis);

/* ---- Synthesis ---- */

typedef enum fhe_mask {
    FHE_MASK_SECRET, /* needs the secret; not with an encrypted basis */
    FHE_MASK_PUBLIC, /* needs part 0 of the keyset */
    /* The paper's masks, over an encrypted basis. Anyone can read what they hide. */
    FHE_MASK_INSECURE_SCALAR,
    FHE_MASK_INSECURE_POOL
} fhe_mask;

typedef struct fhe_synthesis {
    /* NULL evaluates the unit basis as a transform. */
    const fhe_basis *basis;
    fhe_mask mask;
    /* The public promise about the integers: 0 to FHE_MAX_MAGNITUDE. */
    int64_t max_abs;
    unsigned scale;
} fhe_synthesis;

/* The one-time masks of one keyset. */
typedef struct fhe_masks fhe_masks;

/* `secret` may be NULL, for public masks only. Otherwise it must outlive the masks. */
FHE_API fhe_status fhe_masks_new(fhe_engine *engine, const fhe_keyset_info *keyset,
                                 fhe_secret *secret, fhe_masks **masks);
/* Wipes the masks that were not used. */
FHE_API void fhe_masks_free(fhe_engine *engine, fhe_masks *masks);
/*
 * Makes secret or public masks until at least `count` are ready for vectors of `length`. Refuses
 * beforehand if fhe_masks_memory() would pass `memory_limit`. A failure keeps the masks made.
 */
FHE_API fhe_status fhe_masks_precompute(fhe_engine *engine, fhe_masks *masks, fhe_mask mask,
                                        size_t length, size_t count, size_t memory_limit);
FHE_API size_t fhe_masks_ready(const fhe_masks *masks, fhe_mask mask, size_t length);
FHE_API size_t fhe_masks_memory(const fhe_masks *masks);

/* Encrypts: the basis sum plus one mask. A mask taken by a call that then fails is spent. */
FHE_API fhe_status fhe_synthesise(fhe_engine *engine, fhe_masks *masks, const fhe_synthesis *how,
                                  const int64_t *values, size_t length, fhe_buffer *result);

/* ---- Evaluation ---- */

/*
 * Operands have one length and one keyset. Levels, scales, doublings and shifts are evened out.
 * Plain operands are integers of scale 0.
 */
FHE_API fhe_status fhe_add(fhe_engine *engine, fhe_bytes a, fhe_bytes b, fhe_buffer *result);
FHE_API fhe_status fhe_sub(fhe_engine *engine, fhe_bytes a, fhe_bytes b, fhe_buffer *result);
FHE_API fhe_status fhe_mul(fhe_engine *engine, fhe_bytes a, fhe_bytes b, fhe_buffer *result);
FHE_API fhe_status fhe_dot(fhe_engine *engine, fhe_bytes a, fhe_bytes b, fhe_buffer *result);
FHE_API fhe_status fhe_neg(fhe_engine *engine, fhe_bytes a, fhe_buffer *result);
FHE_API fhe_status fhe_scale(fhe_engine *engine, fhe_bytes a, int64_t factor, fhe_buffer *result);
FHE_API fhe_status fhe_add_plain(fhe_engine *engine, fhe_bytes a, const int64_t *values,
                                 size_t length, fhe_buffer *result);
FHE_API fhe_status fhe_mul_plain(fhe_engine *engine, fhe_bytes a, const int64_t *values,
                                 size_t length, fhe_buffer *result);
/* Records a cyclic shift toward the front: {1,2,3} by 1 is {2,3,1}. Needs no key. */
FHE_API fhe_status fhe_rotate(fhe_engine *engine, fhe_bytes a, int64_t steps, fhe_buffer *result);
/* Carries out the pending shift. */
FHE_API fhe_status fhe_align(fhe_engine *engine, fhe_bytes a, fhe_buffer *result);
/* The sum of the elements, as a vector of length 1. */
FHE_API fhe_status fhe_total(fhe_engine *engine, fhe_bytes a, fhe_buffer *result);
/* Drops one limb. An element with an absent carrier has none, and comes back as it is. */
FHE_API fhe_status fhe_mod_switch(fhe_engine *engine, fhe_bytes a, fhe_buffer *result);
/* Adds a fresh public mask. Refuses an absent carrier, which names no keyset. */
FHE_API fhe_status fhe_rerandomize(fhe_engine *engine, fhe_bytes a, fhe_buffer *result);

/* ---- Sums ---- */

/* An accumulator, much faster than repeated fhe_add(). Partial sums combine as ciphertexts. */
typedef struct fhe_sum fhe_sum;

/* What a sum of short `standard` vectors with one shift and scale grows to, in bytes. */
#define FHE_SUM_TYPICAL_MEMORY 400000

/*
 * All of a sum's memory comes from `allocator`, or from the engine's if that is NULL. A sum holds
 * no secret and nothing of the engine's, so freeing the allocator's pool frees the sum.
 */
FHE_API fhe_status fhe_sum_new(fhe_engine *engine, const fhe_allocator *allocator, fhe_sum **sum);
FHE_API void fhe_sum_free(fhe_sum *sum);
FHE_API fhe_status fhe_sum_add(fhe_engine *engine, fhe_sum *sum, fhe_bytes row);
/*
 * Takes out a row that was added, with its share of the bounds. Where that cannot be done exactly
 * it sets *removed to false and changes nothing: the caller starts a new sum.
 */
FHE_API fhe_status fhe_sum_remove(fhe_engine *engine, fhe_sum *sum, fhe_bytes row, bool *removed);
FHE_API uint64_t fhe_sum_rows(const fhe_sum *sum);
/* The total of one row or more. The sum can go on afterwards. */
FHE_API fhe_status fhe_sum_result(fhe_engine *engine, fhe_sum *sum, fhe_buffer *result);

#ifdef __cplusplus
}
#endif

#endif
