#include "support/fork.h"

#include <pthread.h>
#include <stdatomic.h>

/* Written only in a new child, which has one thread. */
static uint64_t generation;
static atomic_bool watching;

static void count_fork(void)
{
    generation++;
}

fhe_status fork_watch(runtime *rt)
{
    /* Two threads may both register. Counting a fork twice does no harm. */
    if (!atomic_load(&watching) && pthread_atfork(NULL, NULL, count_fork) != 0)
        return fail_memory(rt);
    atomic_store(&watching, true);
    return FHE_OK;
}

uint64_t fork_generation(void)
{
    return generation;
}
