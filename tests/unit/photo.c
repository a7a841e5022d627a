/* The default refinement's parts, against answers that are known. */
#include <gsl/gsl_rng.h>

#include "ball.h"
#include "check.h"
#include "image/pyramid_lanes.h"
#include "mesh/topology.h"
#include "methods/refine/photo_views.h"
#include "methods/refine/shading.h"
#include "methods/refine/temporal_filter.h"

static const float RADIUS = 0.5F, UNIT = 0.01F;

static void set_heights(struct pc_displacement_map *relief, float height)
{
    for (int v = 0; v < relief->base.vertex_count; v++)
        relief->heights[v] = height;
    pc_displacement_apply(relief);
}

/* Sums over the surface. */
struct totals {
    double pull, stiffness;
};

static struct totals linearise(struct pc_displacement_map *relief,
                               const struct pc_photo_views *witnesses, float height)
{
    int count = relief->base.triangle_count;
    int32_t *order = PC_NEW(int32_t, pc_padded(count));
    for (int i = 0; i < pc_padded(count); i++)
        order[i] = pc_min(i, count - 1);
    struct pc_triangle_terms *terms = PC_NEW(struct pc_triangle_terms, count);
    struct pc_triangle_colour *looks = PC_NEW(struct pc_triangle_colour, count);
    float *scratch =
        PC_NEW(float, (witnesses->cameras->count * PC_CONSISTENCY_VECTORS + 1) * PC_MAX_LANES);
    struct pc_photo_consistency job = {relief,           order,           witnesses->cameras->count,
                                       witnesses->items, .spacing = 1.5F, .noise = 30};
    set_heights(relief, height);
    PC_DISPATCH(pc_linearise_consistency)(&job, 0, pc_padded(count), scratch, terms, looks);
    struct totals sum = {0};
    for (int t = 0; t < count; t++)
        for (int c = 0; c < 3; c++) {
            sum.pull += terms[t].pull[c];
            sum.stiffness += terms[t].diagonal[c] + 2 * terms[t].across[c];
        }
    PC_FREE(order, terms, looks, scratch);
    return sum;
}

static void check_agreement(struct pc_displacement_map *relief)
{
    struct pc_cameras cameras = make_ring(10, 400, 400);
    struct pc_image_set pictures = {0};
    pc_image_set_shape(&pictures, cameras.count);
    for (int c = 0; c < cameras.count; c++)
        film_sphere(&cameras.items[c], RADIUS, c == 3 ? 1.25F : 1, &pictures.images[c]);
    struct pc_photo_views witnesses;
    pc_photo_views_init(&witnesses, &cameras, &relief->base);
    pc_photo_views_start(&witnesses, &pictures, NULL, relief, 4);
    CHECK_NEAR(witnesses.gains[6].y / witnesses.gains[3].y, 1.25, 0.01);

    /* The pyramid's slopes are those of its colours. */
    const struct pc_pyramid_level *level = &witnesses.items[0].pyramid.levels[1];
    struct pc_texel_colour at = pc_interpolate_texels(level, 25.3F, 27.4F);
    CHECK(fabsf(at.per_x.x) + fabsf(at.per_y.z) > 2);
    CHECK_NEAR(at.per_x.x,
               (pc_interpolate_texels(level, 25.5F, 27.4F).colour.x - at.colour.x) / 0.2, 1e-2);
    CHECK_NEAR(at.per_y.z,
               (pc_interpolate_texels(level, 25.3F, 27.6F).colour.z - at.colour.z) / 0.2, 1e-2);

    /* The pull falls with the height as the stiffness says, and is nothing on the true surface. */
    struct totals level_with = linearise(relief, &witnesses, 0);
    double slope =
        (linearise(relief, &witnesses, -0.3F).pull - linearise(relief, &witnesses, 0.3F).pull) /
        0.6;
    CHECK_NEAR(slope / level_with.stiffness, 1, 0.08);
    CHECK_NEAR(level_with.pull / level_with.stiffness, 0, 0.1);

    pc_photo_views_free(&witnesses);
    pc_image_set_free(&pictures);
    pc_cameras_free(&cameras);
}

