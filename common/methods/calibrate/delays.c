#include "methods/calibrate/delays.h"

#include "base/memory.h"
#include "math/similarity.h"
#include "math/statistics.h"
#include "methods/calibrate/board_pose.h"

enum { LEAST_INSTANTS = 12, POINTS = 2 };

/* Paths match if they differ by less than this share of their extent. */
static const float MATCH = 0.25F;

/* A delay stands clear if its score is so many times that of any other peak, and its misfit is so
 * many times less than with no delay. */
static const float LEAD = 1.5F;

/* The board's middle and a point before it: neither depends on how a chessboard is numbered. */
struct path {
    int count, *frames;
    pc_vec3 (*points)[POINTS];
};

static struct path trace(const struct pc_board *board, struct pc_camera camera,
                         const struct pc_board_views *views)
{
    struct path path = {0, PC_NEW(int, views->count),
                        pc_allocate((size_t)views->count, sizeof *path.points)};
    if (views->count < LEAST_INSTANTS)
        return path;
    camera.fx = camera.fy = pc_search_focal_length(board, camera, views);
    pc_camera_prepare(&camera);
    pc_dvec3 before = {0, 0, -board->square * pc_min(board->across, board->down)};
    for (int v = 0; v < views->count; v++) {
        struct pc_board_poses poses;
        if (views->items[v].use != PC_VIEW_SHARED ||
            !pc_find_board_poses(board, &camera, &views->items[v], &poses))
            continue;
        path.frames[path.count] = views->items[v].frame;
        path.points[path.count][0] = pc_narrowed(poses.camera_from_board[0].position);
        path.points[path.count++][1] = pc_narrowed(pc_placed(poses.camera_from_board[0], before));
    }
    return path;
}

struct comparison {
    const struct path *a, *b;
    int stride;
    pc_vec3 *from, *to;
    float *distances;
};

struct match {
    int delay;
    float misfit, score;
};

static struct match compare_at(const struct comparison *c, int delay)
{
    const struct path *a = c->a, *b = c->b;
    int count = 0;
    for (int i = 0, j = 0; i < a->count; i++) {
        int frame = a->frames[i] + delay;
        while (j + 2 < b->count && b->frames[j + 1] < frame)
            j++;
        int gap = b->frames[j + 1] - b->frames[j];
        if (frame < b->frames[j] || frame > b->frames[j + 1] || gap > c->stride)
            continue;
        for (int k = 0; k < POINTS; k++, count++) {
            c->from[count] = a->points[i][k];
            c->to[count] = pc_lerp(b->points[j][k], b->points[j + 1][k],
                                   (float)(frame - b->frames[j]) / (float)gap);
        }
    }
    if (count < POINTS * LEAST_INSTANTS)
        return (struct match){delay, INFINITY, 0};
    struct pc_similarity fit = pc_fit_similarity(c->from, c->to, NULL, count, true);
    pc_vec3 means[POINTS] = {0};
    for (int i = 0; i < count; i++)
        means[i % POINTS] =
            pc_add_scaled(means[i % POINTS], c->to[i], (float)POINTS / (float)count);
    for (int i = 0; i < count; i++)
        c->distances[i] = pc_distance(c->to[i], means[i % POINTS]);
    float extent = pc_quantile(c->distances, count, 0.5F), sum = 0;
    for (int i = 0; i < count; i++)
        sum += pc_minf(pc_distance(pc_transform(&fit, c->from[i]), c->to[i]) / extent, 1);
    float misfit = sum / (float)count;
    return (struct match){delay, misfit, (float)count * logf(MATCH / pc_maxf(misfit, 1e-3F))};
}

/* Of b behind a. A score of 0 says that the paths do not tell. */
static struct match best_delay(const struct path *a, const struct path *b, int stride)
{
    if (a->count < LEAST_INSTANTS || b->count < LEAST_INSTANTS)
        return (struct match){0};
    struct comparison c = {a,
                           b,
                           stride,
                           PC_NEW(pc_vec3, POINTS * a->count),
                           PC_NEW(pc_vec3, POINTS * a->count),
                           PC_NEW(float, POINTS * a->count)};
    int step = (stride + 2) / 3, first = b->frames[0] - a->frames[a->count - 1];
    struct match best = {0}, peak = {0}, none = compare_at(&c, 0);
    float second = 0;
    /* A peak is a run of delays that match. */
    for (int delay = first; delay <= b->frames[b->count - 1] - a->frames[0] + step; delay += step) {
        struct match match = compare_at(&c, delay);
        peak = match.score > peak.score ? match : peak;
        if (match.score > 0)
            continue;
        second = pc_maxf(second, pc_minf(peak.score, best.score));
        best = peak.score > best.score ? peak : best;
        peak = (struct match){0};
    }
    for (int delay = best.delay - step, last = best.delay + step; delay <= last; delay++) {
        struct match match = compare_at(&c, delay);
        best = match.score > best.score ? match : best;
    }
    PC_FREE(c.from, c.to, c.distances);
    if (none.score > 0 && (none.misfit < LEAD * best.misfit || LEAD * none.score > best.score))
        return none;
    return best.score > LEAD * second ? best : (struct match){0};
}

void pc_board_delays(const struct pc_board *board, const struct pc_cameras *cameras,
                     const struct pc_board_views *tracks, int stride, int *delays)
{
    int count = cameras->count;
    struct path *paths = PC_NEW(struct path, count);
    struct match *links = PC_NEW(struct match, count);
    bool *is_done = PC_NEW(bool, count);
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < count; c++)
        paths[c] = trace(board, cameras->items[c], &tracks[c]);

    /* Prim's tree of the best matches. A camera that matches none starts another. */
    for (int round = 0; round < count; round++) {
        int next = -1;
        for (int c = 0; c < count; c++)
            if (!is_done[c] && (next < 0 || links[c].score > links[next].score))
                next = c;
        is_done[next] = true;
        delays[next] = links[next].delay;
#pragma omp parallel for schedule(dynamic)
        for (int c = 0; c < count; c++) {
            if (is_done[c])
                continue;
            struct match match = best_delay(&paths[next], &paths[c], stride);
            match.delay += delays[next];
            links[c] = match.score > links[c].score ? match : links[c];
        }
    }
    for (int c = 0; c < count; c++)
        PC_FREE(paths[c].frames, paths[c].points);
    PC_FREE(paths, links, is_done);
}
