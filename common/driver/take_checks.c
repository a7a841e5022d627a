#include "driver/take_checks.h"

#include "apps/check/calibration.h"
#include "apps/check/footage.h"
#include "base/memory.h"
#include "io/camera/paths_file.h"
#include "io/mesh/mesh_stream.h"
#include "io/mesh/region.h"
#include "io/skeleton/skin_file.h"
#include "io/take/footage.h"
#include "io/take/take.h"
#include "mesh/orient.h"
#include "render/visibility.h"

/* Coarse meshes keep their triangles, so those that face inwards stay unrefined, or worse. Pockets
 * and linings are less of the area than this. */
static const float MOST_FACING_IN = 0.25F;

/* People cross the stage and turn in this time, and videos that start seconds apart still overlap.
 */
static const double EXCERPT_SECONDS = 30;

/* The first source that is asked settles the ends that FRAMES leaves open. */
static bool check_covers(struct pc_plan *plan, const char *path, struct pc_span found,
                         struct pc_error *err)
{
    struct pc_span *frames = &plan->frames;
    if (pc_span_is_open(*frames)) {
        frames->first =
            pc_setting(&plan->request->settings, "FRAMES") ? frames->first : found.first;
        frames->last = pc_max(found.last, frames->first);
    }
    if (frames->first < found.first)
        return pc_fail(err, "%s: there is no frame %d: it starts at frame %d", path, frames->first,
                       found.first);
    return frames->last <= found.last ||
           pc_fail(err, "%s: it ends before frame %d, but the run is of frames %d-%d", path,
                   found.last + 1, frames->first, frames->last);
}

/* Later stages would blame a file of their own, or with masks alone notice nothing. */
static bool check_unit(const struct pc_plan *plan, const char *folder, struct pc_span frames,
                       struct pc_error *err)
{
    struct pc_mesh mesh = {0};
    struct pc_mesh_stream *stream = pc_mesh_stream_open(folder, frames, err);
    if (stream && pc_read_mesh(stream, &mesh, err) && mesh.vertex_count > 0 &&
        pc_mesh_dwarfs_cameras(&mesh, &plan->cameras)) {
        pc_box box = pc_box_of(mesh.positions, mesh.vertex_count);
        pc_fail(err,
                "%s: frame %d: at %.3g m across it dwarfs the rig; it must be in metres, in the "
                "calibration's world",
                pc_mesh_stream_name(stream), mesh.frame, (double)pc_distance(box.low, box.high));
    }
    pc_mesh_stream_close(stream);
    pc_mesh_free(&mesh);
    return !pc_failed(err);
}

static bool check_meshes(struct pc_plan *plan, const char *name, struct pc_error *err)
{
    char *folder = pc_format("%s/%s", plan->take, name);
    struct pc_span found;
    bool sound = pc_mesh_folder_frames(folder, plan->frames, &found, err) &&
                 check_covers(plan, folder, found, err) &&
                 (!(pc_plan_reads(plan, "masks") || plan->has_pictures) ||
                  check_unit(plan, folder, plan->frames, err));
    free(folder);
    return sound;
}

/* Gives the number of frames that there are. */
static bool check_footage(struct pc_plan *plan, enum pc_footage_kind kind, int *count,
                          struct pc_error *err)
{
    struct pc_footage_info info = {.warnings = plan->warnings};
    struct pc_error fault = {0};
    bool is_sound = pc_footage_probe(plan->take, kind, &plan->cameras, &info, &fault);
    /* Masks differ in length where their videos do. */
    if (info.is_ragged && kind == PC_FOOTAGE_MASKS && plan->has_pictures &&
        pc_span_is_open(plan->frames)) {
        struct pc_footage_info pictures = {.warnings = plan->warnings};
        is_sound = pc_footage_probe(plan->take, PC_FOOTAGE_PICTURES, &plan->cameras, &pictures,
                                    &(struct pc_error){0}) &&
                   pictures.frame_count <= info.frame_count;
        info.frame_count = pc_min(info.frame_count, pictures.frame_count);
    }
    *count = info.frame_count;
    /* Cameras may differ in length, or be damaged, after the frames that are asked for. */
    if (!is_sound && info.frame_count <= plan->frames.last)
        return pc_check_sizes(plan->take, &plan->cameras, err) && pc_merge_error(err, &fault);
    char *path = pc_footage_path(plan->take, kind, plan->cameras.items[info.shortest].name, err);
    bool covers = path && check_covers(plan, path, (struct pc_span){0, info.frame_count - 1}, err);
    free(path);
    return covers;
}

/* The surface that gives the result its triangles: a template, or the first coarse mesh. */
static bool check_surface(const struct pc_plan *plan, const char *name, struct pc_span frames,
                          struct pc_error *err)
{
    char *path = pc_format("%s/%s", plan->take, name);
    struct pc_mesh mesh = {0};
    struct pc_mesh_stream *stream = pc_mesh_stream_open(path, frames, err);
    if (stream && pc_read_mesh(stream, &mesh, err) && !(pc_mesh_area(&mesh) > 0))
        pc_fail(err, "%s: it needs triangles with some area", pc_mesh_stream_name(stream));
    if (!pc_failed(err) && pc_plan_reads(plan, "coarse")) {
        float share = pc_mesh_orient(&mesh);
        if (share > MOST_FACING_IN)
            pc_fail(err,
                    "%s: frame %d: %.0f%% of the surface faces inwards; triangles must be "
                    "counter-clockwise from outside",
                    pc_mesh_stream_name(stream), mesh.frame, 100 * (double)share);
    }
    if (!pc_failed(err) && pc_plan_reads(plan, "region.txt")) {
        char *region = pc_format("%s/region.txt", plan->take);
        bool *inside = PC_NEW(bool, mesh.vertex_count);
        pc_read_region(region, mesh.vertex_count, inside, err);
        PC_FREE(region, inside);
    }
    if (!pc_failed(err) && pc_plan_reads(plan, "rigidity.txt")) {
        char *rigidity = pc_format("%s/rigidity.txt", plan->take);
        struct pc_skin skin = {.template = mesh,
                               .bindings = PC_NEW(struct pc_binding, mesh.vertex_count)};
        pc_read_rigidity(rigidity, &skin, err);
        PC_FREE(rigidity, skin.bindings);
    }
    pc_mesh_stream_close(stream);
    pc_mesh_free(&mesh);
    free(path);
    return !pc_failed(err);
}

