/* pc-texture: paint a texture for tracked meshes from the pictures. */
#include "base/memory.h"
#include "base/options.h"
#include "base/progress.h"
#include "io/camera/calibration.h"
#include "io/camera/paths_file.h"
#include "io/file/file_set.h"
#include "io/file/name_pattern.h"
#include "io/mesh/material.h"
#include "io/mesh/mesh_stream.h"
#include "io/mesh/ply.h"
#include "io/skeleton/absences.h"
#include "io/skeleton/joint_reader.h"
#include "io/video/picture_file.h"
#include "io/video/picture_sink.h"
#include "mesh/polygons.h"
#include "methods/texture/texture.h"
#include "methods/texture/views.h"

struct outputs {
    const char *textures, *meshes, *albedo, *normals; /* as the options give them */
    bool per_frame;
    char texture[PATH_MAX]; /* the name of the current frame's */
    struct pc_file_set files;
    struct pc_listing unsynced;
};

static bool name_texture(struct outputs *out, int frame, struct pc_error *err)
{
    snprintf(out->texture, sizeof out->texture, "%s", out->textures);
    return (!out->per_frame || pc_name_from_pattern(out->textures, frame, "", out->texture, err)) &&
           pc_make_folder_for(out->texture, err);
}

static bool save_texture(struct outputs *out, const struct pc_image *texture, struct pc_error *err)
{
    return texture && pc_file_set_add(&out->files, out->texture, err) &&
           pc_save_picture(out->texture, texture, err);
}

static void save_maps(struct outputs *out, struct pc_texturer *texturer, struct pc_error *err)
{
    const char *paths[] = {out->albedo, out->normals};
    struct pc_image maps[PC_COUNT(paths)] = {0};
    pc_maps_of_take(texturer, &maps[0], &maps[1]);
    for (int i = 0; i < PC_COUNT(paths); i++) {
        if (paths[i] && pc_make_folder_for(paths[i], err) &&
            pc_file_set_add(&out->files, paths[i], err))
            pc_save_picture(paths[i], &maps[i], err);
        pc_image_free(&maps[i]);
    }
}

static bool save_mesh(struct outputs *out, const struct pc_mesh *mesh, struct pc_error *err)
{
    char name[PATH_MAX];
    if (!pc_name_from_pattern(out->meshes, mesh->frame, "", name, err) ||
        !pc_make_folder_for(name, err))
        return false;
    char *link = strcmp(out->texture, "-") != 0 ? pc_relative_path(name, out->texture) : NULL;
    struct pc_writer *writer = pc_writer_open(name, err);
    if (writer && pc_file_set_add(&out->files, name, err))
        pc_write_textured_mesh(writer, mesh, link, err);
    free(link);
    return pc_writer_finish_unsynced(writer, &out->unsynced, err);
}

static void finish(struct outputs *out, struct pc_error *err)
{
    pc_sync_files(&out->unsynced, err);
    pc_file_set_finish(&out->files, err);
}

static void copy_texture(const char *model, const char *input, struct pc_span frames,
                         struct outputs *out, struct pc_error *err)
{
    struct pc_mesh mesh = {0};
    struct pc_image picture = {0};
    char *path = pc_find_texture(model);
    if (!path || out->per_frame)
        pc_fail(err, "%s: --copy wants a mesh that names one texture, and no --per-frame", model);
    else if (pc_load_picture_at(path, 0, &picture, err) && name_texture(out, 0, err))
        save_texture(out, &picture, err);
    struct pc_mesh_stream *in = out->meshes ? pc_mesh_stream_open(input, frames, err) : NULL;
    while (in && pc_read_mesh(in, &mesh, err))
        save_mesh(out, &mesh, err);
    pc_mesh_stream_close(in);
    pc_mesh_free(&mesh);
    pc_image_free(&picture);
    free(path);
}

/* From the table's rows in one frame, of which there may be none. */
static void read_heads(const char *path, int frame, struct pc_heads *heads, struct pc_error *err)
{
    struct pc_joint_reader reader;
    struct pc_landmarks joints = {0};
    pc_joint_reader_open(&reader, path, false, PC_ALL_FRAMES, err);
    while (!pc_failed(err) && pc_joint_reader_next(&reader, err) && reader.frame <= frame)
        if (reader.frame == frame && reader.row.confidence > 0) {
            PC_RESERVE(joints.items, joints.count + 1);
            memcpy(joints.items[joints.count].name, reader.row.name, PC_NAME_SIZE);
            joints.items[joints.count++].place = reader.row.position;
        }
    pc_heads_of_landmarks(heads, &joints);
    pc_joint_reader_close(&reader);
    free(joints.items);
}

