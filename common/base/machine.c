#include "base/machine.h"

#include <omp.h>
#include <time.h>

/* One for the process, like OpenMP's number of threads. */
static enum pc_simd simd_limit = PC_SIMD_WIDEST;

void pc_use_simd(enum pc_simd limit)
{
    simd_limit = limit;
}

enum pc_simd pc_simd(void)
{
#ifdef __x86_64__
    if (simd_limit >= PC_SIMD_AVX512 && __builtin_cpu_supports("avx512bw") &&
        __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl"))
        return PC_SIMD_AVX512;
    if (simd_limit >= PC_SIMD_AVX2 && __builtin_cpu_supports("avx2"))
        return PC_SIMD_AVX2;
#elif defined __aarch64__
    if (simd_limit > PC_SIMD_OFF)
        return PC_SIMD_WIDEST;
#endif
    return PC_SIMD_OFF;
}

void pc_use_threads(int count)
{
    omp_set_num_threads(count > 0 ? count : omp_get_num_procs());
}

int pc_thread_count(void)
{
    return omp_get_max_threads();
}

int pc_thread_index(void)
{
    return omp_get_thread_num();
}

double pc_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
