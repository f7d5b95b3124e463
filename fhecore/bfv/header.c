#include "bfv/header.h"

#include <math.h>

#include "keys/keyring.h"

fhe_status check_bounds(runtime *rt, const header *head)
{
    if (head->max_abs > FHE_MAX_MAGNITUDE)
        return fail(rt, FHE_ERR_OVERFLOW, "the result could be too large to hold exactly");
    if (head->scale > FHE_MAX_SCALE)
        return fail(rt, FHE_ERR_OVERFLOW, "the result would have too many decimal places");
    if (is_absent(head))
        return FHE_OK;
    const bool decrypts = head->noise.peak < noise_capacity(head->ring, head->level) &&
                          isfinite(head->noise.norm) && head->doublings <= MAX_DOUBLINGS;
    return decrypts ? FHE_OK : fail(rt, FHE_ERR_NOISE, "the result would be too noisy to decrypt");
}

fhe_status fail_keyset_mismatch(runtime *rt, const fhe_keyset_id *a, const fhe_keyset_id *b)
{
    if (same_keyset(a, b))
        return fail(rt, FHE_ERR_DAMAGED, "the preset is not that of the keyset");
    fail_keyset(rt, FHE_ERR_KEYSET_MISMATCH, "the keysets differ", a);
    rt->failure.other_keyset = *b;
    return FHE_ERR_KEYSET_MISMATCH;
}

fhe_status check_compatible(runtime *rt, const header *a, const header *b)
{
    if (!is_absent(a) && !is_absent(b) &&
        (a->ring != b->ring || !same_keyset(&a->keyset, &b->keyset)))
        return fail_keyset_mismatch(rt, &a->keyset, &b->keyset);
    if (a->length != b->length)
        return fail_limit(rt, FHE_ERR_LENGTH_MISMATCH, "the lengths differ", b->length, a->length);
    return FHE_OK;
}

fhe_status check_evaluation_keys(runtime *rt, const header *head)
{
    if (preset_evaluates(head->ring->preset))
        return FHE_OK;
    return fail_keyset(rt, FHE_ERR_NO_EVALUATION_KEYS, "the keyset has no evaluation keys",
                       &head->keyset);
}

fhe_status check_length(runtime *rt, size_t length, size_t limit)
{
    if (length >= 1 && length <= limit)
        return FHE_OK;
    return fail_limit(rt, FHE_ERR_LENGTH,
                      length == 0 ? "the vector is empty" : "the vector is too long", length,
                      limit);
}

void header_join(header *common, const header *next)
{
    if (next->scale > common->scale)
        common->scale = next->scale;
    if (is_absent(next))
        return;
    if (is_absent(common)) {
        const unsigned scale = common->scale;
        *common = *next;
        common->scale = scale;
    }
    if (next->level < common->level)
        common->level = next->level;
    if (next->doublings > common->doublings)
        common->doublings = next->doublings;
    if (next->shift != common->shift)
        common->shift = 0;
    common->insecure = common->insecure || next->insecure;
}
