/* What one core can do with AVX2, for tests/bench/kernels.sh: the nanoseconds of an arithmetic
 * instruction when none waits for another, and of a gather from the nearest cache. */
#include "bench.h"

#ifdef __x86_64__
#include <immintrin.h>

enum { ROUNDS = 1 << 18, SUMS = 12, TABLE = 1024 };

__attribute__((target("avx2"))) static void calculate(float *sink)
{
    __m256 sums[SUMS];
    for (int i = 0; i < SUMS; i++)
        sums[i] = _mm256_set1_ps(*sink + (float)i);
    for (int round = 0; round < ROUNDS; round++)
        for (int i = 0; i < SUMS; i += 2) {
            sums[i] *= 1.0000001F;
            sums[i + 1] += 1e-3F;
        }
    for (int i = 0; i < SUMS; i++)
        *sink += sums[i][0] < 0 ? 1 : 0;
}

__attribute__((target("avx2"))) static void gather(int *table)
{
    __m256i sum = _mm256_setzero_si256(),
            places = _mm256_setr_epi32(0, 31, 77, 90, 133, 180, 222, 250);
    for (int round = 0; round < ROUNDS; round++)
        sum += _mm256_i32gather_epi32(table + round % (TABLE / 2), places, 4);
    *table = (int)sum[0];
}

int main(void)
{
    static int table[TABLE];
    static float sink = 1;
    if (pc_simd() < PC_SIMD_AVX2)
        return 0;
    struct timer arithmetic = {0}, gathers = {0};
    while (timer_runs(&arithmetic))
        calculate(&sink);
    while (timer_runs(&gathers))
        gather(table);
    printf("%.4f %.3f\n", 1e9 * arithmetic.best / ROUNDS / SUMS, 1e9 * gathers.best / ROUNDS);
}
#else
int main(void)
{
}
#endif
