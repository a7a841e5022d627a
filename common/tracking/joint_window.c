/* A joint's place is a local linear regression of its rows on time. A row weighs its confidence
 * times a Gaussian of its lag, and in a second fit also a Cauchy weight of its residual. */
#include "tracking/joint_window.h"

#include <stdio.h>

#include "base/memory.h"

/* Seconds. The Gaussian is as narrow as still bridges rows that come ten times a second. */
static const float WIDTH = 0.05F, REACH = 0.16F;

/* Metres: a detector's usual error. Rows that miss the fit by more count less. */
static const float USUAL_ERROR = 0.06F;

/* Damps the slope, so that rows on one side only are not extrapolated far. */
static const float SLOPE_DAMPING = 0.03F;

enum { WINDOW_FRAMES = 256 };

struct pc_window_row {
    int name, frame;
    pc_vec3 position;
    float confidence;
};

static int number_of(struct pc_joint_window *window, const char *name)
{
    for (int n = 0; n < window->name_count; n++)
        if (strcmp(window->names[n], name) == 0)
            return n;
    PC_RESERVE(window->names, window->name_count + 1);
    snprintf(window->names[window->name_count], PC_NAME_SIZE, "%s", name);
    return window->name_count++;
}

static int by_name_and_frame(const void *first, const void *second)
{
    const struct pc_window_row *a = first, *b = second;
    return a->name != b->name ? a->name - b->name : a->frame - b->frame;
}

static int by_name(const void *first, const void *second)
{
    const struct pc_joint_row *a = first, *b = second;
    return strcmp(a->name, b->name);
}

static bool load(struct pc_joint_window *window, struct pc_span frames, struct pc_error *err)
{
    struct pc_joint_reader reader = {0};
    window->name_count = window->sample_count = 0;
    window->held = frames;
    pc_joint_reader_open(&reader, window->path, false, PC_ALL_FRAMES, err);
    while (!pc_failed(err) && pc_joint_reader_next(&reader, err) && reader.frame <= frames.last)
        if (reader.frame >= frames.first && reader.row.confidence > 0) {
            PC_RESERVE(window->samples, window->sample_count + 1);
            window->samples[window->sample_count++] =
                (struct pc_window_row){number_of(window, reader.row.name), reader.frame,
                                       reader.row.position, pc_minf(reader.row.confidence, 1)};
        }
    pc_joint_reader_close(&reader);
    if (window->sample_count)
        qsort(window->samples, (size_t)window->sample_count, sizeof *window->samples,
              by_name_and_frame);
    PC_RESERVE(window->first, window->name_count + 1);
    window->first[0] = 0;
    for (int i = 0; i < window->sample_count; i++)
        window->first[window->samples[i].name + 1] = i + 1;
    return window->is_loaded = !pc_failed(err);
}

/* Lags are in widths. Returns the confidence: that of the best row, by its two weights. */
static float regress(const struct pc_window_row *samples, int count, int frame, float width,
                     pc_vec3 *place)
{
    pc_vec3 slope = {0};
    float confidence = 0;
    for (int fit = 0; fit < 2; fit++) {
        float sum = 0, lags = 0, squares = 0;
        pc_vec3 places = {0}, moments = {0};
        confidence = 0;
        for (const struct pc_window_row *row = samples; row < samples + count; row++) {
            float lag = (float)(row->frame - frame) / width;
            float miss = fit ? pc_distance(row->position, pc_add_scaled(*place, slope, lag)) : 0;
            float trust = row->confidence / (1 + pc_square(miss / USUAL_ERROR));
            float weight = trust * expf(-lag * lag / 2);
            sum += weight;
            lags += weight * lag;
            squares += weight * (lag * lag + SLOPE_DAMPING);
            places = pc_add_scaled(places, row->position, weight);
            moments = pc_add_scaled(moments, row->position, weight * lag);
            confidence = pc_maxf(confidence, trust * expf(-lag * lag / 8));
        }
        if (!(sum > 1e-6F))
            return 0;
        slope = pc_scale(pc_add_scaled(moments, places, -lags / sum),
                         1 / (squares - lags * lags / sum));
        *place = pc_scale(pc_add_scaled(places, slope, -lags), 1 / sum);
    }
    return pc_is_finite(*place) ? confidence : 0;
}

bool pc_joint_window_at(struct pc_joint_window *window, int frame, float rate,
                        struct pc_joint_rows *joints, struct pc_error *err)
{
    int reach = (int)(REACH * rate), margin = reach + WINDOW_FRAMES / 2;
    bool is_held = window->is_loaded && frame - reach >= window->held.first &&
                   frame + reach <= window->held.last;
    if (!is_held && !load(window, (struct pc_span){frame - margin, frame + margin}, err))
        return false;
    joints->frame = frame;
    joints->count = 0;
    for (int n = 0; n < window->name_count; n++) {
        const struct pc_window_row *first = &window->samples[window->first[n]],
                                   *end = &window->samples[window->first[n + 1]];
        while (first < end && first->frame < frame - reach)
            first++;
        while (end > first && end[-1].frame > frame + reach)
            end--;
        struct pc_joint_row row = {0};
        row.confidence = regress(first, (int)(end - first), frame, WIDTH * rate, &row.position);
        if (row.confidence == 0)
            continue;
        PC_COPY(row.name, window->names[n], PC_NAME_SIZE);
        PC_RESERVE(joints->rows, joints->count + 1);
        joints->rows[joints->count++] = row;
    }
    if (joints->count)
        qsort(joints->rows, (size_t)joints->count, sizeof *joints->rows, by_name);
    return true;
}

void pc_joint_window_free(struct pc_joint_window *window)
{
    PC_FREE(window->names, window->samples, window->first);
}
