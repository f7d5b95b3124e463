/*
 * The terms of one seed are a short polynomial W, of fewer than g coefficients, times the seed's.
 * A few terms are added one by one. Many are a convolution, taken block by block (overlap-save), so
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
/* Memory sets the pace, so one pass over the sum takes up to this many seeds. */
#define BATCH 8
_Static_assert(BATCH <= SEED_CACHE_LATEST, "a batch's forms stay in the cache");

/* Forms that wait for a pass, each with its terms. */
typedef struct batch {
    const uint64_t *forms[BATCH];
    const term *terms[BATCH];
    size_t term_counts[BATCH];
    size_t count;
} batch;

typedef struct fold {
    seed_cache *cache;
    const ring *ring;
    const term_list *list;
    size_t block;
    uint64_t *sum;
    uint64_t *window_sum; /* the products of the windows, transformed; see seed_form */
    bool convolved;
    batch shifts;
    batch products;
} fold;

static void enqueue(fold *f, const seed_terms *group, const uint64_t *form, bool transformed)
{
    batch *b = transformed ? &f->products : &f->shifts;
    b->forms[b->count] = form;
    b->terms[b->count] = f->list->terms + group->first;
    b->term_counts[b->count++] = group->count;
}

/* rows[0] is the sum. Fresh rows all have a weight of 1, which needs no product. */
static void add_weighted(const ring *r, uint64_t *sum, const uint64_t *const *rows,
                         const uint64_t *factors, size_t count, const modulus *q)
{
    size_t ones = 0;
    while (ones < count && factors[ones] == 1)
        ones++;
    if (ones < count)
        r->kernels->combine(sum, rows, factors, count, 0, r->degree, q);
    else if (count > 1)
        r->kernels->add_rows(sum, rows, count, r->degree, q);
}

static void add_shifts(const fold *f, unsigned prime)
{
    const ring *r = f->ring;
    const batch *b = &f->shifts;
    const modulus *q = &r->primes[prime];
    uint64_t *sum = f->sum + prime * r->degree;
    const uint64_t *rows[BATCH + 1] = {sum};
    uint64_t factors[BATCH + 1] = {1};
    size_t count = 1;
    for (size_t k = 0; k < b->count; k++) {
        const uint64_t *limb = b->forms[k] + prime * form_limb_words(r, f->block, false);
        for (size_t i = 0; i < b->term_counts[k]; i++) {
            rows[count] = limb + b->terms[k][i].offset;
            factors[count++] = mod_from_signed(b->terms[k][i].weight, q);
            if (count > BATCH) {
                add_weighted(r, sum, rows, factors, count, q);
                count = 1;
            }
        }
    }
    add_weighted(r, sum, rows, factors, count, q);
}

/* x^block * W, which has no negative powers. */
static void transform_weights(const fold *f, size_t index, unsigned prime, uint64_t *out)
{
    const ring *r = f->ring;
    const term *terms = f->products.terms[index];
    const modulus *q = &r->primes[prime];
    memset(out, 0, 2 * f->block * sizeof *out);
    for (size_t i = 0; i < f->products.term_counts[index]; i++)
        out[f->block - terms[i].offset] = mod_from_signed(terms[i].weight, q);
    r->kernels->ntt_forward(out, 2 * f->block, &r->tables[prime]);
}

/* `work` has room for a window for each product, and one more. */
static void add_products(const fold *f, unsigned prime, uint64_t *work)
{
    const ring *r = f->ring;
    const batch *b = &f->products;
    const modulus *q = &r->primes[prime];
    const size_t n = 2 * f->block;
    const uint64_t *weights[BATCH];
    const uint64_t *windows[BATCH];
    for (size_t k = 0; k < b->count; k++) {
        weights[k] = work + (k + 1) * n;
        transform_weights(f, k, prime, work + (k + 1) * n);
    }
    for (size_t at = 2 * r->degree * prime; at < 2 * r->degree * (prime + 1); at += n) {
        uint64_t *sum = f->window_sum + at;
        for (size_t k = 0; k < b->count; k++)
            windows[k] = b->forms[k] + at;
        r->kernels->dot(f->convolved ? work : sum, weights, windows, b->count, n, q);
        if (f->convolved)
            r->kernels->add(sum, sum, work, n, q);
    }
}

