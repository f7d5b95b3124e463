/*
 * A keyset: as it comes, and again with its hashes repaired. An input too short for any keyset is
 * also read as edits to a `standard` one, whose evaluation keys no mutation could build.
 */
#include "workbench.h"

/* An edit is a part, a 3-byte offset in it and the byte to put there. */
#define EDIT_SIZE 5
#define MAX_EDITS 8
/* An edited keyset is slow to hash and load, so only inputs with this first byte ask for one. */
#define EDIT_MARK 'E'

static void use_keyset(fhe_engine *engine, const fhe_keyset_info *info)
{
    const fhe_synthesis how = {.mask = FHE_MASK_PUBLIC, .max_abs = 9};
    fhe_masks *masks = NULL;
    fhe_buffer c = {0};
    if (fhe_masks_new(engine, info, NULL, &masks) != FHE_OK ||
        fhe_synthesise(engine, masks, &how, (int64_t[]){1, 2, 3}, 3, &c) != FHE_OK)
        abort();
    const fhe_status status = fhe_mul(engine, fhe_buffer_bytes(&c), fhe_buffer_bytes(&c), &c);
    assert(status == (info->parts > 1 ? FHE_OK : FHE_ERR_NO_EVALUATION_KEYS));
    if (fhe_inspect(engine, fhe_buffer_bytes(&c), NULL) != FHE_OK)
        abort();
    fhe_buffer_free(engine, &c);
    fhe_masks_free(engine, masks);
}

static void load(fhe_bytes keyset)
{
    fhe_engine *engine = shared_engine();
    fhe_keyset_info info = {0};
    const fhe_status checked = fhe_keyset_check(engine, keyset, &info);
    const fhe_status loaded = fhe_keyset_load(engine, keyset, &info);
    assert(loaded == checked);
    if (loaded == FHE_OK)
        use_keyset(engine, &info);
    fhe_keyset_unload(engine, NULL);

    /* The server loads its stored parts one at a time, with no check of the whole. */
    if (keyset.size >= KEYSET_DIGESTS)
        memcpy(&info.id, keyset.data + KEYSET_ID, sizeof info.id);
    for (unsigned part = 0; part < 2; part++)
        (void)fhe_key_load(engine, &info.id, part, keyset);
    fhe_keyset_unload(engine, NULL);
}

static void load_edited(const uint8_t *edits, size_t count)
{
    const key_owner *owner = owner_of(FHE_PRESET_STANDARD);
    const fhe_bytes original = fhe_buffer_bytes(&owner->keyset);
    uint8_t *bytes = resized_copy(original.data, original.size, original.size);
    for (size_t i = 0; i < count; i++, edits += EDIT_SIZE) {
        const fhe_bytes part = fhe_keyset_part(original, edits[0] % owner->info.parts);
        bytes[(size_t)(part.data - original.data) + get_field(edits, 1, 3) % part.size] = edits[4];
    }
    seal_keyset(bytes, original.size);
    load((fhe_bytes){bytes, original.size});
    free(bytes);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    uint8_t *bytes = resized_copy(data, size, size);
    load((fhe_bytes){data, size});
    seal_keyset(bytes, size);
    load((fhe_bytes){bytes, size});
    free(bytes);
    if (size % EDIT_SIZE == 1 && size / EDIT_SIZE <= MAX_EDITS && data[0] == EDIT_MARK)
        load_edited(data + 1, size / EDIT_SIZE);
    return 0;
}
