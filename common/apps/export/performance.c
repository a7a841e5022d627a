#include "apps/export/export.h"
#include "io/camera/calibration.h"
#include "io/camera/paths_file.h"
#include "io/mesh/mesh_stream.h"
#include "io/skeleton/pose_stream.h"
#include "io/skeleton/skeleton_file.h"
#include "mesh/polygons.h"

bool pc_performance_open(struct pc_performance *p, struct pc_error *err)
{
    const struct pc_playback *playback = &p->playback;
    if (pc_resolve_playback(&p->playback, err) &&
        (playback->take || playback->cameras || p->paths) &&
        pc_read_take_calibration(playback->take, playback->cameras, playback->only, &p->cameras,
                                 err))
        pc_read_paths(playback->take, p->paths, p->frames, &p->cameras, err);
    if (!pc_failed(err) && p->meshes)
        p->mesh_stream = pc_mesh_stream_open(p->meshes, p->frames, err);
    if (!pc_failed(err) && p->poses && pc_read_skeleton(p->body, &p->skeleton, err))
        p->pose_stream = pc_pose_stream_open(p->poses, &p->skeleton, p->frames, err);
    return !pc_failed(err);
}

void pc_performance_close(struct pc_performance *p)
{
    pc_mesh_stream_close(p->mesh_stream);
    pc_pose_stream_close(p->pose_stream);
    pc_cameras_free(&p->cameras);
    pc_mesh_free(&p->mesh);
    pc_mesh_free(&p->first);
    pc_pose_frame_free(&p->pose);
    pc_skeleton_free(&p->skeleton);
}

static int current_frame(const struct pc_performance *p)
{
    return p->meshes ? p->mesh.frame : p->pose.frame;
}

static bool check_mesh(struct pc_performance *p, struct pc_error *err)
{
    if (!p->count)
        pc_mesh_copy(&p->first, &p->mesh);
    if (!p->mesh.triangle_count || !pc_mesh_same_topology(&p->mesh, &p->first))
        pc_fail(err, "%s: frame %d: an export needs triangles, and the same in every frame",
                pc_mesh_stream_name(p->mesh_stream), p->mesh.frame);
    return !pc_failed(err);
}

bool pc_performance_next(struct pc_performance *p, struct pc_error *err)
{
    int wanted = current_frame(p) + 1;
    pc_mat3 turn = pc_upright(p->playback.up);
    if (pc_failed(err) || (p->meshes && !pc_read_mesh(p->mesh_stream, &p->mesh, err)) ||
        (p->poses && !(p->meshes ? pc_read_pose_at(p->pose_stream, p->mesh.frame, &p->pose, err)
                                 : pc_read_pose(p->pose_stream, &p->pose, err))))
        return false;
    for (int v = 0; v < p->mesh.vertex_count; v++)
        p->mesh.positions[v] = pc_apply(turn, p->mesh.positions[v]);
    p->mesh.has_normals = false;
    for (int j = 0; j < p->skeleton.joint_count; j++) {
        struct pc_bone *bone = &p->pose.bones[j];
        *bone = (struct pc_bone){pc_apply(turn, bone->position),
                                 pc_multiply(turn, bone->world_from_rest)};
    }
    if (p->count && current_frame(p) != wanted)
        return pc_fail(err, "%s: frame %d is missing",
                       p->meshes ? pc_mesh_stream_name(p->mesh_stream)
                                 : pc_pose_stream_name(p->pose_stream),
                       wanted);
    bool is_sound = !p->meshes || check_mesh(p, err);
    p->count++;
    return is_sound;
}

bool pc_performance_restore_polygons(struct pc_performance *p, struct pc_warnings *warnings,
                                     struct pc_error *err)
{
    struct pc_mesh model = {0};
    if (p->polygons && pc_load_mesh(p->polygons, &model, err)) {
        model.has_uvs &= !p->first.has_uvs;
        bool has_quads =
            model.has_polygons && memchr(model.continues, true, (size_t)model.triangle_count);
        if (has_quads && !pc_copy_polygons(&p->first, &model))
            pc_warnings_add(warnings,
                            "%s: its quads are not kept, since the result has other triangles",
                            p->polygons);
    }
    pc_mesh_free(&model);
    return !pc_failed(err);
}

struct pc_bone pc_upright_camera(const struct pc_camera *camera, pc_mat3 upright)
{
    pc_mat3 axes = camera->camera_from_world;
    axes = (pc_mat3){axes.x, pc_scale(axes.y, -1), pc_scale(axes.z, -1)};
    return (struct pc_bone){pc_apply(upright, camera->centre),
                            pc_multiply(upright, pc_transpose(axes))};
}
