/* Generalised cross-correlation with the phase transform (GCC-PHAT; Knapp and Carter, 1976). With A
 * and B the spectra of two tracks, the inverse transform of conj(A) B / |A B| peaks at B's delay.
 * Dividing by the magnitudes makes every frequency count alike, so hum, echo and unlike microphones
 * matter little. */
#include "methods/sync/sound.h"

#include <gsl/gsl_fft_halfcomplex.h>
#include <gsl/gsl_fft_real.h>

#include "base/memory.h"
#include "io/take/footage.h"
#include "io/video/audio.h"

enum { RATE = 4000 };

/* Echoes arrive within this many seconds. The peak must be so many times any other beyond them. */
static const double ECHO = 0.1, PEAK_RATIO = 1.6;

static double *spectrum_of(const struct pc_audio *sound, size_t size)
{
    enum { FADE = RATE / 20 }; /* or the tracks' abrupt ends would match each other */
    double *spectrum = PC_NEW(double, size);
    for (int i = 0; i < sound->count; i++)
        spectrum[i] = isfinite(sound->samples[i])
                          ? sound->samples[i] * fmin(1, (double)pc_min(i, sound->count - i) / FADE)
                          : 0;
    gsl_fft_real_radix2_transform(spectrum, 1, size);
    return spectrum;
}

/* In GSL's order, the real part of frequency k is at k and the imaginary part at size - k. */
static void correlate(const double *a, double *b, size_t size)
{
    const double faint = 1e-3;
    double mean = 0;
    for (size_t k = 1; k < size / 2; k++)
        mean += hypot(a[k], a[size - k]) * hypot(b[k], b[size - k]) * 2 / (double)size;
    b[0] = b[size / 2] = 0;
    for (size_t k = 1; k < size / 2; k++) {
        double real = a[k] * b[k] + a[size - k] * b[size - k];
        double imaginary = a[k] * b[size - k] - a[size - k] * b[k];
        double magnitude = hypot(real, imaginary) + faint * mean + 1e-300;
        b[k] = real / magnitude;
        b[size - k] = imaginary / magnitude;
    }
    gsl_fft_halfcomplex_radix2_inverse(b, 1, size);
}

/* In samples. NaN if no peak stands clear. */
static double find_peak(const double *correlation, size_t size)
{
    size_t peak = 0;
    for (size_t i = 0; i < size; i++)
        peak = fabs(correlation[i]) > fabs(correlation[peak]) ? i : peak;
    double runner_up = 0;
    for (size_t away = (size_t)(ECHO * RATE); away + (size_t)(ECHO * RATE) < size; away++)
        runner_up = fmax(runner_up, fabs(correlation[(peak + away) % size]));
    return fabs(correlation[peak]) > PEAK_RATIO * runner_up
               ? (double)peak - (peak > size / 2 ? (double)size : 0)
               : NAN;
}

static bool read_track(const char *take, const char *camera, int seconds, struct pc_audio *sound,
                       struct pc_error *err)
{
    char *path = pc_footage_path(take, PC_FOOTAGE_PICTURES, camera, err);
    if (path && pc_is_folder(path))
        pc_fail_as(err, PC_ERROR_NO_SOUND, "%s: it has no sound", path);
    else if (path)
        pc_read_audio(path, RATE, seconds * RATE, sound, err);
    free(path);
    return !pc_failed(err);
}

bool pc_delays_by_sound(const char *take, const struct pc_cameras *cameras, int seconds,
                        double *delays, struct pc_error *err)
{
    struct pc_audio first = {0};
    if (!read_track(take, cameras->items[0].name, seconds, &first, err))
        return false;
    size_t size = 2;
    while (size < (size_t)(first.count + seconds * RATE))
        size *= 2;
    double *reference = spectrum_of(&first, size);
    struct pc_error *errors = PC_NEW(struct pc_error, cameras->count);
    delays[0] = 0;
#pragma omp parallel for schedule(dynamic)
    for (int c = 1; c < cameras->count; c++) {
        struct pc_audio sound = {0};
        if (!read_track(take, cameras->items[c].name, seconds, &sound, &errors[c]))
            continue;
        double *spectrum = spectrum_of(&sound, size);
        correlate(reference, spectrum, size);
        delays[c] = find_peak(spectrum, size) / RATE + sound.start - first.start;
        if (isnan(delays[c]))
            pc_fail(&errors[c], "%s: the sound of camera %s matches that of %s at no one place",
                    take, cameras->items[c].name, cameras->items[0].name);
        PC_FREE(spectrum, sound.samples);
    }
    for (int c = 0; c < cameras->count; c++)
        pc_merge_error(err, &errors[c]);
    PC_FREE(errors, reference, first.samples);
    return !pc_failed(err);
}
