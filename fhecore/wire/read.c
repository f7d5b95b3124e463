/* Accepts exactly the byte strings that write.c can produce, and checks sizes before it allocates.
 */
#include <math.h>

#include "support/endian.h"
#include "support/scratch.h"
#include "wire/layout.h"
#include "wire/wire.h"

static const char wrong_size[] = "the size does not match the header";

static bool is_bound(double x)
{
    return isfinite(x) && !signbit(x);
}

static fhe_status check_absent_header(runtime *rt, const uint8_t *in, const header *head)
{
    static const fhe_keyset_id no_keyset;
    const bool blank = in[AT_PRESET] == FHE_PRESET_NONE && head->level == 0 && !head->insecure &&
                       head->doublings == 0 && same_keyset(&head->keyset, &no_keyset) &&
                       head->noise.peak == 0 && head->noise.norm == 0;
    return blank ? FHE_OK : fail_damaged(rt, "a public element has fields that need a keyset");
}

static fhe_status check_header(runtime *rt, const header *head)
{
    const size_t max_length = is_absent(head) ? FHE_MAX_LENGTH : head->ring->degree / 2;
    if (!is_absent(head) && (head->level < MIN_LEVEL || head->level > head->ring->limbs))
        return fail_damaged(rt, "the level is out of range");
    if (head->shift >= head->length || head->length > max_length)
        return fail_damaged(rt, "the length or the shift is out of range");
    if (!is_bound(head->noise.peak) || !is_bound(head->noise.norm) ||
        check_bounds(rt, head) != FHE_OK)
        return fail_damaged(rt, "a bound is out of range");
    return FHE_OK;
}

static fhe_status read_header(evaluator *ev, const uint8_t *in, header *head)
{
    const unsigned carrier = in[AT_FLAGS] & FLAG_CARRIER;
    *head = (header){.ring = evaluator_ring(ev, in[AT_PRESET]),
                     .level = in[AT_LEVEL],
                     .scale = in[AT_SCALE],
                     .doublings = in[AT_DOUBLINGS],
                     .insecure = (in[AT_FLAGS] & FLAG_INSECURE) != 0,
                     .length = load_field(in + AT_LENGTH, 2),
                     .shift = load_field(in + AT_SHIFT, 2),
                     .max_abs = load_field(in + AT_MAX_ABS, 8),
                     .noise = {load_double(in + AT_NOISE_PEAK), load_double(in + AT_NOISE_NORM)}};
    memcpy(head->keyset.bytes, in + AT_KEYSET, FHE_KEYSET_ID_SIZE);
    if ((in[AT_FLAGS] & ~(FLAG_CARRIER | FLAG_INSECURE)) != 0 || carrier > FHE_CARRIER_DENSE)
        return fail_damaged(&ev->rt, "a reserved flag is set");
    if (carrier == FHE_CARRIER_ABSENT)
        TRY(check_absent_header(&ev->rt, in, head));
    else if (head->ring == NULL)
        return fail_damaged(&ev->rt, "the preset is unknown");
    return check_header(&ev->rt, head);
}

/* Reads the terms of one seed, or as many as there are left. Returns NULL if one is not valid. */
static const uint8_t *read_seed_terms(const uint8_t *in, size_t stride, size_t term_count,
                                      term_list *list)
{
    seed_terms *group = &list->seeds[list->seed_count];
    memcpy(group->seed.bytes, in, SEED_SIZE);
    if (terms_find_seed(list, &group->seed) != NULL)
        return NULL;
    list->seed_count++;
    group->first = (uint32_t)list->term_count;
    group->count = 0;
    in += SEED_SIZE;
    for (size_t least = 0; list->term_count < term_count; in += TERM_SIZE) {
        const size_t field = load_field(in, OFFSET_SIZE);
        const term next = {field & ~SEED_CONTINUES, (int64_t)load_field(in + OFFSET_SIZE, 8)};
        if (next.offset < least || next.offset >= stride || next.weight == 0 ||
            next.weight == INT64_MIN)
            return NULL;
        list->terms[list->term_count++] = next;
        group->count++;
        least = next.offset + 1;
        if ((field & SEED_CONTINUES) == 0)
            return in + TERM_SIZE;
    }
    return NULL;
}

