/* The kernels of every set that read or write bytes, against definitions that go bit by bit. */
#include "kernel_fixtures.h"

enum {
    BYTE_SLOT,
    WORD_SLOT
};

static uint64_t bits_at(const uint8_t *bytes, size_t first, unsigned count)
{
    uint64_t value = 0;
    for (size_t i = first + count; i-- > first;)
        value = 2 * value + (((uint64_t)bytes[i / 8] >> (i % 8)) & 1);
    return value;
}

static uint8_t *fenced_bytes(size_t size, pattern kind)
{
    uint8_t *bytes = fenced(BYTE_SLOT, size, 1);
    for (size_t i = 0; i < size; i++)
        bytes[i] = (uint8_t)draw(kind, 256);
    return bytes;
}

static void for_each_width(void **state,
                           void (*check)(const kernels *set, size_t n, unsigned bits, pattern kind))
{
    const kernels *set = set_under_test(state);
    for (unsigned bits = MODULUS_MIN_BITS; bits <= MODULUS_MAX_BITS; bits++) {
        FOR_EACH_LENGTH(n)
        {
            for (pattern kind = UNIFORM; kind < PATTERNS; kind++)
                check(set, n, bits, kind);
        }
    }
}

static void check_pack(const kernels *set, size_t n, unsigned bits, pattern kind)
{
    const uint64_t *a = fenced_words(WORD_SLOT, n, kind, UINT64_C(1) << bits);
    uint8_t expected[LONGEST * sizeof *a] = {0};
    for (size_t i = 0; i < n * bits; i++)
        expected[i / 8] |= (uint8_t)(((a[i / bits] >> (i % bits)) & 1) << (i % 8));
    uint8_t *out = fenced(BYTE_SLOT, packed_size(n, bits), 1);
    set->pack(out, a, n, bits);
    assert_output(BYTE_SLOT, out, expected, packed_size(n, bits));
}

static void pack(void **state)
{
    for_each_width(state, check_pack);
}

static void check_unpack(const kernels *set, size_t n, unsigned bits, pattern kind)
{
    const size_t size = packed_size(n, bits);
    uint8_t *bytes = fenced_bytes(size, kind);
    uint64_t expected[LONGEST];
    uint64_t largest = 0;
    for (size_t i = 0; i < n; i++) {
        expected[i] = bits_at(bytes, i * bits, bits);
        largest = expected[i] > largest ? expected[i] : largest;
    }
    uint64_t *out = fenced(WORD_SLOT, n, sizeof *out);
    assert_int_equal(set->unpack(out, bytes, n, bits), largest);
    assert_output(WORD_SLOT, out, expected, n * sizeof *out);

    /* The filling is no element, even when it is all that is not zero. */
    memset(bytes, 0, size);
    if (n * bits % 8 != 0)
        bytes[size - 1] = (uint8_t)(0xffU << (n * bits % 8));
    assert_int_equal(set->unpack(out, bytes, n, bits), 0);
}

static void unpack(void **state)
{
    for_each_width(state, check_unpack);
}

static uint32_t bitwise_crc(const uint8_t *bytes, size_t size)
{
    const uint32_t castagnoli = 0x82f63b78;
    uint32_t state = UINT32_MAX;
    for (size_t i = 0; i < 8 * size; i++)
        state = (state >> 1) ^ (((state ^ bits_at(bytes, i, 1)) & 1) != 0 ? castagnoli : 0);
    return ~state;
}

static void crc32c(void **state)
{
    const kernels *set = set_under_test(state);
    assert_int_equal(set->crc32c(0, (const uint8_t *)"123456789", 9), 0xe3069283);
    for (size_t size = 0; size < 100000; size += size < 1600 ? 1 : size / 3) {
        const uint8_t *bytes = fenced_bytes(size, UNIFORM);
        const uint32_t expected = bitwise_crc(bytes, size);
        const size_t cut = random_word() % (size + 1);
        assert_int_equal(set->crc32c(0, bytes, size), expected);
        assert_int_equal(set->crc32c(set->crc32c(0, bytes, cut), bytes + cut, size - cut),
                         expected);
    }
}

static void check_samplers(const kernels *set, size_t n, pattern kind)
{
    uint64_t expected[LONGEST] = {0};
    uint64_t *out = fenced(WORD_SLOT, n, sizeof *out);
    const uint8_t *bytes = fenced_bytes(n * BINOMIAL_BYTES, kind);
    for (size_t i = 0; i < n; i++) {
        for (size_t coin = 0; coin < (size_t)2 * BINOMIAL_COINS; coin++)
            expected[i] += bits_at(bytes + i * BINOMIAL_BYTES, coin, 1);
    }
    set->sample_binomial(out, bytes, n);
    assert_output(WORD_SLOT, out, expected, n * sizeof *out);

    bytes = fenced_bytes(n * TERNARY_BYTES, kind);
    for (size_t i = 0; i < n; i++)
        expected[i] = 3 * bits_at(bytes, 32 * i, 32) >> 32;
    set->sample_ternary(out, bytes, n);
    assert_output(WORD_SLOT, out, expected, n * sizeof *out);
}

static void samplers(void **state)
{
    const kernels *set = set_under_test(state);
    FOR_EACH_LENGTH(n)
    {
        for (pattern kind = UNIFORM; kind < PATTERNS; kind++)
            check_samplers(set, n, kind);
    }

    /* The words on either side of one third and two thirds. */
    const uint8_t thirds[] = "\x55\x55\x55\x55\x56\x55\x55\x55\xaa\xaa\xaa\xaa\xab\xaa\xaa\xaa";
    const uint64_t expected[] = {0, 1, 1, 2};
    uint64_t out[COUNT_OF(expected)];
    set->sample_ternary(out, thirds, COUNT_OF(out));
    assert_memory_equal(out, expected, sizeof out);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_EACH_SET(pack),
        ON_EACH_SET(unpack),
        ON_EACH_SET(crc32c),
        ON_EACH_SET(samplers),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
