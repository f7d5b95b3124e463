#include "test.h"

#include <stdlib.h>

#include "heap.h"

typedef struct allocation {
    void *memory;
    size_t size;
} allocation;

static uint64_t random_state = 1;
static allocation *temporaries;
static size_t temporary_count;
static size_t temporary_capacity;

int restart_random(void **state)
{
    (void)state;
    const char *text = getenv("SEED");
    random_state = text == NULL ? 1 : strtoull(text, NULL, 10);
    random_state = random_word();
    return 0;
}

/* A Weyl sequence through two rounds of multiplying and folding. */
uint64_t random_word(void)
{
    uint64_t x = random_state += 0x9e3779b97f4a7c15;
    x = (x ^ x >> 32) * 0xd6e8feb86659fd93;
    x = (x ^ x >> 32) * 0xd6e8feb86659fd93;
    return x ^ x >> 32;
}

uint64_t random_below(uint64_t bound)
{
    return bound == 0 ? 0 : random_word() % bound;
}

int64_t random_signed(int64_t max_abs)
{
    const int64_t size =
        random_below(4) == 0 ? max_abs : (int64_t)random_below((uint64_t)max_abs + 1);
    return random_below(2) == 0 ? size : -size;
}

void random_fill(void *memory, size_t size)
{
    for (size_t i = 0; i < size; i++)
        ((uint8_t *)memory)[i] = (uint8_t)random_word();
}

void *temporary(size_t size)
{
    if (temporary_count == temporary_capacity) {
        temporary_capacity = 2 * temporary_capacity + 64;
        allocation *grown = realloc(temporaries, temporary_capacity * sizeof *grown);
        if (grown == NULL)
            abort();
        temporaries = grown;
    }
    temporaries[temporary_count] = (allocation){heap_take(size), size};
    return memset(temporaries[temporary_count++].memory, 0, size);
}

void *temporary_copy(const void *memory, size_t size)
{
    return size == 0 ? temporary(0) : memcpy(temporary(size), memory, size);
}

size_t temporaries_mark(void)
{
    return temporary_count;
}

void temporaries_release(size_t mark)
{
    for (; temporary_count > mark; temporary_count--) {
        const allocation *last = &temporaries[temporary_count - 1];
        heap_return(last->memory, last->size);
    }
}

int free_temporaries(void **state)
{
    (void)state;
    temporaries_release(0);
    return 0;
}
