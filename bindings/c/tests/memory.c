// Under a cap on address space, a large check returns a status and the process lives on.

#define _XOPEN_SOURCE 700

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

#include "gf2slice.h"

static gf2slice_status check(uint32_t degree, const char *formula, gf2slice_property property) {
  gf2slice_field *field;
  gf2slice_verdict verdict;
  gf2slice_status status = gf2slice_field_new(degree, &field);
  if (status == GF2SLICE_OK) {
    status = gf2slice_check(field, formula, property, "exhaustive", 60, &verdict);
  }
  gf2slice_field_free(field);
  return status;
}

static int lacks_memory(gf2slice_status status) {
  return (status == GF2SLICE_NO_MEMORY || status == GF2SLICE_UNDECIDED) &&
         strstr(gf2slice_last_error(), "memory");
}

int main(void) {
  const struct rlimit cap = {400 << 20, 400 << 20};
  // Each thread takes address space of its own.
  if (setenv("RAYON_NUM_THREADS", "2", 1) || setrlimit(RLIMIT_AS, &cap)) return 2;
  if (lacks_memory(check(33, "x^7 + g*x^11", GF2SLICE_TWO_TO_ONE)) &&
      lacks_memory(check(34, "x^2", GF2SLICE_PERMUTATION)) &&
      check(9, "x^13", GF2SLICE_APN) == GF2SLICE_OK) {
    return 0;
  }
  fprintf(stderr, "last error: %s\n", gf2slice_last_error());
  return 1;
}
