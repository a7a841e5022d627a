/* Cross-correlation by the FFT. A size is a power of two, and a spectrum is in GSL's order: the
 * real part of frequency k is at k, and the imaginary part at size - k. */
#pragma once

#include <gsl/gsl_fft_halfcomplex.h>
#include <gsl/gsl_fft_real.h>

#include "math/gsl.h"

static inline int pc_fourier_size(int least)
{
    int size = 2;
    while (size < least)
        size *= 2;
    return size;
}

/* Both work in place. */
static inline void pc_fourier(double *signal, int size)
{
    gsl_fft_real_radix2_transform(signal, 1, (size_t)size);
}

static inline void pc_inverse_fourier(double *spectrum, int size)
{
    gsl_fft_halfcomplex_radix2_inverse(spectrum, 1, (size_t)size);
}

static inline double pc_power_at(const double *spectrum, int size, int k)
{
    return spectrum[k] * spectrum[k] + spectrum[size - k] * spectrum[size - k];
}

/* Adds conj(A) B. Its inverse has the sum of a(t) b(t + lag) at the lag, modulo the size. */
static inline void pc_add_cross_spectrum(const double *a, const double *b, int size, double *sum)
{
    for (int k = 1; k < size / 2; k++) {
        sum[k] += a[k] * b[k] + a[size - k] * b[size - k];
        sum[size - k] += a[k] * b[size - k] - a[size - k] * b[k];
    }
}
