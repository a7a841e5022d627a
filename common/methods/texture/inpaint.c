/* Colours spread over the mesh's vertices, and so across the seams between charts. A smooth fill is
 * the start. Sweeps of total variation, by IRLS, then draw it into regions of the colours round the
 * hole, so that a hem runs on as an edge and does not smear. */
#include "methods/texture/inpaint.h"

#include "base/memory.h"
#include "mesh/fill.h"
#include "mesh/topology.h"

static const pc_vec3 GREY = {128, 128, 128};
static const float LEAST_SURE_SHARE = 0.5F; /* of the texels round a vertex that is a source */
static const float SMOOTH_STEP = 12;        /* levels along an edge; a larger step costs less */

enum { SWEEPS = 30 };

/* Sets `is_source` to 1 or 0. */
static void gather(const struct pc_texels *texels, const struct pc_mesh *mesh,
                   const uint8_t *sureness, const pc_colour *colours, pc_vec3 *at_vertices,
                   float *is_source)
{
    pc_vec2 *totals = PC_NEW(pc_vec2, mesh->vertex_count); /* of all texels, and of the sure */
    for (int y = 0, i = 0; y < texels->size; y++)
        for (int x = 0; x < texels->size; x++, i++) {
            int t = texels->triangles[i];
            if (t < 0)
                continue;
            pc_vec3 weights = pc_texel_weights(&texels->maps[t], x, y);
            int c = weights.y > weights.x;
            int v = mesh->triangles[t].corner[weights.z > pc_component(weights, c) ? 2 : c];
            float weight = (float)sureness[i] / UINT8_MAX;
            totals[v] = (pc_vec2){totals[v].x + 1, totals[v].y + weight};
            at_vertices[v] = pc_add_scaled(at_vertices[v], pc_colour_vector(colours[i]), weight);
        }
    float surest = 0;
    for (int v = 0; v < mesh->vertex_count; v++)
        surest = pc_maxf(surest, totals[v].y / pc_maxf(totals[v].x, 1));
    for (int v = 0; v < mesh->vertex_count; v++) {
        is_source[v] = totals[v].y > LEAST_SURE_SHARE * surest * totals[v].x;
        at_vertices[v] = pc_scale(at_vertices[v], is_source[v] > 0 ? 1 / totals[v].y : 0);
    }
    free(totals);
}

static void lower_variation(const struct pc_mesh *mesh, const float *is_source, pc_vec3 *values)
{
    struct pc_csr neighbours = {0};
    pc_mesh_neighbours(mesh, &neighbours);
    for (int sweep = 0; sweep < SWEEPS; sweep++)
        for (int v = 0; v < mesh->vertex_count; v++) {
            if (is_source[v] > 0 || !pc_csr_row_size(&neighbours, v))
                continue;
            pc_vec3 sum = {0};
            float total = 0;
            for (int i = neighbours.start[v]; i < neighbours.start[v + 1]; i++) {
                pc_vec3 other = values[neighbours.items[i]];
                float weight =
                    1 / sqrtf(pc_square(SMOOTH_STEP) + pc_distance_squared(other, values[v]));
                sum = pc_add_scaled(sum, other, weight);
                total += weight;
            }
            values[v] = pc_scale(sum, 1 / total);
        }
    pc_csr_free(&neighbours);
}

void pc_inpaint(const struct pc_texels *texels, const struct pc_mesh *mesh, const uint8_t *sureness,
                pc_colour *colours)
{
    pc_vec3 *at_vertices = PC_NEW(pc_vec3, mesh->vertex_count);
    float *is_source = PC_NEW(float, mesh->vertex_count);
    struct pc_filler filler = {0};
    gather(texels, mesh, sureness, colours, at_vertices, is_source);
    pc_mesh_fill(&filler, mesh, is_source, GREY, at_vertices);
    lower_variation(mesh, is_source, at_vertices);
#pragma omp parallel for
    for (int y = 0; y < texels->size; y++)
        for (int x = 0, i = y * texels->size; x < texels->size; x++, i++) {
            int t = texels->triangles[i];
            if (t < 0 || sureness[i] == UINT8_MAX)
                continue;
            pc_vec3 fill = pc_triangle_blend(at_vertices, mesh->triangles[t],
                                             pc_texel_weights_from(&texels->maps[t], x, y, 0));
            colours[i] = pc_colour_of(
                pc_lerp(fill, pc_colour_vector(colours[i]), (float)sureness[i] / UINT8_MAX));
        }
    pc_filler_free(&filler);
    PC_FREE(at_vertices, is_source);
}
