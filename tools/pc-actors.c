/* pc-actors: give each actor of a result a folder of their own. */
#include "apps/export/actors.h"
#include "base/options.h"

int main(int argc, char **argv)
{
    struct pc_result_files files = {0};
    const char *output = NULL;
    const struct pc_option options[] = {
        PC_REQUIRED("body", &files.body, "FILE", "the actors"),
        PC_REQUIRED("poses", &files.poses, "PATH", "their poses, as pc-motion writes them"),
        PC_TEXT("tracks", &files.tracks, "FILE", "their keypoints in space, from pc-people"),
        PC_TEXT("template", &files.template, "FILE", "their template"),
        PC_TEXT("bindings", &files.bindings, "FILE", "its weights, which say whose each vertex is"),
        PC_TEXT("meshes", &files.meshes, "PATH", "their meshes"),
        PC_TEXT("texture", &files.texture, "NAME",
                "the picture that each mesh is to name, or a pattern such as '../%06d.png'"),
        PC_REQUIRED("output", &output, "FOLDER", "where the actors' folders go"),
        PC_END,
    };
    struct pc_command command = {.name = "pc-actors",
                                 .summary = "give each actor of a result a folder of their own",
                                 .options = options};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err))
        return pc_report(command.name, &err);
    if (!files.template != !files.bindings || (files.meshes && !files.bindings))
        pc_fail_usage(&err, "--template and --bindings go together, and --meshes needs them");
    else
        pc_split_actors(&files, output, &err);
    return pc_report(command.name, &err);
}
