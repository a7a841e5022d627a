/* pc-mould: make a template from a body, and a hull if there is one. */
#include "apps/mould/mould.h"
#include "apps/outdoor/key_hull.h"
#include "base/memory.h"
#include "base/options.h"
#include "io/camera/calibration.h"
#include "io/camera/paths_file.h"
#include "io/image/image_stream.h"
#include "io/mesh/mesh_stream.h"
#include "io/mesh/ply.h"
#include "io/mesh/region.h"
#include "io/skeleton/skeleton_file.h"
#include "io/skeleton/skin_file.h"
#include "methods/hull/hull.h"
#include "methods/rig/bone_heat.h"
#include "skeleton/joint_names.h"
#include "tracking/start.h"

static bool read_hull(const struct pc_skeleton *body, const char *path, struct pc_mesh *hull,
                      struct pc_error *err)
{
    if (pc_load_mesh(path, hull, err) && !pc_mould_check_hull(body, hull, err))
        pc_fail_at(err, "%s: frame %d", path, hull->frame);
    return !pc_failed(err);
}

/* Masks that have no hull leave it empty. */
static void carve_first_frame(const struct pc_cameras *cameras, const char *path,
                              struct pc_mesh *hull, struct pc_error *err)
{
    struct pc_image_stream *in = pc_image_stream_open(path, PC_AS_MASKS, PC_ALL_FRAMES, err);
    struct pc_image_set masks = {0};
    struct pc_error miss = {0};
    if (!pc_read_views(in, cameras, &masks, err))
        pc_fail(err, "%s: it holds no masks", path);
    struct pc_hull *carver =
        pc_failed(err) ? NULL : pc_hull_new(cameras, pc_hull_defaults(), &miss);
    if (carver && !pc_hull_carve(carver, &masks, hull, &miss))
        pc_mesh_resize(hull, 0, 0);
    pc_hull_free(carver);
    pc_image_set_free(&masks);
    pc_image_stream_close(in);
}

/* Masks that miss the body give false and a warning, and are no error. `poses` may be NULL. */
static bool carve_hull(const struct pc_skeleton *body, const struct pc_cameras *cameras,
                       const char *masks, const char *poses, int frame, struct pc_mesh *hull,
                       struct pc_error *err)
{
    if (poses)
        pc_hull_of_key_frames(body, cameras, poses, masks, frame, hull, err);
    else
        carve_first_frame(cameras, masks, hull, err);
    if (pc_failed(err) || pc_mould_check_hull(body, hull, &(struct pc_error){0}))
        return !pc_failed(err);
    pc_warn("pc-mould", masks,
            "the outlines found where tracking starts do not hold every actor, so the template "
            "gets only a general shape; for a closer one, give masks or another frame "
            "(REFERENCE)");
    return false;
}

/* Pictures of a whole body say less of a face, a hand or a foot than the procedural human does.
 * Only that comes with bindings. */
static void write_region(const char *path, const struct pc_skin *skin, struct pc_error *err)
{
    const float firm = 0.9F;
    bool *is_loose = PC_NEW(bool, skin->template.vertex_count);
    for (int v = 0; v < skin->template.vertex_count; v++)
        is_loose[v] = !skin->bindings || skin->bindings[v].rigidity < firm;
    pc_write_region(path, skin->template.vertex_count, is_loose, err);
    free(is_loose);
}

static void warn_of_absence(const char *path, const char *root_name, bool has_key_frames)
{
    int length = pc_actor_name_length(root_name);
    char *message =
        pc_format("%s%.*s is not there where tracking starts, and so gets %s; "
                  "for a closer one, start at a frame that shows everyone (REFERENCE)",
                  length ? "" : "the actor", length, root_name,
                  has_key_frames ? "a shape with no skirt or long coat" : "only a general shape");
    pc_warn("pc-mould", path, message);
    free(message);
}

/* True if the repair was made from the alternative, which is then the template. */
static bool keeps_alternative(const char *alternative, const char *repair, struct pc_skin *skin,
                              struct pc_error *err)
{
    if (pc_load_mesh(alternative, &skin->template, err) &&
        pc_is_moved_template(repair, &skin->template)) {
        pc_warn("pc-mould", repair, "it was made from a template of spheres, so that one is kept");
        return true;
    }
    pc_mesh_free(&skin->template);
    return false;
}

