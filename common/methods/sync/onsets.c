#include "methods/sync/onsets.h"

#include "base/memory.h"
#include "math/vector.h"
#include "methods/sync/fourier.h"

/* The first is in samples, and the others in steps. */
enum { WINDOW = 256, PAST = 4, LEAST_OVERLAP = 50, SHORT_OVERLAP = 300, PEAK_WIDTH = 10 };

/* Of the mean power: digital silence is taken to be so loud. */
static const float FLOOR = 1e-5F;

/* Of the logarithm of power, so that one bump of a microphone does not outweigh all else. */
static const float MOST_RISE = 3;

/* Bands widen with frequency. */
static int first_bin(int band)
{
    return 2 + (int)lroundf(120 * powf((float)band / PC_ONSET_BANDS, 1.5F));
}

/* Gives their mean. */
static float measure_powers(const struct pc_audio *sound, int count,
                            float (*powers)[PC_ONSET_BANDS])
{
    double hann[WINDOW], spectrum[WINDOW], sum = 0;
    int bins[PC_ONSET_BANDS + 1];
    for (int i = 0; i < WINDOW; i++)
        hann[i] = pc_square(sinf(PC_PI * ((float)i + 0.5F) / WINDOW));
    for (int band = 0; band <= PC_ONSET_BANDS; band++)
        bins[band] = first_bin(band);
    for (int t = 0; t < count; t++) {
        for (int i = 0; i < WINDOW; i++)
            spectrum[i] = hann[i] * sound->samples[t * PC_ONSET_STEP + i];
        pc_fourier(spectrum, WINDOW);
        for (int band = 0; band < PC_ONSET_BANDS; band++) {
            for (int k = bins[band]; k < bins[band + 1]; k++)
                powers[t][band] += (float)pc_power_at(spectrum, WINDOW, k);
            sum += powers[t][band];
        }
    }
    return (float)(sum / pc_max(count * PC_ONSET_BANDS, 1));
}

struct pc_onsets pc_find_onsets(const struct pc_audio *sound)
{
    int count = pc_max((sound->count - WINDOW) / PC_ONSET_STEP, 0);
    float(*values)[PC_ONSET_BANDS] = pc_allocate((size_t)count, sizeof *values);
    float least = FLOOR * measure_powers(sound, count, values) + 1e-20F;
    for (int band = 0; band < PC_ONSET_BANDS; band++) {
        double mean = 0;
        for (int t = 0; t < count; t++)
            values[t][band] = logf(values[t][band] + least);
        for (int t = count - 1; t >= 0; t--) {
            float rise = 0;
            for (int back = 1; t >= PAST && back <= PAST; back++)
                rise += (values[t][band] - values[t - back][band]) / PAST;
            values[t][band] = pc_clampf(rise, 0, MOST_RISE);
            mean += values[t][band] / (double)count;
        }
        for (int t = 0; t < count; t++)
            values[t][band] -= (float)mean;
    }
    return (struct pc_onsets){count, values};
}

float pc_onset_product(const struct pc_onsets *a, int a_step, const struct pc_onsets *b, int b_step)
{
    float sum = 0;
    for (int band = 0; band < PC_ONSET_BANDS; band++)
        sum += a->rises[a_step][band] * b->rises[b_step][band];
    return sum;
}

static double *cross_correlate(const struct pc_onsets *const tracks[2], int size)
{
    double *sums = PC_NEW(double, size), *spectra = PC_NEW(double, 2 * size);
    for (int band = 0; band < PC_ONSET_BANDS; band++) {
        for (int i = 0; i < 2; i++) {
            for (int t = 0; t < size; t++)
                spectra[i * size + t] = t < tracks[i]->count ? tracks[i]->rises[t][band] : 0;
            pc_fourier(spectra + i * size, size);
        }
        pc_add_cross_spectrum(spectra, spectra + size, size, sums);
    }
    pc_inverse_fourier(sums, size);
    free(spectra);
    return sums;
}

/* The sum of squares before each step. */
static double *running_energy(const struct pc_onsets *onsets)
{
    double *sums = PC_NEW(double, onsets->count + 1);
    for (int t = 0; t < onsets->count; t++)
        sums[t + 1] = sums[t] + pc_onset_product(onsets, t, onsets, t);
    return sums;
}

/* Appends the places of the highest peaks that are not in the list yet. Clears those peaks. */
static int add_peaks(float *scores, int score_count, int *places, int count)
{
    float least = 0;
    for (int rank = 0; rank < PC_MOST_LIKELY_LAGS / 2; rank++) {
        int peak = 0;
        for (int i = 0; i < score_count; i++)
            peak = scores[i] > scores[peak] ? i : peak;
        if (!(scores[peak] > least))
            break;
        least = pc_maxf(least, scores[peak] / 2);
        bool is_new = true;
        for (int i = 0; i < count; i++)
            is_new &= abs(places[i] - peak) > PEAK_WIDTH;
        if (is_new)
            places[count++] = peak;
        for (int i = pc_max(peak - PEAK_WIDTH, 0); i <= peak + PEAK_WIDTH && i < score_count; i++)
            scores[i] = 0;
    }
    return count;
}

/* Lags are ranked twice by the normalised cross-correlation (NCC) of their overlap. The NCC's
 * significance finds a faint match. But with a beat that favours the longest overlap, so the NCC
 * itself is ranked too. */
int pc_likely_lags(const struct pc_onsets *a, const struct pc_onsets *b,
                   int lags[PC_MOST_LIKELY_LAGS])
{
    int lag_count = a->count + b->count + 1, size = pc_fourier_size(lag_count);
    double *sums = cross_correlate((const struct pc_onsets *[]){a, b}, size);
    double *a_energy = running_energy(a), *b_energy = running_energy(b);
    float *significances = PC_NEW(float, lag_count), *correlations = PC_NEW(float, lag_count);
    for (int lag = -a->count; lag <= b->count; lag++) {
        int first = pc_max(-lag, 0), end = pc_min(a->count, b->count - lag), overlap = end - first;
        if (overlap < LEAST_OVERLAP)
            continue;
        double energy =
            (a_energy[end] - a_energy[first]) * (b_energy[end + lag] - b_energy[first + lag]);
        double significance = sums[(lag + size) % size] * sqrt(overlap / (energy + 1e-9));
        significances[lag + a->count] = (float)significance;
        correlations[lag + a->count] = (float)(significance / sqrt(overlap + SHORT_OVERLAP));
    }
    int count = add_peaks(significances, lag_count, lags, 0);
    count = add_peaks(correlations, lag_count, lags, count);
    for (int i = 0; i < count; i++)
        lags[i] -= a->count;
    PC_FREE(sums, a_energy, b_energy, significances, correlations);
    return count;
}
