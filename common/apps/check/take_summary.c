#include "apps/check/take_summary.h"

#include "base/memory.h"
#include "image/resize.h"
#include "io/take/clock.h"
#include "io/take/footage.h"
#include "math/statistics.h"
#include "methods/segment/segment.h"

enum { SMALL_SIDE = 384, EARLY_MOMENTS = 4, LATE_MOMENTS = 2, FEW_PLATES = 2 };

/* The stretch that is read whole: what decodes in about a second and a half, within limits. */
enum { FEWEST_FRAMES = 24, MOST_FRAMES = 150 };
static const double PIXEL_BUDGET = 4e8, MASK_DISCOUNT = 4;

/* Change is taken over this many seconds: enough to move a limb by its width. */
static const double CHANGE_TIME = 0.16;

struct gatherer {
    struct pc_take_summary *summary;
    struct pc_footage *pictures, *masks;
    struct pc_plate *plates;
    struct pc_image_set views, silhouettes, earlier;
    int stretch_end, gap;
};

static void plan_moments(struct gatherer *gatherer)
{
    struct pc_take_summary *summary = gatherer->summary;
    struct pc_span frames = summary->frames;
    double pixels = pc_cameras_pixels(summary->cameras),
           rate = summary->from_motion ? pc_take_rate(summary->take, summary->cameras) : 0;
    double budget = PIXEL_BUDGET * (summary->has_masks ? MASK_DISCOUNT : 1);
    int length =
        summary->is_thorough ? (int)fmin(fmax(budget / pixels, FEWEST_FRAMES), MOST_FRAMES) : 1;
    gatherer->stretch_end = pc_min(frames.first + length - 1, frames.last);
    if (summary->from_motion)
        gatherer->gap = pc_max((int)lround(CHANGE_TIME * (rate > 0 ? rate : 25)), 1);
    int room = gatherer->stretch_end - frames.first - gatherer->gap,
        spacing = pc_max(room / EARLY_MOMENTS, gatherer->gap + 1);
    for (int m = 0; m < EARLY_MOMENTS && m * spacing <= room; m++)
        summary->sampled_frames[summary->sampled_count++] = frames.first + m * spacing;
    summary->early_count = summary->sampled_count;
    for (int m = LATE_MOMENTS - 1; summary->is_thorough && !summary->from_motion && m >= 0; m--)
        if (frames.last - m > summary->sampled_frames[summary->sampled_count - 1])
            summary->sampled_frames[summary->sampled_count++] = frames.last - m;
}

static void shrink_all(const struct pc_image_set *views, struct pc_image_set *small)
{
    pc_image_set_shape(small, views->count);
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < views->count; c++)
        pc_image_shrink(&views->images[c], SMALL_SIDE, &small->images[c]);
}

/* Each camera alone, since the calibration is on trial. */
static void segment_apart(struct gatherer *gatherer)
{
    const struct pc_cameras *cameras = gatherer->summary->cameras;
    pc_image_set_shape(&gatherer->silhouettes, cameras->count);
    for (int c = 0; c < cameras->count; c++) {
        struct pc_cameras alone = {1, &cameras->items[c]};
        struct pc_image_set mask = {0};
        struct pc_segmenter *segmenter =
            pc_segmenter_new(&alone, &gatherer->plates[c], pc_segment_defaults());
        pc_segment(segmenter, &(struct pc_image_set){0, 1, &gatherer->views.images[c]}, &mask);
        pc_image_copy(&gatherer->silhouettes.images[c], mask.images);
        pc_image_set_free(&mask);
        pc_segmenter_free(segmenter);
    }
}

/* A camera that the subject has left may still show a speck. */
static void drop_specks(struct pc_distance_map *maps, int count)
{
    const float speck = 0.03F;
    float areas[PC_MAX_CAMERAS];
    for (int c = 0; c < count; c++)
        areas[c] = maps[c].area;
    float least = speck * pc_quantile(areas, count, 0.25F);
    for (int c = 0; c < count; c++)
        maps[c].area = maps[c].area < least ? 0 : maps[c].area;
}

static void sketch_moment(struct gatherer *gatherer, int moment)
{
    struct pc_take_summary *summary = gatherer->summary;
    struct pc_distance_map *maps = &summary->maps[moment * summary->cameras->count];
    struct pc_image_set now = {0};
    if (summary->from_motion)
        shrink_all(&gatherer->views, &now);
    else if (!summary->has_masks)
        segment_apart(gatherer);
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < summary->cameras->count; c++)
        if (summary->from_motion)
            pc_distance_map_of_change(&gatherer->earlier.images[c], &now.images[c],
                                      summary->cameras->items[c].width,
                                      summary->cameras->items[c].height, &maps[c]);
        else
            pc_distance_map_of_mask(&gatherer->silhouettes.images[c], &maps[c]);
    pc_image_set_free(&now);
    drop_specks(maps, summary->cameras->count);
    if (moment == 0 && !summary->from_motion)
        pc_image_set_copy(&summary->masks, &gatherer->silhouettes);
}

