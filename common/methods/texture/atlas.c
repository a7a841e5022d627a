#include "methods/texture/atlas.h"

#include "base/memory.h"
#include "mesh/laplacian.h"
#include "mesh/polygons.h"
#include "methods/texture/charts.h"
#include "methods/texture/flatten.h"
#include "methods/texture/pack.h"
#include "methods/texture/plane.h"

/* The triangles that one round rejects are cut into flatter charts in the next, and at last stand
 * alone. The first allows about half a cylinder. */
static const float FLATNESSES[] = {0.65F, 0.7F, 0.75F, 0.9F, 2};

/* A chart is cut again whole if its lengths change by more than this. A face is not. */
static const float MOST_STRETCH = 0.08F;

static const float FACE_SCALE = 2; /* of a face's lengths in the atlas, against the rest */

static const float USUAL_COVER = 0.55F;    /* of the square, by our charts */
static const float TEXELS_A_PIXEL = 1.25F; /* so that sampling twice loses little */
static const float FARTHEST_UV = 1e4F;

enum { SMOOTHINGS = 3, FAULT_RINGS = 2, SIZE_STEP = 128, LARGEST_UNASKED = 4096 };

struct layout {
    struct pc_mesh *mesh;
    struct pc_mesh smooth; /* for the first cuts, so that wrinkles and noise make none */
    bool *is_placed, *wanted;
    int *chart_of, chart_count;
    struct pc_csr charts;
};

/* A seam across a quad could not be exported. So one of its triangles that is marked marks all. */
static void mark_whole_polygons(const struct pc_mesh *mesh, bool *marks)
{
    for (int t = 0, count; mesh->has_polygons && t < mesh->triangle_count; t += count) {
        count = pc_polygon_at(mesh, t).corner_count - 2;
        pc_fill_bytes(&marks[t], memchr(&marks[t], true, (size_t)count) != NULL, (size_t)count);
    }
}

/* Scattered rejects would each become a chart. With their surroundings they make one or two. */
static void widen_faults(struct layout *layout)
{
    const struct pc_mesh *mesh = layout->mesh;
    const struct pc_csr *charts = &layout->charts;
    int *chart_after = PC_NEW(int, mesh->vertex_count); /* whose fault a vertex is at, plus 1 */
    for (int k = 0; k < charts->count; k++)
        for (int pass = 0; pass < 2 * FAULT_RINGS; pass++)
            for (int i = charts->start[k]; i < charts->start[k + 1]; i++)
                for (int c = 0, t = charts->items[i]; c < 3; c++) {
                    int *own = &chart_after[mesh->triangles[t].corner[c]];
                    if (pass % 2)
                        layout->wanted[t] |= *own == k + 1;
                    else if (layout->wanted[t])
                        *own = k + 1;
                }
    free(chart_after);
}

/* Makes charts of the wanted triangles, and leaves those wanted that it rejects. */
static void place_charts(struct layout *layout, float flatness, float scale)
{
    struct pc_mesh *mesh = layout->mesh;
    const struct pc_csr *charts = &layout->charts;
    pc_cut_charts(flatness <= FLATNESSES[1] ? &layout->smooth : mesh, layout->wanted, flatness,
                  &layout->charts);
#pragma omp parallel for schedule(dynamic)
    for (int k = 0; k < charts->count; k++) {
        const int *triangles = &charts->items[charts->start[k]];
        int count = pc_csr_row_size(charts, k);
        bool is_stretched = pc_flatten_chart(mesh, triangles, count, layout->wanted) > MOST_STRETCH;
        for (int i = 0; is_stretched && flatness > 0 && flatness <= FLATNESSES[0] && i < count; i++)
            layout->wanted[triangles[i]] = true;
    }
    if (flatness <= FLATNESSES[1])
        widen_faults(layout);
    if (flatness <= 1)
        mark_whole_polygons(mesh, layout->wanted);
    for (int k = 0; k < charts->count; k++) {
        bool any_kept = false;
        for (int i = charts->start[k]; i < charts->start[k + 1]; i++) {
            int t = charts->items[i];
            layout->chart_of[t] = layout->chart_count;
            any_kept |= layout->is_placed[t] = !layout->wanted[t];
            for (pc_vec2 *uv = &mesh->uvs[3 * t]; uv < &mesh->uvs[3 * t + 3]; uv++)
                *uv = (pc_vec2){scale * uv->x, scale * uv->y};
        }
        layout->chart_count += any_kept;
    }
}

/* A face is one chart. Only the largest piece near the head counts, and not a hand before it. */
static void place_face(struct layout *layout, const struct pc_head *head)
{
    const struct pc_mesh *mesh = &layout->smooth;
    const struct pc_csr *pieces = &layout->charts;
    for (int t = 0; t < mesh->triangle_count; t++) {
        int inside = 0;
        for (int c = 0; c < 3; c++)
            inside += pc_is_on_face(head, mesh->positions[mesh->triangles[t].corner[c]]);
        layout->wanted[t] = inside == 3 && !layout->is_placed[t];
    }
    mark_whole_polygons(mesh, layout->wanted);
    pc_cut_charts(mesh, layout->wanted, 0, &layout->charts);
    int largest = 0;
    for (int k = 1; k < pieces->count; k++)
        largest = pc_csr_row_size(pieces, k) > pc_csr_row_size(pieces, largest) ? k : largest;
    for (int k = 0; k < pieces->count; k++)
        for (int i = pieces->start[k]; i < pieces->start[k + 1]; i++)
            layout->wanted[pieces->items[i]] = k == largest;
    place_charts(layout, pc_length(head->forward) > 0 ? 0 : FLATNESSES[0], FACE_SCALE);
}

int pc_make_atlas(struct pc_mesh *mesh, int size, const struct pc_heads *heads)
{
    int count = mesh->triangle_count;
    struct layout layout = {mesh, .is_placed = PC_NEW(bool, count), .wanted = PC_NEW(bool, count),
                            .chart_of = PC_NEW(int, count)};
    mesh->has_uvs = false;
    pc_mesh_copy(&layout.smooth, mesh);
    pc_mesh_smooth_values(mesh, SMOOTHINGS, layout.smooth.positions);
    mesh->has_uvs = true;
    PC_RESERVE(mesh->uvs, 3 * count);
    for (int i = 0; heads && i < heads->count; i++)
        place_face(&layout, &heads->items[i]);
    for (int t = 0; t < count; t++)
        layout.wanted[t] = !layout.is_placed[t];
    for (int round = 0; round < PC_COUNT(FLATNESSES) && memchr(layout.wanted, true, (size_t)count);
         round++)
        place_charts(&layout, FLATNESSES[round], 1);

    pc_csr_from_keys(&layout.charts, layout.chart_count, layout.chart_of, count);
    pc_pack_charts(mesh, &layout.charts, size);
    pc_csr_free(&layout.charts);
    pc_mesh_free(&layout.smooth);
    PC_FREE(layout.is_placed, layout.wanted, layout.chart_of);
    return layout.chart_count;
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
