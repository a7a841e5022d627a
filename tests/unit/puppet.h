/* A patterned ball, skinned to two joints, before a ring of cameras that see a larger one. */
#pragma once

#include "ball.h"
#include "methods/surface/paper_energy.h"

enum { PUPPET_DOFS = 8, PUPPET_CAMERAS = 3 };
static const float puppet_radius = 0.5F, puppet_filmed_radius = 0.52F;

struct puppet {
    struct pc_skin skin;
    struct pc_cameras cameras;
    struct pc_image_set pictures;
    struct pc_view views[PUPPET_CAMERAS];
    struct pc_frame frame;
    struct pc_cameras
        stale; /* from before they moved: for making methods, which must not use them */
};

/* The upper half hangs from a joint off the middle, so that forces there are torques at the root.
 */
static inline void puppet_make_body(struct pc_skeleton *body)
{
    struct pc_joint joints[] = {
        {.name = "base", .parent = -1, .rest = {0, -0.2F, 0}, .dof_count = 6},
        {.name = "top", .rest = {0.1F, 0.1F, 0}, .first_dof = 6, .dof_count = 2}};
    const pc_vec3 x = {1, 0, 0}, y = {0, 1, 0}, z = {0, 0, 1};
    struct pc_dof dofs[PUPPET_DOFS] = {{0, true, x, -INFINITY, INFINITY},
                                       {0, true, y, -INFINITY, INFINITY},
                                       {0, true, z, -INFINITY, INFINITY},
                                       {0, false, x, -INFINITY, INFINITY},
                                       {0, false, y, -INFINITY, INFINITY},
                                       {0, false, z, -INFINITY, INFINITY},
                                       {1, false, x, -1, 1},
                                       {1, false, z, -1, 1}};
    struct pc_sphere spheres[] = {{0, {0, -0.3F, 0}, 0.2F, {120, 120, 120}},
                                  {0, {0.1F, -0.2F, 0.2F}, 0.2F, {130, 120, 110}},
                                  {1, {-0.1F, 0.3F, 0.1F}, 0.2F, {110, 130, 120}}};
    float start[PUPPET_DOFS] = {0};
    pc_skeleton_copy(body, &(struct pc_skeleton){2, PUPPET_DOFS, 3, joints, dofs, spheres, start});
}

/* `cells` lie across the ball, and the pictures are `side` pixels square. */
static inline void puppet_make(struct puppet *puppet, int cells, int side)
{
    *puppet = (struct puppet){.cameras = make_ring(PUPPET_CAMERAS, side, side),
                              .stale = make_ring(PUPPET_CAMERAS, side, side)};
    struct pc_skin *skin = &puppet->skin;
    struct pc_mesh *ball = &skin->template;
    puppet_make_body(&skin->body);
    *ball = make_sphere(puppet_radius, cells);
    ball->has_colours = true;
    pc_mesh_resize(ball, ball->vertex_count, ball->triangle_count);
    skin->bindings = PC_NEW(struct pc_binding, ball->vertex_count);
    for (int v = 0; v < ball->vertex_count; v++) {
        pc_vec3 at = ball->positions[v];
        float upper = pc_clampf(0.5F + at.y / puppet_radius, 0, 1);
        ball->colours[v] = pc_colour_of(pattern(pc_scale(pc_unit(at), puppet_filmed_radius)));
        pc_binding_insert(&skin->bindings[v], 0, 1 - upper);
        pc_binding_insert(&skin->bindings[v], 1, upper);
    }
    pc_image_set_shape(&puppet->pictures, PUPPET_CAMERAS);
    for (int c = 0; c < PUPPET_CAMERAS; c++) {
        film_sphere(&puppet->cameras.items[c], puppet_filmed_radius, 1,
                    &puppet->pictures.images[c]);
        puppet->views[c] =
            (struct pc_view){puppet->cameras.items[c], .picture = &puppet->pictures.images[c]};
        puppet->stale.items[c].translation.y += 0.3F;
        pc_camera_prepare(&puppet->stale.items[c]);
    }
    puppet->frame =
        (struct pc_frame){.interval = 0.04F, .view_count = PUPPET_CAMERAS, .views = puppet->views};
}

/* Its frame, with masks unless they are NULL. */
static inline struct pc_frame puppet_frame(const struct puppet *puppet,
                                           const struct pc_image_set *masks,
                                           struct pc_view views[PUPPET_CAMERAS])
{
    struct pc_frame frame = puppet->frame;
    frame.views = views;
    for (int c = 0; c < PUPPET_CAMERAS; c++) {
        views[c] = puppet->views[c];
        views[c].mask = masks ? &masks->images[c] : NULL;
    }
    return frame;
}

/* Stage II's energy, with Gaussians of `sigma` metres on the template at its start. */
static inline void puppet_energy(const struct puppet *puppet,
                                 const struct pc_paper_surface_params *params, float sigma,
                                 struct pc_paper_energy *energy)
{
    const struct pc_mesh *ball = &puppet->skin.template;
    pc_paper_energy_init(energy, &puppet->skin, PUPPET_CAMERAS, params);
    energy->prior.predicted = puppet->skin.body.start;
    PC_COPY(energy->reference, ball->positions, ball->vertex_count);
    pc_vec3 *colours = PC_NEW(pc_vec3, ball->vertex_count);
    for (int v = 0; v < ball->vertex_count; v++)
        colours[v] = pc_hexcone_from_rgb(pc_colour_vector(ball->colours[v]));
    const struct pc_paper_round round = {
        ball,         colours, energy->areas, sigma, params->surface_weight, params->border_weight,
        params->match};
    struct pc_vertex_visibility visibility = {0};
    for (int c = 0; c < PUPPET_CAMERAS; c++) {
        pc_find_visibility(&visibility, &puppet->cameras.items[c], ball);
        pc_paper_place_gaussians(&energy->views[c], &round, &puppet->views[c], &visibility);
    }
    pc_visibility_free(&visibility);
    free(colours);
}

static inline void puppet_free(struct puppet *puppet)
{
    pc_skin_free(&puppet->skin);
    pc_cameras_free(&puppet->cameras);
    pc_cameras_free(&puppet->stale);
    pc_image_set_free(&puppet->pictures);
}
