/*
 * Random expressions over every operation. Each step gives the exact result within its header's
 * bounds, or is refused for a reason that the operands' headers bear out.
 */
#include <math.h>

#include "harness/party.h"

#define LEAVES 4
#define STEPS 14

/* A ciphertext beside what it should hold. */
typedef struct item {
    fhe_bytes bytes;
    vector values;
    fhe_info info;
} item;

typedef struct step {
    call call;
    item a;
    item b; /* the plain operand too, as an item of scale 0 */
} step;

static int64_t random_bound(void)
{
    const unsigned bits[] = {0, 1, 4, 4, 8, 8, 16, 31, 62};
    return (INT64_C(1) << RANDOM_CHOICE(bits)) - (int64_t)random_below(2);
}

static size_t random_length(const party *p)
{
    const size_t longest = fhe_preset_max_length(p->info.preset);
    const size_t limits[] = {4, 4, 16, 16, 16, 128, longest};
    const size_t length = 1 + random_below(RANDOM_CHOICE(limits));
    return random_below(2) == 0 ? length : fhe_width(length);
}

static item random_leaf(const party *p, size_t length)
{
    item leaf;
    if (length == fhe_width(length) && length <= FHE_UNIT_BASIS_MAX_WIDTH && random_below(4) == 0) {
        const size_t index = random_below(length);
        int64_t *unit = temporary(length * sizeof *unit);
        unit[index] = 1;
        leaf = (item){.bytes = unit_element(p, length, index), .values = {unit, length}};
    } else {
        const fhe_synthesis how = {.mask = random_below(3) == 0 ? FHE_MASK_PUBLIC : FHE_MASK_SECRET,
                                   .max_abs = random_bound(),
                                   .scale = random_below(3) == 0 ? (unsigned)random_below(4) : 0};
        leaf.values = random_vector(length, how.max_abs);
        leaf.bytes = synthesised(p, how, leaf.values);
    }
    leaf.info = info_of(p, leaf.bytes);
    return leaf;
}

static item plain_item(vector v)
{
    item plain = {.values = v, .info = {.noise_budget = INFINITY}};
    for (size_t i = 0; i < v.length; i++) {
        const int64_t size = v.values[i] < 0 ? -v.values[i] : v.values[i];
        plain.info.max_abs = size > plain.info.max_abs ? size : plain.info.max_abs;
    }
    return plain;
}

static step random_step(const item *items, size_t count)
{
    const operation common[] = {ADD, SUB, SUM, ROTATE, ROTATE};
    const operation op =
        random_below(3) == 0 ? RANDOM_CHOICE(common) : (operation)random_below(OPERATIONS);
    step s = {.a = items[random_below(count)], .b = items[random_below(count)]};
    const size_t length = s.a.values.length;
    const int64_t integer = random_signed(op == ROTATE ? INT64_MAX : random_bound());
    if (op == ADD_PLAIN || op == MUL_PLAIN)
        s.b = plain_item(random_vector(length, random_bound()));
    else if (op == SCALE)
        s.b = plain_item(constant_vector(length, integer));
    else if (!takes_two(op) || s.b.values.length != length)
        s.b = s.a;
    s.call = (call){op, s.a.bytes, s.b.bytes, integer, s.b.values};
    return s;
}

static bool adds(operation op)
{
    return op == ADD || op == SUB || op == SUM || op == ADD_PLAIN;
}

static bool multiplies(operation op)
{
    return op == MUL || op == DOT || op == SCALE || op == MUL_PLAIN;
}

static unsigned expected_scale(const step *s)
{
    const unsigned a = s->a.info.scale;
    const unsigned b = s->b.info.scale;
    if (multiplies(s->call.operation))
        return a + b;
    return a > b ? a : b;
}

static vector at_scale(const item *x, unsigned scale)
{
    vector v = x->values;
    for (unsigned i = x->info.scale; i < scale; i++)
        v = vector_times(v, constant_vector(v.length, 10));
    return v;
}

static vector total_of(vector v)
{
    int64_t total = 0;
    for (size_t i = 0; i < v.length; i++)
        total += v.values[i];
    return constant_vector(1, total);
}

static vector expected_values(const step *s)
{
    const operation op = s->call.operation;
    const unsigned scale = expected_scale(s);
    vector v = s->a.values;
    if (adds(op))
        v = vector_plus(at_scale(&s->a, scale), op == SUB ? -1 : 1, at_scale(&s->b, scale));
    else if (multiplies(op))
        v = vector_times(v, s->b.values);
    else if (op == NEG)
        v = vector_times(v, constant_vector(v.length, -1));
    else if (op == ROTATE)
        v = rotated_vector(v, s->call.integer);
    return op == DOT || op == TOTAL ? total_of(v) : v;
}

