/* The public calls that read a ciphertext and make none. */
#include <math.h>

#include "api/engine.h"
#include "bfv/decrypt.h"
#include "support/memory.h"
#include "wire/text.h"

const char *fhe_carrier_name(fhe_carrier carrier)
{
    static const char *const names[] = {[FHE_CARRIER_ABSENT] = "absent",
                                        [FHE_CARRIER_SEEDED] = "seeded",
                                        [FHE_CARRIER_DENSE] = "dense"};
    return (size_t)carrier <= FHE_CARRIER_DENSE ? names[carrier] : NULL;
}

static void describe(const header *head, fhe_carrier carrier, fhe_info *info)
{
    if (info == NULL)
        return;
    const bool absent = is_absent(head);
    const bool noiseless = absent || head->noise.peak == 0;
    *info = (fhe_info){
        .keyset = head->keyset,
        .preset = absent ? FHE_PRESET_NONE : head->ring->preset->id,
        .carrier = carrier,
        .length = head->length,
        .shift = head->shift,
        .scale = head->scale,
        .level = head->level,
        .doublings = head->doublings,
        .max_abs = (int64_t)head->max_abs,
        .noise_budget =
            noiseless ? INFINITY : log2(noise_capacity(head->ring, head->level) / head->noise.peak),
        .secure = !absent && !head->insecure};
}

fhe_status fhe_inspect(fhe_engine *engine, fhe_bytes bytes, fhe_info *info)
{
    ciphertext c;
    const fhe_status status = read_ciphertext(&engine->ev, bytes, &c);
    if (status == FHE_OK)
        describe(&c.head, carrier_of(&c), info);
    return finish(engine, status);
}

static fhe_status parse_text(evaluator *ev, const char *text, size_t size, fhe_info *info,
                             fhe_buffer *out)
{
    fhe_bytes bytes;
    ciphertext c;
    TRY(text_decode(&ev->rt, text, size, &bytes));
    TRY(read_ciphertext(ev, bytes, &c));
    TRY(buffer_resize(&ev->rt, out, bytes.size));
    memcpy(out->data, bytes.data, bytes.size);
    describe(&c.head, carrier_of(&c), info);
    return FHE_OK;
}

fhe_status fhe_from_text(fhe_engine *engine, const char *text, size_t size, fhe_info *info,
                         fhe_buffer *result)
{
    return finish(engine, parse_text(&engine->ev, text, size, info, result));
}

static fhe_status decrypt_bytes(evaluator *ev, fhe_secret *secret, fhe_bytes bytes, int64_t *values,
                                size_t capacity, fhe_info *info)
{
    ciphertext c;
    TRY(read_ciphertext(ev, bytes, &c));
    TRY(check_length(&ev->rt, c.head.length, capacity));
    const fhe_carrier stored_carrier = carrier_of(&c);
    TRY(decrypt(ev, secret, &c, values));
    describe(&c.head, stored_carrier, info);
    return FHE_OK;
}

fhe_status fhe_decrypt(fhe_engine *engine, fhe_secret *secret, fhe_bytes bytes, int64_t *values,
                       size_t capacity, fhe_info *info)
{
    return finish(engine, decrypt_bytes(&engine->ev, secret, bytes, values, capacity, info));
}
