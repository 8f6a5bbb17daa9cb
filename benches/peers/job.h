/* What the C and C++ peers share: the job that they read, and how they time it.
 *
 * Standard input is one line `WORK n f m u v count seconds`, then `count` lines `a b`. The modulus
 * is t^n + f, and f, u, v, a and b are hex. WORK is `product` for a*b, `form` for
 * a*(u*Tr(a, m) + u*a) + v*a, `check` for an exhaustive check of that form, or `chain` for T32, where
 * T0 = a, T1 = a*b and Ti = T(i-1)*(T(i-2) + b).
 *
 * Standard output is the least time for one element in nanoseconds, then a value a line. Converting
 * to and from a peer's own types is not timed. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

typedef unsigned __int128 u128;

static struct {
    char work[16];
    int n, m, count;
    u128 f, u, v, *a, *b;
    double seconds;
} job;

static u128 read_hex(void) {
    char digits[40];
    u128 value = 0;
    if (scanf("%39s", digits) != 1) exit(2);
    for (char *c = digits; *c; c++) value = value << 4 | (*c <= '9' ? *c - '0' : *c - 'a' + 10);
    return value;
}

static void print_hex(u128 value) {
    printf("%llx%016llx\n", (unsigned long long)(value >> 64), (unsigned long long)value);
}

static void read_job(void) {
    if (scanf("%15s %d", job.work, &job.n) != 2) exit(2);
    job.f = read_hex();
    if (scanf("%d", &job.m) != 1) exit(2);
    job.u = read_hex(), job.v = read_hex();
    if (scanf("%d %lf", &job.count, &job.seconds) != 2) exit(2);
    job.a = (u128 *)calloc(job.count, sizeof(u128)), job.b = (u128 *)calloc(job.count, sizeof(u128));
    for (int i = 0; i < job.count; i++) job.a[i] = read_hex(), job.b[i] = read_hex();
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + 1e-9 * time.tv_nsec;
}

/* Times runs of passes, each run long enough to dwarf the clock's own cost. */
static void print_time(void (*volatile pass)(void)) {
    double least = 1e99, end = now() + job.seconds;
    int passes = 1;
    do {
        double start = now();
        for (int i = 0; i < passes; i++) pass();
        double elapsed = now() - start;
        if (elapsed < 50e-6) passes *= 2;
        else if (elapsed / passes < least) least = elapsed / passes;
    } while (now() < end || least == 1e99);
    printf("%g\n", 1e9 * least / job.count);
}
