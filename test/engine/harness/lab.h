/* A bare ring of one preset, for the tests of the layers below the public interface. */
#ifndef TEST_ENGINE_HARNESS_LAB_H
#define TEST_ENGINE_HARNESS_LAB_H

#include "keys/secret.h"
#include "support/scratch.h"

#include "exact.h"
#include "host.h"

/* The test's state becomes a ring with every transform ready. Closing it checks for leaks. */
int open_ring(void **state);
int close_ring(void **state);

#define ON_RING(test, preset)                                                                      \
    TEST_WITH(test, " " #preset, open_ring, close_ring, FHE_PRESET_##preset)
#define ON_EACH_RING(test) ON_RING(test, STANDARD), ON_RING(test, COMPACT), ON_RING(test, DEEP)

unsigned prime_count(const preset *parameters);

static inline exact_base limbs_of(const preset *parameters, unsigned level)
{
    return (exact_base){parameters->primes, level};
}

/* n random integers over a base. */
uint64_t *random_integers(exact_base base, size_t n);
/* The coefficients of s, each checked to be -1, 0 or 1. */
int64_t *secret_coefficients(fhe_secret *secret);

#endif
