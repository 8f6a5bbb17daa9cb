// Counts the permutations x^i + a*x^j of GF(2^6), with 0 < j < i < 63 and a != 0, and those among
// them whose differential uniformity is at most 4.

#include <stdio.h>
#include <stdlib.h>

#include "gf2slice.h"

enum { DEGREE = 6, SIZE = 1 << DEGREE, UNITS = SIZE - 1 };

static void require(gf2slice_status status) {
  if (status != GF2SLICE_OK) {
    fprintf(stderr, "error: %s\n", gf2slice_last_error());
    exit(2);
  }
}

static uint8_t term(const gf2slice_field *field, uint8_t a, uint8_t x, uint8_t e) {
  gf2slice_element coefficient = {a, 0}, value = {x, 0}, exponent = {e, 0};
  require(gf2slice_field_pow(field, value, exponent, &value));
  require(gf2slice_field_mul(field, coefficient, value, &value));
  return (uint8_t)value.low;
}

int main(void) {
  gf2slice_field *field;
  gf2slice_term_checker *checker;
  gf2slice_table_meter *meter;
  require(gf2slice_field_new(DEGREE, &field));
  require(gf2slice_term_checker_new(field, GF2SLICE_PERMUTATION, &checker));
  require(gf2slice_table_meter_new(DEGREE, DEGREE, &meter));

  unsigned permutations = 0, uniform = 0;
  for (uint8_t i = 2; i < UNITS; i++) {
    // One call takes every candidate with this i. Each has a row in both arrays.
    uint8_t coefficients[UNITS * UNITS][2], exponents[UNITS * UNITS][2];
    gf2slice_answer answers[UNITS * UNITS];
    size_t count = 0;
    for (uint8_t j = 1; j < i; j++) {
      for (uint8_t a = 1; a < SIZE; a++, count++) {
        coefficients[count][0] = 1, exponents[count][0] = i;
        coefficients[count][1] = a, exponents[count][1] = j;
      }
    }
    require(gf2slice_term_checker_check_many(checker, coefficients, exponents, 2, count, 1, answers));

    for (size_t k = 0; k < count; k++) {
      if (answers[k] != GF2SLICE_YES) continue;
      uint8_t table[SIZE];
      for (uint8_t x = 0; x < SIZE; x++)
        table[x] = term(field, 1, x, i) ^ term(field, coefficients[k][1], x, exponents[k][1]);
      uint32_t uniformity;
      require(gf2slice_table_meter_differential_uniformity(meter, table, SIZE, 1, 4, &uniformity));
      permutations++;
      uniform += uniformity <= 4;
    }
  }
  printf("permutations: %u\nwith uniformity at most 4: %u\n", permutations, uniform);

  gf2slice_table_meter_free(meter);
  gf2slice_term_checker_free(checker);
  gf2slice_field_free(field);
  return 0;
}