int main(int argc, char **argv)
{
    const char *cameras_path = NULL, *only = NULL, *input = "-", *model = NULL, *polygons = NULL;
    const char *paths = NULL, *joints = NULL;
    struct pc_texture_params params = {.frames = PC_ALL_FRAMES, .key_frames = 12};
    struct outputs out = {.textures = "-"};
    struct pc_absences absences = {0};
    const struct pc_option options[] = {
        PC_TEXT("take", &params.take, "FOLDER", "the take, for its calibration and pictures"),
        PC_TEXT("cameras", &cameras_path, "FILE", "the calibration, in place of the take's"),
        PC_PATHS_OPTION(&paths),
        PC_TEXT("pictures", &params.pictures, "PATH",
                "a stream of pictures, in place of the take's"),
        PC_TEXT("masks", &params.masks, "PATH", "silhouettes, outside which no pixel is used"),
        PC_ONLY(&only),
        PC_INPUT(&input, "the meshes, all with the same triangles"),
        PC_FRAMES("frames", &params.frames, "only these frames"),
        PC_INT("size", &params.size, 0, PC_MAX_TEXTURE_SIZE,
               "texels along a side; 0 follows the subject's size in pixels"),
        PC_FLAG("atlas", &params.new_atlas, "make new UVs, even if the meshes have some"),
        PC_INT("key-frames", &params.key_frames, 1, PC_MOST_KEY_FRAMES,
               "the most frames that paint the one texture"),
        PC_TEXT("polygons", &polygons, "FILE", "a template whose quads new UVs are to keep whole"),
        PC_TEXT("poses", &absences.poses_path, "PATH",
                "paint no actor from a frame in which these have no confidence"),
        PC_TEXT("body", &absences.body_path, "FILE", "the body that they belong to"),
        PC_TEXT("bindings", &absences.bindings_path, "FILE", "whose each vertex is, from pc-rig"),
        PC_TEXT("joints", &joints, "PATH",
                "a table of joints, to find faces by if there are no poses"),
        PC_TEXT("copy", &model, "FILE", "paint nothing: take the texture that this mesh names"),
        PC_FLAG("per-frame", &out.per_frame,
                "a texture for each frame; --output is then a pattern"),
        PC_TEXT("meshes", &out.meshes, "PATTERN", "write the meshes with UVs, as 'mesh/%06d.ply'"),
        PC_TEXT("albedo", &out.albedo, "FILE", "also write the texture with its shading taken out"),
        PC_TEXT("normals", &out.normals, "FILE", "also write a normal map of the fine detail"),
        PC_OUTPUT(&out.textures, "the texture: a .png, a .tif, or Netpbm"),
        PC_END,
    };
    struct pc_command command = {.name = "pc-texture",
                                 .summary = "paint a texture for tracked meshes from the pictures",
                                 .options = options};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err))
        return pc_report(command.name, &err);
    if (!absences.poses_path != !absences.body_path ||
        !absences.poses_path != !absences.bindings_path)
        pc_fail_usage(&err, "--poses, --body and --bindings go together");
    bool wants_maps = out.albedo || out.normals;
    if (wants_maps && (out.per_frame || model))
        pc_fail_usage(&err, "--albedo and --normals go with neither --per-frame nor --copy");
    if (pc_failed(&err))
        return pc_report(command.name, &err);

    if (model) {
        copy_texture(model, input, params.frames, &out, &err);
        finish(&out, &err);
        return pc_report(command.name, &err);
    }

    struct pc_cameras cameras = {0};
    struct pc_mesh mesh = {0}, quads = {0};
    if (!polygons || pc_load_mesh(polygons, &quads, &err))
        pc_read_take_calibration(params.take, cameras_path, only, &cameras, &err);
    pc_read_paths(params.take, paths, params.frames, &cameras, &err);
    struct pc_mesh_stream *in = pc_mesh_stream_open(input, params.frames, &err);
    struct pc_texturer *texturer = pc_texturer_new(&params, &cameras);
    struct pc_progress progress = pc_progress_start(command.name, params.frames);
    for (bool is_first = true; pc_read_mesh(in, &mesh, &err); is_first = false) {
        const char *source = pc_mesh_stream_name(in);
        if (quads.has_polygons && !mesh.has_uvs && !quads.has_uvs)
            pc_copy_polygons(&mesh, &quads);
        const bool *is_absent =
            absences.poses_path ? pc_absent_vertices(&absences, &mesh, &err) : NULL;
        if (is_first && is_absent)
            pc_heads_of_bones(&params.heads, &absences.body, absences.pose.bones);
        else if (is_first && joints)
            read_heads(joints, mesh.frame, &params.heads, &err);
        if (pc_failed(&err) || !name_texture(&out, mesh.frame, &err) ||
            !pc_texturer_add(texturer, &mesh, is_absent, source, &err) ||
            (out.meshes && !save_mesh(&out, &mesh, &err)) ||
            (out.per_frame &&
             !save_texture(&out, pc_texture_of_frame(texturer, source, &err), &err)))
            break;
        pc_progress_step(&progress);
    }
    if (!pc_failed(&err) && !out.per_frame) {
        const char *source = pc_is_folder(input) ? input : pc_mesh_stream_name(in);
        if (save_texture(&out, pc_texture_of_take(texturer, source, &err), &err) && wants_maps)
            save_maps(&out, texturer, &err);
    }

    pc_progress_finish(&progress);
    finish(&out, &err);
    pc_texturer_free(texturer);
    pc_absences_free(&absences);
    free(params.heads.items);
    pc_mesh_stream_close(in);
    pc_mesh_free(&mesh);
    pc_mesh_free(&quads);
    pc_cameras_free(&cameras);
    return pc_report(command.name, &err);
}
