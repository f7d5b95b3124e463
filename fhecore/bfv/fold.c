/*
 * The terms of one seed are a short polynomial W, of fewer than g coefficients, times the seed's.
 * There are three ways to take that product, and each gathers its seeds in a sum of its own:
 *
 * Shifts. A few terms are added one by one.
 *
 * Steps. A scan gives runs of consecutive offsets with one weight, so (1 - 1/x) W has two terms for
 * each run. Those are added, and the sum is divided by 1 - 1/x at the end.
 *
 * Windows. Any other W is a convolution, taken block by block (overlap-save), so that W needs only
 * a short transform and all seeds share one transform back.
 */
#include "bfv/fold.h"

#include "bfv/fold_passes.h"
#include "support/scratch.h"

/* Shorter transforms would spend their time on calls. */
#define MIN_BLOCK 256
/* How many terms cost as much as a convolution, with and without the seed's own transform. */
#define TERMS_TO_CONVOLVE 32
#define TERMS_TO_CONVOLVE_SHARED 12
/* And as much as the division. */
#define TERMS_TO_DIVIDE 4
/* Seeds with the same W, as a whole scan gives, are added up first if there are this many. */
#define SEEDS_TO_POOL 4

_Static_assert(FOLD_BATCH <= SEED_CACHE_LATEST, "the forms that wait for a pass stay in the cache");

typedef struct fold {
    seed_cache *cache;
    const ring *ring;
    const term_list *list;
    size_t block;
    fold_pass passes[FOLD_METHODS];
    size_t waiting;
} fold;

static fold_method choose_method(const fold *f, const seed_terms *group, bool shared)
{
    const term *terms = f->list->terms + group->first;
    const size_t limit = shared ? TERMS_TO_CONVOLVE_SHARED : TERMS_TO_CONVOLVE;
    size_t steps = 0;
    for (size_t i = 0; i < group->count && steps <= limit; steps += 2)
        i += run_length(terms + i, group->count - i);
    if (steps <= limit && steps + TERMS_TO_DIVIDE < group->count)
        return FOLD_STEPS;
    return group->count < limit ? FOLD_SHIFTS : FOLD_WINDOWS;
}

static void enqueue(fold *f, fold_method method, const seed_terms *group, const uint64_t *form)
{
    fold_pass *pass = &f->passes[method];
    pass->waiting[pass->count++] = (fold_seed){form, f->list->terms + group->first, group->count};
    f->waiting++;
}

static fhe_status flush(fold *f)
{
    for (size_t i = 0; i < FOLD_METHODS; i++)
        TRY(fold_pass_run(&f->passes[i]));
    f->waiting = 0;
    return FHE_OK;
}

static fhe_status fold_alone(fold *f, const seed_terms *group)
{
    const bool shared = seed_cache_meet(f->cache, &group->seed);
    const fold_method method = choose_method(f, group, shared);
    const seed_form form = {group->seed, f->ring, f->block, method == FOLD_WINDOWS};
    const uint64_t *words = NULL;
    TRY(seed_cache_get(f->cache, &form, shared, &words));
    enqueue(f, method, group, words);
    /* A form in scratch cannot wait. */
    return shared && f->waiting < FOLD_BATCH ? FHE_OK : flush(f);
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
    const fold_method method = choose_method(f, groups, false);
    uint64_t *pool = NULL;
    /* These seeds could push the waiting ones out of the cache. */
    TRY(flush(f));
    TRY(scratch_zeros(r->rt, PUBLIC, r->limbs * step, &pool));
    for (size_t i = 0; i < count; i++)
        TRY(add_expansion(f, &groups[i].seed, pool));
    uint64_t *form = pool;
    if (method == FOLD_WINDOWS) {
        TRY(scratch_words(r->rt, PUBLIC, 2 * r->degree * r->limbs, &form));
        for (unsigned i = 0; i < r->limbs; i++)
            transform_windows(r, i, form + 2 * r->degree * i, pool + step * i, f->block);
    }
    enqueue(f, method, groups, form);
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
    const scratch_mark mark = scratch_save(rt);
    for (size_t i = 0; i < f->list->seed_count;) {
        const seed_terms *group = &f->list->seeds[i];
        const size_t alike = count_alike(f->list, i);
        TRY(poll_cancel(rt));
        TRY(alike >= SEEDS_TO_POOL ? fold_pool(f, group, alike) : fold_alone(f, group));
        i += alike >= SEEDS_TO_POOL ? alike : 1;
        scratch_restore(rt, mark);
    }
    return flush(f);
}

fhe_status fold_terms(seed_cache *cache, const header *head, const term_list *list,
                      uint64_t **dense)
{
    ring *r = head->ring;
    const size_t stride = ring_stride(r, header_width(head));
    fold f = {cache, r, list, .block = stride < MIN_BLOCK ? MIN_BLOCK : stride};
    TRY(ring_prepare(r, r->limbs));
    TRY(fold_pass_new(r, FOLD_SHIFTS, f.block, &f.passes[FOLD_SHIFTS]));
    const scratch_mark mark = scratch_save(r->rt);
    TRY(fold_pass_new(r, FOLD_STEPS, f.block, &f.passes[FOLD_STEPS]));
    TRY(fold_pass_new(r, FOLD_WINDOWS, f.block, &f.passes[FOLD_WINDOWS]));
    TRY(fold_all(&f));
    *dense = fold_passes_finish(f.passes);
    scratch_restore(r->rt, mark);
    ring_drop_limbs(r, *dense, r->degree, r->limbs, head->level);
    return FHE_OK;
}