static fhe_status read_terms(runtime *rt, fhe_bytes carrier, size_t term_count, ciphertext *c)
{
    const size_t seed_bytes = carrier.size - term_count * TERM_SIZE;
    const size_t seed_count = seed_bytes / SEED_SIZE;
    if (term_count > MAX_TERMS || carrier.size < term_count * TERM_SIZE ||
        seed_bytes % SEED_SIZE != 0 || seed_count > MAX_SEEDS)
        return fail_damaged(rt, wrong_size);
    TRY(terms_new(rt, seed_count, term_count, &c->terms));

    const size_t stride = ring_stride(c->head.ring, header_width(&c->head));
    const uint8_t *in = carrier.data;
    while (in != NULL && c->terms.seed_count < seed_count)
        in = read_seed_terms(in, stride, term_count, &c->terms);
    if (in == NULL || c->terms.term_count != term_count)
        return fail_damaged(rt, "the terms of the carrier are malformed");
    return FHE_OK;
}

static bool all_reduced(rns_base base, const uint64_t *words, size_t n)
{
    for (size_t i = 0; i < base.count * n; i++) {
        if (words[i] >= base.primes[i / n].value)
            return false;
    }
    return true;
}

/* n residues for each limb. */
static fhe_status read_residues(evaluator *ev, const uint8_t *in, const header *head, size_t n,
                                uint64_t **words)
{
    const rns_base base = header_base(head);
    const unsigned bits = base.primes[0].bits;
    const size_t count = base.count * n;
    TRY(scratch_words(&ev->rt, PUBLIC, count, words));
    const uint64_t largest = ev->kernels->unpack(*words, in, count, bits);
    /* The last limb has the least prime, and the others are so close that this rarely fails. */
    if (largest >= base.primes[base.count - 1].value && !all_reduced(base, *words, n))
        return fail_damaged(&ev->rt, "a residue is out of range");
    if (count * bits % 8 != 0 && in[count * bits / 8] >> (count * bits % 8) != 0)
        return fail_damaged(&ev->rt, "the filling of the last byte is not zero");
    return FHE_OK;
}

/* Nothing hides a public element, so its header can be checked against its values. */
static fhe_status read_absent_body(evaluator *ev, const uint8_t *in, ciphertext *c)
{
    const size_t width = header_width(&c->head);
    uint64_t *elements = NULL;
    TRY(scratch_words(&ev->rt, PUBLIC, width, &c->body));
    for (size_t i = 0; i < width; i++) {
        c->body[i] = load_field(in + i * sizeof(uint64_t), sizeof(uint64_t));
        if (c->body[i] >= PLAIN_MODULUS)
            return fail_damaged(&ev->rt, "a residue is out of range");
    }
    TRY(absent_elements(ev, c, &elements));
    for (size_t i = 0; i < width; i++) {
        if (magnitude_of(plain_to_signed(elements[i])) > (i < c->head.length ? c->head.max_abs : 0))
            return fail_damaged(&ev->rt, "a public element contradicts its header");
    }
    return FHE_OK;
}

static fhe_status read_carrier(evaluator *ev, const uint8_t *in, size_t size, ciphertext *c)
{
    const unsigned form = in[AT_FLAGS] & FLAG_CARRIER;
    const size_t term_count = load_field(in + AT_TERM_COUNT, 2);
    const header *head = &c->head;
    if (form == FHE_CARRIER_SEEDED)
        return read_terms(&ev->rt, (fhe_bytes){in + HEADER_SIZE, size}, term_count, c);
    if (term_count != 0 || size != (is_absent(head) ? 0 : stored_size(head, dense_words(head))))
        return fail_damaged(&ev->rt, wrong_size);
    if (is_absent(head))
        return FHE_OK;
    return read_residues(ev, in + HEADER_SIZE, head, head->ring->degree, &c->dense);
}

fhe_status read_ciphertext(evaluator *ev, fhe_bytes bytes, ciphertext *c)
{
    if (bytes.size < HEADER_SIZE)
        return fail_damaged(&ev->rt, "it is too short to hold a header");
    TRY(check_version(&ev->rt, bytes.data[AT_VERSION]));
    if (checksum_of(ev->kernels, bytes) != load_field(bytes.data + AT_CHECKSUM, 4))
        return fail_damaged(&ev->rt, "the checksum does not match");
    clear_carrier(c);
    TRY(read_header(ev, bytes.data, &c->head));

    const size_t body_size = stored_size(&c->head, body_words(&c->head));
    if (bytes.size - HEADER_SIZE < body_size)
        return fail_damaged(&ev->rt, wrong_size);
    TRY(read_carrier(ev, bytes.data, bytes.size - HEADER_SIZE - body_size, c));
    const uint8_t *body = bytes.data + bytes.size - body_size;
    return is_absent(&c->head)
               ? read_absent_body(ev, body, c)
               : read_residues(ev, body, &c->head, header_width(&c->head), &c->body);
}