static fhe_status flush(fold *f)
{
    const ring *r = f->ring;
    for (unsigned i = 0; i < r->limbs; i++)
        add_shifts(f, i);
    f->shifts.count = 0;
    if (f->products.count == 0)
        return FHE_OK;
    uint64_t *work = NULL;
    TRY(scratch_words(r->rt, PUBLIC, (f->products.count + 1) * 2 * f->block, &work));
    for (unsigned i = 0; i < r->limbs; i++)
        add_products(f, i, work);
    f->products.count = 0;
    f->convolved = true;
    return FHE_OK;
}

/* The upper half of a window's product is its block times W. The lower half has wrapped. */
static void add_convolutions(const fold *f)
{
    const ring *r = f->ring;
    uint64_t *product = f->window_sum;
    uint64_t *sum = f->sum;
    for (unsigned i = 0; i < r->limbs; i++) {
        for (size_t at = 0; at < r->degree; at += f->block) {
            r->kernels->ntt_inverse(product, 2 * f->block, &r->tables[i]);
            r->kernels->add(sum, sum, product + f->block, f->block, &r->primes[i]);
            sum += f->block;
            product += 2 * f->block;
        }
    }
}

static fhe_status fold_seed(fold *f, const seed_terms *group)
{
    const bool shared = seed_cache_meet(f->cache, &group->seed);
    const bool many = group->count >= (shared ? TERMS_TO_CONVOLVE_SHARED : TERMS_TO_CONVOLVE);
    const seed_form form = {group->seed, f->ring, f->block, many};
    const uint64_t *words = NULL;
    TRY(seed_cache_get(f->cache, &form, shared, &words));
    enqueue(f, group, words, many);
    /* A form in scratch cannot wait. */
    return shared && f->shifts.count + f->products.count < BATCH ? FHE_OK : flush(f);
}

static fhe_status add_expansion(const fold *f, const seed *from, uint64_t *pool)
{
    const ring *r = f->ring;
    const scratch_mark mark = scratch_save(r->rt);
    const seed_form form = {*from, r, f->block, false};
    const uint64_t *words = NULL;
    TRY(seed_cache_get(f->cache, &form, seed_cache_meet(f->cache, from), &words));
    rns_add(ring_base(r, r->limbs), pool, words, form_limb_words(r, f->block, false));
    scratch_restore(r->rt, mark);
    return FHE_OK;
}

static fhe_status fold_pool(fold *f, const seed_terms *groups, size_t count)
{
    const ring *r = f->ring;
    const size_t step = form_limb_words(r, f->block, false);
    uint64_t *pool = NULL;
    /* These seeds could push the waiting ones out of the cache. */
    TRY(flush(f));
    TRY(scratch_zeros(r->rt, PUBLIC, r->limbs * step, &pool));
    for (size_t i = 0; i < count; i++)
        TRY(add_expansion(f, &groups[i].seed, pool));
    if (groups->count < TERMS_TO_CONVOLVE) {
        enqueue(f, groups, pool, false);
        return flush(f);
    }
    uint64_t *windows = NULL;
    TRY(scratch_words(r->rt, PUBLIC, 2 * r->degree * r->limbs, &windows));
    for (unsigned i = 0; i < r->limbs; i++)
        transform_windows(r, i, windows + 2 * r->degree * i, pool + step * i, f->block);
    enqueue(f, groups, windows, true);
    return flush(f);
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
    TRY(scratch_words(rt, PUBLIC, 2 * f->ring->degree * f->ring->limbs, &f->window_sum));
    const scratch_mark inner = scratch_save(rt);
    for (size_t i = 0; i < f->list->seed_count;) {
        const seed_terms *group = &f->list->seeds[i];
        const size_t alike = count_alike(f->list, i);
        TRY(poll_cancel(rt));
        TRY(alike >= SEEDS_TO_POOL ? fold_pool(f, group, alike) : fold_seed(f, group));
        i += alike >= SEEDS_TO_POOL ? alike : 1;
        scratch_restore(rt, inner);
    }
    TRY(flush(f));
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
