#include "apps/check/take_summary.h"

#include "base/memory.h"
#include "image/resize.h"
#include "io/take/clock.h"
#include "io/take/footage.h"
#include "math/statistics.h"
#include "methods/segment/segment.h"

enum { THUMBNAIL_SIDE = 384, EARLY_SAMPLES = 4, LATE_SAMPLES = 2, FEW_PLATES = 2 };

/* The opening that is read whole: what decodes in about a second and a half, within limits. */
enum { FEWEST_FRAMES = 24, MOST_FRAMES = 150 };
static const double PIXEL_BUDGET = 4e8, MASK_DISCOUNT = 4;

/* Frames are differenced over this many seconds: enough to move a limb by its width. */
static const double CHANGE_TIME = 0.16;

struct reader {
    struct pc_take_summary *summary;
    struct pc_footage *pictures, *masks;
    struct pc_plate *plates;
    struct pc_image_set views, silhouettes, earlier;
    int opening_end, lag;
};

static bool wants_pictures(const struct pc_take_summary *summary)
{
    return summary->has_pictures && (summary->is_thorough || summary->looks_at_pictures);
}

static void choose_frames(struct reader *reader)
{
    struct pc_take_summary *summary = reader->summary;
    struct pc_span frames = summary->frames;
    double pixels = pc_cameras_pixels(summary->cameras),
           rate = summary->from_motion ? pc_take_rate(summary->take, summary->cameras) : 0;
    double budget = PIXEL_BUDGET * (summary->has_masks ? MASK_DISCOUNT : 1);
    int length =
        summary->is_thorough ? (int)fmin(fmax(budget / pixels, FEWEST_FRAMES), MOST_FRAMES) : 1;
    if (summary->from_motion)
        reader->lag = pc_max((int)lround(CHANGE_TIME * (rate > 0 ? rate : 25)), 1);
    reader->opening_end = pc_min(frames.first + pc_max(length - 1, reader->lag), frames.last);
    int span = reader->opening_end - frames.first - reader->lag,
        spacing = pc_max(span / EARLY_SAMPLES, reader->lag + 1);
    for (int m = 0; m < EARLY_SAMPLES && m * spacing <= span; m++)
        summary->sampled_frames[summary->sampled_count++] = frames.first + m * spacing;
    summary->early_count = summary->sampled_count;
    for (int m = LATE_SAMPLES - 1; summary->is_thorough && !summary->from_motion && m >= 0; m--)
        if (frames.last - m > summary->sampled_frames[summary->sampled_count - 1])
            summary->sampled_frames[summary->sampled_count++] = frames.last - m;
}

static void shrink_all(const struct pc_image_set *views, struct pc_image_set *small)
{
    pc_image_set_shape(small, views->count);
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < views->count; c++)
        pc_image_shrink(&views->images[c], THUMBNAIL_SIDE, &small->images[c]);
}

