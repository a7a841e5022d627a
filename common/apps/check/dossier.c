#include "apps/check/dossier.h"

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
    struct pc_dossier *dossier;
    struct pc_footage *pictures, *masks;
    struct pc_plate *plates;
    struct pc_views views, silhouettes, earlier;
    int stretch_end, gap;
};

static void plan_moments(struct gatherer *gatherer)
{
    struct pc_dossier *dossier = gatherer->dossier;
    struct pc_span frames = dossier->frames;
    double pixels = pc_rig_pixels(dossier->rig),
           rate = dossier->are_rough ? pc_take_rate(dossier->take, dossier->rig) : 0;
    double budget = PIXEL_BUDGET * (dossier->has_masks ? MASK_DISCOUNT : 1);
    int length =
        dossier->in_depth ? (int)fmin(fmax(budget / pixels, FEWEST_FRAMES), MOST_FRAMES) : 1;
    gatherer->stretch_end = pc_min(frames.first + length - 1, frames.last);
    if (dossier->are_rough)
        gatherer->gap = pc_max((int)lround(CHANGE_TIME * (rate > 0 ? rate : 25)), 1);
    int room = gatherer->stretch_end - frames.first - gatherer->gap,
        spacing = pc_max(room / EARLY_MOMENTS, gatherer->gap + 1);
    for (int m = 0; m < EARLY_MOMENTS && m * spacing <= room; m++)
        dossier->moments[dossier->moment_count++] = frames.first + m * spacing;
    dossier->early_count = dossier->moment_count;
    for (int m = LATE_MOMENTS - 1; dossier->in_depth && !dossier->are_rough && m >= 0; m--)
        if (frames.last - m > dossier->moments[dossier->moment_count - 1])
            dossier->moments[dossier->moment_count++] = frames.last - m;
}

static void shrink_all(const struct pc_views *views, struct pc_views *small)
{
    pc_views_shape(small, views->count);
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < views->count; c++)
        pc_image_shrink(&views->images[c], SMALL_SIDE, &small->images[c]);
}

/* Each camera alone, since the calibration is on trial. */
static void segment_apart(struct gatherer *gatherer)
{
    const struct pc_rig *rig = gatherer->dossier->rig;
    pc_views_shape(&gatherer->silhouettes, rig->count);
    for (int c = 0; c < rig->count; c++) {
        struct pc_rig alone = {1, &rig->cameras[c]};
        struct pc_views mask = {0};
        struct pc_segmenter *segmenter =
            pc_segmenter_new(&alone, &gatherer->plates[c], pc_segment_defaults());
        pc_segment(segmenter, &(struct pc_views){0, 1, &gatherer->views.images[c]}, &mask);
        pc_image_copy(&gatherer->silhouettes.images[c], mask.images);
        pc_views_free(&mask);
        pc_segmenter_free(segmenter);
    }
}

/* A camera that the subject has left may still show a speck. */
static void drop_specks(struct pc_sketch *sketches, int count)
{
    const float speck = 0.03F;
    float areas[PC_MAX_CAMERAS];
    for (int c = 0; c < count; c++)
        areas[c] = sketches[c].area;
    float least = speck * pc_quantile(areas, count, 0.25F);
    for (int c = 0; c < count; c++)
        sketches[c].area = sketches[c].area < least ? 0 : sketches[c].area;
}

static void sketch_moment(struct gatherer *gatherer, int moment)
{
    struct pc_dossier *dossier = gatherer->dossier;
    struct pc_sketch *sketches = &dossier->sketches[moment * dossier->rig->count];
    struct pc_views now = {0};
    if (dossier->are_rough)
        shrink_all(&gatherer->views, &now);
    else if (!dossier->has_masks)
        segment_apart(gatherer);
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < dossier->rig->count; c++)
        if (dossier->are_rough)
            pc_sketch_change(&gatherer->earlier.images[c], &now.images[c],
                             dossier->rig->cameras[c].width, dossier->rig->cameras[c].height,
                             &sketches[c]);
        else
            pc_sketch_mask(&gatherer->silhouettes.images[c], &sketches[c]);
    pc_views_free(&now);
    drop_specks(sketches, dossier->rig->count);
    if (moment == 0 && !dossier->are_rough)
        pc_views_copy(&dossier->masks, &gatherer->silhouettes);
}

