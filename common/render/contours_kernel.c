/* An edge is on a contour if one of its triangles faces the camera and the other does not. With a
 * bit for each camera, one pass over the mesh finds that for all of them. */
#include "base/memory.h"
#include "camera/camera_lanes.h"
#include "render/contours.h"

static PC_INLINE pc_ints cameras_faced(const pc_vec3 *positions, const pc_triangle *triangles,
                                       const struct pc_camera *cameras, int camera_count)
{
    const int32_t *corners = (const int32_t *)triangles;
    pc_lanes3 a = pc_gather3(positions, corners, 3);
    pc_lanes3 normal = pc_cross3(pc_sub3(pc_gather3(positions, corners + 1, 3), a),
                                 pc_sub3(pc_gather3(positions, corners + 2, 3), a));
    pc_floats offset = pc_dot3(normal, a);
    pc_ints bits = {0};
    for (int c = 0; c < camera_count; c++)
        bits |= pc_select_ints(pc_less(offset, pc_dot3(normal, pc_splat3(cameras[c].centre))),
                               pc_splat_int(1 << c), pc_splat_int(0));
    return bits;
}

void PC_KERNEL(pc_contour_bits_kernel)(const struct pc_contour_mesh *contour_mesh,
                                       const struct pc_camera *cameras, int camera_count,
                                       int32_t *contour_bits)
{
    const struct pc_mesh *mesh = contour_mesh->mesh;
    int32_t *facing = contour_mesh->facing;
    int whole = mesh->triangle_count / PC_LANES * PC_LANES;
    pc_triangle last[PC_LANES] = {0};
    PC_COPY(last, mesh->triangles + whole, mesh->triangle_count - whole);
    for (int t = 0; t < mesh->triangle_count; t += PC_LANES)
        pc_store_ints(&facing[t],
                      cameras_faced(mesh->positions, t < whole ? &mesh->triangles[t] : last,
                                    cameras, camera_count));
    const int32_t *left = contour_mesh->sides[0], *right = contour_mesh->sides[1];
    for (int h = 0, count = contour_mesh->edge_count; h < count; h++)
        contour_bits[h] = facing[left[h]] ^ facing[right[h]];
}

/* Contours are scattered, so 64 edges are tested for each branch that may be mispredicted, and
 * those found are copied eight at a time. What is copied too much is later overwritten. */
static int list_ends(struct pc_contours *contours, const struct pc_contour_mesh *contour_mesh,
                     int camera)
{
    enum { RUN = PC_CONTOUR_RUN, AT_ONCE = 8 };
    int padded = pc_padded(contour_mesh->edge_count), count = 0;
    const int32_t *contour_bits =
        &contour_mesh->contour_bits[camera / PC_CAMERAS_PER_WORD * padded];
    int32_t(*ends)[2] = PC_RESERVE(contours->ends, padded + AT_ONCE),
    bit = 1 << camera % PC_CAMERAS_PER_WORD;
    for (int first = 0; first < padded; first += RUN) {
        uint64_t found = 0;
        for (int i = 0; i < pc_min(RUN, padded - first); i += PC_LANES) {
            pc_floats on_contour = pc_to_floats(pc_load_ints(&contour_bits[first + i]) & bit);
            found |= (uint64_t)pc_mask_bits(pc_less(pc_splat(0), on_contour)) << i;
        }
        int next = count;
        for (count += __builtin_popcountll(found); found;)
            for (int k = 0; k < AT_ONCE; k++, found &= found - 1)
                memcpy(ends[next++],
                       contour_mesh->ends[first + __builtin_ctzll(found | 1ULL << 63)],
                       sizeof *ends);
    }
    PC_ZERO(ends + count, pc_padded(count) - count);
    return count;
}

void PC_KERNEL(pc_contour_edges_kernel)(struct pc_contours *contours,
                                        const struct pc_contour_mesh *contour_mesh,
                                        const struct pc_camera *camera, float probe)
{
    const struct pc_mesh *mesh = contour_mesh->mesh;
    int count = list_ends(contours, contour_mesh, (int)(camera - contour_mesh->cameras->items));
    contours->count = count;
    PC_RESERVE(contours->edges, pc_padded(count));
    PC_RESERVE(contours->middles, pc_padded(count));
    PC_RESERVE(contours->starts, pc_padded(count));
    PC_RESERVE(contours->probes, pc_padded(count));
    for (int first = 0; first < count; first += PC_LANES) {
        const int32_t *ends = (const int32_t *)(contours->ends + first);
        pc_lanes3 a = pc_gather3(mesh->positions, ends, 2);
        pc_lanes3 along = pc_sub3(pc_gather3(mesh->positions, ends + 1, 2), a);
        pc_lanes3 middle = pc_add_scaled3(a, along, pc_splat(0.5F));
        pc_lanes3 view = pc_unit3(pc_sub3(middle, pc_splat3(camera->centre)));
        pc_lanes3 normal =
            pc_add3(pc_gather3(mesh->normals, ends, 2), pc_gather3(mesh->normals, ends + 1, 2));
        pc_lanes3 direction = pc_unit3(pc_add_scaled3(normal, view, -pc_dot3(normal, view)));
        pc_store3(&contours->middles[first], middle);
        pc_store3(&contours->starts[first], pc_lanes_project(camera, middle));
        pc_store3(&contours->probes[first],
                  pc_lanes_project(camera, pc_add_scaled3(middle, direction, pc_splat(probe))));

        float x[PC_LANES], y[PC_LANES], z[PC_LANES], lengths[PC_LANES];
        pc_store(x, direction.x), pc_store(y, direction.y), pc_store(z, direction.z);
        pc_store(lengths, pc_lanes_abs(pc_dot3(along, pc_cross3(view, direction))));
        for (int i = 0; i < PC_LANES; i++)
            contours->edges[first + i] = (struct pc_contour_edge){
                {ends[2 * i], ends[2 * i + 1]}, {x[i], y[i], z[i]}, .length = lengths[i]};
    }
}