/* On a sphere, the height z / radius has the Laplacian's eigenvalue 2 / radius^2. */
static void check_solver(struct pc_displacement_map *relief)
{
    const struct pc_displacement_prior prior = {0.5F, 600, 4e5F};
    float eigenvalue = 2 / pc_square(RADIUS / UNIT);
    set_heights(relief, 0);
    pc_displacement_clear(relief);
    for (int v = 0; v < relief->base.vertex_count; v++)
        pc_displacement_add_target(relief, v, relief->base.normals[v].z, relief->areas[v]);
    pc_displacement_solve(relief, prior, 1500, 10);
    double found = 0, wanted = 0;
    for (int v = 0; v < relief->base.vertex_count; v++) {
        found += relief->heights[v] * relief->base.normals[v].z;
        wanted += pc_square(relief->base.normals[v].z);
    }
    CHECK_NEAR(
        found / wanted,
        1 / (1 + prior.stay + prior.stretch * eigenvalue + prior.bend * pc_square(eigenvalue)),
        0.03);
}

/* Two materials under one light. */
static void check_light(struct pc_displacement_map *relief)
{
    const pc_vec3 light = {0.3F, 0.5F, -0.2F};
    int count = relief->base.vertex_count;
    set_heights(relief, 0);
    struct pc_appearance appearance = {.tones = PC_NEW(pc_vec3, count),
                                       .weights = PC_NEW(float, count)};
    for (int v = 0; v < count; v++) {
        pc_vec3 n = relief->mesh.normals[v];
        appearance.tones[v] = (pc_vec3){(n.x > 0.2F) + pc_dot(light, n), n.x > 0.2F ? 0.3F : 0, 0};
        appearance.weights[v] = 1;
    }
    struct pc_shading shading = {0};
    pc_estimate_shading(&shading, relief, &appearance);
    CHECK_NEAR(pc_distance(shading.light.linear, light), 0, 0.02);
    CHECK(shading.light.trust > 0.99F);
    pc_shading_free(&shading);
    pc_appearance_free(&appearance);
}

/* Wild heights fold nothing over, and a frame with no evidence takes its neighbours' heights. */
static void check_steadier(struct pc_displacement_map *relief)
{
    struct pc_temporal_filter steadier = {0};
    gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
    relief->mesh.has_colours = true;
    pc_mesh_resize(&relief->mesh, relief->mesh.vertex_count, relief->mesh.triangle_count);
    for (int v = 0; v < relief->base.vertex_count; v++)
        relief->heights[v] = 60 * (float)gsl_rng_uniform(random) - 30;
    pc_temporal_filter_add(&steadier, &relief->base, relief);
    const struct pc_mesh *result = pc_temporal_filter_take(&steadier, 0, false);
    for (int t = 0; t < result->triangle_count; t++)
        CHECK(pc_dot(pc_triangle_normal(result->positions, result->triangles[t]),
                     pc_triangle_normal(relief->base.positions, result->triangles[t])) > 0);
    pc_temporal_filter_free(&steadier);

    steadier = (struct pc_temporal_filter){0};
    for (int frame = 0; frame < 3; frame++) {
        set_heights(relief, frame == 1 ? 0 : 1);
        for (int v = 0; v < relief->base.vertex_count; v++)
            relief->diagonal[v] = frame == 1 ? 0 : relief->areas[v];
        pc_temporal_filter_add(&steadier, &relief->base, relief);
    }
    pc_temporal_filter_take(&steadier, 1, true);
    CHECK_NEAR(pc_length(pc_temporal_filter_take(&steadier, 1, true)->positions[0]), RADIUS + UNIT,
               0.05 * UNIT);
    pc_temporal_filter_free(&steadier);
    gsl_rng_free(random);
}

int main(void)
{
    struct pc_mesh sphere = make_ellipsoid((pc_vec3){RADIUS, RADIUS, RADIUS}, 30);
    struct pc_csr neighbours = {0};
    pc_mesh_neighbours(&sphere, &neighbours);
    for (int i = 0; i < 10 * sphere.vertex_count; i++) { /* evens out the triangles */
        int v = i % sphere.vertex_count;
        pc_vec3 sum = {0};
        for (int n = neighbours.start[v]; n < neighbours.start[v + 1]; n++)
            sum = pc_add(sum, sphere.positions[neighbours.items[n]]);
        sphere.positions[v] = pc_scale(pc_unit(sum), RADIUS);
    }
    pc_csr_free(&neighbours);
    bool *movable = PC_NEW(bool, sphere.vertex_count);
    for (int v = 0; v < sphere.vertex_count; v++) {
        sphere.normals[v] = pc_unit(sphere.positions[v]);
        movable[v] = true;
    }
    struct pc_displacement_map relief;
    pc_displacement_init(&relief, &sphere, movable);
    pc_displacement_start(&relief, &sphere, UNIT);
    check_agreement(&relief);
    check_solver(&relief);
    check_light(&relief);
    check_steadier(&relief);
    pc_displacement_free(&relief);
    pc_mesh_free(&sphere);
    free(movable);
    return 0;
}
