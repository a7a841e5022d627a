/* Two cameras see different sides of a motion, but whatever moves lies in the same epipolar plane
 * for both. So each camera's frame differences are summed over the pencil of planes through the two
 * centres, which gives a table of plane by time. The normalised cross-correlation (NCC) of the two
 * tables, high-pass filtered in time, peaks at the cameras' lag. Coordinate ascent over the graph
 * of camera pairs then gives each camera one lag. */
#include "methods/sync/motion.h"

#include "base/memory.h"
#include "image/resize.h"
#include "math/statistics.h"

enum { CELLS_ACROSS = 160, PLANES = 96, PARTNERS_EACH_WAY = 4, TREND_REACH = 3, ROUNDS = 8 };

/* Of 255: a cell's mean changes by less than this from noise alone. */
enum { NOISE = 2 };

static const float LEAST_CORRELATION = 0.15F, PEAK_RATIO = 1.3F;

/* The cells of one camera that changed, frame by frame. */
struct change_history {
    struct pc_image cells[2];
    int *starts; /* for each frame, and the end */
    struct change {
        uint16_t cell, amount;
    } * changes;
};

struct pc_motion_log {
    const struct pc_cameras *cameras;
    int frame_count;
    struct change_history *histories;
};

struct pc_motion_log *pc_motion_log_new(const struct pc_cameras *cameras)
{
    struct pc_motion_log *log = PC_NEW(struct pc_motion_log, 1);
    *log = (struct pc_motion_log){cameras, 0, PC_NEW(struct change_history, cameras->count)};
    return log;
}

void pc_motion_log_free(struct pc_motion_log *log)
{
    for (int c = 0; log && c < log->cameras->count; c++) {
        pc_image_free(&log->histories[c].cells[0]);
        pc_image_free(&log->histories[c].cells[1]);
        PC_FREE(log->histories[c].starts, log->histories[c].changes);
    }
    if (log)
        PC_FREE(log->histories, log);
}

static void log_changes(struct change_history *history, int frame, const struct pc_image *image)
{
    struct pc_image *now = &history->cells[frame % 2], *before = &history->cells[(frame + 1) % 2];
    pc_image_shrink(image, CELLS_ACROSS, now);
    int cell_count = now->full_width * now->full_height, channels = pc_channels(now);
    PC_RESERVE(history->starts, frame + 2);
    int end = history->starts[frame] = frame ? history->starts[frame] : 0;
    PC_RESERVE(history->changes, end + cell_count);
    for (int cell = 0; frame && cell < cell_count; cell++) {
        int amount = 0;
        for (int i = cell * channels; i < (cell + 1) * channels; i++)
            amount = pc_max(amount, abs(now->pixels[i] - before->pixels[i]));
        if (amount > NOISE)
            history->changes[end++] = (struct change){(uint16_t)cell, (uint16_t)(amount - NOISE)};
    }
    history->starts[frame + 1] = end;
}

void pc_motion_log_add(struct pc_motion_log *log, const struct pc_image_set *views)
{
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < views->count; c++)
        log_changes(&log->histories[c], log->frame_count, &views->images[c]);
    log->frame_count++;
}

/* The angle about the baseline of each cell's ray, from the plane through `middle`. */
static float *plane_angles(const struct pc_camera *camera, const struct pc_image *cells,
                           pc_vec3 baseline, pc_vec3 middle)
{
    pc_vec3 normal = pc_unit(pc_cross(baseline, pc_sub(middle, camera->centre)));
    pc_vec3 ahead = pc_cross(normal, pc_unit(baseline));
    float *angles = PC_NEW(float, cells->full_width * cells->full_height), *angle = angles;
    float size = (float)camera->width / (float)cells->full_width;
    for (int y = 0; y < cells->full_height; y++)
        for (int x = 0; x < cells->full_width; x++) {
            pc_vec3 pixel = {((float)x + 0.5F) * size, ((float)y + 0.5F) * size, 1};
            pc_vec3 ray = pc_sub(pc_unproject(camera, pixel), camera->centre);
            *angle++ = atan2f(pc_dot(ray, normal), pc_dot(ray, ahead));
        }
    return angles;
}

