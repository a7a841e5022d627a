#include "render/contours.h"

#include "base/memory.h"
#include "mesh/topology.h"

void pc_outlined_mesh_init(struct pc_outlined_mesh *outlined, const struct pc_mesh *mesh,
                           const struct pc_rig *rig)
{
    int most = pc_padded(3 * mesh->triangle_count), count = 0;
    *outlined =
        (struct pc_outlined_mesh){.mesh = mesh,
                                  .rig = rig,
                                  .ends = pc_allocate((size_t)most, sizeof *outlined->ends),
                                  .sides = {PC_NEW(int32_t, most), PC_NEW(int32_t, most)},
                                  .facing = PC_NEW(int32_t, pc_padded(mesh->triangle_count))};
    struct pc_groups corners = {0};
    pc_mesh_corners(mesh, &corners);
    for (int corner = 0; corner < 3 * mesh->triangle_count; corner++) {
        const int *own = mesh->triangles[corner / 3].corner;
        int a = own[corner % 3], b = own[(corner + 1) % 3];
        for (int i = corners.start[b]; a < b && i < corners.start[b + 1]; i++) {
            int other = corners.items[i];
            if (mesh->triangles[other / 3].corner[(other + 1) % 3] == a) {
                outlined->ends[count][0] = a, outlined->sides[0][count] = corner / 3;
                outlined->ends[count][1] = b, outlined->sides[1][count] = other / 3;
                count++;
                break;
            }
        }
    }
    pc_groups_free(&corners);
    outlined->hinge_count = count;
    outlined->turning = PC_NEW(int32_t, (rig->count / PC_CAMERAS_A_WORD + 1) * pc_padded(count));
}

void pc_outlined_mesh_update(struct pc_outlined_mesh *outlined)
{
    const struct pc_rig *rig = outlined->rig;
    int32_t *turning = outlined->turning;
    for (int first = 0; first < rig->count; first += PC_CAMERAS_A_WORD) {
        int count = pc_min(rig->count - first, PC_CAMERAS_A_WORD);
        PC_DISPATCH(pc_turning_kernel)(outlined, &rig->cameras[first], count, turning);
        turning += pc_padded(outlined->hinge_count);
    }
}

void pc_outlined_mesh_free(struct pc_outlined_mesh *outlined)
{
    PC_FREE(outlined->ends, outlined->sides[0], outlined->sides[1], outlined->facing,
            outlined->turning);
}

int pc_find_contours(struct pc_outline *outline, const struct pc_outlined_mesh *outlined,
                     const struct pc_camera *camera, float probe)
{
    PC_DISPATCH(pc_contour_kernel)(outline, outlined, camera, probe);
    return outline->count;
}

void pc_outline_free(struct pc_outline *outline)
{
    PC_FREE(outline->edges, outline->ends, outline->middles, outline->starts, outline->probes,
            outline->least_gaps);
}
