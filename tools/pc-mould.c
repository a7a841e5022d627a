/* pc-mould: make a template from a body, and a hull if there is one. */
#include "base/memory.h"
#include "base/options.h"
#include "io/camera/calibration.h"
#include "io/mesh/mesh_stream.h"
#include "io/mesh/ply.h"
#include "io/skeleton/skeleton_file.h"
#include "methods/remesh/template.h"
#include "methods/rig/generate.h"

static bool generate(const struct pc_skeleton *body, const struct pc_cameras *cameras,
                     const char *hull_path, float edge, struct pc_mesh *template,
                     struct pc_error *err)
{
    struct pc_template_params params = {.edge = edge};
    struct pc_mesh hull = {0};
    struct pc_skin rough = {0};
    if (!hull_path)
        pc_template_from_spheres(body, params.edge, &rough);
    else if (pc_load_mesh(hull_path, &hull, err) &&
             !pc_template_from_hull(body, &hull, cameras, params.edge, &rough.template, err))
        pc_fail_at(err, "%s: frame %d", hull_path, hull.frame);
    if (!pc_failed(err) && pc_make_template(&rough.template, &params, template, err) &&
        !hull_path) {
        pc_mesh_copy(&rough.template, template);
        if (pc_template_to_start_pose(&rough, body, err))
            pc_mesh_copy(template, &rough.template);
    }
    template->has_normals = false;
    pc_skin_free(&rough);
    pc_mesh_free(&hull);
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
                         const char *hull_path, float edge, struct pc_mesh *template,
                         struct pc_error *err)
{
    struct pc_skeleton present = {0};
    edge = edge > 0 ? edge : pc_suitable_template_edge(body, cameras);
    for (int root = 0; root < body->joint_count; root++)
        if (body->joints[root].parent < 0 && !body->joints[root].is_absent)
            pc_append_actor(&present, body, root, "");
    if (present.joint_count)
        generate(&present, cameras, hull_path, edge, template, err);
    for (int root = 0; root < body->joint_count && !pc_failed(err); root++) {
        if (!body->joints[root].is_absent)
            continue;
        struct pc_skeleton actor = {0};
        struct pc_mesh piece = {0};
        pc_append_actor(&actor, body, root, "");
        if (generate(&actor, cameras, NULL, edge, &piece, err))
            pc_mesh_append(template, &piece);
        pc_mesh_free(&piece);
        pc_skeleton_free(&actor);
    }
    pc_skeleton_free(&present);
    return !pc_failed(err);
}

int main(int argc, char **argv)
{
    const char *cameras_path = NULL, *only = NULL, *hull = NULL, *input = "-", *output = "-";
    float edge = NAN;
    const struct pc_option options[] = {
        PC_REQUIRED("cameras", &cameras_path, "FILE", "the calibration"),
        PC_ONLY(&only),
        PC_INPUT(&input, "a body, as pc-girth writes it"),
        PC_TEXT("hull", &hull, "FILE", "the hull of the body's first frame"),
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

    struct pc_cameras cameras = {0};
    struct pc_skeleton body = {0};
    struct pc_mesh template = {0};
    if (pc_read_calibration(cameras_path, only, &cameras, &err))
        pc_read_skeleton(input, &body, &err);
    struct pc_writer *out = pc_writer_open(output, &err);
    if (out && generate_all(&body, &cameras, hull, edge, &template, &err))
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
