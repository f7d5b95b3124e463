#include "heap.h"

#include <stdlib.h>

#include <sanitizer/asan_interface.h>

#define SMALL ((size_t)16 << 10)

/* Fills the cache line before a large block. */
typedef struct spare {
    struct spare *next;
} spare;

/* By the logarithm of their capacity. */
static spare *spares[64];

/* A long quarantine would also touch new pages all the time. */
const char *__asan_default_options(void)
{
    return "quarantine_size_mb=4";
}

static unsigned size_class(size_t size)
{
    return 64 - (unsigned)__builtin_clzll(size - 1);
}

static void *allocate(size_t size)
{
    void *memory = NULL;
    if (posix_memalign(&memory, CACHE_LINE, size) != 0)
        abort();
    return memory;
}

void *heap_take(size_t size)
{
    if (size <= SMALL)
        return allocate(size);
    const size_t capacity = (size_t)1 << size_class(size);
    spare *block = spares[size_class(size)];
    if (block == NULL) {
        block = allocate(CACHE_LINE + capacity);
        ASAN_POISON_MEMORY_REGION(block + 1, CACHE_LINE + capacity - sizeof *block);
    } else {
        spares[size_class(size)] = block->next;
    }
    char *memory = (char *)block + CACHE_LINE;
    ASAN_UNPOISON_MEMORY_REGION(memory, size);
    return memory;
}

void heap_return(void *memory, size_t size)
{
    if (size <= SMALL) {
        free(memory);
        return;
    }
    spare *block = (void *)((char *)memory - CACHE_LINE);
    ASAN_POISON_MEMORY_REGION(memory, size);
    block->next = spares[size_class(size)];
    spares[size_class(size)] = block;
}