int main(int argc, char **argv)
{
    const char *cameras_path = NULL, *paths = NULL, *only = NULL, *input = "-", *output = "-";
    const char *hull_path = NULL, *masks = NULL, *poses = NULL, *bindings = NULL, *region = NULL;
    const char *alternative = NULL, *repair = NULL;
    struct pc_mould_params params = {.edge = NAN};
    int method = PC_METHOD_DEFAULT;
    const struct pc_option options[] = {
        PC_REQUIRED("cameras", &cameras_path, "FILE", "the calibration"),
        PC_PATHS_OPTION(&paths),
        PC_INT("frame", &params.frame, 0, PC_MAX_FRAME,
               "with --paths, --poses or --tracks, the frame that the body starts in"),
        PC_ONLY(&only),
        PC_INPUT(&input, "a body, as pc-girth writes it"),
        PC_TEXT("hull", &hull_path, "FILE", "the hull of the body's first frame"),
        PC_TEXT("masks", &masks, "FILE", "or masks of that frame, used if they hold the body"),
        PC_TEXT("poses", &poses, "FILE", "use the masks of all these frames, from pc-keyframes"),
        PC_TEXT("tracks", &params.tracks, "FILE",
                "landmarks from pc-people, which turn the face, hands and feet"),
        PC_METHOD(&method),
        PC_LENGTH("edge", &params.edge,
                  "length of an edge; by default it follows the body's pixels"),
        PC_TEXT("bindings", &bindings, "FILE", "where to write weights, for pc-rig --weights"),
        PC_TEXT("region", &region, "FILE", "where to list the vertices that pc-refine should move"),
        PC_TEXT("alternative", &alternative, "FILE",
                "another template, to keep if --repair was made from it"),
        PC_TEXT("repair", &repair, "FILE", "a corrected frame, which the template must fit"),
        PC_OUTPUT(&output, "the template, as PLY"),
        PC_END,
    };
    struct pc_command command = {.name = "pc-mould",
                                 .summary =
                                     "make a template from a body, and a hull if there is one",
                                 .options = options};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err))
        return pc_report(command.name, &err);

    if (hull_path && masks)
        pc_fail(&err, "give --hull or --masks, not both");
    if (poses && !masks)
        pc_fail_usage(&err, "--poses is for the frames of --masks");
    if (!repair != !alternative)
        pc_fail_usage(&err, "--repair and --alternative go together");
    struct pc_span frames = poses ? PC_ALL_FRAMES : (struct pc_span){params.frame, params.frame};
    struct pc_cameras cameras = {0};
    struct pc_skin skin = {0};
    struct pc_mesh hull = {0};
    if (pc_read_calibration(cameras_path, only, &cameras, &err) &&
        pc_read_paths(NULL, paths, frames, &cameras, &err))
        pc_read_skeleton(input, &skin.body, &err);
    pc_cameras_move(&cameras, params.frame);
    struct pc_writer *out = pc_writer_open(output, &err);
    if (out && (hull_path ? read_hull(&skin.body, hull_path, &hull, &err)
                          : masks && carve_hull(&skin.body, &cameras, masks, poses, params.frame,
                                                &hull, &err)))
        params.hull = &hull;
    params.uses_spheres = method == PC_METHOD_PAPER;
    params.is_rough = masks != NULL;
    bool is_kept =
        alternative && !pc_failed(&err) && keeps_alternative(alternative, repair, &skin, &err);
    if (!pc_failed(&err) && (is_kept || pc_mould(&skin, &cameras, &params, &err)) &&
        pc_write_mesh(out, &skin.template, &err) && region)
        write_region(region, &skin, &err);
    if (!pc_failed(&err) && bindings &&
        (skin.bindings || pc_bind_skin(&skin, (enum pc_method)method, &err)))
        pc_write_bindings(bindings, &skin, &err);
    pc_writer_finish(out, &err);
    for (int root = 0; root < skin.body.joint_count && !pc_failed(&err); root++)
        if (skin.body.joints[root].is_absent)
            warn_of_absence(strcmp(input, "-") ? input : "standard input",
                            skin.body.joints[root].name, poses != NULL);
    pc_mesh_free(&hull);
    pc_skin_free(&skin);
    pc_cameras_free(&cameras);
    return pc_report(command.name, &err);
}
