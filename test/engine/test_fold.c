/* Every way of folding terms gives the weighted negacyclic shifts of the seeds' polynomials. */
#include "bfv/fold.h"
#include "harness/exact.h"
#include "harness/lab.h"

/* With `alike`, every seed has the same terms, so the fold pools them. */
typedef struct shape {
    size_t width;
    size_t seeds;
    size_t most_terms;
    bool alike;
    bool weighted;
    bool in_runs;
} shape;

/* The first and last offsets, where a shift wraps least and most, come often. */
static size_t draw_terms(term *terms, const ring *r, const shape *s)
{
    const int64_t weights[] = {1, -1, 2, INT64_MAX, -INT64_MAX, (int64_t)r->primes[0].value + 1};
    const size_t stride = ring_stride(r, s->width);
    const size_t count = 1 + random_below(s->most_terms);
    const size_t step = stride / count;
    for (size_t i = 0; i < count; i++) {
        const size_t places[] = {0, random_below(step), step - 1};
        terms[i] = (term){stride - (count - i) * step + RANDOM_CHOICE(places),
                          s->weighted ? RANDOM_CHOICE(weights) : 1};
    }
    return count;
}

/* Up to three runs of consecutive offsets. The last ends at the last offset. */
static size_t draw_runs(term *terms, const ring *r, const shape *s)
{
    const size_t count = draw_terms(terms, r, s);
    const size_t breaks[] = {random_below(count), random_below(2 * count)};
    terms[count - 1].offset = ring_stride(r, s->width) - 1;
    for (size_t i = count - 1; i-- > 0;) {
        const bool new_run = i == breaks[0] || i == breaks[1];
        terms[i].offset = terms[i + 1].offset - 1 - (new_run ? random_below(2) : 0);
        terms[i].weight = new_run ? terms[i].weight : terms[i + 1].weight;
    }
    return count;
}

static term_list draw_list(const ring *r, const shape *s)
{
    term_list list = {temporary(s->seeds * sizeof(seed_terms)),
                      temporary(s->seeds * s->most_terms * sizeof(term)), s->seeds, 0};
    for (size_t i = 0; i < s->seeds; i++) {
        seed_terms *group = &list.seeds[i];
        term *terms = list.terms + list.term_count;
        random_fill(&group->seed, sizeof group->seed);
        group->first = (uint32_t)list.term_count;
        group->count = s->alike && i > 0
                           ? list.seeds[0].count
                           : (uint32_t)(s->in_runs ? draw_runs : draw_terms)(terms, r, s);
        if (s->alike && i > 0)
            memcpy(terms, list.terms, group->count * sizeof(term));
        list.term_count += group->count;
    }
    return list;
}

static uint64_t *exact_limb(const ring *r, const term_list *list, unsigned prime)
{
    const uint64_t q = r->primes[prime].value;
    uint64_t *sum = words(r->degree);
    uint64_t *poly = words(r->degree);
    for (const seed_terms *group = list->seeds; group < list->seeds + list->seed_count; group++) {
        assert_ok(expand_seed(r, &group->seed, 0, prime, poly));
        for (size_t j = group->first; j < group->first + group->count; j++) {
            const size_t mark = temporaries_mark();
            const uint64_t *shifted = exact_shift_down(poly, r->degree, list->terms[j].offset, q);
            for (size_t i = 0; i < r->degree; i++)
                sum[i] = exact_mod(sum[i] + (wide_int)list->terms[j].weight * shifted[i], q);
            temporaries_release(mark);
        }
    }
    return sum;
}

/* The later rounds meet the seeds again, so they fill the cache and then read from it. */
static void check_shape(ring *r, seed_cache *cache, const shape *s)
{
    const header head = {.ring = r, .level = r->limbs, .length = s->width};
    const term_list list = draw_list(r, s);
    const unsigned prime = (unsigned)random_below(r->limbs);
    const uint64_t *expected = exact_limb(r, &list, prime);
    for (int round = 0; round < 3; round++) {
        uint64_t *dense = NULL;
        assert_ok(fold_terms(cache, &head, &list, &dense));
        assert_words_equal(dense + prime * r->degree, expected, r->degree);
        scratch_reset(r->rt);
    }
}

static void terms_are_weighted_shifts(void **state)
{
    ring *r = *state;
    const shape shapes[] = {
        {r->degree / 2, 3, 1, .weighted = true},
        {1, 11, 3, .weighted = false},
        {8, 11, 3, .weighted = true},
        {8, MAX_SEEDS, 40, .weighted = true},
        {1, 2, 40, .weighted = false},
        {64, 5, 2, .alike = true, .weighted = true},
        {2, 4, 100, .alike = true},
        {8, 12, 30, .weighted = true, .in_runs = true},
        {1, 3, 60, .in_runs = true},
        {4, 4, 60, .alike = true, .in_runs = true},
    };
    seed_cache *cache = temporary(sizeof *cache);
    cache->rt = r->rt;
    for (size_t i = 0; i < COUNT_OF(shapes); i++)
        check_shape(r, cache, &shapes[i]);
    seed_cache_free(cache);
}

int main(void)
{
    const struct CMUnitTest tests[] = {ON_EACH_RING(terms_are_weighted_shifts)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
