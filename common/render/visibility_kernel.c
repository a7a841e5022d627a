#include "render/visibility.h"
#include "render/visibility_lanes.h"

void PC_KERNEL(pc_visibility_kernel)(struct pc_vertex_visibility *visibility,
                                     const struct pc_camera *camera, const struct pc_mesh *mesh)
{
    const struct pc_raster raster = visibility->raster; /* copies that the stores cannot alias */
    const struct pc_camera lens = *camera;
    for (int v = 0; v < mesh->vertex_count; v += PC_LANES) {
        int left = mesh->vertex_count - v;
        pc_lanes3 to_camera =
            pc_sub3(pc_splat3(lens.centre), pc_load3_some(&mesh->positions[v], left));
        pc_floats towards = pc_dot3(pc_load3_some(&mesh->normals[v], left), to_camera);
        pc_mask seen = pc_less(pc_splat(0), towards);
        if (!pc_any(seen))
            continue;
        pc_lanes3 at = pc_load3_some(&raster.projected[v], left);
        seen &= pc_lanes_in_view(&lens, at, 0) & pc_not(pc_lanes_occluded(&raster, &lens, at));
        pc_floats facing = towards / pc_lanes_sqrt(pc_dot3(to_camera, to_camera));
        pc_store(&visibility->facing[v], pc_select(seen, facing, pc_splat(0)));
        visibility->seen_count += __builtin_popcount(pc_mask_bits(seen));
    }
}
