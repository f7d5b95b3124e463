#include "bfv/fold_passes.h"

#include "support/scratch.h"

/* One limb of a sum, and the rows that wait to be added to it. */
typedef struct row_queue {
    const ring *ring;
    const modulus *q;
    uint64_t *sum;
    const uint64_t *rows[FOLD_BATCH + 1]; /* the first is the sum */
    size_t count;
} row_queue;

static size_t sum_words(const fold_pass *pass)
{
    return pass->ring->limbs * pass->ring->degree * (pass->method == FOLD_WINDOWS ? 2 : 1);
}

fhe_status fold_pass_new(const ring *r, fold_method method, size_t block, fold_pass *pass)
{
    *pass = (fold_pass){.ring = r, .method = method, .block = block};
    return scratch_words(r->rt, PUBLIC, sum_words(pass), &pass->sum);
}

static void start(fold_pass *pass)
{
    if (!pass->started)
        memset(pass->sum, 0, sum_words(pass) * sizeof *pass->sum);
    pass->started = true;
}

static void drain(row_queue *queue)
{
    const ring *r = queue->ring;
    if (queue->count > 1)
        r->kernels->add_rows(queue->sum, queue->rows, queue->count, r->degree, queue->q);
    queue->count = 1;
}

/* Nearly every weight is 1, and needs no product. */
static void add_row(row_queue *queue, const uint64_t *row, int64_t weight)
{
    const ring *r = queue->ring;
    uint64_t *sum = queue->sum;
    if (weight == 1)
        queue->rows[queue->count++] = row;
    else if (weight == -1)
        r->kernels->sub(sum, sum, row, r->degree, queue->q);
    else
        affine_pair(r->kernels, sum, 1, sum, mod_from_signed(weight, queue->q), row, 0, r->degree,
                    queue->q);
    if (queue->count > FOLD_BATCH)
        drain(queue);
}

static void add_shifts(row_queue *queue, const fold_seed *from, const uint64_t *limb)
{
    for (size_t i = 0; i < from->term_count; i++)
        add_row(queue, limb + from->terms[i].offset, from->terms[i].weight);
}

static void add_steps(row_queue *queue, const fold_seed *from, const uint64_t *limb)
{
    for (size_t i = 0; i < from->term_count;) {
        const term *first = &from->terms[i];
        const size_t length = run_length(first, from->term_count - i);
        add_row(queue, limb + first->offset, first->weight);
        add_row(queue, limb + first->offset + length, -first->weight);
        i += length;
    }
}

static void add_terms(const fold_pass *pass, unsigned prime)
{
    const ring *r = pass->ring;
    uint64_t *sum = pass->sum + prime * r->degree;
    row_queue queue = {r, &r->primes[prime], sum, {sum}, 1};
    for (size_t k = 0; k < pass->count; k++) {
        const fold_seed *from = &pass->waiting[k];
        const uint64_t *limb = from->form + prime * form_limb_words(r, pass->block, false);
        (pass->method == FOLD_STEPS ? add_steps : add_shifts)(&queue, from, limb);
    }
    drain(&queue);
}

/* x^block * W, which has no negative powers. */
static void transform_weights(const fold_pass *pass, const fold_seed *from, unsigned prime,
                              uint64_t *out)
{
    const ring *r = pass->ring;
    memset(out, 0, 2 * pass->block * sizeof *out);
    for (const term *next = from->terms; next < from->terms + from->term_count; next++)
        out[pass->block - next->offset] = mod_from_signed(next->weight, &r->primes[prime]);
    r->kernels->ntt_forward(out, 2 * pass->block, &r->tables[prime]);
}

/* `work` has room for a window for each seed, and one more. */
static void add_windows(const fold_pass *pass, unsigned prime, uint64_t *work)
{
    const ring *r = pass->ring;
    const modulus *q = &r->primes[prime];
    const size_t n = 2 * pass->block;
    const uint64_t *weights[FOLD_BATCH];
    const uint64_t *windows[FOLD_BATCH];
    for (size_t k = 0; k < pass->count; k++) {
        weights[k] = work + (k + 1) * n;
        transform_weights(pass, &pass->waiting[k], prime, work + (k + 1) * n);
    }
    for (size_t at = 2 * r->degree * prime; at < 2 * r->degree * (prime + 1); at += n) {
        for (size_t k = 0; k < pass->count; k++)
            windows[k] = pass->waiting[k].form + at;
        r->kernels->dot(work, weights, windows, pass->count, n, q);
        r->kernels->add(pass->sum + at, pass->sum + at, work, n, q);
    }
}

fhe_status fold_pass_run(fold_pass *pass)
{
    const ring *r = pass->ring;
    uint64_t *work = NULL;
    if (pass->count == 0)
        return FHE_OK;
    start(pass);
    if (pass->method == FOLD_WINDOWS)
        TRY(scratch_words(r->rt, PUBLIC, (pass->count + 1) * 2 * pass->block, &work));
    for (unsigned i = 0; i < r->limbs; i++) {
        if (pass->method == FOLD_WINDOWS)
            add_windows(pass, i, work);
        else
            add_terms(pass, i);
    }
    pass->count = 0;
    return FHE_OK;
}

/*
 * Step i is f[i] - f[i + 1], and f[N] = -f[0]. So all the steps add up to 2 f[0], and f[i] is f[0]
 * less those before i. A word holds the sum of 2^14 residues of 50 bits.
 */
static void undo_steps(const ring *r, unsigned prime, uint64_t *steps)
{
    const modulus *q = &r->primes[prime];
    const size_t n = r->degree;
    uint64_t before = 0;
    for (size_t i = 0; i < n; i++) {
        const uint64_t step = steps[i];
        steps[i] = before;
        before += step;
    }
    const uint64_t first = mod_mul((q->value + 1) / 2, before, q);
    r->kernels->scale_words(steps, steps, q->value - 1, first, n, q);
}

/* The upper half of a window's product is its block times W. The lower half has wrapped. */
static void undo_windows(const ring *r, unsigned prime, size_t block, uint64_t *windows,
                         uint64_t *sum)
{
    for (size_t at = 0; at < r->degree; at += block, windows += 2 * block) {
        r->kernels->ntt_inverse(windows, 2 * block, &r->tables[prime]);
        r->kernels->add(sum + at, sum + at, windows + block, block, &r->primes[prime]);
    }
}

uint64_t *fold_passes_finish(fold_pass passes[FOLD_METHODS])
{
    const fold_pass *steps = &passes[FOLD_STEPS];
    const fold_pass *windows = &passes[FOLD_WINDOWS];
    const ring *r = steps->ring;
    uint64_t *total = passes[FOLD_SHIFTS].sum;
    start(&passes[FOLD_SHIFTS]);
    for (unsigned i = 0; i < r->limbs; i++) {
        const size_t at = i * r->degree;
        if (steps->started) {
            undo_steps(r, i, steps->sum + at);
            r->kernels->add(total + at, total + at, steps->sum + at, r->degree, &r->primes[i]);
        }
        if (windows->started)
            undo_windows(r, i, windows->block, windows->sum + 2 * at, total + at);
    }
    return total;
}
