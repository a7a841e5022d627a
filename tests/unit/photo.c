/* The default refinement's parts, against answers that are known. */
#include "ball.h"
#include "check.h"
#include "image/pyramid_lanes.h"
#include "math/noise.h"
#include "mesh/coarsen.h"
#include "mesh/topology.h"
#include "methods/refine/photo_views.h"
#include "methods/refine/shading.h"
#include "methods/refine/temporal_filter.h"

static const float RADIUS = 0.5F, UNIT = 0.01F;

static void set_heights(struct pc_displacement_map *map, float height)
{
    for (int v = 0; v < map->base.vertex_count; v++)
        map->heights[v] = height;
    pc_displacement_apply(map);
}

/* Sums over the surface. */
struct totals {
    double rhs, hessian;
};

static struct totals linearise(struct pc_displacement_map *map, const struct pc_photo_views *views,
                               float height)
{
    int count = map->base.triangle_count;
    struct pc_triangle_batches batches = {0};
    struct pc_triangle_terms *terms = PC_NEW(struct pc_triangle_terms, count);
    struct pc_triangle_colour *triangle_colours = PC_NEW(struct pc_triangle_colour, count);
    float *scratch =
        PC_NEW(float, (views->cameras->count * PC_CONSISTENCY_VECTORS + 1) * PC_MAX_LANES);
    struct pc_photo_consistency job = {map,          &batches,    views->cameras->count,
                                       views->items, .noise = 30, .hessian_share = 1};
    set_heights(map, height);
    pc_batch_triangles(&batches, map, views->seen_by, 1.5F);
    PC_DISPATCH(pc_linearise_consistency)
    (&job, 0, pc_padded(count), scratch, terms, triangle_colours);
    struct totals sum = {0};
    for (int t = 0; t < count; t++)
        for (int c = 0; c < 3; c++) {
            sum.rhs += terms[t].rhs[c];
            sum.hessian += terms[t].diagonal[c] + 2 * terms[t].across[c];
        }
    pc_triangle_batches_free(&batches);
    PC_FREE(terms, triangle_colours, scratch);
    return sum;
}

static void check_consistency(struct pc_displacement_map *map)
{
    struct pc_cameras cameras = make_ring(10, 400, 400);
    struct pc_image_set pictures = {0};
    pc_image_set_shape(&pictures, cameras.count);
    for (int c = 0; c < cameras.count; c++)
        film_sphere(&cameras.items[c], RADIUS, c == 3 ? 1.25F : 1, &pictures.images[c]);
    struct pc_photo_views views;
    pc_photo_views_init(&views, &cameras, &map->base);
    pc_photo_views_start(&views, &pictures, NULL, map, 4);
    CHECK_NEAR(views.gains[6].y / views.gains[3].y, 1.25, 0.01);

    /* The pyramid's derivatives are those of its colours. */
    const struct pc_pyramid_level *level = &views.items[0].pyramid.levels[1];
    struct pc_texel_colour at = pc_interpolate_texels(level, 25.3F, 27.4F);
    CHECK(fabsf(at.per_x.x) + fabsf(at.per_y.z) > 2);
    CHECK_NEAR(at.per_x.x,
               (pc_interpolate_texels(level, 25.5F, 27.4F).colour.x - at.colour.x) / 0.2, 1e-2);
    CHECK_NEAR(at.per_y.z,
               (pc_interpolate_texels(level, 25.3F, 27.6F).colour.z - at.colour.z) / 0.2, 1e-2);

    /* The right-hand side falls with the height as the Hessian says, and is 0 on the true surface.
     */
    struct totals level_with = linearise(map, &views, 0);
    double derivative =
        (linearise(map, &views, -0.3F).rhs - linearise(map, &views, 0.3F).rhs) / 0.6;
    CHECK_NEAR(derivative / level_with.hessian, 1, 0.08);
    CHECK_NEAR(level_with.rhs / level_with.hessian, 0, 0.1);

    pc_photo_views_free(&views);
    pc_image_set_free(&pictures);
    pc_cameras_free(&cameras);
}

/* On a sphere, the height z / radius has the Laplacian's eigenvalue 2 / radius^2. */
static void check_solver(struct pc_displacement_map *map)
{
    const struct pc_displacement_prior prior = {0.5F, 600, 4e5F};
    float eigenvalue = 2 / pc_square(RADIUS / UNIT);
    set_heights(map, 0);
    pc_displacement_clear(map);
    for (int v = 0; v < map->base.vertex_count; v++)
        pc_displacement_add_target(map, v, map->base.normals[v].z, map->areas[v]);
    pc_displacement_solve(map, prior, 1500, 10);
    double found = 0, wanted = 0;
    for (int v = 0; v < map->base.vertex_count; v++) {
        found += map->heights[v] * map->base.normals[v].z;
        wanted += pc_square(map->base.normals[v].z);
    }
    CHECK_NEAR(
        found / wanted,
        1 / (1 + prior.offset + prior.stretch * eigenvalue + prior.bend * pc_square(eigenvalue)),
        0.03);
}

