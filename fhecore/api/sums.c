#include "api/engine.h"
#include "bfv/sum.h"

fhe_status fhe_sum_new(fhe_engine *engine, const fhe_allocator *allocator, fhe_sum **sum)
{
    runtime *rt = &engine->ev.rt;
    if (allocator == NULL)
        allocator = &rt->host.allocator;
    if (allocator->allocate == NULL || allocator->release == NULL)
        return fail(rt, FHE_ERR_ARGUMENT, "the allocator lacks a function");
    return sum_new(rt, allocator, sum);
}

fhe_status fhe_sum_add(fhe_engine *engine, fhe_sum *sum, fhe_bytes row)
{
    ciphertext c;
    const fhe_status status = read_ciphertext(&engine->ev, row, &c);
    return finish(engine, status == FHE_OK ? sum_add(&engine->ev, sum, &c) : status);
}

fhe_status fhe_sum_remove(fhe_engine *engine, fhe_sum *sum, fhe_bytes row, bool *removed)
{
    ciphertext c;
    const fhe_status status = read_ciphertext(&engine->ev, row, &c);
    return finish(engine, status == FHE_OK ? sum_remove(&engine->ev, sum, &c, removed) : status);
}

fhe_status fhe_sum_result(fhe_engine *engine, fhe_sum *sum, fhe_buffer *result)
{
    ciphertext c;
    return finish_with(engine, sum_result(&engine->ev, sum, &c), &c, result);
}
