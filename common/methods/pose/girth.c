/* Colours and shape are estimated in turn. The colours come from the spheres' cores, which lie on
 * the actor however rough the body is. Then each sphere takes Newton steps of its own on the region
 * term, regularised towards its first centre and radius, and towards the changes of the spheres
 * that it touches on its bone. */
#include "methods/pose/girth.h"

#include "base/memory.h"
#include "methods/pose/first_frame_check.h"

enum { ROUNDS = 4, STEPS = 8 };

/* Stiffnesses, for lengths in units of the body's size. */
static const float PLACE_STIFFNESS = 1e5F, RADIUS_STIFFNESS = 5e4F, NEIGHBOUR_STIFFNESS = 1e5F;

/* The share of the radii that colours come from, which grows as the shape gets better. */
static const float FIRST_CORE = 0.7F, CORE_GROWTH = 0.05F;

static void step_sphere(const struct pc_region_term *region, const struct pc_placed_sphere *first,
                        int i, float longest, struct pc_placed_sphere *next)
{
    const struct pc_skeleton *body = region->body;
    const struct pc_placed_sphere *now = &region->spheres[i];
    float unit = 1 / pc_square(region->size);
    pc_vec3 shift = pc_sub(now->centre, first[i].centre);
    float growth = now->radius - first[i].radius;
    float place_stiffness = PLACE_STIFFNESS * unit, radius_stiffness = RADIUS_STIFFNESS * unit;
    pc_vec3 gradient = pc_add_scaled(now->gradient, shift, place_stiffness);
    float radius_gradient = now->radius_gradient + growth * radius_stiffness;
    for (int j = 0; j < body->sphere_count; j++) {
        if (j == i || body->spheres[j].joint != body->spheres[i].joint ||
            pc_distance(first[i].centre, first[j].centre) > first[i].radius + first[j].radius)
            continue;
        const struct pc_placed_sphere *other = &region->spheres[j];
        float stiffness = NEIGHBOUR_STIFFNESS * unit;
        gradient = pc_add_scaled(gradient, pc_sub(shift, pc_sub(other->centre, first[j].centre)),
                                 stiffness);
        radius_gradient += stiffness * (growth - (other->radius - first[j].radius));
        place_stiffness += stiffness;
        radius_stiffness += stiffness;
    }
    pc_vec3 move = {0};
    pc_solve3(pc_mat3_add_scaled(now->hessian, PC_IDENTITY, place_stiffness), gradient, &move);
    next->centre = pc_add_scaled(now->centre, move, -pc_minf(longest / pc_length(move), 1));
    float change =
        pc_clampf(-radius_gradient / (now->radius_hessian + radius_stiffness), -longest, longest);
    next->radius = pc_clampf(now->radius + change, first[i].radius / 2, first[i].radius * 2);
}

static void reshape_spheres(struct pc_region_term *region)
{
    int count = region->body->sphere_count;
    struct pc_placed_sphere *first = PC_NEW(struct pc_placed_sphere, 2 * count);
    struct pc_placed_sphere *next = first + count;
    float edge = PC_SHARPEST_EDGE * region->size;
    PC_COPY(first, region->spheres, count);
    for (int round = 0; round < ROUNDS; round++) {
        pc_region_term_relearn(region, FIRST_CORE + CORE_GROWTH * (float)round);
        for (int step = 0; step < STEPS; step++) {
            pc_region_term_evaluate(region, edge);
            for (int i = 0; i < count; i++)
                step_sphere(region, first, i, edge / 2, &next[i]);
            PC_COPY(region->spheres, next, count);
        }
    }
    free(first);
}

/* The mean of what the cameras show of each sphere. One that none shows keeps its colour. */
static void colour_spheres(const struct pc_region_term *region, struct pc_skeleton *body)
{
    pc_vec3 *sums = PC_NEW(pc_vec3, body->sphere_count);
    float *weights = PC_NEW(float, body->sphere_count);
    for (const struct pc_region_view *view = region->views;
         view < region->views + region->view_count; view++)
        for (const struct pc_disc *disc = view->splats.discs;
             disc < view->splats.discs + view->splats.count; disc++)
            for (int p = disc->first_footprint; p < disc->end_footprint; p++)
                for (int i = 0; i < PC_TILE; i++) {
                    int cell = view->splats.footprints[p].tile * PC_TILE + i;
                    float weight = pc_square(view->splats.footprints[p].visibility[i] *
                                             pc_disc_posterior(view, disc, cell));
                    sums[disc->sphere] =
                        pc_add_scaled(sums[disc->sphere], pc_cell_rgb(&view->cells, cell), weight);
                    weights[disc->sphere] += weight;
                }
    for (int i = 0; i < body->sphere_count; i++)
        if (weights[i] > 0)
            body->spheres[i].colour = pc_scale(sums[i], 1 / weights[i]);
    PC_FREE(sums, weights);
}

bool pc_fit_girth(struct pc_skeleton *body, const struct pc_cameras *cameras,
                  const struct pc_frame *frame, bool reshape, struct pc_warnings *warnings,
                  struct pc_error *err)
{
    struct pc_region_term region;
    struct pc_kinematics start = {0};
    pc_forward_kinematics(&start, body, body->start);
    pc_region_term_init(&region, body, cameras);
    pc_region_term_set_first_frame(&region, frame);
    pc_check_actors_seen(&region, frame->number, warnings, err);
    if (reshape) {
        pc_region_term_set_frame(&region, frame, false); /* the rest of the background is final */
        reshape_spheres(&region);
        for (int i = 0; i < body->sphere_count; i++) {
            struct pc_sphere *sphere = &body->spheres[i];
            if (pc_sphere_is_absent(&region, i))
                continue;
            sphere->centre =
                pc_rest_from_world(body, start.bones, sphere->joint, region.spheres[i].centre);
            sphere->radius = region.spheres[i].radius;
        }
    }
    pc_region_term_measure_support(&region);
    colour_spheres(&region, body);
    pc_region_term_free(&region);
    pc_kinematics_free(&start);
    return !pc_failed(err);
}
