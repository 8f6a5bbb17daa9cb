// Calls every function of the header, with good and bad arguments. It is both C and C++.

#define _POSIX_C_SOURCE 200809L

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "gf2slice.h"

#define EXPECT(condition)                                                                       \
  do {                                                                                          \
    if (!(condition)) {                                                                         \
      fprintf(stderr, "line %d: %s\nlast error: %s\n", __LINE__, #condition,                    \
              gf2slice_last_error());                                                           \
      exit(1);                                                                                  \
    }                                                                                           \
  } while (0)
#define OK(call) EXPECT((call) == GF2SLICE_OK)
#define REFUSED(call, status, words) \
  EXPECT((call) == GF2SLICE_##status && strstr(gf2slice_last_error(), words))
#define NULL_REFUSED(call) REFUSED(call, NULL_POINTER, "is null")

static const char *const A[] = {"a"};

static gf2slice_element element(uint64_t low) {
  gf2slice_element result = {low, 0};
  return result;
}

static gf2slice_field *field_of(uint32_t degree) {
  gf2slice_field *field;
  OK(gf2slice_field_new(degree, &field));
  return field;
}

// The product modulo t^8 + t^4 + t^3 + t + 1, bit by bit.
static uint8_t aes_product(unsigned a, unsigned b) {
  unsigned product = 0;
  for (; b; b >>= 1, a = a << 1 ^ (a >> 7) * 0x11b) product ^= (b & 1) * a;
  return (uint8_t)product;
}

static void fields(void) {
  gf2slice_field *field;
  gf2slice_element value;
  uint32_t degree;
  REFUSED(gf2slice_field_new(129, &field), BAD_ARGUMENT, "from 1 to 128");
  EXPECT(field == NULL);
  REFUSED(gf2slice_field_with_modulus("0x11", &field), BAD_ARGUMENT, "reducible");
  REFUSED(gf2slice_field_with_modulus("\xff", &field), BAD_ARGUMENT, "UTF-8");
  OK(gf2slice_field_with_modulus("x^8+x^4+x^3+x+1", &field));
  OK(gf2slice_field_degree(field, &degree));
  EXPECT(degree == 8);
  OK(gf2slice_field_element(field, "g^8", &value));
  EXPECT(value.low == 0x1b && value.high == 0 && strstr(gf2slice_last_warning(), "primitive"));
  OK(gf2slice_field_element(field, "1/0x53", &value));
  EXPECT(value.low == 0xca && !*gf2slice_last_warning());
  REFUSED(gf2slice_field_element(field, "0x100", &value), OUTSIDE_FIELD, "0x100");
  REFUSED(gf2slice_field_element(field, "w + 1", &value), BAD_FORMULA, "`w`");
  gf2slice_field_free(field);
}

static void evaluation(void) {
  enum { COUNT = 1000 };
  gf2slice_field *field;
  gf2slice_plan *plan, *copy;
  const char *backend;
  size_t input_count;
  uint8_t x[COUNT], y[COUNT], values[COUNT];
  const void *inputs[] = {x, y};
  for (unsigned i = 0; i < COUNT; i++) x[i] = (uint8_t)(7 * i), y[i] = (uint8_t)(i / 3);

  OK(gf2slice_field_with_modulus("0x11b", &field));
  REFUSED(gf2slice_plan_new(field, "x", NULL, 0, "abacus", &plan), BAD_BACKEND, "abacus");
  OK(gf2slice_plan_new(field, "x*y + a*x", A, 1, NULL, &plan));
  OK(gf2slice_plan_inputs(plan, &input_count));
  EXPECT(input_count == 2);
  REFUSED(gf2slice_plan_evaluate_many(plan, inputs, 2, values, COUNT, 1), BAD_ARGUMENT, "`a`");
  REFUSED(gf2slice_plan_set(plan, "b", element(1)), BAD_ARGUMENT, "`b`");
  REFUSED(gf2slice_plan_set(plan, "a", element(256)), OUTSIDE_FIELD, "0x100");
  REFUSED(gf2slice_plan_evaluate(plan, x, values, COUNT, 1), BAD_ARGUMENT, "2 input");
  OK(gf2slice_plan_set(plan, "a", element(0x57)));
  OK(gf2slice_plan_clone(plan, &copy));
  OK(gf2slice_plan_set(plan, "a", element(0)));
  OK(gf2slice_plan_evaluate_many(copy, inputs, 2, values, COUNT, 1));
  for (unsigned i = 0; i < COUNT; i++) EXPECT(values[i] == aes_product(x[i], y[i] ^ 0x57u));
  gf2slice_plan_free(copy);

  OK(gf2slice_plan_backend(plan, &backend));
  OK(gf2slice_plan_new(field, "x^2", NULL, 0, backend, &copy));
  gf2slice_field_free(field);
  OK(gf2slice_plan_sweep(copy, element(3), values, 253, 1));
  for (unsigned i = 0; i < 253; i++) EXPECT(values[i] == aes_product(i + 3, i + 3));
  REFUSED(gf2slice_plan_sweep(copy, element(3), values, 254, 1), OUTSIDE_FIELD, "leaves");
  REFUSED(gf2slice_plan_evaluate(copy, x, values, 1, 3), BAD_ARGUMENT, "element_size");
  REFUSED(gf2slice_plan_evaluate(copy, x, values, SIZE_MAX, 1), BAD_ARGUMENT, "no array");
  OK(gf2slice_plan_evaluate(copy, NULL, NULL, 0, 1));
  uint16_t outside = 0x100;
  REFUSED(gf2slice_plan_evaluate(copy, &outside, values, 1, 2), OUTSIDE_FIELD, "0x100");

  // Every size at every offset, with the values apart from the points, on them, and across them.
  for (size_t size = 1; size <= 16; size *= 2) {
    const size_t distances[] = {COUNT * size, 0, size};
    for (size_t layout = 0; layout < 3 * size; layout++) {
      uint8_t *memory = (uint8_t *)calloc(2 * COUNT + 1, size);
      uint8_t *from = memory + layout / 3, *to = from + distances[layout % 3];
      for (size_t i = 0; i < COUNT; i++) from[i * size] = x[i];
      OK(gf2slice_plan_evaluate(copy, from, to, COUNT, size));
      for (size_t i = 0; i < COUNT * size; i++)
        EXPECT(to[i] == (i % size ? 0 : aes_product(x[i / size], x[i / size])));
      free(memory);
    }
  }
  gf2slice_plan_free(copy);
  gf2slice_plan_free(plan);
}

static void wide_elements(void) {
  gf2slice_field *field;
  gf2slice_plan *plan;
  gf2slice_element points[] = {{1, 0}, {0, 2}}, values[2], a = {0, UINT64_C(1) << 62};
  OK(gf2slice_field_with_modulus("x^128+x^7+x^2+x+1", &field));
  OK(gf2slice_plan_new(field, "a*x", A, 1, NULL, &plan));
  OK(gf2slice_plan_set(plan, "a", a));
  OK(gf2slice_plan_evaluate(plan, points, values, 2, sizeof *points));
  EXPECT(values[0].low == 0 && values[0].high == a.high);
  // t^126 t^65 = t^63 (t^7 + t^2 + t + 1)
  EXPECT(values[1].low == UINT64_C(1) << 63 && values[1].high == 0x43);
  REFUSED(gf2slice_plan_evaluate(plan, points, values, 2, 8), BAD_ARGUMENT, "too narrow");
  gf2slice_plan_free(plan);
  gf2slice_field_free(field);
}

static void verdicts(void) {
  gf2slice_field *field = field_of(12), *large = field_of(127);
  gf2slice_verdict verdict;
  const char *form = "m = 4; x*(Tr(x,m) + x) + Norm(g,m)*x";
  OK(gf2slice_check(field, form, GF2SLICE_COMPLETE, "exhaustive", 0, &verdict));
  EXPECT(verdict.holds && verdict.permutation == GF2SLICE_YES && verdict.complete == GF2SLICE_YES);
  EXPECT(verdict.collision == GF2SLICE_NO_COLLISION && !strcmp(verdict.method, "exhaustive"));
  OK(gf2slice_check(field, "x^2", GF2SLICE_PERMUTATION, NULL, 0, &verdict));
  EXPECT(verdict.holds && verdict.complete == GF2SLICE_UNKNOWN);
  OK(gf2slice_check(field, "x^2", GF2SLICE_COMPLETE, NULL, 0, &verdict));
  EXPECT(!verdict.holds && verdict.permutation == GF2SLICE_YES && verdict.complete == GF2SLICE_NO);
  EXPECT(verdict.collision == GF2SLICE_COLLISION_OF_F_PLUS_X);
  EXPECT((verdict.points[0].low ^ verdict.points[1].low) == 1);

  form = "x^7 + g*x^19 + x^1021";
  REFUSED(gf2slice_check(large, form, GF2SLICE_COMPLETE, NULL, 8, &verdict), UNDECIDED, "rank");
  EXPECT(!verdict.holds && verdict.complete == GF2SLICE_UNKNOWN && !*verdict.method);
  REFUSED(gf2slice_check(large, form, GF2SLICE_COMPLETE, "exhaustive", 0, &verdict), NO_MEMORY, "");
  REFUSED(gf2slice_check(field, "x", 0, NULL, 0, &verdict), BAD_ARGUMENT, "property");
  REFUSED(gf2slice_check(field, "x", GF2SLICE_COMPLETE, "luck", 0, &verdict), BAD_ARGUMENT, "luck");

  gf2slice_checker *checker, *copy;
  bool holds = true;
  OK(gf2slice_checker_new(field, "a*x", A, 1, GF2SLICE_COMPLETE, &checker));
  REFUSED(gf2slice_checker_check(checker, &holds), BAD_ARGUMENT, "`a`");
  EXPECT(!holds);
  OK(gf2slice_checker_set(checker, "a", element(2)));
  OK(gf2slice_checker_clone(checker, &copy));
  OK(gf2slice_checker_set(checker, "a", element(0)));
  OK(gf2slice_checker_check(copy, &holds));
  EXPECT(holds);
  OK(gf2slice_checker_check(checker, &holds));
  OK(gf2slice_checker_verdict(checker, NULL, 0, &verdict));
  EXPECT(!holds && !verdict.holds && verdict.collision == GF2SLICE_COLLISION_OF_F);
  gf2slice_checker_free(copy);
  gf2slice_checker_free(checker);
  gf2slice_field_free(large);
  gf2slice_field_free(field);
}

static uint64_t value_at(gf2slice_field *field, const char *formula, gf2slice_element point) {
  gf2slice_plan *plan;
  gf2slice_element value;
  OK(gf2slice_plan_new(field, formula, NULL, 0, NULL, &plan));
  OK(gf2slice_plan_evaluate(plan, &point, &value, 1, sizeof value));
  gf2slice_plan_free(plan);
  return value.low;
}

static void properties(void) {
  const struct {
    int32_t property;
    const char *on, *formula;
    gf2slice_witness_kind kind;
    uint32_t count;
  } cases[] = {
      {GF2SLICE_INVOLUTION, NULL, "1/x", GF2SLICE_NO_WITNESS, 0},
      {GF2SLICE_INVOLUTION, NULL, "x^2", GF2SLICE_WITNESS_NOT_UNDONE, 2},
      {GF2SLICE_TWO_TO_ONE, NULL, "x^2 + x", GF2SLICE_NO_WITNESS, 0},
      {GF2SLICE_TWO_TO_ONE, NULL, "x^4 + x", GF2SLICE_WITNESS_TRIPLE, 3},
      {GF2SLICE_TWO_TO_ONE, NULL, "x^2", GF2SLICE_WITNESS_LONE, 1},
      {GF2SLICE_APN, NULL, "x^3", GF2SLICE_NO_WITNESS, 0},
      {GF2SLICE_APN, NULL, "x^5", GF2SLICE_WITNESS_FLAT, 4},
      {GF2SLICE_O_POLYNOMIAL, NULL, "x^2", GF2SLICE_NO_WITNESS, 0},
      {GF2SLICE_O_POLYNOMIAL, NULL, "x^4", GF2SLICE_WITNESS_COLLINEAR, 3},
      {GF2SLICE_ANY, NULL, "x^3", GF2SLICE_NO_WITNESS, 0},
      {GF2SLICE_PERMUTATION, NULL, "x^3", GF2SLICE_WITNESS_COLLISION_OF_F, 2},
      {GF2SLICE_PERMUTATION, "subfield(n/2)", "x^3", GF2SLICE_NO_WITNESS, 0},
      {GF2SLICE_PERMUTATION, "mu(2^3+1)", "x^7", GF2SLICE_NO_WITNESS, 0},
      {GF2SLICE_PERMUTATION, "mu(2^3+1)", "g*x", GF2SLICE_WITNESS_ESCAPE, 1},
  };
  gf2slice_field *field = field_of(6);
  gf2slice_options options = {NULL, NULL, NULL, 0};
  gf2slice_verdict verdict;
  gf2slice_witness witness;
  for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
    const char *formula = cases[i].formula;
    options.on = cases[i].on;
    OK(gf2slice_decide(field, formula, cases[i].property, &options, &verdict, &witness));
    EXPECT(verdict.holds == !cases[i].count);
    EXPECT(witness.kind == cases[i].kind && witness.count == cases[i].count);
    for (uint32_t j = 0; j < witness.count; j++)
      EXPECT(witness.values[j].low == value_at(field, formula, witness.points[j]));

    gf2slice_checker *checker;
    bool holds;
    OK(gf2slice_checker_new(field, formula, NULL, 0, cases[i].property, &checker));
    OK(gf2slice_checker_decide(checker, &options, &verdict, &witness));
    OK(gf2slice_checker_check(checker, &holds));
    EXPECT(witness.kind == cases[i].kind && (options.on || holds == verdict.holds));
    gf2slice_checker_free(checker);
  }
  OK(gf2slice_decide(field, "x^2", GF2SLICE_COMPLETE, NULL, &verdict, &witness));
  EXPECT(witness.kind == GF2SLICE_WITNESS_COLLISION_OF_F_PLUS_X);
  EXPECT(witness.values[1].low == value_at(field, "x^2 + x", witness.points[0]));
  REFUSED(gf2slice_decide(field, "x", GF2SLICE_APN, &options, &verdict, NULL), BAD_ARGUMENT, "sums");
  options.on = "mu(5)";
  EXPECT(gf2slice_decide(field, "x", GF2SLICE_ANY, &options, &verdict, NULL) != GF2SLICE_OK);
  REFUSED(gf2slice_check(field, "x", GF2SLICE_ANY + 1, NULL, 0, &verdict), BAD_ARGUMENT, "property");
  gf2slice_field_free(field);
}

