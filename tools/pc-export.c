/* pc-export: write meshes or a skeleton's motion for another program. */
#include "apps/export/export.h"
#include "io/camera/paths_file.h"
#include "io/file/folder.h"

static void export(struct pc_performance *performance, const char *output,
                   const struct pc_glb_params *glb, struct pc_warnings *warnings,
                   struct pc_error *err)
{
    bool needs_meshes = pc_ends_with(output, ".obj") || pc_ends_with(output, ".pc2"),
         needs_poses = pc_ends_with(output, ".trc");
    if (!performance->poses != !performance->body)
        pc_fail_usage(err, "--poses and --body go together");
    else if (!needs_meshes && !needs_poses && !pc_has_extension(output, "glb usda"))
        pc_fail_usage(err, "%s: writes .glb, .usda, .obj, .pc2 or .trc; pc-motion writes BVH",
                      output);
    else if (needs_meshes ? !performance->meshes : needs_poses && !performance->poses)
        pc_fail_usage(err, "%s: it holds %s", output,
                      needs_meshes ? "meshes, so it needs --input"
                                   : "joints, so it needs --poses and --body");
    else if ((performance->albedo || performance->normal_map) && !pc_ends_with(output, ".usda"))
        pc_fail_usage(err, "%s: only a .usda takes --albedo and --normals", output);
    if (pc_failed(err) || !pc_performance_open(performance, err))
        return;
    if (pc_ends_with(output, ".obj"))
        pc_export_objs(performance, output, warnings, err);
    else if (!pc_make_folder_for(output, err))
        return;
    else if (needs_meshes)
        pc_export_pc2(performance, output, warnings, err);
    else if (needs_poses)
        pc_export_trc(performance, output, err);
    else if (pc_ends_with(output, ".usda"))
        pc_export_usd(performance, output, glb->tolerance, warnings, err);
    else
        pc_export_glb(performance, output, glb, warnings, err);
}

int main(int argc, char **argv)
{
    struct pc_performance performance = {.frames = PC_ALL_FRAMES};
    const char *output = NULL;
    struct pc_glb_params glb = {0};
    const struct pc_option options[] = {
        PC_INPUT(&performance.meshes, "the meshes; without this or --poses, standard input"),
        PC_TEXT("poses", &performance.poses, "PATH",
                "a skeleton's poses, as pc-motion writes them"),
        PC_TEXT("body", &performance.body, "FILE", "the body that they belong to"),
        PC_TEXT("bindings", &performance.bindings, "FILE",
                "the skin's weights, from pc-rig; else each vertex follows its nearest bone"),
        PC_TEXT("texture", &performance.texture, "PATH",
                "a PNG, or a folder with one for each frame"),
        PC_TEXT("albedo", &performance.albedo, "FILE", "a PNG, for the lit material of a .usda"),
        PC_TEXT("normals", &performance.normal_map, "FILE", "a normal map, for the same"),
        PC_TEXT("polygons", &performance.polygons, "FILE",
                "a template, whose quads .obj and .usda files keep"),
        PC_FRAMES("frames", &performance.frames, "only these frames"),
        PC_PLAYBACK_OPTIONS(&performance.playback),
        PC_PATHS_OPTION(&performance.paths),
        PC_LENGTH("tolerance", &glb.tolerance,
                  "of any vertex; 0 is 1 mm in a .glb and 0.1 mm in a .usda for a body, and less "
                  "for less"),
        PC_CHOICE("quantise", &glb.quantise, "auto|on|off",
                  "a .glb's morph targets to bytes; auto does if floats could pass 16 MB"),
        PC_CHOICE("actors", &glb.actors, "joined|apart",
                  "one mesh and skin in a .glb, or one for each actor"),
        PC_REQUIRED("output", &output, "FILE",
                    "a .glb, .usda, .pc2 or .trc, or a pattern such as 'obj/%06d.obj'"),
        PC_END,
    };
    struct pc_command command = {.name = "pc-export",
                                 .summary = "write glTF, USD, OBJ files, a point cache or TRC",
                                 .options = options};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err))
        return pc_report(command.name, &err);

    struct pc_warnings warnings = {0};
    if (!performance.meshes && !performance.poses)
        performance.meshes = "-";
    export(&performance, output, &glb, &warnings, &err);
    pc_performance_close(&performance);
    pc_warnings_report(&warnings, command.name, &err);
    return pc_report(command.name, &err);
}
