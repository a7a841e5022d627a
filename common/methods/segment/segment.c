/* Coarse to fine. A pass over a sixteenth of the pixels finds each camera's blobs, and a cross-view
 * test chooses the boxes that hold the subject. There each pixel is classified by its score
 * (methods/segment/score.h), and then each connected component as a whole, as in hysteresis
 * thresholding: a blob must hold enough sure foreground, and a hole enough sure background. */
#include "methods/segment/segment.h"

#include "base/memory.h"
#include "image/mask.h"
#include "methods/segment/cross_view.h"
#include "methods/segment/gap_closing.h"

enum {
    COARSE_STEP = 4,
    MARGIN = 4 * COARSE_STEP,
    SURE_FOREGROUND = 255,
    SURE_BACKGROUND = PC_SCORE_UNIT / 2,
    LEAST_SURE_PIXELS = 16, /* a codec's ringing makes smaller blobs than this */
};

/* A patch of the subject that resembles the background has few pixels that are surely that. */
static const float LEAST_SURE_SHARE = 0.3F;
/* A hole that passes only as shadow, with e near 1/2, must be five times the size of a clear
 * one. */
static const float SHADOW_HOLE_FACTOR = 8;
/* The longest gap to close, as a share of the root of the subject's area: a thigh's width. */
static const float LONGEST_GAP = 0.2F;

struct part {
    int area, sure;
    float total;                  /* the sum of e */
    int left, top, right, bottom; /* cells, with both ends included */
    int top_middle;               /* the middle column of its first run */
    bool is_false;
};

/* One thread's scratch space. */
struct workspace {
    struct pc_score_map map;
    struct pc_image raw; /* the thresholded score map */
    struct pc_mask_components components;
    struct part *parts; /* for each component */
    struct pc_gap_closer closer;
};

struct pc_segmenter {
    const struct pc_cameras *cameras;
    const struct pc_plate *plates;
    struct pc_segment_params params;
    struct pc_picture_stats *stats;   /* for each camera */
    struct pc_blob_boxes *detections; /* for each camera */
    int thread_count;
    struct workspace *workspaces;
};

struct pc_segment_params pc_segment_defaults(void)
{
    return (struct pc_segment_params){.threshold = 5, .shadow = 0.55F, .speck = 0.002F};
}

struct pc_segmenter *pc_segmenter_new(const struct pc_cameras *cameras,
                                      const struct pc_plate *plates,
                                      struct pc_segment_params params)
{
    struct pc_segmenter *segmenter = PC_NEW(struct pc_segmenter, 1);
    *segmenter = (struct pc_segmenter){.cameras = cameras,
                                       .plates = plates,
                                       .params = params,
                                       .stats = PC_NEW(struct pc_picture_stats, cameras->count),
                                       .detections = PC_NEW(struct pc_blob_boxes, cameras->count),
                                       .thread_count = pc_thread_count(),
                                       .workspaces = PC_NEW(struct workspace, pc_thread_count())};
    return segmenter;
}

void pc_segmenter_free(struct pc_segmenter *segmenter)
{
    if (!segmenter)
        return;
    for (int i = 0; i < segmenter->thread_count; i++) {
        struct workspace *work = &segmenter->workspaces[i];
        pc_image_free(&work->raw);
        PC_FREE(work->map.score, work->map.difference, work->components.runs, work->parts,
                work->closer.last_row);
    }
    for (int c = 0; c < segmenter->cameras->count; c++)
        free(segmenter->detections[c].blobs);
    PC_FREE(segmenter->stats, segmenter->detections, segmenter->workspaces, segmenter);
}

static bool is_at_edge(const struct part *part, struct pc_window window)
{
    return part->left == 0 || part->top == 0 || part->right == window.width - 1 ||
           part->bottom == window.height - 1;
}

