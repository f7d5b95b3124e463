/* Where the fields of a stored ciphertext are. docs/format.md describes them. */
#ifndef FHECORE_WIRE_LAYOUT_H
#define FHECORE_WIRE_LAYOUT_H

#include "bfv/header.h"

enum {
    AT_VERSION = 0,
    AT_PRESET = 1,
    AT_LEVEL = 2,
    AT_FLAGS = 3,
    AT_CHECKSUM = 4,
    AT_KEYSET = 8,
    AT_LENGTH = 24,
    AT_SHIFT = 26,
    AT_SCALE = 28,
    AT_DOUBLINGS = 29,
    AT_TERM_COUNT = 30,
    AT_MAX_ABS = 32,
    AT_NOISE_PEAK = 40,
    AT_NOISE_NORM = 48,
    HEADER_SIZE = 56
};

#define FLAG_CARRIER 0x03U
#define FLAG_INSECURE 0x04U

/* A term is an offset and a weight. The offset's top bit says that the next has the same seed. */
#define OFFSET_SIZE 2
#define TERM_SIZE (OFFSET_SIZE + sizeof(int64_t))
#define SEED_CONTINUES 0x8000U

/* The bytes of n residues for the limbs, or of n words if the carrier is absent. */
static inline size_t stored_size(const header *head, size_t n)
{
    return is_absent(head) ? n * sizeof(uint64_t) : packed_size(n, head->ring->primes[0].bits);
}

static inline uint32_t checksum_of(const kernels *k, fhe_bytes bytes)
{
    return k->crc32c(k->crc32c(0, bytes.data, AT_CHECKSUM), bytes.data + AT_KEYSET,
                     bytes.size - AT_KEYSET);
}

#endif
