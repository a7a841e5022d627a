/* pc-mould: make a template from a body, and a hull if there is one. */
#include "apps/outdoor/key_hull.h"
#include "base/memory.h"
#include "base/options.h"
#include "io/camera/calibration.h"
#include "io/camera/paths_file.h"
#include "io/image/image_stream.h"
#include "io/mesh/mesh_stream.h"
#include "io/mesh/ply.h"
#include "io/skeleton/skeleton_file.h"
#include "methods/hull/hull.h"
#include "methods/remesh/template.h"
#include "methods/rig/generate.h"

/* The paths of a hull that must hold the body, or of masks that may miss it; or neither. */
struct outline {
    const char *hull, *masks;
    const char *poses; /* of the masks' frames, if they are not the first alone */
    int frame;         /* that the body starts in */
};

static bool shape_from_hull(const struct pc_skeleton *body, const struct pc_cameras *cameras,
                            const char *path, float edge, struct pc_mesh *shape,
                            struct pc_error *err)
{
    struct pc_mesh hull = {0};
    if (pc_load_mesh(path, &hull, err) &&
        !pc_template_from_hull(body, &hull, false, cameras, edge, shape, err))
        pc_fail_at(err, "%s: frame %d", path, hull.frame);
    pc_mesh_free(&hull);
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

/* Masks that miss the body give false and a warning, and are no error. */
static bool shape_from_masks(const struct pc_skeleton *body, const struct pc_cameras *cameras,
                             struct outline outline, float edge, struct pc_mesh *shape,
                             struct pc_error *err)
{
    const char *path = outline.masks;
    struct pc_mesh hull = {0};
    struct pc_error miss = {0};
    if (outline.poses)
        pc_hull_of_key_frames(body, cameras, outline.poses, path, outline.frame, &hull, err);
    else
        carve_first_frame(cameras, path, &hull, err);
    bool holds =
        !pc_failed(err) && pc_template_from_hull(body, &hull, true, cameras, edge, shape, &miss);
    if (pc_failed(&miss))
        pc_warn("pc-mould", path,
                "the outlines found where tracking starts do not hold every actor, so the template "
                "gets only a general shape; for a closer one, give masks or another frame "
                "(REFERENCE)");
    pc_mesh_free(&hull);
    return holds;
}

static bool generate(const struct pc_skeleton *body, const struct pc_cameras *cameras,
                     struct outline outline, float edge, struct pc_mesh *template,
                     struct pc_error *err)
{
    struct pc_template_params params = {.edge = edge};
    struct pc_skin rough = {0};
    bool is_carved =
        outline.hull
            ? shape_from_hull(body, cameras, outline.hull, edge, &rough.template, err)
            : outline.masks && shape_from_masks(body, cameras, outline, edge, &rough.template, err);
    if (!is_carved) {
        pc_mesh_free(&rough.template);
        pc_template_from_spheres(body, edge, &rough);
    }
    if (!pc_failed(err) && pc_make_template(&rough.template, &params, template, err) &&
        !is_carved) {
        pc_mesh_copy(&rough.template, template);
        if (pc_template_to_start_pose(&rough, body, err))
            pc_mesh_copy(template, &rough.template);
    }
    template->has_normals = false;
    pc_skin_free(&rough);
    return !pc_failed(err);
}

static void warn_of_absence(const char *path, const char *root_name)
{
    int length = strchr(root_name, ':') ? (int)strcspn(root_name, ":") : 0;
    char *message =
        pc_format("%s%.*s is not there where tracking starts, and so gets only a general shape; "
                  "for a closer one, start at a frame that shows everyone (REFERENCE)",
                  length ? "" : "the actor", length, root_name);
    pc_warn("pc-mould", path, message);
    free(message);
}

/* The hull has nothing of an absent actor, who may also wait where another stands. */
static bool generate_all(const struct pc_skeleton *body, const struct pc_cameras *cameras,
                         struct outline outline, float edge, struct pc_mesh *template,
                         struct pc_error *err)
{
    struct pc_skeleton present = {0};
    edge = edge > 0 ? edge : pc_suitable_template_edge(body, cameras);
    for (int root = 0; root < body->joint_count; root++)
        if (body->joints[root].parent < 0 && !body->joints[root].is_absent)
            pc_append_actor(&present, body, root, "");
    if (present.joint_count)
        generate(&present, cameras, outline, edge, template, err);
    for (int root = 0; root < body->joint_count && !pc_failed(err); root++) {
        if (!body->joints[root].is_absent)
            continue;
        struct pc_skeleton actor = {0};
        struct pc_mesh piece = {0};
        pc_append_actor(&actor, body, root, "");
        if (generate(&actor, cameras, (struct outline){0}, edge, &piece, err))
            pc_mesh_append(template, &piece);
        pc_mesh_free(&piece);
        pc_skeleton_free(&actor);
    }
    pc_skeleton_free(&present);
    return !pc_failed(err);
}

int main(int argc, char **argv)
{
    const char *cameras_path = NULL, *paths = NULL, *only = NULL, *input = "-", *output = "-";
    struct outline outline = {0};
    float edge = NAN;
    const struct pc_option options[] = {
        PC_REQUIRED("cameras", &cameras_path, "FILE", "the calibration"),
        PC_PATHS_OPTION(&paths),
        PC_INT("frame", &outline.frame, 0, PC_MAX_FRAME,
               "with --paths or --poses, the frame that the body starts in"),
        PC_ONLY(&only),
        PC_INPUT(&input, "a body, as pc-girth writes it"),
        PC_TEXT("hull", &outline.hull, "FILE", "the hull of the body's first frame"),
        PC_TEXT("masks", &outline.masks, "FILE",
                "or masks of that frame, used if they hold the body"),
        PC_TEXT("poses", &outline.poses, "FILE",
                "use the masks of all these frames, from pc-keyframes"),
        PC_LENGTH("edge", &edge, "length of an edge; by default it follows the body's pixels"),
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

    if (outline.hull && outline.masks)
        pc_fail(&err, "give --hull or --masks, not both");
    if (outline.poses && !outline.masks)
        pc_fail_usage(&err, "--poses is for the frames of --masks");
    struct pc_span frames =
        outline.poses ? PC_ALL_FRAMES : (struct pc_span){outline.frame, outline.frame};
    struct pc_cameras cameras = {0};
    struct pc_skeleton body = {0};
    struct pc_mesh template = {0};
    if (pc_read_calibration(cameras_path, only, &cameras, &err) &&
        pc_read_paths(NULL, paths, frames, &cameras, &err))
        pc_read_skeleton(input, &body, &err);
    pc_cameras_move(&cameras, outline.frame);
    struct pc_writer *out = pc_writer_open(output, &err);
    if (out && generate_all(&body, &cameras, outline, edge, &template, &err))
        pc_write_mesh(out, &template, &err);
    pc_writer_finish(out, &err);
    for (int root = 0; root < body.joint_count && !pc_failed(&err); root++)
        if (body.joints[root].is_absent)
            warn_of_absence(strcmp(input, "-") ? input : "standard input", body.joints[root].name);
    pc_mesh_free(&template);
    pc_skeleton_free(&body);
    pc_cameras_free(&cameras);
    return pc_report(command.name, &err);
}
