/* ntt KERNELS PRIME: times one kernel set's transform. Prints nothing if it cannot run here. */
#include <stdalign.h>

#include "arith/kernels.h"
#include "driver.h"

typedef struct transform {
    alignas(64) uint64_t data[NTT_DEGREE];
    const kernels *set;
    ntt_table table;
} transform;

static void forward(void *state)
{
    transform *t = state;
    t->set->ntt_forward(t->data, NTT_DEGREE, &t->table);
}

static void inverse(void *state)
{
    transform *t = state;
    t->set->ntt_inverse(t->data, NTT_DEGREE, &t->table);
}

/* Half of all residues give a root of order 2 * NTT_DEGREE, if the prime has one. */
static uint64_t find_root(const modulus *q)
{
    for (uint64_t base = 2;; base++) {
        const uint64_t root = mod_pow_var(base, q->value / 2 / NTT_DEGREE, q);
        if (mod_pow_var(root, NTT_DEGREE, q) == q->value - 1)
            return root;
        require(base < 1000, "the prime has no root of unity of this order");
    }
}

int main(int argc, char **argv)
{
    static transform t;
    require(argc == 3, "usage: ntt KERNELS PRIME");
    t.set = kernels_by_name(argv[1]);
    if (t.set == NULL)
        return EXIT_SUCCESS;
    t.table = (ntt_table){.q = modulus_of(positive_number(argv[2])),
                          .degree = NTT_DEGREE,
                          .powers = aligned_alloc(64, t.set->ntt_table_size(NTT_DEGREE))};
    require(t.table.powers != NULL, "out of memory");
    t.set->ntt_prepare(&t.table, find_root(&t.table.q));
    report_ntt(forward, inverse, &t, t.data, t.table.q.value);
    free(t.table.powers);
    return EXIT_SUCCESS;
}