/* The least bound on the values that follows from the operands' bounds. */
static double expected_bound(const step *s)
{
    const operation op = s->call.operation;
    const double scale = expected_scale(s);
    const double b = (double)s->b.info.max_abs;
    double bound = (double)s->a.info.max_abs;
    if (adds(op))
        bound = bound * pow(10, scale - s->a.info.scale) + b * pow(10, scale - s->b.info.scale);
    else if (multiplies(op))
        bound *= b;
    return op == DOT || op == TOTAL ? bound * (double)s->a.values.length : bound;
}

static bool needs_keys(const step *s)
{
    const operation op = s->call.operation;
    if (op == ALIGN)
        return s->a.info.shift != 0;
    return op == MUL || op == DOT || (takes_two(op) && s->a.info.shift != s->b.info.shift);
}

/* The most bits of noise budget that a step may cost. */
static double greatest_cost(const step *s)
{
    const operation op = s->call.operation;
    const double width = log2((double)fhe_width(s->a.values.length));
    const double evening = log2(10) * fabs((double)s->a.info.scale - s->b.info.scale) +
                           fabs((double)s->a.info.doublings - s->b.info.doublings);
    const double aligning = s->a.info.shift == s->b.info.shift && op != ALIGN ? 0 : 70 + width;
    if (op == MUL || op == DOT)
        return aligning + 96 + width;
    if (needs_keys(s))
        return aligning + evening;
    if (op == MUL_PLAIN)
        return 66 + width;
    if (op == SCALE)
        return 1 + log2((double)s->b.info.max_abs + 1);
    if (op == MOD_SWITCH)
        return 50;
    if (op == RERANDOMIZE || s->a.info.level != s->b.info.level)
        return 16 + evening;
    return op == TOTAL ? 1 + width : 2 + evening;
}

static bool refusal_is_fair(const party *p, const step *s, fhe_status status)
{
    switch (status) {
    case FHE_ERR_OVERFLOW:
        return expected_bound(s) > (double)FHE_MAX_MAGNITUDE * (1 - 1e-12);
    case FHE_ERR_NOISE:
        if (s->call.operation == MOD_SWITCH && s->a.info.level == 2)
            return true;
        return fmin(s->a.info.noise_budget, s->b.info.noise_budget) < greatest_cost(s);
    case FHE_ERR_NO_EVALUATION_KEYS:
        return p->info.preset == FHE_PRESET_COMPACT && needs_keys(s);
    default:
        return s->call.operation == RERANDOMIZE && s->a.info.carrier == FHE_CARRIER_ABSENT;
    }
}

static void describe(const step *s)
{
    print_message("%s of length %zu\n", operation_name(s->call.operation), s->a.values.length);
    for (const item *x = &s->a; x != NULL; x = x == &s->a ? &s->b : NULL)
        print_message("  %s, level %u, shift %zu, scale %u, %u doublings, %.1f bits, max_abs %ld\n",
                      fhe_carrier_name(x->info.carrier), x->info.level, x->info.shift,
                      x->info.scale, x->info.doublings, x->info.noise_budget, x->info.max_abs);
}

/* False if the step was refused. */
static bool take_step(const party *p, const step *s, item *result)
{
    const fhe_status status = attempt(p, s->call, &result->bytes);
    if (status != FHE_OK && !refusal_is_fair(p, s, status)) {
        describe(s);
        stop_test("refused: %s", fhe_last_failure(p->engine)->reason);
    }
    if (status != FHE_OK)
        return false;
    result->values = expected_values(s);
    result->info = info_of(p, result->bytes);
    assert_int_equal(result->info.scale, expected_scale(s));
    assert_true((double)result->info.max_abs <= expected_bound(s) * (1 + 1e-12));
    assert_sound(p, result->bytes, result->values);
    return true;
}

static void run_expression(const party *p, size_t done[OPERATIONS])
{
    const size_t length = random_length(p);
    item items[LEAVES + STEPS];
    size_t count = 0;
    while (count < LEAVES)
        items[count++] = random_leaf(p, length);
    for (size_t i = 0; i < STEPS; i++) {
        const step s = random_step(items, count);
        if (take_step(p, &s, &items[count])) {
            done[s.call.operation]++;
            count++;
        }
    }
    temporaries_release(0);
}

static void expressions_are_exact_or_refused(void **state)
{
    const party *p = *state;
    const size_t expressions[] = {
        [FHE_PRESET_STANDARD] = 60, [FHE_PRESET_COMPACT] = 60, [FHE_PRESET_DEEP] = 15};
    size_t done[OPERATIONS] = {0};
    size_t total = 0;
    for (size_t i = 0; i < expressions[p->info.preset]; i++)
        run_expression(p, done);
    for (operation op = 0; op < OPERATIONS; op++) {
        assert_true(done[op] > 0 || p->info.preset != FHE_PRESET_STANDARD);
        total += done[op];
    }
    assert_true(total > expressions[p->info.preset] * STEPS / 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {ON_EACH_PRESET(expressions_are_exact_or_refused)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
