/* Optical flow on the surface. In each triangle and each channel of the tone, a slide u changes
 * what a vertex lies on by g . u, with g the channel's gradient, and should cancel r, its
 * difference from the reference. That is a spring along g with the gap -r / |g|, and a membrane
 * spreads the springs into a smooth field. Chroma over luma is what counts most, since the light
 * does not change it. */
#include "methods/refine/sliding.h"

#include "base/memory.h"

static const float NOISES[3] = {0.15F, 0.04F,
                                0.04F};   /* by which each part of a tone changes anyway */
static const float FIRMNESS = 0.3F;       /* of the springs, against the membrane */
static const float DECAY = 0.15F;         /* in roots of the area: a slide spans a limb */
static const float LEAST_QUALITY = 0.05F; /* of a colour that is worth comparing */
enum { SOLVER_STEPS = 15 };

static void start(struct pc_sliding *slider, const struct pc_mesh *coarse)
{
    if (!slider->now[0]) {
        pc_displacement_field_init(&slider->field, coarse);
        slider->qualities = PC_NEW(float, coarse->vertex_count);
        for (int i = 0; i < 2; i++) {
            slider->now[i] = PC_NEW(pc_vec3, coarse->vertex_count);
            slider->then[i] = PC_NEW(pc_vec3, coarse->vertex_count);
        }
    }
    float area = pc_mesh_area(coarse);
    pc_displacement_field_reset(&slider->field, area, DECAY * sqrtf(area));
}

void pc_sliding_free(struct pc_sliding *slider)
{
    pc_displacement_field_free(&slider->field);
    PC_FREE(slider->now[0], slider->now[1], slider->then[0], slider->then[1], slider->qualities);
}

static bool is_seen(const struct pc_sliding *slider, int v)
{
    return slider->qualities[v] > LEAST_QUALITY;
}

static void blur_tones(const struct pc_sliding *slider, pc_vec3 *tones[2])
{
    const struct pc_csr *neighbours = &slider->field.neighbours;
    pc_vec3 *from = tones[0], *to = tones[1];
    for (int v = 0; v < neighbours->count; v++) {
        pc_vec3 sum = from[v];
        float count = 1;
        for (int i = neighbours->start[v]; i < neighbours->start[v + 1]; i++)
            if (is_seen(slider, neighbours->items[i])) {
                sum = pc_add(sum, from[neighbours->items[i]]);
                count++;
            }
        to[v] = pc_scale(sum, 1 / count);
    }
    tones[0] = to;
    tones[1] = from;
}

static void hang_springs(struct pc_sliding *slider, const struct pc_displacement_map *relief,
                         pc_triangle triangle, float weight)
{

    pc_vec3 gradients[3];
    float area = pc_barycentric_gradients(relief->base.positions, triangle, gradients),
          edge = relief->edge * relief->unit;
    for (int channel = 0; channel < 3 && area > 0; channel++) {
        pc_vec3 now = {0}, then = {0};
        float r = 0;
        for (int c = 0; c < 3; c++) {
            float here = pc_component(slider->now[0][triangle.corner[c]], channel),
                  there = pc_component(slider->then[0][triangle.corner[c]], channel);
            now = pc_add_scaled(now, gradients[c], here);
            then = pc_add_scaled(then, gradients[c], there);
            r += (here - there) / 3;
        }
        /* Only a gradient that both frames have is pattern; the rest is noise, or shade. */
        pc_vec3 g = pc_lerp(now, then, 0.5F);
        float shared = pc_dot(now, then), squared = pc_dot(g, g);
        float firmness = weight * FIRMNESS * area * shared /
                         (pc_square(NOISES[channel]) + r * r + shared * pc_square(0.5F * edge));
        for (int c = 0; c < 3 && shared * edge * edge > pc_square(NOISES[channel] / 2); c++)
            pc_displacement_field_add_plane(&slider->field, triangle.corner[c], pc_unit(g),
                                            -r / sqrtf(squared), firmness);
    }
}

/* Drops a point near vertex v onto the coarse mesh: on the plane of the vertex that is nearest. */
static pc_vec3 land(const struct pc_mesh *coarse, const struct pc_csr *neighbours, int v,
                    pc_vec3 point)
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

/* One Gauss-Newton step, on tones averaged `blur` times over the neighbours. */
static void step(struct pc_sliding *slider, struct pc_displacement_map *relief,
                 const struct pc_mesh *coarse, const struct pc_blender *blender,
                 const pc_colour *reference, int blur, float weight)
{
    pc_blend_points(blender, relief->mesh.positions, relief->mesh.normals, coarse->vertex_count,
                    slider->now[0], slider->qualities);
    for (int v = 0; v < coarse->vertex_count; v++) {
        slider->now[0][v] = pc_log_colour(pc_luma_chroma(slider->now[0][v]));
        slider->then[0][v] = pc_log_colour(pc_luma_chroma(pc_colour_vector(reference[v])));
    }
    for (int pass = 0; pass < blur; pass++) {
        blur_tones(slider, slider->now);
        blur_tones(slider, slider->then);
    }
    for (const pc_triangle *t = coarse->triangles; t < coarse->triangles + coarse->triangle_count;
         t++)
        if (is_seen(slider, t->corner[0]) && is_seen(slider, t->corner[1]) &&
            is_seen(slider, t->corner[2]))
            hang_springs(slider, relief, *t, weight);
    pc_displacement_field_solve(&slider->field, SOLVER_STEPS);
    for (int v = 0; v < coarse->vertex_count; v++)
        if (relief->movable[v])
            relief->base.positions[v] =
                land(coarse, &relief->neighbours, v,
                     pc_add(coarse->positions[v], pc_displacement_at(&slider->field, v)));
    pc_displacement_apply(relief);
}

void pc_correct_sliding(struct pc_sliding *slider, struct pc_displacement_map *relief,
                        const struct pc_mesh *coarse, const struct pc_blender *blender,
                        const pc_colour *reference, float weight)
{
    static const int BLURS[] = {3, 1, 0};
    start(slider, coarse);
    for (int i = 0; i < PC_COUNT(BLURS); i++)
        step(slider, relief, coarse, blender, reference, BLURS[i], weight);
}