/* Unless FRAMES says where to stop, a frame of video without a mesh is a mesh that went missing. */
static bool check_coarse_is_whole(const struct pc_plan *plan, struct pc_span asked,
                                  int picture_count, struct pc_error *err)
{
    struct pc_span found = plan->frames;
    int missing = found.first > asked.first ? asked.first : found.last + 1;
    return !pc_span_is_open(asked) || missing >= picture_count ||
           pc_fail(err,
                   "%s/coarse: there is no mesh for frame %d of the video's %d; FRAMES=%d-%d "
                   "refines those that have one",
                   plan->take, missing, picture_count, found.first, found.last);
}

/* A tracker that can do without a scan would not notice that it never had one. */
static bool check_some_scans(const struct pc_plan *plan, struct pc_error *err)
{
    char *folder = pc_format("%s/scans", plan->take);
    struct pc_span found;
    bool sound = pc_mesh_folder_frames(folder, PC_NO_FRAMES, &found, err) &&
                 check_unit(plan, folder, found, err);
    free(folder);
    return sound;
}

/* The stages read a copy, and would blame that. */
static bool check_paths(const struct pc_plan *plan, struct pc_error *err)
{
    struct pc_cameras none = {0};
    pc_read_paths(plan->take, NULL, plan->frames, &none, err);
    pc_cameras_free(&none);
    return !pc_failed(err);
}

bool pc_check_parts(struct pc_plan *plan, struct pc_error *err)
{
    bool reads_masks = pc_plan_reads(plan, "masks"), reads_coarse = pc_plan_reads(plan, "coarse");
    bool reads_scans = pc_plan_reads(plan, "scans");
    bool allows_gaps = pc_plan_says(plan, "traits", "scan-gaps");
    if (pc_plan_looks_for_mistakes(plan) && (plan->has_pictures || reads_masks) &&
        !pc_check_calibration(&plan->cameras, err))
        return pc_fail_at(err, "%s/calibration.txt", plan->take);
    struct pc_span asked = plan->frames;
    int masks = 0, pictures = 0;
    if (!check_paths(plan, err) ||
        (plan->template && !check_surface(plan, plan->template, PC_ALL_FRAMES, err)) ||
        (reads_coarse && !(check_meshes(plan, "coarse", err) &&
                           check_surface(plan, "coarse", plan->frames, err))) ||
        (reads_scans && !allows_gaps && !check_meshes(plan, "scans", err)) ||
        (reads_masks && !check_footage(plan, PC_FOOTAGE_MASKS, &masks, err)))
        return false;
    bool needs_pictures = pc_plan_reads(plan, "pictures") || pc_span_is_open(plan->frames);
    if (plan->has_pictures && needs_pictures)
        check_footage(plan, PC_FOOTAGE_PICTURES, &pictures, err);
    else if (pc_span_is_open(plan->frames))
        pc_fail_usage(err, "no stage reads a part of the take that has frames, so give FRAMES=A-B");
    return !pc_failed(err) &&
           (!reads_coarse || check_coarse_is_whole(plan, asked, pictures, err)) &&
           (!reads_scans || !allows_gaps || check_some_scans(plan, err));
}

/* The excerpt lies round the middle of FRAMES, where the actors are sure to be on stage. It may
 * reach past them, so that a trial of a few frames has the same cameras as the whole run; but not
 * in a recipe whose frames it is. */
bool pc_choose_excerpt(struct pc_plan *plan, struct pc_error *err)
{
    struct pc_footage_info info = {0};
    struct pc_error fault = {0};
    if (!pc_footage_probe(plan->take, PC_FOOTAGE_PICTURES, &plan->cameras, &info, &fault) &&
        !info.frame_count)
        return pc_merge_error(err, &fault);
    const struct pc_settings *settings = &plan->request->settings;
    double rate = info.rate > 0 ? info.rate : PC_USUAL_RATE;
    if (pc_setting(settings, "FPS"))
        pc_parse_double(pc_setting(settings, "FPS"), &rate);
    struct pc_span asked = pc_setting_frames(settings), within = {0, info.frame_count - 1};
    if (asked.first > within.last)
        return pc_fail(err, "%s: its footage ends before frame %d", plan->take, asked.first);
    asked.last = pc_min(asked.last, within.last);
    within = pc_plan_says(plan, "traits", "excerpt") ? asked : within;
    if (plan->retimed.first <= pc_min(plan->retimed.last, within.last) &&
        plan->retimed.last >= within.first)
        within = (struct pc_span){pc_max(within.first, plan->retimed.first),
                                  pc_min(within.last, plan->retimed.last)};
    int length = pc_min((int)(EXCERPT_SECONDS * rate), within.last - within.first + 1);
    int first = (asked.first + asked.last + 1 - length) / 2;
    first = pc_max(within.first, pc_min(first, within.last + 1 - length));
    plan->frames = (struct pc_span){first, first + length - 1};
    return true;
}