/* The coarse sphere is closed and as large, and a smooth field comes back from it. */
static void check_coarsening(struct pc_displacement_map *map)
{
    const struct pc_mesh *fine = &map->base;
    struct pc_coarsening coarsening;
    struct pc_mesh coarse = {0};
    pc_coarsening_init(&coarsening, fine, &map->laplacian.neighbours, &coarse);
    pc_coarsen(&coarsening, fine, &coarse);
    CHECK_NEAR((double)coarse.vertex_count / fine->vertex_count, 0.29, 0.05);
    CHECK(pc_mesh_is_closed(&coarse));
    CHECK_NEAR(pc_mesh_volume(&coarse) / pc_mesh_volume(fine), 1, 1e-3);

    struct pc_csr neighbours = {0};
    pc_mesh_neighbours(&coarse, &neighbours);
    float *values = PC_NEW(float, coarse.vertex_count), error = 0;
    for (int v = 0; v < coarse.vertex_count; v++)
        values[v] = coarse.positions[v].z;
    pc_prolong(&coarsening, (struct pc_vertex_field){coarse.positions, &neighbours, values},
               (struct pc_vertex_field){fine->positions, &map->laplacian.neighbours, map->heights});
    for (int v = 0; v < fine->vertex_count; v++)
        error += fabsf(map->heights[v] - fine->positions[v].z) / (float)fine->vertex_count;
    CHECK_NEAR(error / pc_mesh_mean_edge(fine), 0, 0.06);
    free(values);
    pc_csr_free(&neighbours);
    pc_mesh_free(&coarse);
    pc_coarsening_free(&coarsening);
}

/* Two materials under one light. */
static void check_light(struct pc_displacement_map *map)
{
    const pc_vec3 light = {0.3F, 0.5F, -0.2F};
    int count = map->base.vertex_count;
    set_heights(map, 0);
    struct pc_appearance appearance = {.log_colours = PC_NEW(pc_vec3, count),
                                       .weights = PC_NEW(float, count)};
    for (int v = 0; v < count; v++) {
        pc_vec3 n = map->mesh.normals[v];
        appearance.log_colours[v] =
            (pc_vec3){(n.x > 0.2F) + pc_dot(light, n), n.x > 0.2F ? 0.3F : 0, 0};
        appearance.weights[v] = 1;
    }
    struct pc_shading shading = {0};
    pc_estimate_shading(&shading, map, &appearance);
    CHECK_NEAR(pc_distance(shading.light.linear, light), 0, 0.02);
    CHECK(shading.light.confidence > 0.99F);
    pc_shading_free(&shading);
    pc_appearance_free(&appearance);
}

/* Wild heights fold nothing over, and a frame with no data takes its neighbours' heights. */
static void check_temporal_filter(struct pc_displacement_map *map)
{
    struct pc_temporal_filter filter = {0};
    map->mesh.has_colours = true;
    pc_mesh_resize(&map->mesh, map->mesh.vertex_count, map->mesh.triangle_count);
    for (int v = 0; v < map->base.vertex_count; v++)
        map->heights[v] = 30 * pc_signed_uniform(1, v);
    pc_temporal_filter_add(&filter, &map->base, map);
    const struct pc_mesh *result = pc_temporal_filter_take(&filter, 0, false);
    int moved = 0;
    for (int v = 0; v < result->vertex_count; v++)
        moved += pc_distance(result->positions[v], map->base.positions[v]) > UNIT;
    CHECK(moved > result->vertex_count / 2);
    for (int t = 0; t < result->triangle_count; t++)
        CHECK(pc_dot(pc_triangle_normal(result->positions, result->triangles[t]),
                     pc_triangle_normal(map->base.positions, result->triangles[t])) > 0);
    pc_temporal_filter_free(&filter);

    filter = (struct pc_temporal_filter){0};
    for (int frame = 0; frame < 3; frame++) {
        set_heights(map, frame == 1 ? 0 : 1);
        for (int v = 0; v < map->base.vertex_count; v++)
            map->diagonal[v] = frame == 1 ? 0 : map->areas[v];
        pc_displacement_average_hessians(map);
        pc_temporal_filter_add(&filter, &map->base, map);
    }
    pc_temporal_filter_take(&filter, 1, true);
    CHECK_NEAR(pc_length(pc_temporal_filter_take(&filter, 1, true)->positions[0]), RADIUS + UNIT,
               0.05 * UNIT);
    pc_temporal_filter_free(&filter);
}

int main(void)
{
    struct pc_mesh sphere = make_sphere(RADIUS, 30);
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
    struct pc_displacement_map map;
    pc_displacement_init(&map, &sphere, movable);
    pc_displacement_start(&map, UNIT);
    pc_displacement_measure(&map);
    check_consistency(&map);
    check_solver(&map);
    check_coarsening(&map);
    check_light(&map);
    check_temporal_filter(&map);
    pc_displacement_free(&map);
    pc_mesh_free(&sphere);
    free(movable);
}
