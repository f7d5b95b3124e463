#include "bfv/linear.h"

/* 10^18 fits in a signed word. */
#define MAX_DECIMAL_STEP 18

void add_bodies(const evaluator *ev, ciphertext *a, const ciphertext *b)
{
    const size_t width = header_width(&a->head);
    if (is_absent(&a->head))
        ev->kernels->plain_combine(a->body, (const uint64_t *const[]){a->body, b->body},
                                   (const uint64_t[]){1, 1}, 2, 0, width);
    else
        rns_add(header_base(&a->head), a->body, b->body, width);
}

static fhe_status add_carriers(evaluator *ev, ciphertext *a, ciphertext *b)
{
    if (a->dense == NULL && b->dense == NULL && terms_can_add(&a->terms, &b->terms, MAX_SEEDS)) {
        const term_list first = a->terms;
        TRY(terms_new(&ev->rt, first.seed_count + b->terms.seed_count,
                      first.term_count + b->terms.term_count, &a->terms));
        terms_copy(&a->terms, &first);
        terms_add(&a->terms, &b->terms);
        return FHE_OK;
    }
    TRY(make_dense(ev, a));
    TRY(make_dense(ev, b));
    rns_add(header_base(&a->head), a->dense, b->dense, a->head.ring->degree);
    return FHE_OK;
}

fhe_status add_conformed(evaluator *ev, ciphertext *a, ciphertext *b)
{
    a->head.max_abs = magnitude_sum(a->head.max_abs, b->head.max_abs);
    a->head.noise = noise_add(a->head.noise, b->head.noise);
    a->head.insecure = a->head.insecure || b->head.insecure;
    TRY(check_bounds(&ev->rt, &a->head));
    add_bodies(ev, a, b);
    return is_absent(&a->head) ? FHE_OK : add_carriers(ev, a, b);
}

/* Multiplies what is stored, and the noise with it. The caller knows what that means for max_abs.
 */
static fhe_status scale_stored(evaluator *ev, ciphertext *c, int64_t factor)
{
    const size_t width = header_width(&c->head);
    if (factor != 1 && factor != -1)
        c->head.noise = noise_scale(c->head.noise, (double)magnitude_of(factor));
    TRY(check_bounds(&ev->rt, &c->head));
    if (is_absent(&c->head)) {
        const uint64_t plain_factor = plain_from_signed(factor);
        ev->kernels->plain_combine(c->body, (const uint64_t *const[]){c->body}, &plain_factor, 1, 0,
                                   width);
        return FHE_OK;
    }
    if (!terms_scale(&c->terms, factor))
        TRY(make_dense(ev, c));
    if (c->dense != NULL)
        rns_scale(header_base(&c->head), c->dense, factor, c->head.ring->degree);
    rns_scale(header_base(&c->head), c->body, factor, width);
    return FHE_OK;
}

fhe_status scale_by(evaluator *ev, ciphertext *c, int64_t factor)
{
    c->head.max_abs = magnitude_product(c->head.max_abs, magnitude_of(factor));
    return scale_stored(ev, c, factor);
}

/* The first coefficient of a body is the mean of its p elements, and is also a body of width 1. */
fhe_status total_elements(evaluator *ev, ciphertext *c)
{
    header *head = &c->head;
    const size_t width = header_width(head);
    for (unsigned limb = 1; limb < head->level; limb++)
        c->body[limb] = c->body[limb * width];
    head->max_abs = magnitude_product(head->max_abs, head->length);
    head->noise.norm = head->noise.peak;
    head->length = 1;
    head->shift = 0;
    return scale_stored(ev, c, (int64_t)width);
}

fhe_status raise_scale(evaluator *ev, ciphertext *c, unsigned scale)
{
    while (c->head.scale < scale) {
        int64_t factor = 1;
        for (unsigned i = 0; i < MAX_DECIMAL_STEP && c->head.scale < scale; i++, c->head.scale++)
            factor *= 10;
        TRY(scale_by(ev, c, factor));
    }
    return FHE_OK;
}

fhe_status raise_doublings(evaluator *ev, ciphertext *c, unsigned doublings)
{
    if (c->head.doublings >= doublings)
        return FHE_OK;
    const int64_t factor = INT64_C(1) << (doublings - c->head.doublings);
    c->head.doublings = doublings;
    return scale_stored(ev, c, factor);
}

/* Terms stay as they are. The noise already counts the rounding that folding them will do. */
fhe_status lower_level(evaluator *ev, ciphertext *c, unsigned level)
{
    header *head = &c->head;
    const unsigned from = head->level;
    const size_t width = header_width(head);
    if (level < MIN_LEVEL)
        return fail(&ev->rt, FHE_ERR_NOISE, "the ciphertext has no limb left to drop");
    for (; head->level > level; head->level--)
        head->noise = noise_after_dropping_limb(head->ring, head->level, head->noise, width);
    TRY(check_bounds(&ev->rt, head));
    ring_drop_limbs(head->ring, c->body, width, from, level);
    if (c->dense != NULL)
        ring_drop_limbs(head->ring, c->dense, head->ring->degree, from, level);
    return FHE_OK;
}
