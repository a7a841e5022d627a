/* pc-character: write the actors as game characters, or their motion on that skeleton as BVH. */
#include "apps/export/character_gltf.h"
#include "apps/mould/mould.h"
#include "io/file/folder.h"
#include "io/mesh/mesh_stream.h"
#include "io/skeleton/skin_file.h"
#include "methods/rig/bone_heat.h"

static const float UNITS_PER_METRE[] = {1, 100, 1000};
static const float PLAIN_EDGE = 0.014F; /* of the actor's size: about 4,000 vertices */

/* The given skin with the UVs of the first mesh; or without one, the procedural human. */
static bool find_skin(const struct pc_skin_paths *paths, const struct pc_skeleton *body,
                      const char *meshes, struct pc_character_maps *maps, struct pc_skin *skin,
                      struct pc_error *err)
{
    if (!paths->template) {
        struct pc_mould_params params = {.edge = PLAIN_EDGE * pc_skeleton_size(body)};
        pc_skeleton_copy(&skin->body, body);
        PC_ZERO(skin->body.start, body->dof_count);
        return pc_mould(skin, NULL, &params, err) &&
               (skin->bindings || pc_bind_skin(skin, PC_METHOD_DEFAULT, err));
    }
    struct pc_mesh first = {0};
    if (pc_read_skin(paths, skin, err) && maps->colour && pc_load_mesh(meshes, &first, err) &&
        !pc_skin_take_uvs(skin, &first, err))
        pc_fail_at(err, "%s", meshes);
    maps->frame = first.frame;
    pc_mesh_free(&first);
    return !pc_failed(err);
}

int main(int argc, char **argv)
{
    struct pc_performance performance = {.frames = PC_ALL_FRAMES};
    struct pc_skin_paths paths = {0};
    struct pc_character_maps maps = {0};
    struct pc_animation clip = {.plants_feet = true};
    const char *meshes = NULL, *output = NULL;
    int unit = 0;
    const struct pc_option options[] = {
        PC_REQUIRED("body", &paths.body, "FILE", "the body that was tracked"),
        PC_REQUIRED("poses", &performance.poses, "PATH", "its poses, as pc-motion writes them"),
        PC_TEXT("template", &paths.template, "FILE", "its mesh, from pc-rig; else a plain human"),
        PC_TEXT("bindings", &paths.bindings, "FILE", "that mesh's weights, from pc-rig"),
        PC_INPUT(&meshes, "the meshes that were textured, for the first one's UVs"),
        PC_TEXT("texture", &maps.colour, "PATH",
                "their texture or albedo, or a folder of textures"),
        PC_TEXT("normals", &maps.normals, "FILE", "their normal map"),
        PC_FRAMES("frames", &performance.frames, "only these frames"),
        PC_PLAYBACK_OPTIONS(&performance.playback),
        PC_FLAG("plant-feet", &clip.plants_feet, "keep planted soles on the floor, and in place"),
        PC_CHOICE("unit", &unit, "m|cm|mm", "of lengths in a BVH"),
        PC_REQUIRED("output", &output, "FILE", "a .glb or a .bvh"),
        PC_END,
    };
    struct pc_command command = {.name = "pc-character",
                                 .summary = "write a game character with Mixamo's skeleton",
                                 .options = options};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err))
        return pc_report(command.name, &err);
    bool is_bvh = pc_ends_with(output, ".bvh");
    if (!is_bvh && !pc_ends_with(output, ".glb"))
        pc_fail_usage(&err, "%s: writes .glb or .bvh", output);
    if (!paths.template != !paths.bindings)
        pc_fail_usage(&err, "--template and --bindings go together");
    if (maps.colour ? !meshes || !paths.template : maps.normals != NULL)
        pc_fail_usage(&err,
                      "--texture needs --template and --input, and --normals needs --texture");

    struct pc_warnings warnings = {0};
    struct pc_cast cast = {0};
    struct pc_skin skin = {0};
    const struct pc_skeleton *body = &performance.skeleton;
    performance.body = paths.body;
    if (!pc_failed(&err) && pc_performance_open(&performance, &err) &&
        !pc_cast_init(&cast, body, &err))
        pc_fail_at(&err, "%s", paths.body);
    if (!pc_failed(&err) && find_skin(&paths, body, meshes, &maps, &skin, &err) &&
        !pc_cast_bind(&cast, &skin, &err))
        pc_fail_at(&err, "%s", paths.bindings ? paths.bindings : paths.body);
    if (!pc_failed(&err) && pc_animation_read(&clip, &cast, &performance, &warnings, &err) &&
        pc_make_folder_for(output, &err)) {
        if (is_bvh)
            pc_animation_write_bvh(&clip, output, UNITS_PER_METRE[unit], &warnings, &err);
        else
            pc_write_characters(&clip, &maps, output, &warnings, &err);
    }
    pc_animation_free(&clip);
    pc_cast_free(&cast);
    pc_skin_free(&skin);
    pc_performance_close(&performance);
    pc_warnings_report(&warnings, command.name, &err);
    return pc_report(command.name, &err);
}
