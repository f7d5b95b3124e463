/* Batching against its definition, at every width. */
#include "ring/slots.h"

#include "harness/lab.h"

static void at_every_width(const ring *r, void (*check)(slot_codec *codec, size_t width))
{
    slot_codec codec = {.rt = r->rt, .kernels = r->kernels};
    for (size_t width = 1; width <= FHE_MAX_LENGTH; width *= 2)
        check(&codec, width);
    slots_free(&codec);
}

static void check_decoding(slot_codec *codec, size_t width)
{
    const uint64_t *body = random_residues(width, T);
    uint64_t *elements = words(width);
    assert_ok(slots_decode(codec, elements, body, width));
    assert_words_equal(elements, exact_elements(body, width), width);
}

static void decoding_evaluates_the_body(void **state)
{
    at_every_width(*state, check_decoding);
}

static void check_round_trip(slot_codec *codec, size_t width)
{
    const size_t lengths[] = {width / 2 + 1, width};
    for (size_t i = 0; i < COUNT_OF(lengths); i++) {
        uint64_t *elements = random_residues(width, T);
        uint64_t *in_place = copy_words(elements, width);
        assert_ok(slots_encode(codec, in_place, in_place, lengths[i]));
        assert_ok(slots_decode(codec, in_place, in_place, width));
        memset(elements + lengths[i], 0, (width - lengths[i]) * sizeof *elements);
        assert_words_equal(in_place, elements, width);
    }
}

static void encoding_pads_with_zeros_and_decodes(void **state)
{
    at_every_width(*state, check_round_trip);
}

static void check_rotation(slot_codec *codec, size_t width)
{
    const uint64_t *elements = random_residues(width, T);
    uint64_t *symmetric = words(2 * width);
    assert_ok(slots_encode(codec, symmetric, elements, width));
    for (size_t k = 1; k < width; k++)
        symmetric[2 * width - k] = exact_sub(0, symmetric[k], T);
    uint64_t *rotated = exact_automorphism(symmetric, 2 * width, 5, T);
    assert_ok(slots_decode(codec, rotated, rotated, width));
    for (size_t i = 0; i < width; i++)
        assert_int_equal(rotated[i], elements[(i + 1) % width]);
}

static void the_fifth_power_rotates_by_one(void **state)
{
    at_every_width(*state, check_rotation);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_RING(decoding_evaluates_the_body, DEEP),
        ON_RING(encoding_pads_with_zeros_and_decodes, DEEP),
        ON_RING(the_fifth_power_rotates_by_one, DEEP),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