/* The angles between which nearly all of a camera's change lies. */
static pc_vec2 angle_range(const struct change_history *history, int frame_count,
                           const float *angles)
{
    enum { SAMPLES = 2000 };
    float samples[SAMPLES];
    long total = history->starts[frame_count];
    for (long i = 0; i < SAMPLES; i++)
        samples[i] = total ? angles[history->changes[i * total / SAMPLES].cell] : 0;
    return (pc_vec2){pc_quantile(samples, SAMPLES, 0.005F), pc_quantile(samples, SAMPLES, 0.995F)};
}

/* Plane by time, high-pass filtered and of unit length. The root keeps contrast from dominating. */
static float *tabulate(const struct change_history *history, int frame_count, const float *angles,
                       pc_vec2 range)
{
    float *sums = PC_NEW(float, frame_count *PLANES), *table = PC_NEW(float, frame_count *PLANES);
    float per_angle = (PLANES - 1) / pc_maxf(range.y - range.x, 1e-6F), squares = 0;
    for (int t = 1; t < frame_count; t++) {
        float *row = &sums[t * PLANES];
        for (int i = history->starts[t]; i < history->starts[t + 1]; i++) {
            float plane = (angles[history->changes[i].cell] - range.x) * per_angle;
            for (int p = (int)plane - 1; plane >= 0 && p <= (int)plane + 2; p++)
                if (p >= 0 && p < PLANES)
                    row[p] += (2 - fabsf(plane - (float)p)) * history->changes[i].amount;
        }
        for (int p = 0; p < PLANES; p++)
            row[p] = sqrtf(row[p]);
    }
    for (int t = 1; t < frame_count; t++) {
        int reach = pc_min(TREND_REACH, pc_min(t - 1, frame_count - 1 - t));
        for (int p = 0; p < PLANES; p++) {
            float *value = &table[t * PLANES + p];
            for (int near = t - reach; near <= t + reach; near++)
                *value += (sums[t * PLANES + p] - sums[near * PLANES + p]) / (float)(2 * reach + 1);
            squares += *value * *value;
        }
    }
    for (int i = 0; squares > 0 && i < frame_count * PLANES; i++)
        table[i] /= sqrtf(squares);
    free(sums);
    return table;
}

/* For each lag of b behind a, from -reach to reach. */
struct pair {
    int a, b;
    float *correlations;
};

static void correlate(const struct pc_motion_log *log, int reach, pc_vec3 focus, struct pair *pair)
{
    const int ends[2] = {pair->a, pair->b};
    const struct pc_camera *items = log->cameras->items;
    pc_vec3 baseline = pc_sub(items[pair->b].centre, items[pair->a].centre);
    float *angles[2], *tables[2];
    pc_vec2 range = {-PC_PI, PC_PI};
    for (int i = 0; i < 2; i++) {
        angles[i] = plane_angles(&items[ends[i]], log->histories[ends[i]].cells, baseline, focus);
        pc_vec2 own = angle_range(&log->histories[ends[i]], log->frame_count, angles[i]);
        range = (pc_vec2){pc_maxf(range.x, own.x), pc_minf(range.y, own.y)};
    }
    for (int i = 0; i < 2; i++)
        tables[i] = tabulate(&log->histories[ends[i]], log->frame_count, angles[i], range);
    pair->correlations = PC_NEW(float, 2 * reach + 1);
    for (int lag = -reach; lag <= reach; lag++) {
        const float *a = tables[0] + pc_max(-lag, 0) * PLANES,
                    *b = tables[1] + pc_max(lag, 0) * PLANES;
        float sums[PLANES] = {0};
        for (int t = 0; t < log->frame_count - abs(lag); t++)
            for (int p = 0; p < PLANES; p++)
                sums[p] += a[t * PLANES + p] * b[t * PLANES + p];
        for (int p = 0; p < PLANES; p++)
            pair->correlations[lag + reach] += sums[p];
    }
    PC_FREE(angles[0], angles[1], tables[0], tables[1]);
}

