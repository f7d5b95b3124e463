/*
 * library LENGTH OPERATION...: times calls of fhecore.h with the `standard` preset, from bytes to
 * bytes. Prints nothing if this machine cannot run the kernels that SYNTHFHE_KERNELS names.
 */
#include <string.h>

#include "driver.h"
#include "fhecore.h"

#define MAX_ABS (INT64_C(1) << 31)

typedef enum basis_choice {
    TRANSFORM,
    STORED_UNIT,
    ENCRYPTED_UNIT,
    BASIS_CHOICES
} basis_choice;

typedef struct workbench {
    fhe_engine *engine;
    fhe_secret *secret;
    fhe_masks *masks;
    fhe_basis *bases[BASIS_CHOICES]; /* made on first use */
    fhe_synthesis how;
    size_t length;
    int64_t values[FHE_MAX_LENGTH];
    int64_t decrypted[FHE_MAX_LENGTH];
    /* The operands are dense, so that the engine's cache of seeds cannot help. */
    fhe_buffer left;
    fhe_buffer right;
    fhe_buffer shifted;
    fhe_buffer result;
} workbench;

static void must(const workbench *w, fhe_status status)
{
    if (status != FHE_OK)
        require(false, fhe_last_failure(w->engine)->reason);
}

static void encrypt_publicly(workbench *w, const int64_t *values, int64_t max_abs, fhe_buffer *out)
{
    const fhe_synthesis how = {.mask = FHE_MASK_PUBLIC, .max_abs = max_abs};
    must(w, fhe_synthesise(w->engine, w->masks, &how, values, w->length, out));
}

/* The rows of an encrypted basis are its unit vectors, then its zeros. */
static void make_basis_row(workbench *w, basis_choice choice, size_t index, fhe_buffer *row)
{
    if (choice == STORED_UNIT) {
        must(w, fhe_unit_row(w->engine, fhe_width(w->length), index, row));
    } else {
        static int64_t unit[FHE_MAX_LENGTH + FHE_BASIS_ZEROS];
        unit[index] = 1;
        encrypt_publicly(w, unit, index < w->length, row);
        unit[index] = 0;
    }
}

static void make_basis(workbench *w, basis_choice choice)
{
    static fhe_buffer buffers[FHE_MAX_LENGTH + FHE_BASIS_ZEROS];
    static fhe_bytes rows[FHE_MAX_LENGTH + FHE_BASIS_ZEROS];
    const bool stored = choice == STORED_UNIT;
    const fhe_basis_source source = {.kind = stored ? FHE_BASIS_UNIT : FHE_BASIS_ENCRYPTED_UNIT,
                                     .rows = rows,
                                     .row_count = stored ? fhe_width(w->length) : w->length,
                                     .zeros = stored ? NULL : rows + w->length,
                                     .memory_limit = SIZE_MAX};
    const size_t count = source.row_count + (stored ? 0 : FHE_BASIS_ZEROS);
    for (size_t i = 0; i < count; i++) {
        buffers[i] = (fhe_buffer){0};
        make_basis_row(w, choice, i, &buffers[i]);
        rows[i] = fhe_buffer_bytes(&buffers[i]);
    }
    must(w, fhe_basis_new(w->engine, &source, &w->bases[choice]));
    for (size_t i = 0; i < count; i++)
        fhe_buffer_free(w->engine, &buffers[i]);
}

static void synthesise(void *state)
{
    workbench *w = state;
    must(w, fhe_synthesise(w->engine, w->masks, &w->how, w->values, w->length, &w->result));
}

static void align(void *state)
{
    workbench *w = state;
    must(w, fhe_align(w->engine, fhe_buffer_bytes(&w->shifted), &w->result));
}

static void multiply(void *state)
{
    workbench *w = state;
    must(w,
         fhe_mul(w->engine, fhe_buffer_bytes(&w->left), fhe_buffer_bytes(&w->right), &w->result));
}

