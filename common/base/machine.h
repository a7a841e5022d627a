/* Threads and SIMD dispatch. Neither choice changes a result, only its speed. */
#pragma once

enum pc_simd { PC_SIMD_OFF, PC_SIMD_AVX2, PC_SIMD_AVX512, PC_SIMD_WIDEST };

/* Allows units up to `limit`; pc_simd() is the widest present. On ARM, all but OFF mean NEON. */
void pc_use_simd(enum pc_simd limit);
enum pc_simd pc_simd(void);

/* 0 means a thread for each core. */
void pc_use_threads(int count);
int pc_thread_count(void);
int pc_thread_index(void);

/* A monotonic clock. */
double pc_seconds(void);

/* The lanes of the widest unit. Arrays that a kernel walks are padded to a multiple of it. */
enum { PC_MAX_LANES = 16 };

static inline int pc_padded(int count)
{
    return (count + PC_MAX_LANES - 1) / PC_MAX_LANES * PC_MAX_LANES;
}

/* For rows of a window, which are too short and far apart for the hardware prefetcher. */
static inline void pc_prefetch(const void *start, int size)
{
    enum { CACHE_LINE = 64 };
    for (int i = 0; i < size; i += CACHE_LINE)
        __builtin_prefetch((const char *)start + i);
}

/* For a helper whose arguments are constants, or whose vectors must stay in registers. */
#define PC_INLINE inline __attribute__((always_inline))

/* A kernel exists once for each vector unit (base/lanes.h). A header declares them all with
 * PC_DECLARE_KERNEL(name, parameters...), and PC_DISPATCH(name)(arguments...) calls the best. */
#ifdef __x86_64__
#define PC_DECLARE_KERNEL(name, ...)                                                               \
    void name##_plain(__VA_ARGS__), name##_avx2(__VA_ARGS__), name##_avx512(__VA_ARGS__)
#define PC_DISPATCH(name)                                                                          \
    (pc_simd() == PC_SIMD_AVX512 ? name##_avx512                                                   \
     : pc_simd() == PC_SIMD_AVX2 ? name##_avx2                                                     \
                                 : name##_plain)
#elif defined __aarch64__
#define PC_DECLARE_KERNEL(name, ...) void name##_plain(__VA_ARGS__), name##_neon(__VA_ARGS__)
#define PC_DISPATCH(name) (pc_simd() == PC_SIMD_OFF ? name##_plain : name##_neon)
#else
#define PC_DECLARE_KERNEL(name, ...) void name##_plain(__VA_ARGS__)
#define PC_DISPATCH(name) name##_plain
#endif
