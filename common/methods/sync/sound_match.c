/* The onsets propose lags, and the waveforms test each in blocks of a second, by generalised
 * cross-correlation with the phase transform (GCC-PHAT; Knapp and Carter, 1976). Blocks a and b are
 * whitened, so that hum, echo and unlike microphones matter little. With <> a short running mean,
 *
 *     z(lag) = sum a(t) b(t + lag) / sqrt(sum <a^2>(t) <b^2>(t + lag))
 *
 * is a standard normal deviate for unrelated sounds, even two knocks that happen to line up. Each
 * block has its own peak, since clocks drift and sources move. A lag's evidence is the sum of what
 * the blocks' z^2 have over chance. Music repeats, so the best lag must also have clearly more in
 * an average block than any other. */
#include "methods/sync/sound_match.h"

#include "base/memory.h"
#include "math/vector.h"
#include "methods/sync/fourier.h"

/* In samples. A block's peak is sought within REACH of the proposed lag. */
enum { BLOCK = 8192, FADE = 256, REACH = 400, ENVELOPE = 16, LONG_BLOCK = 1 << 19 };
enum { MOST_BLOCKS = 24, ENOUGH_TO_VARY = 6 };

/* One block in twenty has a z^2 over the first by chance, and one in ten million over their sum. */
static const float CHANCE = 16, LEAST_EVIDENCE = 30;

/* A lag beats another with so many times its mean z; or with the second, if that is more than so
 * many standard errors. */
static const float CLEAR_RATIO = 1.6F, LEAST_RATIO = 1.15F, STANDARD_ERRORS = 4;

/* The samples fade in and out, or their abrupt ends would match each other. */
static void whitened_spectrum(const float *samples, int count, int size, double *spectrum)
{
    const double faint = 1e-3;
    for (int i = 0; i < size; i++)
        spectrum[i] = i < count ? samples[i] * fmin(1, (double)pc_min(i, count - i) / FADE) : 0;
    pc_fourier(spectrum, size);
    double mean = 0;
    for (int k = 1; k < size / 2; k++)
        mean += sqrt(pc_power_at(spectrum, size, k)) * 2 / size;
    spectrum[0] = spectrum[size / 2] = 0;
    for (int k = 1; k < size / 2; k++) {
        double magnitude = sqrt(pc_power_at(spectrum, size, k)) + faint * mean + 1e-30;
        spectrum[k] /= magnitude;
        spectrum[size - k] /= magnitude;
    }
}

/* A microphone may be wired either way round. */
static int highest_lag(const double *correlation, int size, int reach)
{
    int peak = 0;
    for (int lag = -reach; lag <= reach; lag++)
        if (fabs(correlation[lag & (size - 1)]) > fabs(correlation[peak & (size - 1)]))
            peak = lag;
    return peak;
}

struct block {
    int lag;      /* in samples */
    float excess; /* of z^2 over chance */
};

/* `scratch` has three blocks' room. */
static struct block test_block(const float *a, const float *b, int count, double *scratch)
{
    double *first = scratch, *second = first + BLOCK, *correlation = second + BLOCK;
    whitened_spectrum(a, count, BLOCK, first);
    whitened_spectrum(b, count, BLOCK, second);
    PC_ZERO(correlation, BLOCK);
    pc_add_cross_spectrum(first, second, BLOCK, correlation);
    for (int i = 0; i < 3; i++)
        pc_inverse_fourier(scratch + i * BLOCK, BLOCK);
    int lag = highest_lag(correlation, BLOCK, REACH);
    double variance = 1e-30, powers[2] = {0}, peak = correlation[lag & (BLOCK - 1)];
    for (int t = 0; t < BLOCK; t++) {
        double x = first[t], y = second[(t + lag) & (BLOCK - 1)];
        powers[0] += (x * x - powers[0]) * 2 / ENVELOPE;
        powers[1] += (y * y - powers[1]) * 2 / ENVELOPE;
        variance += powers[0] * powers[1];
    }
    return (struct block){lag, (float)fmax(peak * peak / variance - CHANCE, 0)};
}

/* The sample of a, from `first` to `end`, at which the onsets agree best. */
static int best_moment(const struct pc_sound_track *a, const struct pc_sound_track *b, int lag,
                       int first, int end)
{
    int steps = lag / PC_ONSET_STEP, best = first;
    int last = pc_min(end / PC_ONSET_STEP, pc_min(a->onsets.count, b->onsets.count - steps));
    float most = 0;
    for (int t = pc_max(first / PC_ONSET_STEP, -steps); t < last; t++) {
        float product = pc_onset_product(&a->onsets, t, &b->onsets, t + steps);
        if (product > most)
            most = product, best = t * PC_ONSET_STEP;
    }
    return best;
}