/* Without the cross-view test, since the calibration may be wrong. */
static void segment_separately(struct reader *reader)
{
    const struct pc_cameras *cameras = reader->summary->cameras;
    struct pc_segment_params params = pc_segment_defaults();
    params.close_up = reader->summary->is_close_up;
    pc_image_set_shape(&reader->silhouettes, cameras->count);
    for (int c = 0; c < cameras->count; c++) {
        struct pc_cameras alone = {1, &cameras->items[c]};
        struct pc_image_set mask = {0};
        struct pc_segmenter *segmenter = pc_segmenter_new(&alone, &reader->plates[c], params);
        pc_segment(segmenter, &(struct pc_image_set){0, 1, &reader->views.images[c]}, &mask);
        pc_image_copy(&reader->silhouettes.images[c], mask.images);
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

static void add_silhouettes(struct reader *reader, int sample)
{
    struct pc_take_summary *summary = reader->summary;
    struct pc_distance_map *maps = &summary->maps[sample * summary->cameras->count];
    struct pc_image_set now = {0};
    if (summary->from_motion)
        shrink_all(&reader->views, &now);
    else if (!summary->has_masks)
        segment_separately(reader);
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < summary->cameras->count; c++)
        if (summary->from_motion)
            pc_distance_map_of_change(&reader->earlier.images[c], &now.images[c],
                                      summary->cameras->items[c].width,
                                      summary->cameras->items[c].height, &maps[c]);
        else
            pc_distance_map_of_mask(&reader->silhouettes.images[c], &maps[c]);
    pc_image_set_free(&now);
    for (int c = 0, frame = summary->sampled_frames[sample]; c < summary->cameras->count; c++)
        if (pc_camera_has_gap_at(&summary->cameras->items[c], frame) ||
            pc_camera_has_gap_at(&summary->cameras->items[c], frame + reader->lag))
            maps[c].area = 0;
    drop_specks(maps, summary->cameras->count);
    if (sample == 0 && !summary->from_motion)
        pc_image_set_copy(&summary->masks, &reader->silhouettes);
}

static bool read_frame(struct reader *reader, int frame, struct pc_error *err)
{
    struct pc_take_summary *summary = reader->summary;
    bool is_first = frame == summary->frames.first;
    bool reads_pictures = reader->pictures && (!reader->masks || is_first);
    if ((reader->masks && !pc_footage_read_at(reader->masks, frame, &reader->silhouettes, err)) ||
        (reads_pictures && !pc_footage_read_at(reader->pictures, frame, &reader->views, err)))
        return false;
    if (summary->motion && frame <= reader->opening_end)
        pc_motion_log_add(summary->motion, reader->masks ? &reader->silhouettes : &reader->views);
    if (reads_pictures && summary->is_thorough && is_first)
        pc_image_set_copy(&summary->pictures, &reader->views);
    if (reads_pictures && wants_pictures(summary) && is_first)
        shrink_all(&reader->views, &summary->firsts);
    for (int m = 0; m < summary->sampled_count; m++) {
        if (summary->from_motion && frame == summary->sampled_frames[m])
            shrink_all(&reader->views, &reader->earlier);
        if (frame == summary->sampled_frames[m] + reader->lag)
            add_silhouettes(reader, m);
    }
    return true;
}

static bool open_sources(struct reader *reader, struct pc_error *err)
{
    struct pc_take_summary *d = reader->summary;
    if (d->has_masks)
        reader->masks = pc_footage_open(d->take, PC_FOOTAGE_MASKS, d->cameras, d->frames, err);
    if (wants_pictures(d) || (d->has_pictures && !d->has_masks))
        reader->pictures =
            pc_footage_open(d->take, PC_FOOTAGE_PICTURES, d->cameras, d->frames, err);
    if (d->has_plates && !d->has_masks && !pc_failed(err))
        reader->plates = pc_learn_plates(d->take, d->cameras, FEW_PLATES, err);
    pc_image_set_shape(&d->plates, reader->plates && d->is_thorough ? d->cameras->count : 0);
    for (int c = 0; reader->plates && c < d->plates.count; c++)
        pc_image_shrink(&reader->plates[c].colour, THUMBNAIL_SIDE, &d->plates.images[c]);
    return !pc_failed(err);
}

bool pc_summarise_take(struct pc_take_summary *summary, struct pc_error *err)
{
    struct reader reader = {.summary = summary};
    summary->from_motion = !summary->has_masks && !(summary->has_pictures && summary->has_plates);
    if (summary->from_motion && !wants_pictures(summary))
        return true;
    choose_frames(&reader);
    summary->maps =
        PC_NEW(struct pc_distance_map, summary->sampled_count * summary->cameras->count);
    summary->motion = summary->is_thorough ? pc_motion_log_new(summary->cameras) : NULL;
    open_sources(&reader, err);
    int frame = summary->frames.first,
        last = summary->is_thorough ? summary->frames.last : reader.opening_end;
    while (frame <= last && !pc_failed(err) && read_frame(&reader, frame, err))
        frame = frame >= reader.opening_end ? pc_max(frame + 1, last - LATE_SAMPLES + 1)
                : summary->is_thorough      ? frame + 1
                                            : reader.opening_end;
    pc_footage_close(reader.pictures);
    pc_footage_close(reader.masks);
    pc_plates_free(reader.plates, summary->cameras->count);
    pc_image_set_free(&reader.views);
    pc_image_set_free(&reader.silhouettes);
    pc_image_set_free(&reader.earlier);
    return !pc_failed(err);
}

void pc_take_summary_free(struct pc_take_summary *summary)
{
    struct pc_image_set *const kept[] = {&summary->pictures, &summary->masks, &summary->firsts,
                                         &summary->plates};
    for (int i = 0; i < PC_COUNT(kept); i++)
        pc_image_set_free(kept[i]);
    for (int i = 0; summary->maps && i < summary->sampled_count * summary->cameras->count; i++)
        free(summary->maps[i].distances);
    free(summary->maps);
    pc_motion_log_free(summary->motion);
}
