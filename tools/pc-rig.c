/* pc-rig: tie a template to the body inside it. */
#include "apps/check/placement.h"
#include "io/mesh/mesh_stream.h"
#include "io/mesh/ply.h"
#include "io/skeleton/skeleton_file.h"
#include "io/skeleton/skin_file.h"
#include "methods/rig/bone_heat.h"
#include "methods/rig/colour.h"
#include "tracking/source.h"

static void check_and_colour(const struct pc_source_paths *paths, int frame, const char *name,
                             bool checks, struct pc_skin *skin, struct pc_error *err)
{
    struct pc_source source = {0};
    if (pc_source_open(&source, paths, (struct pc_span){frame, frame}, err) &&
        pc_source_read(&source, err) &&
        ((checks &&
          !pc_check_placement(skin, &source.cameras, &source.pictures, source.masks, err)) ||
         (pc_is_uncoloured(&skin->template) &&
          !pc_colour_template(skin, &source.cameras, &source.pictures, source.masks, err))))
        pc_fail_at(err, "%s", name);
    pc_source_close(&source);
}

int main(int argc, char **argv)
{
    struct pc_source_paths paths = {0};
    const char *body = NULL, *template = NULL, *rigidity = NULL, *bindings = NULL, *output = "-";
    struct pc_span frames = {0, 0};
    const char *weights = NULL;
    bool trusts = false;
    int method = PC_METHOD_DEFAULT;
    const struct pc_option options[] = {
        PC_SOURCE_OPTIONS(&paths),
        PC_FRAMES("frames", &frames, "the first of these shows the template"),
        PC_REQUIRED("body", &body, "FILE", "the actors at the first frame"),
        PC_REQUIRED("template", &template, "FILE", "their mesh"),
        PC_TEXT("weights", &weights, "FILE", "bindings to keep, from pc-mould"),
        PC_TEXT("rigidity", &rigidity, "FILE", "a weight for each vertex, in place of the default"),
        PC_METHOD(&method),
        PC_FLAG("trust-template", &trusts, "do not check it against the joints and the pictures"),
        PC_REQUIRED("bindings", &bindings, "FILE", "where to write the weights"),
        PC_OUTPUT(&output, "the template, with colours"),
        PC_END,
    };
    struct pc_command command = {
        .name = "pc-rig", .summary = "tie a template to the body inside it", .options = options};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err))
        return pc_report(command.name, &err);

    struct pc_skin skin = {0};
    bool is_read = weights
                       ? pc_read_skin(&(struct pc_skin_paths){body, template, weights}, &skin, &err)
                       : pc_read_skeleton(body, &skin.body, &err) &&
                             pc_load_mesh(template, &skin.template, &err);
    if (is_read && !((weights || pc_bind_skin(&skin, (enum pc_method)method, &err)) &&
                     (trusts || pc_check_joints_inside(&skin, &err))))
        pc_fail_at(&err, "%s", template);
    if (!pc_failed(&err) && (!rigidity || pc_read_rigidity(rigidity, &skin, &err)) &&
        (paths.take || paths.pictures))
        check_and_colour(&paths, frames.first, template, !trusts, &skin, &err);
    struct pc_writer *out = pc_writer_open(output, &err);
    skin.template.frame = frames.first;
    if (pc_write_mesh(out, &skin.template, &err))
        pc_write_bindings(bindings, &skin, &err);
    pc_writer_finish(out, &err);
    pc_skin_free(&skin);
    return pc_report(command.name, &err);
}