static void methods(void) {
  const char *const cases[][2] = {{"exceptional", "x^5 + x^3 + x"},
                                  {"derivatives", "x + Tr(x^3 + x)"},
                                  {"composition", "(x^2 + x + Tr(x))^3"}};
  gf2slice_field *field = field_of(35);
  gf2slice_verdict verdict;
  for (size_t i = 0; i < 3; i++) {
    OK(gf2slice_check(field, cases[i][1], GF2SLICE_PERMUTATION, cases[i][0], 0, &verdict));
    EXPECT(!strcmp(verdict.method, cases[i][0]));
  }
  OK(gf2slice_check(field, "1/(x + 1) + 1", GF2SLICE_INVOLUTION, NULL, 0, &verdict));
  EXPECT(verdict.holds && !strcmp(verdict.method, "algebra"));
  gf2slice_field_free(field);
}

static void arithmetic(void) {
  gf2slice_field *field;
  gf2slice_element value, top = {0, UINT64_C(1) << 63};
  OK(gf2slice_field_with_modulus("0x11b", &field));
  OK(gf2slice_field_primitive_element(field, &value));
  EXPECT(value.low == 3);
  for (unsigned a = 0; a < 256; a++) {
    unsigned b = (a * 37 + 1) % 256, conjugate = a;
    OK(gf2slice_field_mul(field, element(a), element(b), &value));
    EXPECT(value.low == aes_product(a, b) && value.high == 0);
    OK(gf2slice_field_div(field, value, element(b), &value));
    EXPECT(value.low == (b ? a : 0));
    OK(gf2slice_field_inverse(field, element(a), &value));
    EXPECT(a ? aes_product(a, (unsigned)value.low) == 1 : value.low == 0);
    for (int i = 0; i < 4; i++) conjugate = aes_product(conjugate, conjugate);
    OK(gf2slice_field_trace(field, element(a), 4, &value));
    EXPECT(value.low == (a ^ conjugate));
    OK(gf2slice_field_norm(field, element(a), 4, &value));
    EXPECT(value.low == aes_product(a, conjugate));
    // 2^127 is 2^7 modulo 255, so this is the square root.
    OK(gf2slice_field_pow(field, element(aes_product(a, a)), top, &value));
    EXPECT(value.low == a);
  }
  OK(gf2slice_field_pow(field, element(0), element(0), &value));
  EXPECT(value.low == 1);
  REFUSED(gf2slice_field_mul(field, element(1), element(256), &value), OUTSIDE_FIELD, "0x100");
  REFUSED(gf2slice_field_inverse(field, top, &value), OUTSIDE_FIELD, "outside");
  REFUSED(gf2slice_field_trace(field, element(1), 3, &value), BAD_ARGUMENT, "subfield");
  REFUSED(gf2slice_field_norm(field, element(1), 0, &value), BAD_ARGUMENT, "subfield");
  NULL_REFUSED(gf2slice_field_mul(NULL, value, value, &value));
  NULL_REFUSED(gf2slice_field_mul(field, value, value, NULL));
  gf2slice_field_free(field);

  OK(gf2slice_field_with_modulus("x^128+x^7+x^2+x+1", &field));
  OK(gf2slice_field_mul(field, top, element(2), &value));
  EXPECT(value.low == 0x87 && value.high == 0);
  gf2slice_field_free(field);
}