struct graph {
    int reach, pair_count;
    struct pair *pairs;
    struct pc_lag *lags;
};

/* The mean NCC with the camera's partners, of those numbered below `placed`, were its lag that. */
static float correlation_at(const struct graph *graph, int camera, int lag, int placed)
{
    float sum = 0, count = 0;
    for (const struct pair *pair = graph->pairs; pair < graph->pairs + graph->pair_count; pair++) {
        int other = pair->a == camera ? pair->b : pair->a;
        if ((pair->a != camera && pair->b != camera) || other >= placed)
            continue;
        int between = (lag - graph->lags[other].frames) * (pair->b == camera ? 1 : -1);
        sum += abs(between) <= graph->reach ? pair->correlations[between + graph->reach] : 0;
        count++;
    }
    return sum / pc_maxf(count, 1);
}

static void optimise_lag(struct graph *graph, int camera, int placed)
{
    struct pc_lag *own = &graph->lags[camera];
    own->correlation = correlation_at(graph, camera, own->frames, placed);
    for (int lag = -graph->reach; lag <= graph->reach; lag++) {
        float correlation = correlation_at(graph, camera, lag, placed);
        if (correlation > own->correlation)
            own->frames = lag, own->correlation = correlation;
    }
}

/* The commonest lag becomes 0. */
static void centre_lags(struct pc_lag *lags, int count)
{
    int usual = 0, most = 0;
    for (int c = 0; c < count; c++) {
        int alike = 0;
        for (int other = 0; other < count; other++)
            alike += lags[other].frames == lags[c].frames;
        if (alike > most)
            most = alike, usual = lags[c].frames;
    }
    for (int c = 0; c < count; c++)
        lags[c].frames -= usual;
}

void pc_find_lags(const struct pc_motion_log *log, struct pc_lag *lags)
{
    int count = log->cameras->count;
    struct graph graph = {log->frame_count / 2, 0, PC_NEW(struct pair, count * PARTNERS_EACH_WAY),
                          lags};
    PC_ZERO(lags, count);
    for (int a = 0; a < count && log->frame_count > 2 * TREND_REACH; a++)
        for (int step = 1;
             step <= PARTNERS_EACH_WAY && (2 * step < count || (2 * step == count && a < step));
             step++)
            graph.pairs[graph.pair_count++] = (struct pair){a, (a + step) % count, NULL};
    pc_vec3 focus = pc_cameras_focus(log->cameras);
#pragma omp parallel for schedule(dynamic)
    for (int p = 0; p < graph.pair_count; p++)
        correlate(log, graph.reach, focus, &graph.pairs[p]);

    for (int round = 0; round < ROUNDS; round++) {
        for (int c = 0; c < count; c++)
            optimise_lag(&graph, c, round ? count : c);
        centre_lags(lags, count);
    }
    for (int c = 0; c < count; c++) {
        lags[c].at_zero = correlation_at(&graph, c, 0, count);
        for (int lag = -graph.reach; lag <= graph.reach; lag++)
            if (abs(lag - lags[c].frames) > 1)
                lags[c].runner_up =
                    pc_maxf(lags[c].runner_up, correlation_at(&graph, c, lag, count));
    }
    for (int p = 0; p < graph.pair_count; p++)
        free(graph.pairs[p].correlations);
    free(graph.pairs);
}

bool pc_lag_is_sure(struct pc_lag lag)
{
    return lag.correlation > LEAST_CORRELATION && lag.correlation > PEAK_RATIO * lag.runner_up;
}
