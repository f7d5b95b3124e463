/*
 * Why the paper's masks are behind a switch. A ciphertext made with one is a combination of the
 * basis's rows and zeros, which are public, so linear algebra gives its values without the key.
 */
#include "harness/oracle.h"
#include "harness/party.h"

#define LENGTH 16
#define UNKNOWNS (LENGTH + FHE_BASIS_ZEROS)
/* Those beyond the unknowns tell whether there is a solution. */
#define EQUATIONS (UNKNOWNS + 8)

typedef uint64_t equation[UNKNOWNS + 1];

static void eliminate(equation *system, size_t column, uint64_t q)
{
    assert_int_not_equal(system[column][column], 0);
    const uint64_t inverse = exact_inverse(system[column][column], q);
    for (size_t j = 0; j <= UNKNOWNS; j++)
        system[column][j] = exact_mul(system[column][j], inverse, q);
    for (size_t i = 0; i < EQUATIONS; i++) {
        const uint64_t factor = i == column ? 0 : system[i][column];
        for (size_t j = 0; j <= UNKNOWNS; j++)
            system[i][j] = exact_sub(system[i][j], exact_mul(factor, system[column][j], q), q);
    }
}

/* The rows and then the zeros. */
static unpacked *unpack_basis(fhe_basis_source source)
{
    unpacked *rows = temporary(UNKNOWNS * sizeof *rows);
    for (size_t i = 0; i < UNKNOWNS; i++)
        rows[i] = unpack_exactly(i < LENGTH ? source.rows[i] : source.zeros[i - LENGTH]);
    return rows;
}

/*
 * Solves for the weights modulo the first limb, with one equation for each coefficient of the body
 * and then of the carrier. Says whether the spare equations hold too.
 */
static bool solve(const unpacked *basis, fhe_bytes c, int64_t values[LENGTH])
{
    const unpacked target = unpack_exactly(c);
    const uint64_t q = target.preset->primes[0];
    equation system[EQUATIONS];
    bool consistent = true;
    for (size_t i = 0; i < EQUATIONS; i++) {
        for (size_t j = 0; j <= UNKNOWNS; j++) {
            const unpacked *column = j < UNKNOWNS ? &basis[j] : &target;
            system[i][j] = i < LENGTH ? column->body[i] : column->carrier[i - LENGTH];
        }
    }
    for (size_t column = 0; column < UNKNOWNS; column++)
        eliminate(system, column, q);
    for (size_t i = 0; i < LENGTH; i++)
        values[i] = exact_centre(system[i][UNKNOWNS], q);
    for (size_t i = UNKNOWNS; i < EQUATIONS; i++)
        consistent = consistent && system[i][UNKNOWNS] == 0;
    return consistent;
}

static void the_solver_reads_the_papers_masks_and_not_ours(void **state)
{
    const party *p = *state;
    const fhe_basis_source source = unit_vectors(p, LENGTH);
    const unpacked *public_data = unpack_basis(source);
    fhe_basis *basis = new_basis(p, source);
    for (size_t trial = 0; trial < 40; trial++) {
        const fhe_mask mask = (fhe_mask)(trial % 4);
        const bool insecure = mask >= FHE_MASK_INSECURE_SCALAR;
        const fhe_synthesis how = {mask == FHE_MASK_SECRET ? NULL : basis, mask, INT_BOUND, 0};
        const vector v = random_vector(LENGTH, INT_BOUND);
        const fhe_bytes c = synthesised(p, how, v);
        int64_t found[LENGTH];
        assert_decrypts(p, c, v);
        assert_int_equal(info_of(p, c).secure, !insecure);
        assert_int_equal(solve(public_data, c, found), insecure);
        for (size_t i = 0; i < LENGTH; i++)
            assert_int_equal(found[i] == v.values[i], insecure);
    }
    fhe_basis_free(p->engine, basis);
}

