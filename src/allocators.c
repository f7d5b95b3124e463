#include "allocators.h"

#include <sys/mman.h>

#include "utils/memutils.h"

#define HUGE_PAGE_SIZE ((size_t)2 << 20)
/* Smaller blocks are left out, so that a backend that only moves ciphertexts takes no huge page. */
#define LARGE_BLOCK_SIZE ((size_t)64 << 10)

/*
 * A connection's first encryption fills a megabyte of tables and masks, and faulting that in page by
 * page costs more than computing it. So the engine's first large blocks share one huge page. They
 * are seldom released, and their room is not used again.
 */
static struct {
    char *start;
    size_t used;
} first_blocks;

static void *allocate(void *context, size_t size)
{
    if (!AllocHugeSizeIsValid(size))
        return NULL;
    return MemoryContextAllocExtended(context, size, MCXT_ALLOC_HUGE | MCXT_ALLOC_NO_OOM);
}

static void release(void *context, void *memory)
{
    (void)context;
    if (memory != NULL)
        pfree(memory);
}

fhe_allocator synthfhe_allocator(MemoryContext context)
{
    return (fhe_allocator){allocate, release, context};
}

/* Where the system has no huge page to give, this is ordinary memory. */
static char *allocate_huge_page(void *context)
{
    char *room = allocate(context, 2 * HUGE_PAGE_SIZE);
    char *page = (char *)TYPEALIGN(HUGE_PAGE_SIZE, room);

#ifdef MADV_HUGEPAGE
    if (page != NULL)
        (void)madvise(page, HUGE_PAGE_SIZE, MADV_HUGEPAGE);
#endif
    return page;
}

static void *allocate_for_engine(void *context, size_t size)
{
    if (size < LARGE_BLOCK_SIZE || size > HUGE_PAGE_SIZE - first_blocks.used)
        return allocate(context, size);
    if (first_blocks.start == NULL)
        first_blocks.start = allocate_huge_page(context);
    if (first_blocks.start == NULL)
        return NULL;

    char *block = first_blocks.start + first_blocks.used;

    first_blocks.used += MAXALIGN(size);
    return block;
}

static void release_for_engine(void *context, void *memory)
{
    if ((uintptr_t)memory - (uintptr_t)first_blocks.start >= first_blocks.used)
        release(context, memory);
}

fhe_allocator synthfhe_engine_allocator(MemoryContext context)
{
    first_blocks.start = NULL;
    first_blocks.used = 0;
    return (fhe_allocator){allocate_for_engine, release_for_engine, context};
}