static void parameters_by_index(void) {
  // The formula names them in another order, and leaves one out.
  const char *const names[] = {"unused", "b", "a"};
  gf2slice_field *field = field_of(4);
  gf2slice_checker *checker;
  bool holds;
  OK(gf2slice_checker_new(field, "a*x + b*x^3", names, 3, GF2SLICE_PERMUTATION, &checker));
  REFUSED(gf2slice_checker_set(checker, "unused", element(0)), BAD_ARGUMENT, "`unused`");
  REFUSED(gf2slice_checker_set_at(checker, 0, element(0)), BAD_ARGUMENT, "`unused`");
  for (uint64_t a = 0; a < 2; a++) {
    OK(gf2slice_checker_set_at(checker, 1, element(1 - a)));
    OK(gf2slice_checker_set_at(checker, 2, element(a)));
    OK(gf2slice_checker_check(checker, &holds));
    EXPECT(holds == (a == 1));
  }
  REFUSED(gf2slice_checker_set_at(checker, 3, element(1)), BAD_ARGUMENT, "index 3");
  REFUSED(gf2slice_checker_set_at(checker, 1, element(16)), OUTSIDE_FIELD, "0x10");
  NULL_REFUSED(gf2slice_checker_set_at(NULL, 0, element(1)));
  gf2slice_checker_free(checker);
  gf2slice_field_free(field);
}

