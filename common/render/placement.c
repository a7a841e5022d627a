#include "render/placement.h"

#include "base/limits.h"
#include "mesh/orient.h"

/* A person in inches is ten times as large as a ring of cameras 3 m in radius. */
static const float MAX_SIZE_IN_RIGS = 5;

/* A mesh in millimetres encloses the cameras, and one is bound to face a part of it. A mesh that is
 * truly so large, before a narrow stereo rig, has its middle in most of the pictures. */
bool pc_mesh_dwarfs_cameras(const struct pc_mesh *mesh, const struct pc_cameras *cameras)
{
    pc_box box = pc_box_of(mesh->positions, mesh->vertex_count);
    pc_vec3 middle = pc_box_middle(box), centres[PC_MAX_CAMERAS];
    int in_view = 0;
    for (int c = 0; c < cameras->count; c++) {
        centres[c] = cameras->items[c].centre;
        in_view += pc_in_view(&cameras->items[c], pc_project(&cameras->items[c], middle), 0);
    }
    if (cameras->count < 2 || 2 * in_view > cameras->count)
        return false;
    pc_box camera_box = pc_box_of(centres, cameras->count);
    return pc_distance(box.low, box.high) >
           MAX_SIZE_IN_RIGS * pc_distance(camera_box.low, camera_box.high);
}

bool pc_fail_unseen(const struct pc_mesh *mesh, struct pc_error *err)
{
    if (mesh->triangle_count == 0)
        return pc_fail(err, "the mesh has no triangles");
    pc_box box = pc_box_of(mesh->positions, mesh->vertex_count);
    return pc_fail(err,
                   "no camera sees the mesh, which is %.3g m across; it must be in metres, in the "
                   "calibration's world, and face outwards",
                   pc_distance(box.low, box.high));
}

void pc_orient_to_cameras(struct pc_mesh *mesh, const struct pc_cameras *cameras)
{
    pc_mesh_orient(mesh);
    pc_vec3 outwards = {0}, forwards = {0};
    for (int t = 0; t < mesh->triangle_count; t++)
        outwards = pc_add(outwards, pc_triangle_normal(mesh->positions, mesh->triangles[t]));
    for (int c = 0; c < cameras->count; c++)
        forwards = pc_add_scaled(forwards, cameras->items[c].camera_from_world.z,
                                 1 / (float)cameras->count);
    const float min_cosine = 0.25F;
    bool faces_away = pc_dot(outwards, forwards) > min_cosine * 2 * pc_mesh_area(mesh);
    for (int t = 0; faces_away && t < mesh->triangle_count; t++)
        pc_flip_triangle(mesh, t);
}
