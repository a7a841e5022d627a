#include "methods/refine/appearance.h"

#include "base/memory.h"

static const float DARK_LEVEL = 8; /* keeps the noise in black from looking like a pattern */

pc_vec3 pc_log_colour(pc_vec3 luma_chroma)
{
    float level = pc_maxf(luma_chroma.x, 0) + DARK_LEVEL;
    return (pc_vec3){logf(level), luma_chroma.y / level, luma_chroma.z / level};
}

void pc_appearance_gather(struct pc_appearance *appearance, const struct pc_mesh *mesh,
                          const struct pc_triangle_colour *triangle_colours)
{
    int count = mesh->vertex_count;
    pc_vec3 *colours = PC_RESERVE(appearance->colours, count),
            *log_colours = PC_RESERVE(appearance->log_colours, count);
    float *weights = PC_RESERVE(appearance->weights, count);
    PC_ZERO(colours, count);
    PC_ZERO(weights, count);
    for (int t = 0; t < mesh->triangle_count; t++)
        for (int c = 0; c < 3 && triangle_colours[t].weight > 0; c++) {
            int v = mesh->triangles[t].corner[c];
            float weight = pc_minf(triangle_colours[t].weight, 1);
            colours[v] = pc_add_scaled(colours[v], triangle_colours[t].colour, weight);
            weights[v] += weight;
        }
    for (int v = 0; v < count; v++) {
        const float usual_triangles = 6;
        colours[v] = pc_scale(colours[v], weights[v] > 0 ? 1 / weights[v] : 0);
        log_colours[v] = pc_log_colour(colours[v]);
        weights[v] = pc_square(pc_minf(weights[v] / usual_triangles, 1));
    }
}

void pc_appearance_free(struct pc_appearance *appearance)
{
    PC_FREE(appearance->colours, appearance->log_colours, appearance->weights);
}

float pc_barycentric_gradients(const pc_vec3 *positions, pc_triangle triangle, pc_vec3 gradients[3])
{
    pc_vec3 normal = pc_triangle_normal(positions, triangle);
    float squared = pc_dot(normal, normal);
    if (!(squared > 1e-30F))
        return 0;
    for (int c = 0; c < 3; c++) {
        pc_vec3 opposite = pc_sub(positions[triangle.corner[(c + 2) % 3]],
                                  positions[triangle.corner[(c + 1) % 3]]);
        gradients[c] = pc_scale(pc_cross(normal, opposite), 1 / squared);
    }
    return sqrtf(squared) / 2;
}