// The bytes as integers of `size` bytes, which start at `offset` in the memory that is returned.
static uint8_t *widened(const uint8_t *bytes, size_t count, size_t size, size_t offset) {
  uint8_t *memory = (uint8_t *)calloc(count * size + offset, 1);
  for (size_t i = 0; i < count; i++) memory[offset + i * size] = bytes[i];
  return memory;
}

// Compares a term checker with checks of text, on more candidates than one batch has.
static void compare_terms(uint32_t degree, int32_t property) {
  enum { COUNT = 600, COMPARED_EVERY = 29 };
  gf2slice_field *field = field_of(degree);
  gf2slice_term_checker *first, *checker;
  uint8_t c[2 * COUNT], e[2 * COUNT];
  gf2slice_answer answers[COUNT], again[COUNT];
  for (unsigned i = 0; i < COUNT; i++) {
    c[2 * i] = (uint8_t)(1 + i % 3), e[2 * i] = (uint8_t)(i % 7);
    c[2 * i + 1] = (uint8_t)(i % 2 * (i % 31)), e[2 * i + 1] = (uint8_t)i;
  }
  OK(gf2slice_term_checker_new(field, property, &first));
  OK(gf2slice_term_checker_clone(first, &checker));
  gf2slice_term_checker_free(first);
  OK(gf2slice_term_checker_check_many(checker, c, e, 2, COUNT, 1, answers));
  for (unsigned i = 0; i < 2 * COUNT; i += 2 * COMPARED_EVERY) {
    char text[64];
    gf2slice_verdict verdict;
    bool holds;
    snprintf(text, sizeof text, "0x%x*x^%d + 0x%x*x^%d", c[i], e[i], c[i + 1], e[i + 1]);
    OK(gf2slice_check(field, text, property, NULL, 0, &verdict));
    OK(gf2slice_term_checker_check(checker, c + i, e + i, 2, 1, &holds));
    EXPECT(holds == verdict.holds && answers[i / 2] == (holds ? GF2SLICE_YES : GF2SLICE_NO));
  }
  for (size_t size = 2; size <= 16 && property == GF2SLICE_PERMUTATION; size *= 2) {
    uint8_t *aligned = widened(c, 2 * COUNT, size, 0), *odd = widened(e, 2 * COUNT, size, 1);
    OK(gf2slice_term_checker_check_many(checker, aligned, odd + 1, 2, COUNT, size, again));
    EXPECT(!memcmp(answers, again, sizeof answers));
    free(aligned);
    free(odd);
  }
  gf2slice_term_checker_free(checker);
  gf2slice_field_free(field);
}

