#include "methods/texture/atlas.h"

#include "base/memory.h"
#include "mesh/polygons.h"
#include "methods/texture/charts.h"
#include "methods/texture/flatten.h"
#include "methods/texture/pack.h"
#include "methods/texture/plane.h"

/* The triangles that one round rejects are cut into flatter charts in the next, and at last stand
 * alone. The first allows a little less than half a cylinder. */
static const float FLATNESSES[] = {0.7F, 0.85F, 0.95F, 2};

static const float USUAL_COVER = 0.55F;    /* of the square, by our charts */
static const float TEXELS_A_PIXEL = 1.25F; /* so that sampling twice loses little */
static const float FARTHEST_UV = 1e4F;

enum { SIZE_STEP = 128, LARGEST_UNASKED = 4096 };

/* A seam across a quad could not be exported. */
static void leave_polygons_whole(const struct pc_mesh *mesh, bool *left_over)
{
    for (int t = 0, count; t < mesh->triangle_count; t += count) {
        count = pc_polygon_at(mesh, t).corner_count - 2;
        pc_fill_bytes(&left_over[t], memchr(&left_over[t], true, (size_t)count) != NULL,
                      (size_t)count);
    }
}

int pc_make_atlas(struct pc_mesh *mesh, int size)
{
    int count = mesh->triangle_count, chart_count = 0;
    mesh->has_uvs = true;
    PC_RESERVE(mesh->uvs, 3 * count);
    bool *left_over = PC_NEW(bool, count);
    int *chart_of = PC_NEW(int, count);
    pc_fill_bytes(left_over, true, (size_t)count);
    struct pc_csr charts = {0};
    for (int round = 0; round < PC_COUNT(FLATNESSES) && memchr(left_over, true, (size_t)count);
         round++) {
        pc_cut_charts(mesh, left_over, FLATNESSES[round], &charts);
#pragma omp parallel for schedule(dynamic)
        for (int k = 0; k < charts.count; k++)
            pc_flatten_chart(mesh, &charts.items[charts.start[k]], pc_csr_row_size(&charts, k),
                             left_over);
        if (mesh->has_polygons && round + 1 < PC_COUNT(FLATNESSES))
            leave_polygons_whole(mesh, left_over);
        for (int k = 0; k < charts.count; k++) {
            bool any_kept = false;
            for (int i = charts.start[k]; i < charts.start[k + 1]; i++) {
                chart_of[charts.items[i]] = chart_count;
                any_kept |= !left_over[charts.items[i]];
            }
            chart_count += any_kept;
        }
    }
    pc_csr_from_keys(&charts, chart_count, chart_of, count);
    pc_pack_charts(mesh, &charts, size);
    pc_csr_free(&charts);
    PC_FREE(left_over, chart_of);
    return chart_count;
}

float pc_uv_area(const struct pc_mesh *mesh)
{
    double area = 0;
    for (int i = 0; mesh->has_uvs && i < 3 * mesh->triangle_count; i++) {
        const pc_vec2 *uv = &mesh->uvs[i];
        if (!(fabsf(uv->x) + fabsf(uv->y) < FARTHEST_UV))
            return 0;
        if (i % 3 == 0)
            area += fabsf(pc_doubled_area(uv[0], uv[1], uv[2])) / 2;
    }
    return (float)area;
}

int pc_suitable_texture_size(const struct pc_cameras *cameras, const struct pc_mesh *mesh)
{
    float pixel = pc_cameras_pixel_size(cameras, pc_mesh_middle(mesh));
    float cover = pc_uv_area(mesh);
    float side =
        TEXELS_A_PIXEL * sqrtf(pc_mesh_area(mesh) / (cover > 0 ? cover : USUAL_COVER)) / pixel;
    return SIZE_STEP * (int)ceilf(pc_clampf(side, SIZE_STEP, LARGEST_UNASKED) / SIZE_STEP);
}