/* c + a * r_0, under the header of c. */
static fhe_bytes with_multiple(fhe_bytes c, fhe_bytes zero, const mpz_t a)
{
    const unpacked sum = unpack_exactly(c);
    const unpacked r0 = unpack_exactly(zero);
    const size_t n = sum.preset->degree;
    for (size_t limb = 0; limb < sum.level; limb++) {
        const uint64_t q = sum.preset->primes[limb];
        exact_add_multiple(sum.body + limb * LENGTH, r0.body + limb * LENGTH, mpz_fdiv_ui(a, q),
                           LENGTH, q);
        exact_add_multiple(sum.carrier + limb * n, r0.carrier + limb * n, mpz_fdiv_ui(a, q), n, q);
    }
    return repack(c, sum);
}

/* The paper's Algorithm 2, as printed, draws the scalar from Z_q. */
static void a_scalar_modulo_q_does_not_decrypt(void **state)
{
    const party *p = *state;
    const fhe_basis_source source = unit_vectors(p, LENGTH);
    const preset *parameters = preset_by_id(p->info.preset);
    fhe_basis *basis = new_basis(p, source);
    mpz_t a;
    mpz_init(a);
    for (size_t trial = 0; trial < 5; trial++) {
        const vector v = random_vector(LENGTH, INT_BOUND);
        const fhe_bytes c =
            synthesised(p, (fhe_synthesis){basis, FHE_MASK_INSECURE_SCALAR, INT_BOUND, 0}, v);
        mpz_set_ui(a, random_below(T / 2));
        assert_decrypts(p, with_multiple(c, source.zeros[0], a), v);

        uint64_t residues[MAX_LIMBS];
        int64_t values[LENGTH];
        for (size_t i = 0; i < parameters->limbs; i++)
            residues[i] = random_below(parameters->primes[i]);
        from_residues(a, (exact_base){parameters->primes, parameters->limbs}, residues, 1);
        const fhe_bytes drowned = with_multiple(c, source.zeros[0], a);
        assert_int_equal(fhe_decrypt(p->engine, p->secret, drowned, values, LENGTH, NULL),
                         FHE_ERR_DECRYPTION);
        assert_int_not_equal(open_exactly(p->secret_text, drowned).values.values[0], v.values[0]);
    }
    mpz_clear(a);
    fhe_basis_free(p->engine, basis);
}

static void the_flag_spreads_to_all_that_is_computed(void **state)
{
    const party *p = *state;
    const vector v = VECTOR(1, 2);
    fhe_basis *basis = new_basis(p, unit_vectors(p, 2));
    const fhe_bytes weak = synthesised(p, (fhe_synthesis){basis, FHE_MASK_INSECURE_POOL, 2, 0}, v);
    const fhe_bytes others[] = {bounded(p, 2, v), unit_element(p, 2, 0)};
    fhe_basis_free(p->engine, basis);
    for (operation op = 0; op < OPERATIONS; op++) {
        for (size_t i = 0; i < COUNT_OF(others); i++) {
            assert_false(info_of(p, RESULT(p, op, weak, others[i], 1, v)).secure);
            assert_int_equal(info_of(p, RESULT(p, op, others[0], weak, 1, v)).secure,
                             !takes_two(op));
            if (takes_two(op))
                assert_false(info_of(p, RESULT(p, op, others[i], weak)).secure);
        }
    }
    const fhe_bytes rows[] = {others[0], weak};
    basis = new_basis(p, (fhe_basis_source){FHE_BASIS_ENCRYPTED, rows, 2, NULL, SIZE_MAX});
    assert_false(
        info_of(p, synthesised(p, (fhe_synthesis){basis, FHE_MASK_PUBLIC, 2, 0}, v)).secure);
    fhe_basis_free(p->engine, basis);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_STANDARD(the_solver_reads_the_papers_masks_and_not_ours),
        ON_STANDARD(a_scalar_modulo_q_does_not_decrypt),
        ON_STANDARD(the_flag_spreads_to_all_that_is_computed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
