#include "bfv/lane.h"

#include "bfv/fold.h"
#include "bfv/linear.h"
#include "support/memory.h"
#include "support/scratch.h"

#define MIN_TERM_ROOM 16
/* A sort, or this many writers at once, can mix the rows of so many seeds. */
#define MAX_WAITING_SEEDS 256
/* Taking out a row this much noisier than the rest would leave a bound made of rounding errors. */
#define MAX_NOISE_RATIO 0x1p20

static size_t seed_room(const lane *l)
{
    return l->total.terms.seeds == l->few_seeds ? MAX_SEEDS : MAX_WAITING_SEEDS;
}

void lane_free(lane *l)
{
    if (l == NULL)
        return;
    memory_release(l->allocator, l->total.body);
    memory_release(l->allocator, l->total.dense);
    memory_release(l->allocator, l->total.terms.terms);
    if (seed_room(l) > MAX_SEEDS)
        memory_release(l->allocator, l->total.terms.seeds);
    memory_release(l->allocator, l);
}

static fhe_status allocate_zeros(evaluator *ev, const lane *l, size_t count, uint64_t **words)
{
    if (*words == NULL)
        *words = memory_allocate_zeroed(l->allocator, count * sizeof **words);
    return *words == NULL ? fail_memory(&ev->rt) : FHE_OK;
}

static fhe_status add_dense(evaluator *ev, lane *l, const uint64_t *dense)
{
    const header *head = &l->total.head;
    TRY(allocate_zeros(ev, l, dense_words(head), &l->total.dense));
    rns_add(header_base(head), l->total.dense, dense, head->ring->degree);
    return FHE_OK;
}

static bool below_top_level(const header *head)
{
    return !is_absent(head) && head->level < head->ring->limbs;
}

static fhe_status fold_waiting_terms(evaluator *ev, lane *l)
{
    const scratch_mark mark = scratch_save(&ev->rt);
    uint64_t *folded = NULL;
    TRY(fold_terms(&ev->seeds, &l->total.head, &l->total.terms, &folded));
    TRY(add_dense(ev, l, folded));
    terms_clear(&l->total.terms);
    l->rounded = below_top_level(&l->total.head);
    scratch_restore(&ev->rt, mark);
    return FHE_OK;
}

static fhe_status grow_terms(evaluator *ev, lane *l, size_t needed)
{
    term_list *list = &l->total.terms;
    size_t room = MIN_TERM_ROOM;
    while (room < needed && room < MAX_TERMS)
        room *= 2;
    term *grown = memory_allocate(l->allocator, room * sizeof(term));
    if (grown == NULL)
        return fail_memory(&ev->rt);
    if (list->term_count > 0)
        memcpy(grown, list->terms, list->term_count * sizeof(term));
    memory_release(l->allocator, list->terms);
    list->terms = grown;
    l->term_room = room;
    return FHE_OK;
}

static fhe_status grow_seeds(evaluator *ev, lane *l)
{
    seed_terms *grown = memory_allocate(l->allocator, MAX_WAITING_SEEDS * sizeof *grown);
    if (grown == NULL)
        return fail_memory(&ev->rt);
    l->total.terms.seeds = memcpy(grown, l->few_seeds, sizeof l->few_seeds);
    return FHE_OK;
}

/*
 * A lane that has the engine to itself waits for more seeds, in case their rows come mixed. Lanes
 * that take turns fold early, while the cache still has the seeds that they share.
 */
static size_t take_turn(evaluator *ev, lane *l)
{
    l->turns_in_a_row = l->last_turn == ev->lane_turns ? l->turns_in_a_row + 1 : 0;
    l->last_turn = ++ev->lane_turns;
    return l->turns_in_a_row >= MAX_SEEDS / 2 ? MAX_WAITING_SEEDS : MAX_SEEDS;
}

/*
 * A lane that is dense anyway folds between two seeds, so that neither is expanded twice. It waits
 * until it is half full, or the rows of interleaved writers would each cost a fold.
 */
