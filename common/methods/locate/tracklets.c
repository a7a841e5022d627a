#include "methods/locate/tracklets.h"

#include "base/memory.h"

/* In seconds: the longest gap within a tracklet, the longest to interpolate across, and a glimpse.
 */
static const float LONGEST_GAP = 0.5F, LONGEST_STEP = 0.15F, GLIMPSE = 0.4F;

/* Of a figure's extent: the farthest that it moves between detections, and a leap of one keypoint.
 */
static const float REACH = 0.25F, LEAP = 0.15F;

enum { LEAST_KEYPOINTS = 6 };

float pc_figure_extent(const struct pc_figure_2d *figure)
{
    pc_box box = PC_EMPTY_BOX;
    int count = 0;
    for (const struct pc_keypoint *p = figure->points; p < figure->points + PC_HUMAN_LANDMARKS; p++)
        if (p->confidence > 0) {
            box = pc_box_with(box, (pc_vec3){p->pixel.x, p->pixel.y, 0});
            count++;
        }
    return count < LEAST_KEYPOINTS ? 0 : pc_distance(box.low, box.high);
}

static float pixels_between(const struct pc_keypoint *a, const struct pc_keypoint *b)
{
    return hypotf(a->pixel.x - b->pixel.x, a->pixel.y - b->pixel.y);
}

static float mean_distance(const struct pc_figure_2d *a, const struct pc_figure_2d *b)
{
    float sum = 0, weights = 0;
    for (int i = 0; i < PC_HUMAN_LANDMARKS; i++) {
        float weight = a->points[i].confidence * b->points[i].confidence;
        sum += weight * pixels_between(&a->points[i], &b->points[i]);
        weights += weight;
    }
    return weights > 0 ? sum / weights : INFINITY;
}

static struct pc_tracklet *tracklet_for(struct pc_tracklets *tracklets,
                                        const struct pc_figure_2d *figure, float extent)
{
    struct pc_tracklet *nearest = NULL;
    float least = REACH * extent;
    for (int t = 0; t < tracklets->count; t++) {
        const struct pc_figure_2d *last =
            &tracklets->items[t].figures[tracklets->items[t].count - 1];
        float gap = figure->time - last->time;
        float distance =
            gap > 0 && gap < LONGEST_GAP * tracklets->rate ? mean_distance(last, figure) : INFINITY;
        nearest = distance < least ? &tracklets->items[t] : nearest;
        least = pc_minf(least, distance);
    }
    if (nearest)
        return nearest;
    PC_RESERVE(tracklets->items, tracklets->count + 1);
    tracklets->items[tracklets->count] = (struct pc_tracklet){0};
    return &tracklets->items[tracklets->count++];
}

void pc_extend_tracklets(struct pc_tracklets *tracklets, float time,
                         const struct pc_keypoints *view)
{
    for (int d = 0; d < view->count; d++) {
        struct pc_figure_2d figure = {.time = time};
        PC_COPY(figure.points, view->items[d].points, PC_HUMAN_LANDMARKS);
        float extent = pc_figure_extent(&figure);
        if (!(extent > 0))
            continue;
        struct pc_tracklet *tracklet = tracklet_for(tracklets, &figure, extent);
        PC_RESERVE(tracklet->figures, tracklet->count + 1);
        tracklet->figures[tracklet->count++] = figure;
        tracklet->prominence += extent;
    }
}

static int by_prominence(const void *one, const void *other)
{
    const struct pc_tracklet *a = one, *b = other;
    return (a->prominence < b->prominence) - (a->prominence > b->prominence);
}

void pc_finish_tracklets(struct pc_tracklets *tracklets)
{
    int kept = 0;
    for (int t = 0; t < tracklets->count; t++) {
        struct pc_interval interval = pc_tracklet_interval(&tracklets->items[t]);
        if (interval.end - interval.start < GLIMPSE * tracklets->rate)
            free(tracklets->items[t].figures);
        else
            tracklets->items[kept++] = tracklets->items[t];
    }
    tracklets->count = kept;
    if (kept)
        qsort(tracklets->items, (size_t)kept, sizeof *tracklets->items, by_prominence);
}

void pc_tracklets_free(struct pc_tracklets *tracklets)
{
    for (int t = 0; t < tracklets->count; t++)
        free(tracklets->items[t].figures);
    free(tracklets->items);
}

struct pc_interval pc_tracklets_interval(const struct pc_tracklets *tracklets)
{
    struct pc_interval all = {INFINITY, -INFINITY};
    for (int t = 0; t < tracklets->count; t++) {
        struct pc_interval own = pc_tracklet_interval(&tracklets->items[t]);
        all = (struct pc_interval){pc_minf(all.start, own.start), pc_maxf(all.end, own.end)};
    }
    return all;
}

bool pc_tracklet_at(const struct pc_tracklet *tracklet, float time, float rate,
                    struct pc_figure_2d *figure)
{
    const struct pc_figure_2d *before = tracklet->figures, *after = before + tracklet->count - 1;
    if (!(time >= before->time && time <= after->time))
        return false;
    while (after - before > 1) {
        const struct pc_figure_2d *middle = before + (after - before) / 2;
        *(middle->time <= time ? &before : &after) = middle;
    }
    float step = after->time - before->time, share = (time - before->time) / step;
    *figure = share < 0.5F ? *before : *after;
    if (step > pc_maxf(LONGEST_STEP * rate, 1.5F))
        return fabsf(figure->time - time) < 0.05F;
    float leap = LEAP * pc_figure_extent(figure);
    for (int i = 0; i < PC_HUMAN_LANDMARKS; i++) {
        const struct pc_keypoint *a = &before->points[i], *b = &after->points[i];
        /* Half way through a swap of sides, a keypoint would be on neither. */
        if (a->confidence > 0 && b->confidence > 0 && pixels_between(a, b) < leap)
            figure->points[i].pixel = (pc_vec2){a->pixel.x + share * (b->pixel.x - a->pixel.x),
                                                a->pixel.y + share * (b->pixel.y - a->pixel.y)};
        else
            figure->points[i].confidence /= 2;
    }
    figure->time = time;
    return true;
}
