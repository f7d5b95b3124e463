#include "bfv/sum.h"

#include "bfv/conform.h"
#include "support/memory.h"
#include "support/scratch.h"

fhe_status sum_new(runtime *rt, const fhe_allocator *allocator, fhe_sum **sum)
{
    fhe_sum *made = memory_allocate_zeroed(allocator, sizeof(fhe_sum));
    if (made == NULL)
        return fail_memory(rt);
    made->allocator = *allocator;
    *sum = made;
    return FHE_OK;
}

static void drop_lane(fhe_sum *sum, size_t index)
{
    lane_free(sum->lanes[index]);
    sum->lane_count--;
    sum->lanes[index] = sum->lanes[sum->lane_count];
    sum->formats[index] = sum->formats[sum->lane_count];
}

static void drop_all_lanes(fhe_sum *sum)
{
    while (sum->lane_count > 0)
        drop_lane(sum, 0);
}

void fhe_sum_free(fhe_sum *sum)
{
    if (sum == NULL)
        return;
    const fhe_allocator allocator = sum->allocator;
    drop_all_lanes(sum);
    memory_release(&allocator, sum);
}

uint64_t fhe_sum_rows(const fhe_sum *sum)
{
    return sum->rows;
}

static uint64_t format_code(const header *head)
{
    return (uint64_t)head->shift << 32 | head->scale << 24 | head->doublings << 16 |
           head->level << 8 | (head->insecure ? 1 : 0);
}

/* sum->lane_count if there is none. */
static size_t find_lane(const fhe_sum *sum, const header *head)
{
    const uint64_t format = format_code(head);
    size_t index = 0;
    while (index < sum->lane_count && sum->formats[index] != format)
        index++;
    return index;
}

static void append_lane(fhe_sum *sum, lane *l)
{
    sum->formats[sum->lane_count] = format_code(&l->total.head);
    sum->lanes[sum->lane_count++] = l;
}

static fhe_status merge_lane(evaluator *ev, const fhe_sum *sum, lane *next, const header *format,
                             lane **merged)
{
    const scratch_mark mark = scratch_save(&ev->rt);
    ciphertext part;
    TRY(poll_cancel(&ev->rt));
    TRY(lane_settle(ev, next));
    TRY(ciphertext_copy(&ev->rt, &next->total, &part));
    TRY(conform(ev, &part, format));
    part.head.insecure = format->insecure;
    TRY(*merged == NULL ? lane_new(ev, &sum->allocator, &part, merged)
                        : lane_add(ev, *merged, &part));
    scratch_restore(&ev->rt, mark);
    return FHE_OK;
}

/* Makes one new lane of all the rows. Each lane is aligned once at most, so its noise only adds. */
static fhe_status merge_lanes(evaluator *ev, const fhe_sum *sum, lane **merged)
{
    header format = sum->lanes[0]->total.head;
    for (size_t i = 1; i < sum->lane_count; i++)
        header_join(&format, &sum->lanes[i]->total.head);

    *merged = NULL;
    fhe_status status = merge_lane(ev, sum, sum->lanes[0], &format, merged);
    for (size_t i = 1; i < sum->lane_count && status == FHE_OK; i++)
        status = merge_lane(ev, sum, sum->lanes[i], &format, merged);
    if (status == FHE_OK)
        status = lane_settle(ev, *merged);
    if (status != FHE_OK)
        lane_free(*merged);
    return status;
}

static fhe_status free_up_lanes(evaluator *ev, fhe_sum *sum)
{
    lane *merged = NULL;
    TRY(merge_lanes(ev, sum, &merged));
    drop_all_lanes(sum);
    append_lane(sum, merged);
    sum->merged = true;
    return FHE_OK;
}

static fhe_status open_lane(evaluator *ev, fhe_sum *sum, const ciphertext *row)
{
    lane *opened = NULL;
    for (size_t i = 0; i < sum->lane_count; i++)
        TRY(check_compatible(&ev->rt, &sum->lanes[i]->total.head, &row->head));
    if (sum->lane_count == MAX_LANES)
        TRY(free_up_lanes(ev, sum));
    TRY(lane_new(ev, &sum->allocator, row, &opened));
    append_lane(sum, opened);
    return FHE_OK;
}

fhe_status sum_add(evaluator *ev, fhe_sum *sum, const ciphertext *row)
{
    const size_t index = find_lane(sum, &row->head);
    if (index == sum->lane_count) {
        TRY(open_lane(ev, sum, row));
    } else {
        TRY(check_compatible(&ev->rt, &sum->lanes[index]->total.head, &row->head));
        TRY(lane_add(ev, sum->lanes[index], row));
    }
    sum->rows++;
    return FHE_OK;
}

fhe_status sum_remove(evaluator *ev, fhe_sum *sum, ciphertext *row, bool *removed)
{
    const size_t index = find_lane(sum, &row->head);
    if (sum->merged || index == sum->lane_count) {
        *removed = false;
        return FHE_OK;
    }
    lane *l = sum->lanes[index];
    TRY(check_compatible(&ev->rt, &l->total.head, &row->head));
    if (l->rows == 1) {
        drop_lane(sum, index);
        *removed = true;
    } else {
        TRY(lane_remove(ev, l, row, removed));
    }
    sum->rows -= *removed ? 1 : 0;
    return FHE_OK;
}

fhe_status sum_result(evaluator *ev, fhe_sum *sum, ciphertext *result)
{
    if (sum->lane_count == 0)
        return fail(&ev->rt, FHE_ERR_ARGUMENT, "the sum has no rows");
    if (sum->lane_count == 1) {
        TRY(lane_settle(ev, sum->lanes[0]));
        *result = sum->lanes[0]->total;
        return FHE_OK;
    }
    lane *merged = NULL;
    TRY(merge_lanes(ev, sum, &merged));
    const fhe_status status = ciphertext_copy(&ev->rt, &merged->total, result);
    lane_free(merged);
    return status;
}