static void term_checkers(void) {
  for (int32_t property = GF2SLICE_PERMUTATION; property <= GF2SLICE_ANY; property++)
    compare_terms(5, property);
  compare_terms(9, GF2SLICE_PERMUTATION);

  gf2slice_field *field = field_of(4);
  gf2slice_term_checker *checker;
  gf2slice_monitor *monitor;
  const uint8_t c[] = {1, 16}, e[] = {2, 2};
  gf2slice_answer answers[] = {GF2SLICE_YES, GF2SLICE_YES};
  bool holds = true;
  REFUSED(gf2slice_term_checker_new(field, 0, &checker), BAD_ARGUMENT, "property");
  NULL_REFUSED(gf2slice_term_checker_new(NULL, GF2SLICE_APN, &checker));
  OK(gf2slice_term_checker_new(field, GF2SLICE_PERMUTATION, &checker));
  REFUSED(gf2slice_term_checker_check(checker, c, e, 2, 1, &holds), OUTSIDE_FIELD, "0x10");
  EXPECT(!holds);
  REFUSED(gf2slice_term_checker_check_many(checker, c, e, 1, 2, 1, answers), OUTSIDE_FIELD, "0x10");
  EXPECT(answers[1] == GF2SLICE_UNKNOWN);
  REFUSED(gf2slice_term_checker_check(checker, c, e, 1, 3, &holds), BAD_ARGUMENT, "element_size");
  REFUSED(gf2slice_term_checker_check_many(checker, c, e, SIZE_MAX / 2 + 1, 2, 1, answers),
          BAD_ARGUMENT, "no array");
  OK(gf2slice_term_checker_check_many(checker, NULL, NULL, 3, 0, 1, NULL));
  OK(gf2slice_term_checker_check_many(checker, NULL, NULL, 0, 2, 1, answers));
  EXPECT(answers[0] == GF2SLICE_NO && answers[1] == GF2SLICE_NO);
  NULL_REFUSED(gf2slice_term_checker_check(NULL, c, e, 1, 1, &holds));
  NULL_REFUSED(gf2slice_term_checker_check(checker, NULL, e, 1, 1, &holds));
  NULL_REFUSED(gf2slice_term_checker_check(checker, c, NULL, 1, 1, &holds));
  NULL_REFUSED(gf2slice_term_checker_check(checker, c, e, 1, 1, NULL));
  NULL_REFUSED(gf2slice_term_checker_check_many(checker, c, e, 1, 1, 1, NULL));
  NULL_REFUSED(gf2slice_term_checker_set_monitor(checker, NULL));

  OK(gf2slice_monitor_new(&monitor));
  OK(gf2slice_term_checker_set_monitor(checker, monitor));
  OK(gf2slice_term_checker_check(checker, c, e, 1, 1, &holds));
  EXPECT(holds);
  OK(gf2slice_monitor_cancel(monitor));
  REFUSED(gf2slice_term_checker_check(checker, c, e, 1, 1, &holds), CANCELLED, "cancel");
  EXPECT(!holds);
  gf2slice_monitor_free(monitor);
  gf2slice_term_checker_free(checker);
  gf2slice_field_free(field);
}

