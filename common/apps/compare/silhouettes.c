#include "apps/compare/compare.h"
#include "base/memory.h"
#include "image/mask.h"
#include "io/image/image_stream.h"
#include "io/image/stream_kind.h"
#include "io/mesh/mesh_stream.h"
#include "io/text/names.h"
#include "render/raster.h"

static struct pc_metrics measure(const struct pc_image *truth, const struct pc_image *result)
{
    long both = pc_shared_area(truth, result);
    long true_area = pc_mask_area(truth), either = true_area + pc_mask_area(result);
    struct pc_metrics row = pc_no_metrics();
    row.value[PC_METRIC_F1] = either ? 2 * (float)both / (float)either : 1;
    row.value[PC_METRIC_WORST_F1] = row.value[PC_METRIC_F1];
    if (true_area)
        row.value[PC_METRIC_WRONG] = 100 * (float)(either - 2 * both) / (float)true_area;
    return row;
}

/* Gives every camera's mask, frame by frame. */
struct source {
    const struct pc_cameras *cameras;
    struct pc_image_set masks, part; /* `part` is the one mask of a camera's own stream */
    int stream_count;                /* of masks: one for all the cameras, or one each */
    struct pc_image_stream *streams[PC_MAX_CAMERAS];
    struct pc_mesh_stream *meshes; /* or else these, drawn */
    struct pc_mesh mesh;
    struct pc_raster *rasters;
};

/* Opens nothing, and does not fail, unless the folder has files named after cameras. */
static void open_camera_files(struct source *source, const char *folder, struct pc_span frames,
                              struct pc_error *err)
{
    const char *missing = NULL;
    for (int c = 0; c < source->cameras->count && !pc_failed(err); c++) {
        char *path = pc_find_by_stem(folder, source->cameras->items[c].name);
        if (path)
            source->streams[source->stream_count++] =
                pc_image_stream_open(path, PC_AS_MASKS, frames, err);
        else
            missing = source->cameras->items[c].name;
        free(path);
    }
    if (missing && source->stream_count > 0)
        pc_fail(err, "%s: camera %s is missing", folder, missing);
}

static bool open_source(struct source *source, const char *path, struct pc_span frames,
                        struct pc_error *err)
{
    const struct pc_cameras *cameras = source->cameras;
    pc_image_set_shape(&source->masks, cameras->count);
    if (pc_is_folder(path))
        open_camera_files(source, path, frames, err);
    enum pc_stream_kind kind;
    if (source->stream_count > 0 || !pc_find_stream_kind(path, &kind, err))
        return !pc_failed(err);
    if (kind == PC_STREAM_OF_MESHES) {
        source->meshes = pc_mesh_stream_open(path, frames, err);
        source->rasters = PC_NEW(struct pc_raster, cameras->count);
    } else {
        source->streams[source->stream_count++] =
            pc_image_stream_open(path, PC_AS_MASKS, frames, err);
    }
    return !pc_failed(err);
}

static void close_source(struct source *source)
{
    for (int s = 0; s < source->stream_count; s++)
        pc_image_stream_close(source->streams[s]);
    for (int c = 0; source->rasters && c < source->cameras->count; c++)
        pc_raster_free(&source->rasters[c]);
    free(source->rasters);
    pc_mesh_stream_close(source->meshes);
    pc_mesh_free(&source->mesh);
    pc_image_set_free(&source->masks);
    pc_image_set_free(&source->part);
}

enum { NEXT_FRAME = -1 };

static bool draw_masks(struct source *source, int frame, struct pc_error *err)
{
    if (!(frame == NEXT_FRAME ? pc_read_mesh(source->meshes, &source->mesh, err)
                              : pc_read_mesh_at(source->meshes, frame, &source->mesh, err)))
        return false;
    source->masks.frame = source->mesh.frame;
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < source->cameras->count; c++) {
        pc_rasterise(&source->rasters[c], &source->cameras->items[c], &source->mesh);
        pc_raster_mask(&source->rasters[c], &source->cameras->items[c], &source->masks.images[c]);
    }
    return true;
}

static bool read_views(struct pc_image_stream *stream, const struct pc_cameras *cameras, int frame,
                       struct pc_image_set *views, struct pc_error *err)
{
    return frame == NEXT_FRAME ? pc_read_views(stream, cameras, views, err)
                               : pc_read_views_at(stream, cameras, frame, views, err);
}

