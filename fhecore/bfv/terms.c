#include "bfv/terms.h"

#include "support/scratch.h"

fhe_status terms_new(runtime *rt, size_t seeds, size_t terms, term_list *list)
{
    seed_terms *memory =
        scratch_take(rt, PUBLIC, seeds * sizeof(seed_terms) + terms * sizeof(term));
    if (memory == NULL)
        return fail_memory(rt);
    *list = (term_list){.seeds = memory, .terms = (void *)(memory + seeds)};
    return FHE_OK;
}

void terms_copy(term_list *list, const term_list *from)
{
    list->seed_count = from->seed_count;
    list->term_count = from->term_count;
    if (from->term_count > 0) {
        memcpy(list->seeds, from->seeds, from->seed_count * sizeof(seed_terms));
        memcpy(list->terms, from->terms, from->term_count * sizeof(term));
    }
}

/* Rows tend to come in the order they were made, so both searches look at the end first. */
seed_terms *terms_find_seed(const term_list *list, const seed *wanted)
{
    for (size_t i = list->seed_count; i-- > 0;) {
        if (same_seed(&list->seeds[i].seed, wanted))
            return &list->seeds[i];
    }
    return NULL;
}

/* Sets `place` to where the offset is, or else to where it belongs. */
static bool find_offset(const term_list *list, const seed_terms *group, size_t offset,
                        size_t *place)
{
    const size_t end = group->first + group->count;
    size_t low = group->count == 0 || list->terms[end - 1].offset < offset ? end : group->first;
    for (size_t high = end; low < high;) {
        const size_t middle = low + (high - low) / 2;
        if (list->terms[middle].offset < offset)
            low = middle + 1;
        else
            high = middle;
    }
    *place = low;
    return low < end && list->terms[low].offset == offset;
}

static bool sum_fits(int64_t a, int64_t b)
{
    int64_t sum = 0;
    return !__builtin_add_overflow(a, b, &sum) && sum != INT64_MIN;
}

bool terms_can_add(const term_list *list, const term_list *more, size_t max_seeds)
{
    size_t seeds = list->seed_count;
    size_t terms = list->term_count;
    for (size_t i = 0; i < more->seed_count; i++) {
        const seed_terms *added = &more->seeds[i];
        const seed_terms *held = terms_find_seed(list, &added->seed);
        if (held == NULL)
            seeds++;
        for (size_t j = added->first; j < added->first + added->count; j++) {
            size_t place = 0;
            if (held == NULL || !find_offset(list, held, more->terms[j].offset, &place))
                terms++;
            else if (!sum_fits(list->terms[place].weight, more->terms[j].weight))
                return false;
        }
    }
    return seeds <= max_seeds && terms <= MAX_TERMS;
}

static void insert_term(term_list *list, seed_terms *group, size_t place, term added)
{
    if (place < list->term_count)
        memmove(list->terms + place + 1, list->terms + place,
                (list->term_count - place) * sizeof(term));
    list->terms[place] = added;
    list->term_count++;
    group->count++;
    while (++group < list->seeds + list->seed_count)
        group->first++;
}

static void delete_term(term_list *list, seed_terms *group, size_t place)
{
    list->term_count--;
    memmove(list->terms + place, list->terms + place + 1,
            (list->term_count - place) * sizeof(term));
    group->count--;
    while (++group < list->seeds + list->seed_count)
        group->first--;
}

static void add_term(term_list *list, seed_terms *group, term added)
{
    size_t place = 0;
    if (!find_offset(list, group, added.offset, &place))
        insert_term(list, group, place, added);
    else if (list->terms[place].weight == -added.weight)
        delete_term(list, group, place);
    else
        list->terms[place].weight += added.weight;
}

void terms_add(term_list *list, const term_list *more)
{
    for (size_t i = 0; i < more->seed_count; i++) {
        const seed_terms *added = &more->seeds[i];
        seed_terms *group = terms_find_seed(list, &added->seed);
        if (group == NULL) {
            group = &list->seeds[list->seed_count++];
            *group = (seed_terms){added->seed, (uint32_t)list->term_count, 0};
        }
        for (size_t j = 0; j < added->count; j++)
            add_term(list, group, more->terms[added->first + j]);
        if (group->count == 0) {
            const seed_terms *last = &list->seeds[--list->seed_count];
            memmove(group, group + 1, (size_t)(last - group) * sizeof *group);
        }
    }
}

bool terms_scale(term_list *list, int64_t factor)
{
    if (factor == 0)
        terms_clear(list);
    for (size_t i = 0; i < list->term_count; i++) {
        int64_t product = 0;
        if (__builtin_mul_overflow(list->terms[i].weight, factor, &product) || product == INT64_MIN)
            return false;
    }
    for (size_t i = 0; i < list->term_count; i++)
        list->terms[i].weight *= factor;
    return true;
}