static void table_meters(void) {
  // The S-box of PRESENT.
  const uint8_t box[] = {12, 5, 6, 11, 9, 0, 10, 13, 3, 14, 15, 8, 4, 7, 1, 2};
  gf2slice_table_meter *meter;
  uint32_t figure;
  REFUSED(gf2slice_table_meter_new(21, 4, &meter), BAD_ARGUMENT, "21");
  OK(gf2slice_table_meter_new(4, 4, &meter));
  for (size_t size = 1; size <= 16; size *= 2) {
    for (size_t offset = 0; offset < 2; offset++) {
      uint8_t *memory = widened(box, 16, size, offset), *table = memory + offset;
      OK(gf2slice_table_meter_differential_uniformity(meter, table, 16, size, 4, &figure));
      EXPECT(figure == 4);
      OK(gf2slice_table_meter_linearity(meter, table, 16, size, UINT32_MAX, &figure));
      EXPECT(figure == 8);
      OK(gf2slice_table_meter_boomerang_uniformity(meter, table, 16, size, 16, &figure));
      EXPECT(figure == 16);
      table[size - 1] = 0x10;
      REFUSED(gf2slice_table_meter_linearity(meter, table, 16, size, 8, &figure), BAD_ARGUMENT,
              "index 0");
      free(memory);
    }
  }
  OK(gf2slice_table_meter_differential_uniformity(meter, box, 16, 1, 3, &figure));
  EXPECT(figure == UINT32_MAX);
  REFUSED(gf2slice_table_meter_linearity(meter, box, 15, 1, 8, &figure), BAD_ARGUMENT, "15");
  REFUSED(gf2slice_table_meter_linearity(meter, box, 16, 0, 8, &figure), BAD_ARGUMENT, "size");
  NULL_REFUSED(gf2slice_table_meter_linearity(NULL, box, 16, 1, 8, &figure));
  NULL_REFUSED(gf2slice_table_meter_linearity(meter, NULL, 16, 1, 8, &figure));
  NULL_REFUSED(gf2slice_table_meter_linearity(meter, box, 16, 1, 8, NULL));

  gf2slice_monitor *monitor;
  OK(gf2slice_monitor_new(&monitor));
  NULL_REFUSED(gf2slice_table_meter_set_monitor(meter, NULL));
  OK(gf2slice_table_meter_set_monitor(meter, monitor));
  OK(gf2slice_table_meter_linearity(meter, box, 16, 1, 8, &figure));
  OK(gf2slice_monitor_cancel(monitor));
  gf2slice_monitor_free(monitor);
  REFUSED(gf2slice_table_meter_linearity(meter, box, 16, 1, 8, &figure), CANCELLED, "cancel");
  gf2slice_table_meter_free(meter);

  OK(gf2slice_table_meter_new(3, 4, &meter));
  REFUSED(gf2slice_table_meter_boomerang_uniformity(meter, box, 8, 1, 8, &figure), BAD_ARGUMENT,
          "as many");
  gf2slice_table_meter_free(meter);
}

