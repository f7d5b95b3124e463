/*
 * The tests' heap. ASan maps and unmaps each large block, which makes page faults most of a run.
 * This one reuses them, and tells ASan which bytes are in use.
 */
#ifndef TEST_ENGINE_HARNESS_HEAP_H
#define TEST_ENGINE_HARNESS_HEAP_H

#include <stddef.h>

#define CACHE_LINE 64

/* Aligned to a cache line and not initialised. Never NULL. */
void *heap_take(size_t size);
void heap_return(void *memory, size_t size);

#endif
