/* A look at a sixteenth of the pixels finds the subject's box. Within it each pixel is judged by
 * its evidence (segment/evidence.h), and then each region as a whole: a blob must hold enough that
 * is surely subject, and a gap enough that is surely stage. */
#include "segment/segment.h"

#include "base/memory.h"
#include "image/mask.h"

enum {
    COARSE_STEP = 4,
    MARGIN = 4 * COARSE_STEP,
    SURELY_SUBJECT = 255,
    SURELY_STAGE = PC_EVIDENCE_UNIT / 2,
    LEAST_SURE_PIXELS = 16, /* a codec's ringing makes smaller blobs than this */
};

/* A patch of the subject that resembles the stage is sure of it in few of its pixels. */
static const float LEAST_SURE_SHARE = 0.3F;

struct pc_region_tally {
    int area, sure;
    bool at_edge, wrong;
};

struct pc_segment_params pc_segment_defaults(void)
{
    return (struct pc_segment_params){.threshold = 4, .shadow = 0.55F, .speck = 0.002F};
}

/* Finds the regions of one value, and counts the cells with a strength from `low` to `high`. */
static void tally_regions(struct pc_segmenter *segmenter, uint8_t value, uint8_t low, uint8_t high)
{
    struct pc_regions *regions = &segmenter->regions;
    int width = segmenter->evidence.window.width, height = segmenter->evidence.window.height;
    pc_find_regions(regions, segmenter->rough, width, height, value);
    PC_RESERVE(segmenter->tallies, regions->count);
    PC_ZERO(segmenter->tallies, regions->count);
    for (int r = 0; r < regions->run_count; r++) {
        struct pc_run run = regions->runs[r];
        struct pc_region_tally *tally = &segmenter->tallies[run.region];
        tally->area += run.end - run.start;
        tally->at_edge |=
            run.row == 0 || run.row == height - 1 || run.start == 0 || run.end == width;
        if (value == 0 && tally->at_edge)
            continue; /* the stage all round, which is not on trial */
        const uint8_t *strength = &segmenter->evidence.strength[run.row * width];
        int sure = 0;
        for (int i = run.start; i < run.end; i++)
            sure += strength[i] >= low && strength[i] <= high;
        tally->sure += sure;
    }
}

static void paint_wrong_regions(struct pc_segmenter *segmenter, uint8_t value)
{
    for (int r = 0; r < segmenter->regions.run_count; r++) {
        struct pc_run run = segmenter->regions.runs[r];
        if (segmenter->tallies[run.region].wrong)
            memset(&segmenter->rough[run.row * segmenter->evidence.window.width + run.start], value,
                   (size_t)(run.end - run.start));
    }
}

/* Returns the area of the largest blob, in cells. */
static int drop_specks(struct pc_segmenter *segmenter, float speck)
{
    tally_regions(segmenter, 255, SURELY_SUBJECT, 255);
    struct pc_region_tally *tallies = segmenter->tallies;
    int largest = 0, cell_area = segmenter->evidence.step * segmenter->evidence.step;
    for (int i = 0; i < segmenter->regions.count; i++)
        largest = pc_max(largest, tallies[i].area);
    for (int i = 0; i < segmenter->regions.count; i++)
        tallies[i].wrong = tallies[i].sure * cell_area < LEAST_SURE_PIXELS ||
                           (float)tallies[i].sure < speck * (float)largest;
    paint_wrong_regions(segmenter, 0);
    return largest;
}

static void fill_false_gaps(struct pc_segmenter *segmenter, float least_sure)
{
    tally_regions(segmenter, 0, 0, SURELY_STAGE);
    for (int i = 0; i < segmenter->regions.count; i++) {
        struct pc_region_tally *gap = &segmenter->tallies[i];
        gap->wrong = !gap->at_edge &&
                     (float)gap->sure < pc_maxf(least_sure, LEAST_SURE_SHARE * (float)gap->area);
    }
    paint_wrong_regions(segmenter, 255);
}

struct scene {
    const struct pc_plate *plate;
    const struct pc_image *picture;
    const struct pc_segment_params *params;
    struct pc_drift drift;
};

/* Fills segmenter->rough for every step-th pixel of `box`. Returns the box, in pixels, around the
 * blobs that are kept, and the area of the largest. */
