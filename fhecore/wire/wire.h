/* Ciphertexts to and from their stored bytes. */
#ifndef FHECORE_WIRE_WIRE_H
#define FHECORE_WIRE_WIRE_H

#include "bfv/ciphertext.h"

static inline fhe_status fail_damaged(runtime *rt, const char *reason)
{
    return fail(rt, FHE_ERR_DAMAGED, reason);
}

/* Every format starts with a version, which says how to read the rest. */
static inline fhe_status check_version(runtime *rt, uint64_t version)
{
    if (version > FHE_FORMAT_VERSION)
        return fail_limit(rt, FHE_ERR_VERSION, "the format is newer than this release", version,
                          FHE_FORMAT_VERSION);
    return version == 0 ? fail_damaged(rt, "the format version is zero") : FHE_OK;
}

/* Validates every byte, and unpacks into scratch. */
fhe_status read_ciphertext(evaluator *ev, fhe_bytes bytes, ciphertext *c);
fhe_status write_ciphertext(evaluator *ev, const ciphertext *c, fhe_buffer *out);

#endif