static bool visit(struct gatherer *gatherer, int frame, struct pc_error *err)
{
    struct pc_dossier *dossier = gatherer->dossier;
    bool is_first = frame == dossier->frames.first, is_last = frame == dossier->frames.last;
    bool shows = gatherer->pictures && (!gatherer->masks || is_first || is_last);
    if ((gatherer->masks &&
         !pc_footage_read_at(gatherer->masks, frame, &gatherer->silhouettes, err)) ||
        (shows && !pc_footage_read_at(gatherer->pictures, frame, &gatherer->views, err)))
        return false;
    if (dossier->motion && frame <= gatherer->stretch_end)
        pc_motion_log_add(dossier->motion,
                          gatherer->masks ? &gatherer->silhouettes : &gatherer->views);
    if (shows && dossier->in_depth && is_first) {
        pc_views_copy(&dossier->pictures, &gatherer->views);
        shrink_all(&gatherer->views, &dossier->firsts);
    }
    if (shows && dossier->in_depth && is_last)
        shrink_all(&gatherer->views, &dossier->lasts);
    for (int m = 0; m < dossier->moment_count; m++) {
        if (dossier->are_rough && frame == dossier->moments[m])
            shrink_all(&gatherer->views, &gatherer->earlier);
        if (frame == dossier->moments[m] + gatherer->gap)
            sketch_moment(gatherer, m);
    }
    return true;
}

static bool open_sources(struct gatherer *gatherer, struct pc_error *err)
{
    struct pc_dossier *d = gatherer->dossier;
    if (d->has_masks)
        gatherer->masks = pc_footage_open(d->take, PC_FOOTAGE_MASKS, d->rig, d->frames, err);
    if (d->has_pictures && (d->in_depth || !d->has_masks))
        gatherer->pictures = pc_footage_open(d->take, PC_FOOTAGE_PICTURES, d->rig, d->frames, err);
    if (d->has_plates && !d->has_masks && !pc_failed(err))
        gatherer->plates = pc_learn_plates(d->take, d->rig, FEW_PLATES, err);
    pc_views_shape(&d->plates, gatherer->plates && d->in_depth ? d->rig->count : 0);
    for (int c = 0; gatherer->plates && c < d->plates.count; c++)
        pc_image_shrink(&gatherer->plates[c].colour, SMALL_SIDE, &d->plates.images[c]);
    return !pc_failed(err);
}

bool pc_gather_dossier(struct pc_dossier *dossier, struct pc_error *err)
{
    struct gatherer gatherer = {.dossier = dossier};
    dossier->are_rough = !dossier->has_masks && !(dossier->has_pictures && dossier->has_plates);
    if (dossier->are_rough && !(dossier->has_pictures && dossier->in_depth))
        return true;
    plan_moments(&gatherer);
    dossier->sketches = PC_NEW(struct pc_sketch, dossier->moment_count * dossier->rig->count);
    dossier->motion = dossier->in_depth ? pc_motion_log_new(dossier->rig) : NULL;
    open_sources(&gatherer, err);
    int frame = dossier->frames.first, last = dossier->in_depth ? dossier->frames.last : frame;
    while (frame <= last && !pc_failed(err) && visit(&gatherer, frame, err))
        frame =
            frame < gatherer.stretch_end ? frame + 1 : pc_max(frame + 1, last - LATE_MOMENTS + 1);
    pc_footage_close(gatherer.pictures);
    pc_footage_close(gatherer.masks);
    pc_plates_free(gatherer.plates, dossier->rig->count);
    pc_views_free(&gatherer.views);
    pc_views_free(&gatherer.silhouettes);
    pc_views_free(&gatherer.earlier);
    return !pc_failed(err);
}

void pc_dossier_free(struct pc_dossier *dossier)
{
    struct pc_views *const kept[] = {&dossier->pictures, &dossier->masks, &dossier->firsts,
                                     &dossier->lasts, &dossier->plates};
    for (int i = 0; i < PC_COUNT(kept); i++)
        pc_views_free(kept[i]);
    for (int i = 0; dossier->sketches && i < dossier->moment_count * dossier->rig->count; i++)
        free(dossier->sketches[i].distances);
    free(dossier->sketches);
    pc_motion_log_free(dossier->motion);
}