static struct pc_window find_blobs(struct pc_segmenter *segmenter, const struct scene *scene,
                                   struct pc_window box, int step, int *largest)
{
    struct pc_evidence *evidence = &segmenter->evidence;
    int left = (box.left + step - 1) / step, top = (box.top + step - 1) / step;
    evidence->step = step;
    evidence->window =
        (struct pc_window){left, top, (box.left + box.width + step - 1) / step - left,
                           (box.top + box.height + step - 1) / step - top};
    int cells = evidence->window.width * evidence->window.height;
    if (cells == 0)
        return (struct pc_window){0};
    PC_RESERVE(evidence->strength, cells + PC_MAX_LANES);
    PC_RESERVE(evidence->difference, cells + PC_MAX_LANES);
    PC_RESERVE(segmenter->rough, cells);
    PC_DISPATCH(pc_evidence_kernel)
    (scene->plate, scene->picture, &scene->drift, scene->params, evidence);
    PC_DISPATCH(pc_decide_kernel)(evidence, segmenter->rough);
    *largest = drop_specks(segmenter, scene->params->speck);

    int start = evidence->window.width, end = 0, first = -1, last = 0;
    for (int r = 0; r < segmenter->regions.run_count; r++) {
        struct pc_run run = segmenter->regions.runs[r];
        if (segmenter->tallies[run.region].wrong)
            continue;
        start = pc_min(start, run.start);
        end = pc_max(end, run.end);
        first = first < 0 ? run.row : first;
        last = run.row;
    }
    return first < 0 ? (struct pc_window){0}
                     : (struct pc_window){(left + start) * step, (top + first) * step,
                                          (end - start) * step, (last + 1 - first) * step};
}

/* Moves out each side of the box that the blobs touch: a thin part may go on beyond it. */
static struct pc_window widened(struct pc_window box, struct pc_window blobs)
{
    int across = box.width / 4, down = box.height / 4;
    int left = blobs.left == box.left ? across : 0, top = blobs.top == box.top ? down : 0;
    int right = blobs.left + blobs.width == box.left + box.width ? across : 0;
    int bottom = blobs.top + blobs.height == box.top + box.height ? down : 0;
    return (struct pc_window){box.left - left, box.top - top, box.width + left + right,
                              box.height + top + bottom};
}

void pc_segment(struct pc_segmenter *segmenter, const struct pc_plate *plate,
                const struct pc_image *picture, const struct pc_segment_params *params,
                struct pc_image *mask)
{
    struct scene scene = {plate, picture, params, pc_measure_drift(plate, picture)};
    int largest = 0;
    struct pc_window blobs = find_blobs(segmenter, &scene, picture->window, COARSE_STEP, &largest);
    /* A subject too slight for the coarse look is sought everywhere. */
    struct pc_window box, next = blobs.width ? pc_window_grown(blobs, MARGIN) : picture->window;
    next = pc_window_overlap(next, picture->window);
    do {
        box = next;
        blobs = find_blobs(segmenter, &scene, box, 1, &largest);
        next = pc_window_overlap(widened(box, blobs), picture->window);
    } while (next.width > box.width || next.height > box.height);
    fill_false_gaps(segmenter, params->speck * (float)largest);

    pc_image_shape_window(mask, PC_MASK, picture->full_width, picture->full_height, box);
    pc_image_label(mask, picture->frame, picture->camera);
    PC_DISPATCH(pc_trim_kernel)(&segmenter->evidence, segmenter->rough, mask->pixels);
    pc_image_crop(mask, blobs);
    pc_mask_crop(mask);
}

void pc_segmenter_free(struct pc_segmenter *segmenter)
{
    PC_FREE(segmenter->evidence.strength, segmenter->evidence.difference, segmenter->regions.runs,
            segmenter->tallies, segmenter->rough);
    *segmenter = (struct pc_segmenter){0};
}

void pc_segment_views(struct pc_segmenter *segmenters, const struct pc_plate *plates,
                      const struct pc_views *pictures, const struct pc_segment_params *params,
                      struct pc_views *masks)
{
    pc_views_shape(masks, pictures->count);
    masks->frame = pictures->frame;
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < pictures->count; c++)
        pc_segment(&segmenters[pc_thread_index()], &plates[c], &pictures->images[c], params,
                   &masks->images[c]);
}
