#include "io/take/match_calibration.h"

#include <fnmatch.h>
#include <stdio.h>

#include "base/memory.h"
#include "io/take/footage.h"
#include "io/text/cells.h"
#include "io/text/names.h"
#include "io/video/clip.h"

/* Failing all else, as many cameras as there is footage pair off in order. */
static bool pair(const struct pc_exact_cameras *cameras, const struct pc_listing *names,
                 int *camera_of)
{
    struct pc_listing listed = {0};
    for (int c = 0; c < cameras->count; c++)
        pc_listing_add(&listed, cameras->items[c].name);
    bool is_paired = pc_pair_names(&listed, names, camera_of);
    pc_listing_free(&listed);
    for (int f = 0; !is_paired && f < names->count; f++)
        camera_of[f] = f;
    return is_paired || names->count == cameras->count;
}

bool pc_match_camera_names(struct pc_import *import, const char *path, const char *take,
                           struct pc_error *err)
{
    struct pc_listing names;
    pc_list_take_footage(take, pc_leading_kind(take), &names);
    for (int f = 0; f < names.count; f++) {
        char *name = pc_footage_name(names.paths[f]);
        free(names.paths[f]);
        names.paths[f] = name;
    }
    struct pc_exact_cameras *cameras = &import->cameras, kept = {0};
    int *camera_of = PC_NEW(int, names.count);
    if (names.count && !pair(cameras, &names, camera_of))
        pc_fail(err,
                "%s: its %d cameras, such as %s, do not pair off with the %d of %s, such as %s; "
                "name the footage after them",
                path, cameras->count, cameras->items[0].name, names.count, take, names.paths[0]);
    for (int c = 0; c < cameras->count && !pc_failed(err); c++)
        for (int f = 0; f < names.count; f++) {
            if (camera_of[f] != c)
                continue;
            struct pc_exact_camera camera = cameras->items[c];
            if (!pc_names_are_alike(camera.name, names.paths[f]))
                pc_warnings_add(import->warnings, "%s: its camera %s is taken for the take's %s",
                                path, camera.name, names.paths[f]);
            snprintf(camera.name, sizeof camera.name, "%s", names.paths[f]);
            if (!pc_exact_add(&kept, &camera, err))
                pc_fail_at(err, "%s", take);
        }
    if (kept.count && kept.count < cameras->count && !pc_failed(err))
        pc_warnings_add(import->warnings, "%s: %d of its cameras have no footage, and are left out",
                        path, cameras->count - kept.count);
    if (kept.count) {
        free(cameras->items);
        *cameras = kept;
    }
    free(camera_of);
    pc_listing_free(&names);
    return !pc_failed(err);
}

/* Whether a rounded picture was cropped, padded or stretched cannot be told. To keep its middle is
 * at most a few pixels off for each. A sensor that gives half its size is binned. */
static bool fit_size(struct pc_import *import, struct pc_exact_camera *camera, const char *path,
                     int width, int height)
{
    if (width == camera->width && height == camera->height)
        return false;
    bool is_window = import->has_sensor_sizes && width <= camera->width &&
                     height <= camera->height &&
                     !(2 * width == camera->width && 2 * height == camera->height);
    bool is_scaled = !is_window && pc_is_even_scaling(width, height, camera->width, camera->height);
    bool is_cropped = !is_scaled && (is_window || pc_is_block_rounding(width, height, camera->width,
                                                                       camera->height));
    if (camera->width && !is_scaled && !is_cropped)
        return false;
    if (camera->width)
        pc_warnings_add(import->warnings, "%s: it is %d x %d, and was calibrated at %d x %d; %s",
                        path, width, height, camera->width, camera->height,
                        is_scaled ? "the lens is scaled to suit"
                                  : "the two are taken to have the same middle and scale");
    (camera->width && is_cropped ? pc_exact_crop : pc_exact_resize)(camera, width, height);
    return true;
}

/* Without a size, the principal point shows whether a camera was calibrated on its side. */
static bool lies_on_its_side(const struct pc_exact_camera *camera, const char *path, int width,
                             int height)
{
    double upright = hypot(camera->cx - width / 2.0, camera->cy - height / 2.0);
    double sideways = hypot(camera->cx - height / 2.0, camera->cy - width / 2.0);
    return !camera->width && !camera->is_relative && sideways < upright / 2 &&
           pc_clip_turn(path) & PC_TRANSPOSE;
}

