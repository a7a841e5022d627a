#include "methods/locate/correlation.h"

#include "base/memory.h"

/* In seconds: slower changes are those of perspective; a shorter overlap counts for under half. */
static const float SLOWEST = 1, HALF_OVERLAP = 1.5F;
static const float SAMPLE_RATE = 30;

static const int LIMB_ENDS[] = {PC_L_ELBOW, PC_L_WRIST, PC_L_KNEE, PC_L_ANKLE};
enum {
    LIMB_CHANNELS = 2 * PC_COUNT(LIMB_ENDS),
    HIPS = LIMB_CHANNELS,
    CHANNELS,
    MOST_TRACKLETS = 6
};

/* Heights in shares of the figure's extent, less their running means. They are 0 where unknown. */
struct signal {
    int start, count;                     /* in samples, which are `stride` frames apart */
    float (*values)[CHANNELS], *energies; /* the second are sums of squares before each sample */
};

pc_vec2 pc_tracklet_up(const struct pc_tracklet *tracklet)
{
    pc_vec3 sum = {0, -1e-3F, 0};
    for (int f = 0; f < tracklet->count; f++)
        for (int side = 0; side < 2; side++) {
            const struct pc_keypoint *points = tracklet->figures[f].points + side,
                                     *top = &points[PC_L_SHOULDER];
            const struct pc_keypoint *bottom =
                &points[points[PC_L_ANKLE].confidence > 0 ? PC_L_ANKLE : PC_L_HIP];
            sum = pc_add_scaled(
                sum, (pc_vec3){top->pixel.x - bottom->pixel.x, top->pixel.y - bottom->pixel.y, 0},
                top->confidence * bottom->confidence);
        }
    sum = pc_unit(sum);
    return (pc_vec2){sum.x, sum.y};
}

static float height_of(const struct pc_keypoint *point, pc_vec2 up)
{
    return point->confidence > 0 ? point->pixel.x * up.x + point->pixel.y * up.y : NAN;
}

static float running_mean(float (*rows)[CHANNELS + 1], int count, int at, int radius, int channel)
{
    float sum = 0, known = 0;
    for (int i = pc_max(at - radius, 0); i <= pc_min(at + radius, count - 1); i++)
        if (isfinite(rows[i][channel])) {
            sum += rows[i][channel];
            known++;
        }
    return sum / known;
}

static struct signal signal_of(const struct pc_tracklet *tracklet, float rate, int stride)
{
    enum { EXTENT = CHANNELS };
    struct pc_interval interval = pc_tracklet_interval(tracklet);
    struct signal s = {.start = (int)ceilf(interval.start / (float)stride)};
    s.count = pc_max((int)floorf(interval.end / (float)stride) - s.start + 1, 0);
    s.values = pc_allocate((size_t)s.count, sizeof *s.values);
    s.energies = PC_NEW(float, s.count + 1);
    float(*raw)[CHANNELS + 1] = pc_allocate((size_t)s.count, sizeof *raw);
    pc_vec2 up = pc_tracklet_up(tracklet);
    for (int i = 0; i < s.count; i++) {
        struct pc_figure_2d figure;
        if (!pc_tracklet_at(tracklet, (float)((s.start + i) * stride), rate, &figure))
            figure = (struct pc_figure_2d){0};
        raw[i][HIPS] = (height_of(&figure.points[PC_L_HIP], up) +
                        height_of(&figure.points[PC_L_HIP + 1], up)) /
                       2;
        raw[i][EXTENT] = isfinite(raw[i][HIPS]) ? pc_figure_extent(&figure) : NAN;
        for (int k = 0; k < LIMB_CHANNELS; k++)
            raw[i][k] = height_of(&figure.points[LIMB_ENDS[k / 2] + k % 2], up) - raw[i][HIPS];
    }
    int radius = (int)(SLOWEST * rate / (float)stride);
    for (int i = 0; i < s.count; i++) {
        float extent = running_mean(raw, s.count, i, radius, EXTENT);
        s.energies[i + 1] = s.energies[i];
        for (int k = 0; k < CHANNELS; k++) {
            float value = (raw[i][k] - running_mean(raw, s.count, i, radius, k)) / extent;
            s.values[i][k] = isfinite(value) ? value : 0;
            s.energies[i + 1] += pc_square(s.values[i][k]);
        }
    }
    free(raw);
    return s;
}

/* Of a's sample i with b's sample i + shift. */
static float correlation_at(const struct signal *a, const struct signal *b, int shift,
                            float half_overlap)
{
    int first = pc_max(0, -shift), end = pc_min(a->count, b->count - shift);
    if (first >= end)
        return 0;
    float sums[CHANNELS] = {0}, sum = 0, overlap = (float)(end - first);
    for (int i = first; i < end; i++)
        for (int k = 0; k < CHANNELS; k++)
            sums[k] += a->values[i][k] * b->values[i + shift][k];
    for (int k = 0; k < CHANNELS; k++)
        sum += sums[k];
    float energies = (a->energies[end] - a->energies[first]) *
                     (b->energies[end + shift] - b->energies[first + shift]);
    return sum / sqrtf(energies + 1e-12F) * overlap / (overlap + half_overlap);
}

/* Keeps the best in order. */
static void offer(struct pc_tracklet_match *matches, int *count, int most,
                  struct pc_tracklet_match match)
{
    int at = *count;
    for (; at > 0 && matches[at - 1].correlation < match.correlation; at--)
        if (at < most)
            matches[at] = matches[at - 1];
    if (at < most)
        matches[at] = match;
    *count = pc_min(*count + 1, most);
}

int pc_correlate_tracklets(const struct pc_tracklets *first, const struct pc_tracklets *second,
                           int most, struct pc_tracklet_match *matches)
{
    float rate = first->rate;
    int stride = pc_max((int)lroundf(rate / SAMPLE_RATE), 1), count = 0;
    for (int i = 0; i < pc_min(first->count, MOST_TRACKLETS); i++) {
        struct signal a = signal_of(&first->items[i], rate, stride);
        for (int j = 0; j < pc_min(second->count, MOST_TRACKLETS); j++) {
            struct signal b = signal_of(&second->items[j], rate, stride);
            float before = 0, here = 0;
            for (int shift = -a.count; shift < b.count; shift++) {
                float after =
                    correlation_at(&a, &b, shift + 1, HALF_OVERLAP * rate / (float)stride);
                if (here > 0 && here > before && here >= after) {
                    float peak = (float)(shift + b.start - a.start) +
                                 (after - before) / (2 * (2 * here - before - after));
                    offer(matches, &count, most,
                          (struct pc_tracklet_match){i, j, peak * (float)stride, here});
                }
                before = here;
                here = after;
            }
            PC_FREE(b.values, b.energies);
        }
        PC_FREE(a.values, a.energies);
    }
    return count;
}
