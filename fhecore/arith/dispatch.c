/* The kernel tables, and the choice among them. */
#include <string.h>

#include "arith/sets.h"

#define KERNEL_TABLE(set)                                                                          \
    {                                                                                              \
        .name = #set, .add = set##_add, .sub = set##_sub, .negate = set##_negate,                  \
        .mul = set##_mul, .mul_add = set##_mul_add, .dot = set##_dot, .combine = set##_combine,    \
        .scale_words = set##_scale_words, .ntt_table_size = set##_ntt_table_size,                  \
        .ntt_prepare = set##_ntt_prepare, .ntt_forward = set##_ntt_forward,                        \
        .ntt_inverse = set##_ntt_inverse, .plain_combine = set##_plain_combine,                    \
        .plain_forward = set##_plain_forward, .plain_inverse = set##_plain_inverse,                \
        .pack = set##_pack, .unpack = set##_unpack, .crc32c = set##_crc32c,                        \
        .sample_binomial = set##_sample_binomial, .sample_ternary = set##_sample_ternary,          \
    }

static const kernels portable = KERNEL_TABLE(portable);

const kernels *kernels_by_name(const char *name)
{
    return strcmp(name, portable.name) == 0 ? &portable : NULL;
}

const kernels *kernels_best(void)
{
    return &portable;
}
