#include "render/visibility.h"

#include "base/memory.h"
#include "mesh/orient.h"
#include "mesh/topology.h"

/* Larger cells would miss the fingers of a whole person, or more than the mesh can resolve. */
static const float CELLS_ACROSS = 256, CELL_IN_EDGES = 1.5F;

/* A person in inches is ten times as large as a ring of cameras 3 m in radius. */
static const float MAX_SIZE_IN_RIGS = 5;

enum { MIN_SPAN = 3 }; /* pixels */

void pc_find_visibility(struct pc_vertex_visibility *visibility, const struct pc_camera *camera,
                        const struct pc_mesh *mesh)
{
    const struct pc_raster *raster = &visibility->raster;
    pc_rasterise(&visibility->raster, camera, mesh);
    PC_RESERVE(visibility->facing, pc_padded(mesh->vertex_count));
    PC_ZERO(visibility->facing, pc_padded(mesh->vertex_count));
    visibility->seen_count = 0;
    if (pc_max(raster->window.width, raster->window.height) < MIN_SPAN)
        return;
    PC_DISPATCH(pc_visibility_kernel)(visibility, camera, mesh);
}

void pc_visibility_free(struct pc_vertex_visibility *visibility)
{
    pc_raster_free(&visibility->raster);
    free(visibility->facing);
    *visibility = (struct pc_vertex_visibility){0};
}

/* A mesh in millimetres towers over the rig, and some camera is bound to face a part of it. One
 * that is truly so large, before a narrow stereo rig, has its middle in most of the pictures. */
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

bool pc_find_visibilities(struct pc_vertex_visibility *visibilities,
                          const struct pc_cameras *cameras, const struct pc_mesh *mesh)
{
    bool seen = false;
#pragma omp parallel for schedule(dynamic) reduction(|| : seen)
    for (int c = 0; c < cameras->count; c++) {
        pc_find_visibility(&visibilities[c], &cameras->items[c], mesh);
        seen = seen || visibilities[c].seen_count > 0;
    }
    return seen && !pc_mesh_dwarfs_cameras(mesh, cameras);
}

void pc_visibilities_cull(struct pc_vertex_visibility *visibilities, int count,
                          const struct pc_mesh *mesh)
{
    bool closed = pc_mesh_is_closed(mesh);
    for (int c = 0; c < count; c++)
        visibilities[c].raster.cull_backs = closed;
}

void pc_visibilities_shrink(struct pc_vertex_visibility *visibilities,
                            const struct pc_cameras *cameras, const struct pc_mesh *mesh)
{
    pc_box box = pc_box_of(mesh->positions, mesh->vertex_count);
    pc_vec3 middle = pc_box_middle(box);
    float cell = pc_minf(pc_distance(box.low, box.high) / CELLS_ACROSS,
                         CELL_IN_EDGES * pc_mesh_mean_edge(mesh));
    for (int c = 0; c < cameras->count; c++) {
        const struct pc_camera *camera = &cameras->items[c];
        float pixels = cell * pc_camera_focal(camera) / pc_distance(middle, camera->centre);
        visibilities[c].raster.shrink =
            (int)pc_clampf(pixels + 0.5F, 1, 1 + (float)camera->height / CELLS_ACROSS);
    }
}

void pc_visibilities_free(struct pc_vertex_visibility *visibilities, int count)
{
    for (int c = 0; visibilities && c < count; c++)
        pc_visibility_free(&visibilities[c]);
    free(visibilities);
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