static void decrypt_buffer(workbench *w, const fhe_buffer *ciphertext)
{
    must(w, fhe_decrypt(w->engine, w->secret, fhe_buffer_bytes(ciphertext), w->decrypted,
                        FHE_MAX_LENGTH, NULL));
}

static void decrypt(void *state)
{
    workbench *w = state;
    decrypt_buffer(w, &w->left);
}

typedef struct operation {
    const char *name;
    void (*step)(void *state);
    basis_choice basis;
    fhe_mask mask;
} operation;

static const operation operations[] = {
    {"secret", synthesise, TRANSFORM, FHE_MASK_SECRET},
    {"stored", synthesise, STORED_UNIT, FHE_MASK_SECRET},
    {"public", synthesise, TRANSFORM, FHE_MASK_PUBLIC},
    {"basis", synthesise, ENCRYPTED_UNIT, FHE_MASK_PUBLIC},
    {"scalar", synthesise, ENCRYPTED_UNIT, FHE_MASK_INSECURE_SCALAR},
    {"pool", synthesise, ENCRYPTED_UNIT, FHE_MASK_INSECURE_POOL},
    {.name = "align", .step = align},
    {.name = "multiply", .step = multiply},
    {.name = "decrypt", .step = decrypt},
};

static const operation *operation_named(const char *name)
{
    for (size_t i = 0;; i++) {
        require(i < sizeof operations / sizeof *operations, "unknown operation");
        if (strcmp(operations[i].name, name) == 0)
            return &operations[i];
    }
}

static int64_t expected(const workbench *w, const operation *op, size_t i)
{
    if (op->step == align)
        return w->values[(i + 1) % w->length];
    return op->step == multiply ? w->values[i] * w->values[i] : w->values[i];
}

static void measure(workbench *w, const operation *op)
{
    if (op->basis != TRANSFORM && w->bases[op->basis] == NULL)
        make_basis(w, op->basis);
    w->how = (fhe_synthesis){.basis = w->bases[op->basis], .mask = op->mask, .max_abs = MAX_ABS};
    w->result.size = 0;
    memset(w->decrypted, 0, sizeof w->decrypted);
    const double microseconds = time_step(op->step, w);
    if (op->step != decrypt)
        decrypt_buffer(w, &w->result);
    for (size_t i = 0; i < w->length; i++)
        require(w->decrypted[i] == expected(w, op, i), "a result is wrong");
    report(op->name, microseconds);
}

static void set_up(workbench *w)
{
    fhe_buffer keyset = {0};
    fhe_keyset_info info;
    must(w, fhe_keygen(w->engine, FHE_PRESET_STANDARD, &w->secret, &keyset));
    must(w, fhe_keyset_load(w->engine, fhe_buffer_bytes(&keyset), &info));
    fhe_buffer_free(w->engine, &keyset);
    must(w, fhe_masks_new(w->engine, &info, w->secret, &w->masks));
    for (size_t i = 0; i < w->length; i++)
        w->values[i] = (int64_t)(scattered(i) >> 32) - MAX_ABS;
    encrypt_publicly(w, w->values, MAX_ABS, &w->left);
    encrypt_publicly(w, w->values, MAX_ABS, &w->right);
    must(w, fhe_rotate(w->engine, fhe_buffer_bytes(&w->left), 1, &w->shifted));
}

int main(int argc, char **argv)
{
    static workbench w;
    require(argc >= 3, "usage: library LENGTH OPERATION...");
    w.length = positive_number(argv[1]);
    require(w.length <= fhe_preset_max_length(FHE_PRESET_STANDARD), "the length is too great");
    const fhe_status status = fhe_engine_new(NULL, &w.engine);
    if (status == FHE_ERR_KERNELS)
        return EXIT_SUCCESS;
    require(status == FHE_OK, fhe_status_text(status));
    set_up(&w);
    for (int i = 2; i < argc; i++)
        measure(&w, operation_named(argv[i]));
    return EXIT_SUCCESS;
}