static void *cancel_soon(void *monitor) {
  const struct timespec pause = {0, 300000000};
  nanosleep(&pause, NULL);
  OK(gf2slice_monitor_cancel((gf2slice_monitor *)monitor));
  return NULL;
}

static void cancellation(void) {
  gf2slice_field *large = field_of(127), *small = field_of(4);
  gf2slice_monitor *monitor;
  gf2slice_checker *checker;
  gf2slice_verdict verdict;
  pthread_t thread;
  bool holds;
  OK(gf2slice_monitor_new(&monitor));
  OK(gf2slice_checker_new(small, "g*x", NULL, 0, GF2SLICE_COMPLETE, &checker));
  OK(gf2slice_checker_set_monitor(checker, monitor));
  OK(gf2slice_checker_check(checker, &holds));
  EXPECT(holds);

  // A search of 2^60 points, which only the other thread can end.
  const gf2slice_options options = {"collision", NULL, monitor, 60};
  const char *form = "x^7 + g*x^19 + x^123456789";
  EXPECT(!pthread_create(&thread, NULL, cancel_soon, monitor));
  REFUSED(gf2slice_decide(large, form, GF2SLICE_PERMUTATION, &options, &verdict, NULL), CANCELLED,
          "cancel");
  EXPECT(!pthread_join(thread, NULL));

  NULL_REFUSED(gf2slice_monitor_new(NULL));
  NULL_REFUSED(gf2slice_monitor_cancel(NULL));
  NULL_REFUSED(gf2slice_checker_set_monitor(NULL, monitor));
  NULL_REFUSED(gf2slice_checker_set_monitor(checker, NULL));
  gf2slice_monitor_free(monitor);
  REFUSED(gf2slice_checker_check(checker, &holds), CANCELLED, "cancel");
  EXPECT(!holds);
  REFUSED(gf2slice_checker_verdict(checker, NULL, 0, &verdict), CANCELLED, "cancel");
  gf2slice_checker_free(checker);
  gf2slice_field_free(small);
  gf2slice_field_free(large);
}