/* Finds the components of one value, and counts their cells with a score from `low` to `high`. */
static void measure_components(struct workspace *work, uint8_t value, uint8_t low, uint8_t high)
{
    struct pc_window window = work->raw.window;
    pc_find_mask_components(&work->components, work->raw.pixels, window.width, window.height,
                            value);
    PC_RESERVE(work->parts, work->components.count);
    PC_ZERO(work->parts, work->components.count);
    for (int r = 0; r < work->components.run_count; r++) {
        struct pc_run run = work->components.runs[r];
        struct part *part = &work->parts[run.component];
        if (part->area == 0)
            *part = (struct part){
                .left = run.start, .top = run.row, .top_middle = (run.start + run.end) / 2};
        part->area += run.end - run.start;
        part->left = pc_min(part->left, run.start);
        part->right = pc_max(part->right, run.end - 1);
        part->bottom = run.row;
        if (value == 0 && is_at_edge(part, window))
            continue; /* the background all round, which is no hole */
        const uint8_t *score = &work->map.score[run.row * window.width];
        int sure = 0, sum = 0;
        for (int i = run.start; i < run.end; i++) {
            sure += score[i] >= low && score[i] <= high;
            sum += score[i];
        }
        part->total += (float)sum / PC_SCORE_UNIT;
        part->sure += sure;
    }
}

/* Fills the false components, and takes their runs out of the list. */
static void remove_false_components(struct workspace *work, uint8_t fill)
{
    int kept = 0;
    for (int r = 0; r < work->components.run_count; r++) {
        struct pc_run run = work->components.runs[r];
        if (work->parts[run.component].is_false)
            memset(&work->raw.pixels[run.row * work->raw.window.width + run.start], fill,
                   (size_t)(run.end - run.start));
        else
            work->components.runs[kept++] = run;
    }
    work->components.run_count = kept;
}

/* Returns the area of the largest blob that is left, in cells. */
static int drop_specks(struct workspace *work, float speck)
{
    measure_components(work, 255, SURE_FOREGROUND, 255);
    struct part *blobs = work->parts;
    int largest = 0, cell_area = work->map.step * work->map.step;
    for (int i = 0; i < work->components.count; i++)
        largest = pc_max(largest, blobs[i].area);
    int largest_kept = 0;
    for (int i = 0; i < work->components.count; i++) {
        blobs[i].is_false = blobs[i].sure * cell_area < LEAST_SURE_PIXELS ||
                            (float)blobs[i].sure < speck * (float)largest;
        largest_kept = blobs[i].is_false ? largest_kept : pc_max(largest_kept, blobs[i].area);
    }
    remove_false_components(work, 0);
    return largest_kept;
}

static void fill_holes(struct workspace *work, float least_sure)
{
    measure_components(work, 0, 0, SURE_BACKGROUND);
    for (int i = 0; i < work->components.count; i++) {
        struct part *hole = &work->parts[i];
        float wanted = least_sure * (1 + SHADOW_HOLE_FACTOR * hole->total / (float)hole->area);
        hole->is_false = !is_at_edge(hole, work->raw.window) &&
                         (float)hole->sure < pc_maxf(wanted, LEAST_SURE_SHARE * (float)hole->area);
    }
    remove_false_components(work, 255);
}

/* Classifies every step-th pixel of `box`. Returns the area of the largest blob, in cells. */
static int find_blobs(const struct pc_segmenter *segmenter, struct workspace *work, int camera,
                      const struct pc_image *picture, struct pc_window box, int step)
{
    struct pc_score_map *map = &work->map;
    int left = (box.left + step - 1) / step, right = (box.left + box.width + step - 1) / step;
    int top = (box.top + step - 1) / step, bottom = (box.top + box.height + step - 1) / step;
    map->step = step;
    map->window = (struct pc_window){left, top, right - left, bottom - top};
    pc_image_shape_window(&work->raw, PC_MASK, picture->full_width, picture->full_height,
                          map->window);
    size_t cells = pc_image_bytes(&work->raw);
    work->components.count = work->components.run_count = 0;
    if (cells == 0)
        return 0;
    PC_RESERVE(map->score, cells + PC_MAX_LANES);
    PC_RESERVE(map->difference, cells + PC_MAX_LANES);
    PC_DISPATCH(pc_score_kernel)
    (&segmenter->plates[camera], picture, &segmenter->stats[camera], &segmenter->params, map);
    PC_DISPATCH(pc_threshold_kernel)(map, work->raw.pixels);
    return drop_specks(work, segmenter->params.speck);
}

