#include "render/visibility.h"

#include "base/memory.h"
#include "mesh/topology.h"

/* Larger cells would miss the fingers of a whole person, or more than the mesh can resolve. */
static const float CELLS_ACROSS = 256, CELL_IN_EDGES = 1.5F;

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
                         CELL_IN_EDGES * pc_mesh_sampled_edge(mesh));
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