static bool read_masks(struct source *source, int frame, struct pc_error *err)
{
    if (source->meshes)
        return draw_masks(source, frame, err);
    if (source->stream_count == 1)
        return read_views(source->streams[0], source->cameras, frame, &source->masks, err);
    for (int c = 0; c < source->stream_count; c++) {
        struct pc_cameras alone = {1, &source->cameras->items[c]};
        if (!read_views(source->streams[c], &alone, frame, &source->part, err))
            return false;
        pc_image_copy(&source->masks.images[c], source->part.images);
        frame = source->masks.frame = source->part.frame;
    }
    return true;
}

bool pc_compare_silhouettes(const char *truth, const char *result, const struct pc_cameras *cameras,
                            struct pc_span frames, struct pc_metric_table *table,
                            struct pc_error *err)
{
    struct source truths = {.cameras = cameras}, results = {.cameras = cameras};
    bool open =
        open_source(&truths, truth, frames, err) && open_source(&results, result, frames, err);
    while (open && read_masks(&results, NEXT_FRAME, err) &&
           read_masks(&truths, pc_span_is_open(frames) ? results.masks.frame : NEXT_FRAME, err) &&
           pc_check_same_frame(truth, truths.masks.frame, result, results.masks.frame, err))
        for (int c = 0; c < cameras->count; c++) {
            struct pc_metrics row = measure(&truths.masks.images[c], &results.masks.images[c]);
            pc_metric_table_add(table, results.masks.frame, cameras->items[c].name, &row);
        }
    close_source(&results);
    close_source(&truths);
    return !pc_failed(err);
}

/* Reads on to the same frame and, where both name one, the same camera. Lowers `first_passed` to
 * the first new frame that it comes to. */
static bool find_match(struct pc_image_stream *stream, const struct pc_image *wanted,
                       struct pc_image *found, int *first_passed, struct pc_error *err)
{
    int before = found->frame;
    while (pc_read_image(stream, found, err) && found->frame <= wanted->frame) {
        if (found->frame > before)
            *first_passed = pc_min(*first_passed, found->frame);
        if (found->frame == wanted->frame &&
            (!found->camera[0] || !wanted->camera[0] || strcmp(found->camera, wanted->camera) == 0))
            return (found->full_width == wanted->full_width &&
                    found->full_height == wanted->full_height) ||
                   pc_fail(err, "%s: frame %d is %d x %d, but the result's is %d x %d",
                           pc_image_stream_name(stream), found->frame, found->full_width,
                           found->full_height, wanted->full_width, wanted->full_height);
    }
    return pc_fail(err, "%s: frame %d%s%s is not in it", pc_image_stream_name(stream),
                   wanted->frame, wanted->camera[0] ? " of camera " : "", wanted->camera);
}

/* A result may have fewer cameras than the truth, but in a closed span as many in each frame. */
bool pc_compare_masks(const char *truth, const char *result, struct pc_span frames,
                      struct pc_metric_table *table, struct pc_error *err)
{
    struct pc_image_stream *truths = pc_image_stream_open(truth, PC_AS_MASKS, frames, err);
    struct pc_image_stream *results = pc_image_stream_open(result, PC_AS_MASKS, frames, err);
    struct pc_image true_mask = {.frame = -1}, mask = {0};
    bool is_closed = !pc_span_is_open(frames), has_more = pc_read_image(results, &mask, err);
    for (int first_count = 0; has_more && !pc_failed(err);) {
        int frame = mask.frame, true_frame = frame, count = 0;
        while (has_more && mask.frame == frame &&
               find_match(truths, &mask, &true_mask, &true_frame, err)) {
            struct pc_metrics row = measure(&true_mask, &mask);
            pc_metric_table_add(table, frame, mask.camera, &row);
            count++;
            has_more = pc_read_image(results, &mask, err);
        }
        first_count = first_count ? first_count : count;
        if (is_closed && pc_check_same_frame(truth, true_frame, result, frame, err) &&
            count != first_count)
            pc_fail(err, "%s: frame %d has %d masks, and the first frame %d", result, frame, count,
                    first_count);
    }
    pc_image_free(&mask);
    pc_image_free(&true_mask);
    pc_image_stream_close(results);
    pc_image_stream_close(truths);
    return !pc_failed(err);
}