bool pc_match_camera_sizes(struct pc_import *import, const char *take)
{
    bool has_changed = false;
    enum pc_footage_kind kind = pc_leading_kind(take);
#pragma omp parallel for ordered schedule(dynamic) reduction(|| : has_changed)
    for (int c = 0; c < import->cameras.count; c++) {
        struct pc_exact_camera *camera = &import->cameras.items[c];
        struct pc_error fault = {0};
        int width = camera->width, height = camera->height;
        char *path = pc_footage_path(take, kind, camera->name, &fault);
        bool is_known = path && pc_clip_size(path, &width, &height, &fault);
        bool swaps = is_known && lies_on_its_side(camera, path, width, height);
#pragma omp ordered
        has_changed |= is_known && fit_size(import, camera, path, swaps ? height : width,
                                            swaps ? width : height);
        free(path);
    }
    return has_changed;
}

/* To the right, of a flag that leaves the size as it is; else 0. */
static int hidden_quarters(const struct pc_exact_camera *camera, const char *path)
{
    enum pc_turn turn = path ? pc_clip_turn(path) : PC_UNTURNED;
    bool is_square = camera->width == camera->height && camera->skew == 0;
    return turn == PC_HALF_TURN                 ? 2
           : is_square && turn == PC_TURN_RIGHT ? 1
           : is_square && turn == PC_TURN_LEFT  ? 3
                                                : 0;
}

static pc_dvec3 picture_down(const struct pc_exact_camera *camera)
{
    return pc_drotation(camera->rotation).y;
}

/* A flag is there to stand the picture upright. So a camera whose picture is upright only if it is
 * turned once more, as the cameras without such a flag have it, was calibrated without. */
bool pc_match_camera_turns(struct pc_import *import, const char *take, bool mends)
{
    const double clearly = 0.5;
    struct pc_exact_camera *cameras = import->cameras.items;
    int count = import->cameras.count, *quarters = PC_NEW(int, count), plain_count = 0;
    char **paths = PC_NEW(char *, count);
    pc_dvec3 down = {0};
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < count; c++) {
        paths[c] =
            pc_footage_path(take, PC_FOOTAGE_PICTURES, cameras[c].name, &(struct pc_error){0});
        quarters[c] = hidden_quarters(&cameras[c], paths[c]);
    }
    for (int c = 0; c < count; c++)
        if (!quarters[c])
            down = pc_dadd_scaled(down, picture_down(&cameras[c]), 1), plain_count++;
    bool has_changed = false, is_known = pc_dlength(down) > clearly * plain_count;
    for (int c = 0; c < count; c++) {
        struct pc_exact_camera turned = cameras[c];
        pc_exact_turn(&turned, quarters[c]);
        double gain =
            pc_ddot(picture_down(&turned), down) - pc_ddot(picture_down(&cameras[c]), down);
        bool is_unturned = is_known && gain > clearly * pc_dlength(down);
        if (is_unturned)
            pc_warnings_add(
                import->warnings,
                "%s: it has a rotation flag of %d degrees, but camera %s seems calibrated "
                "without it; %s",
                paths[c], 90 * quarters[c], cameras[c].name,
                mends ? "the calibration is turned to suit"
                      : "if so, pc-calib --take turns the calibration to suit");
        else if (quarters[c] && !is_known && mends)
            pc_warnings_add(
                import->warnings,
                "%s: its rotation flag of %d degrees is applied, so the calibration must "
                "be of the pictures as a player shows them",
                paths[c], 90 * quarters[c]);
        if (is_unturned && mends)
            cameras[c] = turned, has_changed = true;
        free(paths[c]);
    }
    PC_FREE(quarters, paths);
    return has_changed;
}

bool pc_pick_cameras(struct pc_exact_cameras *cameras, const char *patterns, struct pc_error *err)
{
    bool *is_wanted = PC_NEW(bool, cameras->count);
    char *list = pc_format("%s", patterns), *rest = list;
    pc_join_words(list);
    for (char *pattern; (pattern = strsep(&rest, ","));) {
        bool is_found = false;
        for (int c = 0; c < cameras->count; c++)
            if (!strcmp(pattern, cameras->items[c].name) ||
                !fnmatch(pattern, cameras->items[c].name, 0))
                is_wanted[c] = is_found = true;
        if (!is_found)
            pc_fail(err, "there is no camera '%s'; the first is '%s'", pattern,
                    cameras->items[0].name);
    }
    int kept = 0;
    for (int c = 0; c < cameras->count; c++)
        if (is_wanted[c])
            cameras->items[kept++] = cameras->items[c];
    cameras->count = kept;
    PC_FREE(is_wanted, list);
    return !pc_failed(err);
}

void pc_scale_import(struct pc_import *import, double scale)
{
    for (int c = 0; c < import->cameras.count; c++)
        import->cameras.items[c].translation =
            pc_dscale(import->cameras.items[c].translation, scale);
    for (int i = 0; i < import->point_count; i++)
        import->points[i] = pc_dscale(import->points[i], scale);
}