static bool seed_would_not_fit(const ciphertext *total, const term_list *more)
{
    const header *head = &total->head;
    const size_t waiting = total->terms.term_count;
    return total->dense != NULL && waiting >= MAX_TERMS / 2 &&
           waiting + ring_stride(head->ring, header_width(head)) > MAX_TERMS &&
           terms_find_seed(&total->terms, &more->seeds[0].seed) == NULL;
}

static fhe_status add_terms(evaluator *ev, lane *l, const term_list *more)
{
    term_list *list = &l->total.terms;
    const size_t max_seeds = take_turn(ev, l);
    if (!terms_can_add(list, more, max_seeds) || seed_would_not_fit(&l->total, more))
        TRY(fold_waiting_terms(ev, l));
    if (list->seed_count + more->seed_count > seed_room(l) && max_seeds > seed_room(l))
        TRY(grow_seeds(ev, l));
    const size_t needed = list->term_count + more->term_count;
    if (needed > l->term_room && l->term_room < MAX_TERMS)
        TRY(grow_terms(ev, l, needed));
    terms_add(list, more);
    return FHE_OK;
}

/* A row has terms or a dense carrier, so nothing can fail after a part of it has gone in. */
static fhe_status accumulate(evaluator *ev, lane *l, const ciphertext *row, const header *after)
{
    TRY(check_bounds(&ev->rt, after));
    if (row->dense != NULL)
        TRY(add_dense(ev, l, row->dense));
    else if (row->terms.term_count > 0)
        TRY(add_terms(ev, l, &row->terms));
    add_bodies(ev, &l->total, row);
    l->total.head.max_abs = after->max_abs;
    l->total.head.noise = after->noise;
    return FHE_OK;
}

fhe_status lane_new(evaluator *ev, const fhe_allocator *allocator, const ciphertext *first,
                    lane **made)
{
    lane *l = memory_allocate(allocator, sizeof(lane));
    if (l == NULL)
        return fail_memory(&ev->rt);
    *l = (lane){allocator, {.head = first->head, .terms.seeds = l->few_seeds}, .rows = 1};
    fhe_status status = allocate_zeros(ev, l, body_words(&first->head), &l->total.body);
    if (status == FHE_OK)
        status = accumulate(ev, l, first, &first->head);
    if (status == FHE_OK)
        *made = l;
    else
        lane_free(l);
    return status;
}

fhe_status lane_add(evaluator *ev, lane *l, const ciphertext *row)
{
    header after = l->total.head;
    after.max_abs = magnitude_sum(after.max_abs, row->head.max_abs);
    after.noise = noise_add(after.noise, row->head.noise);
    TRY(accumulate(ev, l, row, &after));
    l->rows++;
    return FHE_OK;
}

static bool can_remove(const lane *l, const ciphertext *negated, noise left)
{
    const header *head = &l->total.head;
    if (below_top_level(head) &&
        (l->rounded || !terms_can_add(&l->total.terms, &negated->terms, MAX_SEEDS)))
        return false;
    return negated->head.max_abs <= head->max_abs &&
           left.peak * MAX_NOISE_RATIO >= negated->head.noise.peak &&
           left.norm * MAX_NOISE_RATIO >= negated->head.noise.norm;
}

fhe_status lane_remove(evaluator *ev, lane *l, ciphertext *row, bool *removed)
{
    header after = l->total.head;
    after.noise = noise_remove(after.noise, row->head.noise);
    TRY(scale_by(ev, row, -1));
    const bool possible = can_remove(l, row, after.noise);
    if (possible) {
        after.max_abs -= row->head.max_abs;
        TRY(accumulate(ev, l, row, &after));
        l->rows--;
    }
    *removed = possible;
    return FHE_OK;
}

fhe_status lane_settle(evaluator *ev, lane *l)
{
    const size_t allowed = l->total.dense == NULL ? MAX_SEEDS : 0;
    return l->total.terms.seed_count > allowed ? fold_waiting_terms(ev, l) : FHE_OK;
}