static void null_pointers(void) {
  gf2slice_field *field = field_of(4), *no_field;
  gf2slice_plan *plan, *no_plan;
  gf2slice_checker *checker, *no_checker;
  gf2slice_verdict verdict;
  gf2slice_element value = {0, 0};
  const char *name = NULL;
  uint32_t degree;
  size_t count;
  bool holds;
  OK(gf2slice_plan_new(field, "a*x", A, 1, NULL, &plan));
  OK(gf2slice_checker_new(field, "a*x", A, 1, GF2SLICE_COMPLETE, &checker));
  OK(gf2slice_checker_set(checker, "a", value));

  NULL_REFUSED(gf2slice_field_new(4, NULL));
  NULL_REFUSED(gf2slice_field_with_modulus(NULL, &no_field));
  NULL_REFUSED(gf2slice_field_degree(NULL, &degree));
  NULL_REFUSED(gf2slice_field_degree(field, NULL));
  NULL_REFUSED(gf2slice_field_element(NULL, "g", &value));
  NULL_REFUSED(gf2slice_field_element(field, NULL, &value));
  NULL_REFUSED(gf2slice_plan_new(NULL, "x", NULL, 0, NULL, &no_plan));
  NULL_REFUSED(gf2slice_plan_new(field, NULL, NULL, 0, NULL, &no_plan));
  NULL_REFUSED(gf2slice_plan_new(field, "x", NULL, 1, NULL, &no_plan));
  NULL_REFUSED(gf2slice_plan_new(field, "x", &name, 1, NULL, &no_plan));
  NULL_REFUSED(gf2slice_plan_clone(NULL, &no_plan));
  NULL_REFUSED(gf2slice_plan_inputs(NULL, &count));
  NULL_REFUSED(gf2slice_plan_backend(NULL, &name));
  NULL_REFUSED(gf2slice_plan_set(NULL, "a", value));
  NULL_REFUSED(gf2slice_plan_set(plan, NULL, value));
  NULL_REFUSED(gf2slice_plan_evaluate(NULL, &value, &value, 1, 1));
  NULL_REFUSED(gf2slice_plan_evaluate(plan, NULL, &value, 1, 1));
  NULL_REFUSED(gf2slice_plan_evaluate(plan, &value, NULL, 1, 1));
  NULL_REFUSED(gf2slice_plan_evaluate_many(plan, NULL, 1, &value, 1, 1));
  NULL_REFUSED(gf2slice_plan_sweep(NULL, value, &value, 1, 1));
  NULL_REFUSED(gf2slice_plan_sweep(plan, value, NULL, 1, 1));
  NULL_REFUSED(gf2slice_check(NULL, "x", GF2SLICE_COMPLETE, NULL, 0, &verdict));
  NULL_REFUSED(gf2slice_check(field, "x", GF2SLICE_COMPLETE, NULL, 0, NULL));
  NULL_REFUSED(gf2slice_checker_new(NULL, "x", NULL, 0, GF2SLICE_COMPLETE, &no_checker));
  NULL_REFUSED(gf2slice_checker_clone(NULL, &no_checker));
  NULL_REFUSED(gf2slice_checker_set(NULL, "a", value));
  NULL_REFUSED(gf2slice_checker_set(checker, NULL, value));
  NULL_REFUSED(gf2slice_checker_check(NULL, &holds));
  NULL_REFUSED(gf2slice_checker_check(checker, NULL));
  NULL_REFUSED(gf2slice_checker_verdict(NULL, NULL, 0, &verdict));
  NULL_REFUSED(gf2slice_checker_verdict(checker, NULL, 0, NULL));

  EXPECT(!no_field && !no_plan && !no_checker);
  gf2slice_checker_free(no_checker);
  gf2slice_plan_free(no_plan);
  gf2slice_field_free(no_field);
  gf2slice_checker_free(checker);
  gf2slice_plan_free(plan);
  gf2slice_field_free(field);
}

int main(void) {
  // A call that never returns fails the test.
  alarm(600);
  EXPECT(!*gf2slice_last_error());
  fields();
  evaluation();
  wide_elements();
  verdicts();
  properties();
  methods();
  arithmetic();
  parameters_by_index();
  term_checkers();
  table_meters();
  cancellation();
  null_pointers();
  printf("gf2slice %s: the C interface passes\n", gf2slice_version());
  return 0;
}
