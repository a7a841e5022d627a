#include "render/contours.h"

#include "base/memory.h"
#include "mesh/topology.h"

void pc_contour_mesh_init(struct pc_contour_mesh *contour_mesh, const struct pc_mesh *mesh,
                          const struct pc_cameras *cameras)
{
    int most = 3 * mesh->triangle_count + PC_CONTOUR_RUN, count = 0;
    *contour_mesh =
        (struct pc_contour_mesh){.mesh = mesh,
                                 .cameras = cameras,
                                 .ends = pc_allocate((size_t)most, sizeof *contour_mesh->ends),
                                 .sides = {PC_NEW(int32_t, most), PC_NEW(int32_t, most)},
                                 .facing = PC_NEW(int32_t, pc_padded(mesh->triangle_count))};
    struct pc_csr corners = {0};
    pc_mesh_corners(mesh, &corners);
    for (int corner = 0; corner < 3 * mesh->triangle_count; corner++) {
        const int *own = mesh->triangles[corner / 3].corner;
        int a = own[corner % 3], b = own[(corner + 1) % 3];
        for (int i = corners.start[b]; a < b && i < corners.start[b + 1]; i++) {
            int other = corners.items[i];
            if (mesh->triangles[other / 3].corner[(other + 1) % 3] == a) {
                contour_mesh->ends[count][0] = a, contour_mesh->sides[0][count] = corner / 3;
                contour_mesh->ends[count][1] = b, contour_mesh->sides[1][count] = other / 3;
                count++;
                break;
            }
        }
    }
    pc_csr_free(&corners);
    contour_mesh->edge_count = count;
    contour_mesh->contour_bits =
        PC_NEW(int32_t, (cameras->count / PC_CAMERAS_PER_WORD + 1) * pc_padded(count));
}

void pc_contour_mesh_update(struct pc_contour_mesh *contour_mesh)
{
    const struct pc_cameras *cameras = contour_mesh->cameras;
    int32_t *contour_bits = contour_mesh->contour_bits;
    for (int first = 0; first < cameras->count; first += PC_CAMERAS_PER_WORD) {
        int count = pc_min(cameras->count - first, PC_CAMERAS_PER_WORD);
        PC_DISPATCH(pc_contour_bits_kernel)
        (contour_mesh, &cameras->items[first], count, contour_bits);
        contour_bits += pc_padded(contour_mesh->edge_count);
    }
}

void pc_contour_mesh_free(struct pc_contour_mesh *contour_mesh)
{
    PC_FREE(contour_mesh->ends, contour_mesh->sides[0], contour_mesh->sides[1],
            contour_mesh->facing, contour_mesh->contour_bits);
}

int pc_find_contours(struct pc_contours *contours, const struct pc_contour_mesh *contour_mesh,
                     const struct pc_camera *camera, float probe)
{
    PC_DISPATCH(pc_contour_edges_kernel)(contours, contour_mesh, camera, probe);
    return contours->count;
}

void pc_contours_free(struct pc_contours *contours)
{
    PC_FREE(contours->edges, contours->ends, contours->middles, contours->starts, contours->probes,
            contours->min_residuals);
}
