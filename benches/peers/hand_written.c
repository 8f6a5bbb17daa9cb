/* The strong baseline: what a careful researcher writes in C for one field of up to 64 bits.
 *
 * Products are three PCLMULQDQ with Barrett reduction, or log tables where those are faster. All
 * that is linear is folded into one table for each input byte. The degree N is a compile-time
 * constant, so the look-ups unroll. With -DLOG_TABLES it takes the tables, for N up to 16. */
#include <immintrin.h>

#include "job.h"

#if N <= 8
typedef uint8_t element;
#elif N <= 16
typedef uint16_t element;
#elif N <= 32
typedef uint32_t element;
#else
typedef uint64_t element;
#endif

enum { BYTES = (N + 7) / 8, MAX_COUNT = 4096 };

static element as[MAX_COUNT], bs[MAX_COUNT], values[MAX_COUNT], tables[BYTES][256];

static element slow_mul(element a, element b) {
    u128 product = 0;
    for (int i = N - 1; i >= 0; i--) {
        product <<= 1;
        if (product >> N) product ^= (u128)1 << N | job.f;
        if (b >> i & 1) product ^= a;
    }
    return product;
}

#ifdef LOG_TABLES
/* The logarithm of zero points into a stretch of zeros, so that no branch is needed. */
enum { ORDER = (1 << N) - 1 };
static uint32_t logarithm[ORDER + 1];
static element power[4 * ORDER + 1];

static void prepare_products(void) {
    element a = 1;
    for (int i = 0; i < ORDER; i++, a = slow_mul(a, 2)) logarithm[a] = i, power[i] = power[i + ORDER] = a;
    logarithm[0] = 2 * ORDER;
}

static inline element mul(element a, element b) { return power[logarithm[a] + logarithm[b]]; }
#else
/* The modulus, and the quotient of t^64 by it. Above 32 bits, the tails of the modulus times
 * t^(64 - N) and of the quotient of t^128 by that. */
static __m128i constants;

static void prepare_products(void) {
    const int degree = N <= 32 ? N : 64;
    const u128 modulus = ((u128)1 << N | job.f) << (degree - N);
    u128 remainder = 1, quotient = 0;
    for (int i = 0; i < (N <= 32 ? 64 : 128); i++) {
        remainder <<= 1, quotient <<= 1;
        if (remainder >> degree) remainder ^= modulus, quotient |= 1;
    }
    constants = _mm_set_epi64x(quotient, modulus);
}

static inline element mul(element a, element b) {
    const int shift = N <= 32 ? 0 : 64 - N;
    __m128i p = _mm_clmulepi64_si128(_mm_cvtsi64_si128((uint64_t)a << shift), _mm_cvtsi64_si128(b), 0x00);
    __m128i q = _mm_clmulepi64_si128(p, constants, N <= 32 ? 0x10 : 0x11);
    if (N > 32) q ^= p;
    return (uint64_t)_mm_cvtsi128_si64(p ^ _mm_clmulepi64_si128(q, constants, 0x01)) >> shift;
}
#endif

static void prepare_form(void) {
    for (int byte = 0; byte < BYTES; byte++)
        for (u128 bits = 0; bits < 256 && bits << 8 * byte >> N == 0; bits++) {
            element conjugate = bits << 8 * byte, sum = 0;
            for (int i = 1; i < N; i++) {
                conjugate = slow_mul(conjugate, conjugate);
                if (i % job.m == 0) sum ^= conjugate;
            }
            tables[byte][bits] = slow_mul(job.u, sum) ^ (byte ? 0 : job.v);
        }
}

static inline element form(element x) {
    element affine = 0;
#pragma GCC unroll 8
    for (int byte = 0; byte < BYTES; byte++) affine ^= tables[byte][x >> 8 * byte & 255];
    return mul(x, affine);
}

static void products(void) {
    const element *restrict a = as, *restrict b = bs;
    element *restrict out = values;
#pragma GCC unroll 4
    for (int i = 0, count = job.count; i < count; i++) out[i] = mul(a[i], b[i]);
}

static void forms(void) {
    const element *restrict a = as;
    element *restrict out = values;
#pragma GCC unroll 4
    for (int i = 0, count = job.count; i < count; i++) out[i] = form(a[i]);
}

/* A pass for each product, over parts that stay in the cache, so that no product waits for another. */
static void chains(void) {
    enum { PART = 512 };
    for (int start = 0; start < job.count; start += PART) {
        const element *restrict a = as + start, *restrict b = bs + start;
        element *restrict even = values + start, odd[PART];
        for (int i = 0; i < PART; i++) even[i] = a[i], odd[i] = mul(a[i], b[i]);
        for (int k = 2; k <= 32; k++) {
            element *restrict older = k % 2 ? odd : even, *restrict newer = k % 2 ? even : odd;
#pragma GCC unroll 4
            for (int i = 0; i < PART; i++) older[i] = mul(newer[i], older[i] ^ b[i]);
        }
    }
}

/* Marks f(x) and f(x) + x in two bitmaps with no branch, and counts at the end. */
static void check(void) {
    const double start = now();
    const uint64_t points = (uint64_t)1 << N % 64, words = points / 64;
    uint64_t *restrict seen = calloc(words, 8), *restrict seen_shifted = calloc(words, 8), all = -1;
    for (uint64_t x = 0; x < points; x++) {
        const element y = form(x), z = y ^ x;
        seen[y / 64] |= (uint64_t)1 << y % 64, seen_shifted[z / 64] |= (uint64_t)1 << z % 64;
    }
    for (uint64_t i = 0; i < words; i++) all &= seen[i] & seen_shifted[i];
    printf("%g\n%d\n", 1e9 * (now() - start) / points, all == (uint64_t)-1);
}

int main(void) {
    read_job();
    if (job.n != N || job.count > MAX_COUNT) return 2;
    for (int i = 0; i < job.count; i++) as[i] = job.a[i], bs[i] = job.b[i];
    prepare_products();
    prepare_form();
    if (!strcmp(job.work, "check")) return check(), 0;
    print_time(!strcmp(job.work, "form") ? forms : !strcmp(job.work, "chain") ? chains : products);
    for (int i = 0; i < job.count; i++) print_hex(values[i]);
    return 0;
}