static void coarse_pass(struct pc_segmenter *segmenter, struct workspace *work, int camera,
                        const struct pc_image *picture)
{
    segmenter->stats[camera] =
        pc_measure_picture_stats(&segmenter->plates[camera], picture, segmenter->params.close_up);
    int largest = find_blobs(segmenter, work, camera, picture, picture->window, COARSE_STEP);
    struct pc_blob_boxes *detection = &segmenter->detections[camera];
    struct pc_blob_box *blobs = PC_RESERVE(detection->blobs, work->components.count);
    struct pc_window cells = work->raw.window;
    detection->count = 0;
    for (int i = 0; i < work->components.count; i++) {
        const struct part *part = &work->parts[i];
        if (part->is_false)
            continue;
        struct pc_window box = {(cells.left + part->left) * COARSE_STEP,
                                (cells.top + part->top) * COARSE_STEP,
                                (part->right - part->left) * COARSE_STEP + 1,
                                (part->bottom - part->top) * COARSE_STEP + 1};
        pc_vec2 inside = {(float)((cells.left + part->top_middle) * COARSE_STEP), (float)box.top};
        int place = part->area == largest ? 0 : detection->count;
        blobs[detection->count++] = blobs[0];
        blobs[place] = (struct pc_blob_box){pc_window_grown(box, MARGIN), inside};
    }
}

/* The raw mask's window, moved out on each side that a blob touches: a part too thin for the coarse
 * pass may go on beyond it. */
static struct pc_window widened(const struct workspace *work)
{
    struct pc_window box = work->raw.window;
    int left = 0, top = 0, right = 0, bottom = 0;
    for (int r = 0; r < work->components.run_count; r++) {
        struct pc_run run = work->components.runs[r];
        left = run.start == 0 ? box.width / 4 : left;
        right = run.end == box.width ? box.width / 4 : right;
        top = run.row == 0 ? box.height / 4 : top;
        bottom = run.row == box.height - 1 ? box.height / 4 : bottom;
    }
    return (struct pc_window){box.left - left, box.top - top, box.width + left + right,
                              box.height + top + bottom};
}

static void fine_pass(const struct pc_segmenter *segmenter, struct workspace *work, int camera,
                      const struct pc_image *picture, struct pc_image *mask)
{
    struct pc_window box,
        next = pc_confirmed_box(segmenter->cameras, segmenter->detections, camera);
    /* A subject too thin for the coarse pass is sought everywhere. */
    next = next.width ? pc_window_overlap(next, picture->window) : picture->window;
    float area;
    do {
        box = next;
        area = (float)find_blobs(segmenter, work, camera, picture, box, 1);
        next = pc_window_overlap(widened(work), picture->window);
    } while (next.width > box.width || next.height > box.height);
    pc_close_gaps(&work->closer, picture, &work->components, (int)(LONGEST_GAP * sqrtf(area)),
                  &work->raw);
    fill_holes(work, segmenter->params.speck * area);

    pc_image_shape_window(mask, PC_MASK, picture->full_width, picture->full_height, box);
    pc_image_label(mask, picture->frame, picture->camera);
    PC_DISPATCH(pc_trim_kernel)(&work->map, work->raw.pixels, mask->pixels);
    pc_mask_crop(mask);
}

void pc_segment(struct pc_segmenter *segmenter, const struct pc_image_set *pictures,
                struct pc_image_set *masks)
{
    pc_image_set_shape(masks, pictures->count);
    masks->frame = pictures->frame;
#pragma omp parallel num_threads(segmenter->thread_count)
    {
        struct workspace *work = &segmenter->workspaces[pc_thread_index()];
#pragma omp for schedule(dynamic)
        for (int c = 0; c < pictures->count; c++)
            coarse_pass(segmenter, work, c, &pictures->images[c]);
#pragma omp for schedule(dynamic) nowait
        for (int c = 0; c < pictures->count; c++)
            fine_pass(segmenter, work, c, &pictures->images[c], &masks->images[c]);
    }
}
