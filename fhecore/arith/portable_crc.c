/* CRC-32C in plain C, eight bytes at a step. */
#include "arith/sets.h"

/* A CRC is linear, so the entry for a byte is the sum of the entries for its eight bits. */
#define SPAN1(sum, a) (sum), (sum) ^ (a)
#define SPAN2(sum, a, b) SPAN1(sum, a), SPAN1((sum) ^ (b), a)
#define SPAN3(sum, a, b, c) SPAN2(sum, a, b), SPAN2((sum) ^ (c), a, b)
#define SPAN4(sum, a, b, c, d) SPAN3(sum, a, b, c), SPAN3((sum) ^ (d), a, b, c)
#define SPAN5(sum, a, b, c, d, e) SPAN4(sum, a, b, c, d), SPAN4((sum) ^ (e), a, b, c, d)
#define SPAN6(sum, a, b, c, d, e, f) SPAN5(sum, a, b, c, d, e), SPAN5((sum) ^ (f), a, b, c, d, e)
#define SPAN7(sum, a, b, c, d, e, f, g)                                                            \
    SPAN6(sum, a, b, c, d, e, f), SPAN6((sum) ^ (g), a, b, c, d, e, f)
#define BYTE_TABLE(a, b, c, d, e, f, g, h)                                                         \
    {                                                                                              \
        SPAN7(0U, a, b, c, d, e, f, g), SPAN7(h, a, b, c, d, e, f, g)                              \
    }

/*
 * remainders[k][b] is what byte b leaves when k zero bytes follow it. Argument i of row k is
 * x^(8k + 39 - i) modulo Castagnoli's polynomial, with the highest power in the lowest bit.
 */
static const uint32_t remainders[8][256] = {
    BYTE_TABLE(0xf26b8303, 0xe13b70f7, 0xc79a971f, 0x8ad958cf, 0x105ec76f, 0x20bd8ede, 0x417b1dbc,
               0x82f63b78),
    BYTE_TABLE(0x13a29877, 0x274530ee, 0x4e8a61dc, 0x9d14c3b8, 0x3fc5f181, 0x7f8be302, 0xff17c604,
               0xfbc3faf9),
    BYTE_TABLE(0xa541927e, 0x4f6f520d, 0x9edea41a, 0x38513ec5, 0x70a27d8a, 0xe144fb14, 0xc76580d9,
               0x8b277743),
    BYTE_TABLE(0xdd45aab8, 0xbf672381, 0x7b2231f3, 0xf64463e6, 0xe964b13d, 0xd725148b, 0xaba65fe7,
               0x52a0c93f),
    BYTE_TABLE(0x38116fac, 0x7022df58, 0xe045beb0, 0xc5670b91, 0x8f2261d3, 0x1ba8b557, 0x37516aae,
               0x6ea2d55c),
    BYTE_TABLE(0xef306b19, 0xdb8ca0c3, 0xb2f53777, 0x6006181f, 0xc00c303e, 0x85f4168d, 0x0e045beb,
               0x1c08b7d6),
    BYTE_TABLE(0x68032cc8, 0xd0065990, 0xa5e0c5d1, 0x4e2dfd53, 0x9c5bfaa6, 0x3d5b83bd, 0x7ab7077a,
               0xf56e0ef4),
    BYTE_TABLE(0x493c7d27, 0x9278fa4e, 0x211d826d, 0x423b04da, 0x847609b4, 0x0d006599, 0x1a00cb32,
               0x34019664),
};

uint32_t portable_crc32c(uint32_t crc, const uint8_t *bytes, size_t size)
{
    uint32_t state = ~crc;
    for (; size >= 8; size -= 8, bytes += 8) {
        uint32_t next = 0;
        for (unsigned i = 0; i < 4; i++) {
            next ^= remainders[7 - i][(uint8_t)(state >> (8 * i)) ^ bytes[i]];
            next ^= remainders[3 - i][bytes[4 + i]];
        }
        state = next;
    }
    for (size_t i = 0; i < size; i++)
        state = (state >> 8) ^ remainders[0][(uint8_t)state ^ bytes[i]];
    return ~state;
}
