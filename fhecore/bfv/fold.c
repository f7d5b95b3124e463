/*
 * The terms of one seed are a short polynomial W, of fewer than g coefficients, times the seed's.
 * A few terms are added one by one. Many are a convolution, taken block by block (overlap-add), so
 * that W needs only a short transform and all seeds share one transform back.
 */
#include "bfv/fold.h"

#include "support/scratch.h"

/* Shorter transforms would spend their time on calls. */
#define MIN_BLOCK 256
/* How many terms cost as much as a convolution, with and without the seed's own transform. */
#define TERMS_TO_CONVOLVE 16
#define TERMS_TO_CONVOLVE_SHARED 4
/* Seeds with the same W, as a whole scan gives, are added up first if there are this many. */
#define SEEDS_TO_POOL 4

typedef struct fold {
    seed_cache *cache;
    const ring *ring;
    const term_list *list;
    size_t block;
    uint64_t *sum;
    uint64_t *block_sum; /* the products of the blocks, transformed; see seed_form */
    bool convolved;
} fold;

static void add_one_by_one(const fold *f, const seed_terms *group, const uint64_t *poly)
{
    const term *terms = f->list->terms + group->first;
    for (size_t i = 0; i < group->count; i++)
        poly_add_shifted_var(f->ring, f->ring->limbs, f->sum, poly, terms[i].offset,
                             terms[i].weight);
}

/* x^block * W, which has no negative powers. */
static void transform_weights(const fold *f, const seed_terms *group, unsigned prime, uint64_t *out)
{
    const ring *r = f->ring;
    const term *terms = f->list->terms + group->first;
    memset(out, 0, 2 * f->block * sizeof *out);
    for (size_t i = 0; i < group->count; i++)
        out[f->block - terms[i].offset] = mod_from_signed(terms[i].weight, &r->primes[prime]);
    r->kernels->ntt_forward(out, 2 * f->block, &r->tables[prime]);
}

static fhe_status convolve(fold *f, const seed_terms *group, const uint64_t *blocks)
{
    const ring *r = f->ring;
    const size_t n = 2 * f->block;
    uint64_t *weights = NULL;
    TRY(scratch_words(r->rt, PUBLIC, n, &weights));
    for (unsigned i = 0; i < r->limbs; i++) {
        transform_weights(f, group, i, weights);
        for (size_t at = 2 * r->degree * i; at < 2 * r->degree * (i + 1); at += n) {
            (f->convolved ? r->kernels->mul_add : r->kernels->mul)(f->block_sum + at, blocks + at,
                                                                   weights, n, &r->primes[i]);
        }
    }
    f->convolved = true;
    return FHE_OK;
}

/* Undoes the factor x^block: a product's lower half belongs to the block before, and x^N = -1. */
static void add_convolutions(const fold *f)
{
    const ring *r = f->ring;
    const kernels *k = r->kernels;
    uint64_t *product = f->block_sum;
    for (unsigned i = 0; i < r->limbs; i++) {
        const modulus *q = &r->primes[i];
        uint64_t *sum = f->sum + i * r->degree;
        for (size_t start = 0; start < r->degree; start += f->block, product += 2 * f->block) {
            uint64_t *before = sum + (start == 0 ? r->degree : start) - f->block;
            k->ntt_inverse(product, 2 * f->block, &r->tables[i]);
            (start == 0 ? k->sub : k->add)(before, before, product, f->block, q);
            k->add(sum + start, sum + start, product + f->block, f->block, q);
        }
    }
}

static fhe_status fold_seed(fold *f, const seed_terms *group)
{
    const bool shared = seed_cache_meet(f->cache, &group->seed);
    const bool many = group->count >= (shared ? TERMS_TO_CONVOLVE_SHARED : TERMS_TO_CONVOLVE);
    const seed_form form = {group->seed, f->ring, many ? f->block : 0};
    const uint64_t *words = NULL;
    TRY(seed_cache_get(f->cache, &form, shared, &words));
    if (many)
        return convolve(f, group, words);
    add_one_by_one(f, group, words);
    return FHE_OK;
}

static fhe_status add_expansion(const fold *f, const seed *from, uint64_t *pool)
{
    const ring *r = f->ring;
    const scratch_mark mark = scratch_save(r->rt);
    const seed_form form = {*from, r, 0};
    const uint64_t *words = NULL;
    TRY(seed_cache_get(f->cache, &form, seed_cache_meet(f->cache, from), &words));
    rns_add(ring_base(r, r->limbs), pool, words, r->degree);
    scratch_restore(r->rt, mark);
    return FHE_OK;
}

static fhe_status fold_pool(fold *f, const seed_terms *groups, size_t count)
{
    const ring *r = f->ring;
    uint64_t *pool = NULL;
    TRY(scratch_zeros(r->rt, PUBLIC, r->limbs * r->degree, &pool));
    for (size_t i = 0; i < count; i++)
        TRY(add_expansion(f, &groups[i].seed, pool));
    if (groups->count < TERMS_TO_CONVOLVE) {
        add_one_by_one(f, groups, pool);
        return FHE_OK;
    }
    uint64_t *blocks = NULL;
    TRY(scratch_words(r->rt, PUBLIC, 2 * r->degree * r->limbs, &blocks));
    for (unsigned i = 0; i < r->limbs; i++)
        transform_blocks(r, i, blocks + 2 * r->degree * i, pool + r->degree * i, f->block);
    return convolve(f, groups, blocks);
}

/* How many seeds in a row, from this one, have the same offsets and weights. */
static size_t count_alike(const term_list *list, size_t index)
{
    const seed_terms *group = &list->seeds[index];
    size_t count = 1;
    while (index + count < list->seed_count && group[count].count == group->count &&
           memcmp(list->terms + group[count].first, list->terms + group->first,
                  group->count * sizeof(term)) == 0)
        count++;
    return count;
}

static fhe_status fold_all(fold *f)
{
    runtime *rt = f->ring->rt;
    const scratch_mark outer = scratch_save(rt);
    TRY(scratch_words(rt, PUBLIC, 2 * f->ring->degree * f->ring->limbs, &f->block_sum));
    const scratch_mark inner = scratch_save(rt);
    for (size_t i = 0; i < f->list->seed_count;) {
        const seed_terms *group = &f->list->seeds[i];
        const size_t alike = count_alike(f->list, i);
        TRY(poll_cancel(rt));
        TRY(alike >= SEEDS_TO_POOL ? fold_pool(f, group, alike) : fold_seed(f, group));
        i += alike >= SEEDS_TO_POOL ? alike : 1;
        scratch_restore(rt, inner);
    }
    if (f->convolved)
        add_convolutions(f);
    scratch_restore(rt, outer);
    return FHE_OK;
}

fhe_status fold_terms(seed_cache *cache, const header *head, const term_list *list,
                      uint64_t **dense)
{
    ring *r = head->ring;
    const size_t stride = ring_stride(r, header_width(head));
    fold f = {cache, r, list, .block = stride < MIN_BLOCK ? MIN_BLOCK : stride};
    TRY(ring_prepare(r, r->limbs));
    TRY(scratch_zeros(r->rt, PUBLIC, r->limbs * r->degree, &f.sum));
    TRY(fold_all(&f));
    ring_drop_limbs(r, f.sum, r->degree, r->limbs, head->level);
    *dense = f.sum;
    return FHE_OK;
}
