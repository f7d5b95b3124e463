/* The engine's only use of libcrypto. */
#ifndef FHECORE_SUPPORT_CRYPTO_H
#define FHECORE_SUPPORT_CRYPTO_H

#include "support/runtime.h"

#define DIGEST_SIZE 32
#define STREAM_KEY_SIZE DIGEST_SIZE

/* The result counts as a secret until the caller declassifies it. */
fhe_status crypto_random(runtime *rt, uint8_t *out, size_t size);
/* SHA-256 of one string followed by another. */
fhe_status crypto_digest(runtime *rt, fhe_bytes first, fhe_bytes second,
                         uint8_t digest[DIGEST_SIZE]);
/* SHA-256 of the label, its NUL and the material. Each purpose has its own label. */
fhe_status crypto_derive(runtime *rt, const char *label, fhe_bytes material,
                         uint8_t key[STREAM_KEY_SIZE]);
/* AES-256-CTR keystream. The first counter block is `stream`, little-endian, and 8 zero bytes. */
fhe_status crypto_stream(runtime *rt, const uint8_t key[STREAM_KEY_SIZE], uint64_t stream,
                         uint8_t *out, size_t size);

#endif