static bool visit(struct gatherer *gatherer, int frame, struct pc_error *err)
{
    struct pc_take_summary *summary = gatherer->summary;
    bool is_first = frame == summary->frames.first, is_last = frame == summary->frames.last;
    bool shows = gatherer->pictures && (!gatherer->masks || is_first || is_last);
    if ((gatherer->masks &&
         !pc_footage_read_at(gatherer->masks, frame, &gatherer->silhouettes, err)) ||
        (shows && !pc_footage_read_at(gatherer->pictures, frame, &gatherer->views, err)))
        return false;
    if (summary->motion && frame <= gatherer->stretch_end)
        pc_motion_log_add(summary->motion,
                          gatherer->masks ? &gatherer->silhouettes : &gatherer->views);
    if (shows && summary->is_thorough && is_first) {
        pc_image_set_copy(&summary->pictures, &gatherer->views);
        shrink_all(&gatherer->views, &summary->firsts);
    }
    if (shows && summary->is_thorough && is_last)
        shrink_all(&gatherer->views, &summary->lasts);
    for (int m = 0; m < summary->sampled_count; m++) {
        if (summary->from_motion && frame == summary->sampled_frames[m])
            shrink_all(&gatherer->views, &gatherer->earlier);
        if (frame == summary->sampled_frames[m] + gatherer->gap)
            sketch_moment(gatherer, m);
    }
    return true;
}

static bool open_sources(struct gatherer *gatherer, struct pc_error *err)
{
    struct pc_take_summary *d = gatherer->summary;
    if (d->has_masks)
        gatherer->masks = pc_footage_open(d->take, PC_FOOTAGE_MASKS, d->cameras, d->frames, err);
    if (d->has_pictures && (d->is_thorough || !d->has_masks))
        gatherer->pictures =
            pc_footage_open(d->take, PC_FOOTAGE_PICTURES, d->cameras, d->frames, err);
    if (d->has_plates && !d->has_masks && !pc_failed(err))
        gatherer->plates = pc_learn_plates(d->take, d->cameras, FEW_PLATES, err);
    pc_image_set_shape(&d->plates, gatherer->plates && d->is_thorough ? d->cameras->count : 0);
    for (int c = 0; gatherer->plates && c < d->plates.count; c++)
        pc_image_shrink(&gatherer->plates[c].colour, SMALL_SIDE, &d->plates.images[c]);
    return !pc_failed(err);
}

bool pc_summarise_take(struct pc_take_summary *summary, struct pc_error *err)
{
    struct gatherer gatherer = {.summary = summary};
    summary->from_motion = !summary->has_masks && !(summary->has_pictures && summary->has_plates);
    if (summary->from_motion && !(summary->has_pictures && summary->is_thorough))
        return true;
    plan_moments(&gatherer);
    summary->maps =
        PC_NEW(struct pc_distance_map, summary->sampled_count * summary->cameras->count);
    summary->motion = summary->is_thorough ? pc_motion_log_new(summary->cameras) : NULL;
    open_sources(&gatherer, err);
    int frame = summary->frames.first, last = summary->is_thorough ? summary->frames.last : frame;
    while (frame <= last && !pc_failed(err) && visit(&gatherer, frame, err))
        frame =
            frame < gatherer.stretch_end ? frame + 1 : pc_max(frame + 1, last - LATE_MOMENTS + 1);
    pc_footage_close(gatherer.pictures);
    pc_footage_close(gatherer.masks);
    pc_plates_free(gatherer.plates, summary->cameras->count);
    pc_image_set_free(&gatherer.views);
    pc_image_set_free(&gatherer.silhouettes);
    pc_image_set_free(&gatherer.earlier);
    return !pc_failed(err);
}

void pc_take_summary_free(struct pc_take_summary *summary)
{
    struct pc_image_set *const kept[] = {&summary->pictures, &summary->masks, &summary->firsts,
                                         &summary->lasts, &summary->plates};
    for (int i = 0; i < PC_COUNT(kept); i++)
        pc_image_set_free(kept[i]);
    for (int i = 0; summary->maps && i < summary->sampled_count * summary->cameras->count; i++)
        free(summary->maps[i].distances);
    free(summary->maps);
    pc_motion_log_free(summary->motion);
}
