/*
 * Summing a polynomial over the 2g automorphisms that fix a width's subring gives g times the
 * symmetric polynomial of its body. The sum takes one key switch for each doubling of the group.
 */
#include "bfv/trace.h"

#include "keys/switch.h"
#include "support/scratch.h"

/* Adds to (c0, c1) its image under one automorphism. */
static fhe_status trace_step(evaluator *ev, const header *head, unsigned part, uint64_t *c0,
                             uint64_t *c1)
{
    const ring *r = head->ring;
    const size_t element = part_galois_element(r, part);
    const scratch_mark mark = scratch_save(&ev->rt);
    key_switch how = {NULL, head->level, r->preset->galois_digits, r->degree};
    uint64_t *image = NULL;
    uint64_t *k0 = NULL;
    TRY(keyring_key(&ev->keys, r, &head->keyset, part, &how.key));
    TRY(scratch_words(&ev->rt, PUBLIC, dense_words(head), &image));
    TRY(scratch_words(&ev->rt, PUBLIC, dense_words(head), &k0));

    ring_automorphism(r, head->level, image, c0, element);
    rns_add(header_base(head), c0, image, r->degree);
    ring_automorphism(r, head->level, image, c1, element);
    TRY(switch_key(&how, image, k0, image));
    rns_add(header_base(head), c0, k0, r->degree);
    rns_add(header_base(head), c1, image, r->degree);
    scratch_restore(&ev->rt, mark);
    return FHE_OK;
}

static void add_symmetric(uint64_t *poly, const uint64_t *body, size_t width, size_t stride,
                          const modulus *q)
{
    poly[0] = mod_add(poly[0], body[0], q);
    for (size_t k = 1; k < width; k++) {
        uint64_t *mirror = poly + (2 * width - k) * stride;
        poly[k * stride] = mod_add(poly[k * stride], body[k], q);
        *mirror = mod_sub(*mirror, body[k], q);
    }
}

fhe_status complete_by_trace(evaluator *ev, const ciphertext *c, uint64_t *c0, uint64_t *c1)
{
    const header *head = &c->head;
    const ring *r = head->ring;
    const size_t n = r->degree;
    const size_t width = header_width(head);
    const size_t stride = ring_stride(r, width);
    memset(c0, 0, dense_words(head) * sizeof *c0);
    for (unsigned i = 0; i < head->level; i++) {
        const modulus *q = &r->primes[i];
        affine(r->kernels, c1 + i * n, c->dense + i * n, mod_inverse_var(stride, q), 0, n, q);
    }

    TRY(trace_step(ev, head, PART_CONJUGATE, c0, c1));
    for (unsigned part = PART_ROTATE + log2_of(width); part < part_count(r->preset); part++)
        TRY(trace_step(ev, head, part, c0, c1));
    for (unsigned i = 0; i < head->level; i++)
        add_symmetric(c0 + i * n, c->body + i * width, width, stride, &r->primes[i]);
    return FHE_OK;
}