struct trial {
    int lag, block_count;
    float evidence;
    float mean, variance; /* of the root of a block's excess; the second is the mean's */
};

static int compare_lags(const void *a, const void *b)
{
    return ((const struct block *)a)->lag - ((const struct block *)b)->lag;
}

/* The overlap is cut into equal parts, and each gives a block. The lag is their weighted median. */
static struct trial try_lag(const struct pc_sound_track *a, const struct pc_sound_track *b, int lag)
{
    int first = pc_max(-lag, 0), overlap = pc_min(a->audio.count, b->audio.count - lag) - first;
    if (overlap < 2 * REACH)
        return (struct trial){.lag = lag};
    int count = pc_min((overlap + BLOCK - 1) / BLOCK, MOST_BLOCKS);
    int part = overlap / count, length = pc_min(part, BLOCK);
    struct trial trial = {.lag = lag, .block_count = count};
    struct block blocks[MOST_BLOCKS];
    double *scratch = PC_NEW(double, 3 * BLOCK);
    for (int i = 0; i < count; i++, first += part) {
        int start = pc_clamp(best_moment(a, b, lag, first, first + part) - length / 4, first,
                             first + part - length);
        blocks[i] =
            test_block(a->audio.samples + start, b->audio.samples + start + lag, length, scratch);
        trial.evidence += blocks[i].excess;
        trial.mean += sqrtf(blocks[i].excess) / (float)count;
    }
    free(scratch);
    trial.variance = pc_maxf(trial.evidence / (float)count - pc_square(trial.mean), 0) /
                     (float)pc_max(count - 1, 1);
    qsort(blocks, (size_t)count, sizeof *blocks, compare_lags);
    float below = 0;
    for (int i = 0; i < count && below < trial.evidence / 2; i++) {
        trial.lag = lag + blocks[i].lag;
        below += blocks[i].excess;
    }
    return trial;
}

/* A steady noise that is much fainter than each microphone's own has no onsets to speak of. It
 * shows in one long block from the tracks' starts. */
static int lag_of_starts(const struct pc_audio *a, const struct pc_audio *b)
{
    int a_count = pc_min(a->count, LONG_BLOCK), b_count = pc_min(b->count, LONG_BLOCK);
    int size = pc_fourier_size(2 * pc_max(a_count, b_count));
    double *first = PC_NEW(double, 3 * size), *second = first + size, *correlation = second + size;
    whitened_spectrum(a->samples, a_count, size, first);
    whitened_spectrum(b->samples, b_count, size, second);
    pc_add_cross_spectrum(first, second, size, correlation);
    pc_inverse_fourier(correlation, size);
    int lag = highest_lag(correlation, size, size / 2 - 1);

    /* The onsets cannot show its rivals either, so no other peak may come near it. */
    double peak = fabs(correlation[lag & (size - 1)]);
    for (int near = lag - 2 * REACH; near <= lag + 2 * REACH; near++)
        correlation[near & (size - 1)] = 0;
    double rival = fabs(correlation[highest_lag(correlation, size, size / 2 - 1) & (size - 1)]);
    free(first);
    return peak > CLEAR_RATIO * rival ? lag : b->count;
}

static bool beats(const struct trial *best, const struct trial *other)
{
    bool is_chance = other->evidence < pc_minf(LEAST_EVIDENCE, best->evidence / 3);
    bool is_echo = abs(best->lag - other->lag) <= 2 * REACH;
    float margin = STANDARD_ERRORS * sqrtf(best->variance + other->variance);
    return is_chance || is_echo || best->mean > CLEAR_RATIO * other->mean ||
           (pc_min(best->block_count, other->block_count) >= ENOUGH_TO_VARY &&
            best->mean > pc_maxf(LEAST_RATIO * other->mean, other->mean + margin));
}

struct pc_sound_match pc_match_sounds(const struct pc_sound_track *a,
                                      const struct pc_sound_track *b)
{
    int lags[PC_MOST_LIKELY_LAGS], count = pc_likely_lags(&a->onsets, &b->onsets, lags);
    struct trial trials[PC_MOST_LIKELY_LAGS], best = {0};
    for (int i = 0; i < count; i++) {
        trials[i] = try_lag(a, b, lags[i] * PC_ONSET_STEP);
        best = trials[i].evidence > best.evidence ? trials[i] : best;
    }
    if (best.evidence < LEAST_EVIDENCE)
        best = try_lag(a, b, lag_of_starts(&a->audio, &b->audio));
    bool is_sure = best.evidence >= LEAST_EVIDENCE;
    for (int i = 0; i < count; i++)
        is_sure &= beats(&best, &trials[i]);
    return (struct pc_sound_match){(double)best.lag / PC_SOUND_RATE + b->audio.start -
                                       a->audio.start,
                                   is_sure ? best.evidence : 0};
}
