/* Optical flow on the surface. In each triangle and each channel of the log colour, a slide u
 * changes what a vertex lies on by g . u, with g the channel's gradient, and should cancel r, its
 * difference from the reference. That is a point-to-plane term along g with the residual -r / |g|,
 * on a Laplacian-regularised displacement field. Chroma over luma counts most, since the light does
 * not change it. */
#include "methods/refine/sliding.h"

#include "base/memory.h"
#include "solve/robust.h"

static const float NOISES[3] = {0.15F, 0.04F, 0.04F}; /* by which each channel changes anyway */
static const float DATA_WEIGHT = 0.3F;                /* against the field's smoothness */
static const float DECAY = 0.15F;       /* in roots of the area: a slide spans a limb */
static const float MIN_QUALITY = 0.05F; /* of a colour that is worth comparing */
enum { SOLVER_STEPS = 15 };

static void start(struct pc_sliding *sliding, const struct pc_mesh *coarse)
{
    if (!sliding->current[0]) {
        pc_displacement_field_init(&sliding->field, coarse);
        sliding->qualities = PC_NEW(float, coarse->vertex_count);
        for (int i = 0; i < 2; i++) {
            sliding->current[i] = PC_NEW(pc_vec3, coarse->vertex_count);
            sliding->reference_colours[i] = PC_NEW(pc_vec3, coarse->vertex_count);
        }
    }
    float area = pc_mesh_area(coarse);
    pc_displacement_field_reset(&sliding->field, area, DECAY * sqrtf(area));
}

void pc_sliding_free(struct pc_sliding *sliding)
{
    pc_displacement_field_free(&sliding->field);
    PC_FREE(sliding->current[0], sliding->current[1], sliding->reference_colours[0],
            sliding->reference_colours[1], sliding->qualities);
}

static bool is_seen(const struct pc_sliding *sliding, int v)
{
    return sliding->qualities[v] > MIN_QUALITY;
}

static void blur_colours(const struct pc_sliding *sliding, pc_vec3 *log_colours[2])
{
    const struct pc_csr *neighbours = &sliding->field.neighbours;
    pc_vec3 *from = log_colours[0], *to = log_colours[1];
    for (int v = 0; v < neighbours->count; v++) {
        pc_vec3 sum = from[v];
        float count = 1;
        for (int i = neighbours->start[v]; i < neighbours->start[v + 1]; i++)
            if (is_seen(sliding, neighbours->items[i])) {
                sum = pc_add(sum, from[neighbours->items[i]]);
                count++;
            }
        to[v] = pc_scale(sum, 1 / count);
    }
    log_colours[0] = to;
    log_colours[1] = from;
}

static void add_flow_terms(struct pc_sliding *sliding, const struct pc_displacement_map *map,
                           pc_triangle triangle, float weight)
{

    pc_vec3 gradients[3];
    float area = pc_barycentric_gradients(map->base.positions, triangle, gradients),
          edge = map->edge * map->unit;
    for (int channel = 0; channel < 3 && area > 0; channel++) {
        pc_vec3 current = {0}, reference_colours = {0};
        float r = 0;
        for (int c = 0; c < 3; c++) {
            float here = pc_component(sliding->current[0][triangle.corner[c]], channel),
                  there = pc_component(sliding->reference_colours[0][triangle.corner[c]], channel);
            current = pc_add_scaled(current, gradients[c], here);
            reference_colours = pc_add_scaled(reference_colours, gradients[c], there);
            r += (here - there) / 3;
        }
        /* Only a gradient that both frames have is pattern; the rest is noise, or shade. */
        pc_vec3 g = pc_lerp(current, reference_colours, 0.5F);
        float shared = pc_dot(current, reference_colours), squared = pc_dot(g, g);
        if (!(shared * edge * edge > pc_square(NOISES[channel] / 2)))
            continue;
        float variance = pc_square(NOISES[channel]) + shared * pc_square(0.5F * edge);
        float term_weight =
            weight * DATA_WEIGHT * area * shared / variance * pc_cauchy_weight(r * r, variance);
        for (int c = 0; c < 3; c++)
            pc_displacement_field_add_plane(&sliding->field, triangle.corner[c], pc_unit(g),
                                            -r / sqrtf(squared), term_weight);
    }
}

/* Projects a point near vertex v onto the tangent plane of the nearest vertex. */
static pc_vec3 project_onto_mesh(const struct pc_mesh *coarse, const struct pc_csr *neighbours,
                                 int v, pc_vec3 point)
{
    for (int from = -1; from != v;) {
        from = v;
        for (int i = neighbours->start[from]; i < neighbours->start[from + 1]; i++)
            if (pc_distance_squared(coarse->positions[neighbours->items[i]], point) <
                pc_distance_squared(coarse->positions[v], point))
                v = neighbours->items[i];
    }
    return pc_add_scaled(point, coarse->normals[v],
                         pc_dot(coarse->normals[v], pc_sub(coarse->positions[v], point)));
}

/* One Gauss-Newton step, on log colours averaged `blur` times over the neighbours. */
static void step(struct pc_sliding *sliding, struct pc_displacement_map *map,
                 const struct pc_mesh *coarse, const struct pc_blender *blender,
                 const pc_colour *reference, int blur, float weight)
{
    pc_blend_points(blender, map->mesh.positions, map->mesh.normals, coarse->vertex_count,
                    sliding->current[0], sliding->qualities);
    for (int v = 0; v < coarse->vertex_count; v++) {
        sliding->current[0][v] = pc_log_colour(pc_luma_chroma(sliding->current[0][v]));
        sliding->reference_colours[0][v] =
            pc_log_colour(pc_luma_chroma(pc_colour_vector(reference[v])));
    }
    for (int pass = 0; pass < blur; pass++) {
        blur_colours(sliding, sliding->current);
        blur_colours(sliding, sliding->reference_colours);
    }
    for (const pc_triangle *t = coarse->triangles; t < coarse->triangles + coarse->triangle_count;
         t++)
        if (is_seen(sliding, t->corner[0]) && is_seen(sliding, t->corner[1]) &&
            is_seen(sliding, t->corner[2]))
            add_flow_terms(sliding, map, *t, weight);
    pc_displacement_field_solve(&sliding->field, SOLVER_STEPS);
    for (int v = 0; v < coarse->vertex_count; v++)
        if (map->movable[v])
            map->base.positions[v] = project_onto_mesh(
                coarse, &map->laplacian.neighbours, v,
                pc_add(coarse->positions[v], pc_displacement_at(&sliding->field, v)));
    pc_displacement_apply(map);
}

void pc_correct_sliding(struct pc_sliding *sliding, struct pc_displacement_map *map,
                        const struct pc_mesh *coarse, const struct pc_blender *blender,
                        const pc_colour *reference, float weight)
{
    static const int BLURS[] = {3, 1, 0};
    start(sliding, coarse);
    for (int i = 0; i < PC_COUNT(BLURS); i++)
        step(sliding, map, coarse, blender, reference, BLURS[i], weight);
}
