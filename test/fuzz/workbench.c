#include "workbench.h"

#include <stdio.h>

#include "ring/presets.h"

static void must(fhe_status status)
{
    if (status != FHE_OK)
        abort();
}

fhe_engine *shared_engine(void)
{
    static fhe_engine *engine;
    if (engine == NULL)
        must(fhe_engine_new(NULL, &engine));
    return engine;
}

static fhe_secret *stored_secret(fhe_preset id)
{
    char path[64];
    char text[FHE_SECRET_TEXT_SIZE];
    fhe_secret *secret = NULL;
    (void)snprintf(path, sizeof path, "test/fixtures/v1/%s.key", fhe_preset_name(id));
    FILE *file = fopen(path, "r");
    assert(file != NULL);
    must(fhe_secret_parse(shared_engine(), text, fread(text, 1, sizeof text, file), &secret));
    (void)fclose(file);
    return secret;
}

const key_owner *owner_of(fhe_preset id)
{
    static key_owner owners[PRESET_COUNT];
    key_owner *owner = &owners[id - 1];
    if (owner->secret != NULL)
        return owner;
    owner->secret = stored_secret(id);
    owner->info = fhe_secret_keyset(owner->secret);
    must(fhe_masks_new(shared_engine(), &owner->info, owner->secret, &owner->masks));
    /* The deep keys would slow the search many times over, and reach no other code. */
    if (id != FHE_PRESET_DEEP) {
        must(fhe_keyset_regenerate(shared_engine(), owner->secret, &owner->keyset));
        must(fhe_keyset_load(shared_engine(), fhe_buffer_bytes(&owner->keyset), NULL));
    }
    return owner;
}

uint8_t *resized_copy(const uint8_t *data, size_t size, size_t new_size)
{
    uint8_t *copy = calloc(new_size + (new_size == 0), 1);
    assert(copy != NULL);
    return memcpy(copy, data, size < new_size ? size : new_size);
}

static void check_result(const key_owner *owner, fhe_bytes c)
{
    static int64_t values[FHE_MAX_LENGTH];
    fhe_info info;
    must(fhe_inspect(shared_engine(), c, &info));
    if (fhe_decrypt(shared_engine(), owner->secret, c, values, info.length, NULL) != FHE_OK)
        return;
    for (size_t i = 0; i < info.length; i++)
        assert(values[i] >= -info.max_abs && values[i] <= info.max_abs);
}

static void check_one_spelling(fhe_bytes c)
{
    fhe_buffer again = {0};
    must(fhe_rotate(shared_engine(), c, 0, &again));
    assert(again.size == c.size && memcmp(again.data, c.data, c.size) == 0);
    fhe_buffer_free(shared_engine(), &again);
}

/* The aggregate's partial state is a ciphertext, and reaches the leader through fhe_sum_add(). */
static void combine_as_a_partial_sum(const key_owner *owner, fhe_bytes c, fhe_bytes other)
{
    fhe_engine *engine = shared_engine();
    fhe_sum *sum = NULL;
    fhe_buffer total = {0};
    bool removed = false;
    must(fhe_sum_new(engine, NULL, &sum));
    const bool added = fhe_sum_add(engine, sum, c) == FHE_OK;
    (void)fhe_sum_add(engine, sum, other);
    if (added && fhe_sum_add(engine, sum, c) == FHE_OK)
        (void)fhe_sum_remove(engine, sum, c, &removed);
    if (fhe_sum_result(engine, sum, &total) == FHE_OK)
        check_result(owner, fhe_buffer_bytes(&total));
    fhe_buffer_free(engine, &total);
    fhe_sum_free(sum);
}

static void use_as_a_basis(const key_owner *owner, fhe_bytes c, fhe_bytes other, uint32_t choice)
{
    const fhe_bytes rows[] = {c, other};
    const fhe_basis_source source = {(fhe_basis_kind)(choice % 3), rows, 2, NULL, SIZE_MAX};
    fhe_basis *basis = NULL;
    fhe_buffer out = {0};
    if (fhe_basis_new(shared_engine(), &source, &basis) != FHE_OK)
        return;
    const fhe_synthesis how = {basis, FHE_MASK_PUBLIC, 9, 0};
    if (fhe_synthesise(shared_engine(), owner->masks, &how, (int64_t[]){9, -4}, 2, &out) == FHE_OK)
        check_result(owner, fhe_buffer_bytes(&out));
    fhe_buffer_free(shared_engine(), &out);
    fhe_basis_free(shared_engine(), basis);
}

void exercise(fhe_bytes c, uint32_t choice)
{
    static const int64_t integers[] = {0, 1, -3, INT32_MIN, INT64_MAX, INT64_MIN};
    static const int64_t plain[FHE_MAX_LENGTH] = {2, -1, 0, 5};
    fhe_engine *engine = shared_engine();
    fhe_buffer fresh = {0};
    fhe_buffer out = {0};
    fhe_info info;
    must(fhe_inspect(engine, c, &info));
    const key_owner *owner =
        owner_of(info.preset == FHE_PRESET_NONE ? FHE_PRESET_STANDARD : info.preset);
    check_result(owner, c);
    check_one_spelling(c);

    const unsigned task = choice % 16;
    const bool with_itself =
        (choice & 16) != 0 || fhe_synthesise(engine, owner->masks, &(fhe_synthesis){.max_abs = 5},
                                             plain, info.length, &fresh) != FHE_OK;
    const fhe_bytes other = with_itself ? c : fhe_buffer_bytes(&fresh);
    const call work = {(operation)task, c, other, integers[choice / 32 % 6], {plain, info.length}};
    if (task == OPERATIONS)
        combine_as_a_partial_sum(owner, c, other);
    else if (task > OPERATIONS)
        use_as_a_basis(owner, c, other, choice / 32);
    else if (perform(engine, work, &out) == FHE_OK)
        check_result(owner, fhe_buffer_bytes(&out));
    fhe_buffer_free(engine, &out);
    fhe_buffer_free(engine, &fresh);
}
