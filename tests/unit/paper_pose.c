/* The paper's tracker, on an arm of two coloured spheres that swings behind its trunk. */
#include "base/memory.h"
#include "check.h"
#include "gauss/medium.h"
#include "mesh/mesh.h"
#include "methods/pose/paper.h"
#include "skeleton/kinematics.h"

enum { DOFS = 4, SPHERES = 4, ELBOW = 3 };

static struct pc_joint joints[] = {
    {.name = "trunk", .parent = -1, .dof_count = 3},
    {.name = "arm", .parent = 0, .first_dof = ELBOW, .dof_count = 1},
};
static struct pc_dof dofs[DOFS] = {{0, true, {1, 0, 0}, -INFINITY, INFINITY},
                                   {0, true, {0, 1, 0}, -INFINITY, INFINITY},
                                   {0, true, {0, 0, 1}, -INFINITY, INFINITY},
                                   {1, false, {0, 1, 0}, -3, 3}};
static struct pc_sphere spheres[SPHERES] = {{0, {0, 0, 0}, 0.2F, {230, 30, 30}},
                                            {0, {0, 0.5F, 0}, 0.15F, {230, 230, 30}},
                                            {1, {0.35F, 0, 0}, 0.1F, {30, 220, 30}},
                                            {1, {0.6F, 0, 0}, 0.1F, {30, 30, 230}}};
static float start[DOFS] = {0, 0, 0, 1.35F}; /* from the front, the trunk hides the arm */
static const struct pc_skeleton body = {2, DOFS, SPHERES, joints, dofs, spheres, start};

/* The colour of the nearest solid sphere along a ray, or grey. */
static pc_colour cast(const struct pc_bone *bones, pc_vec3 origin, pc_vec3 direction)
{
    float nearest = INFINITY;
    pc_colour colour = {90, 90, 90};
    for (const struct pc_sphere *own = spheres; own < spheres + SPHERES; own++) {
        pc_vec3 offset = pc_sub(pc_world_from_rest(&body, bones, own->joint, own->centre), origin);
        float along = pc_dot(offset, direction);
        if (along < nearest && pc_length(pc_cross(offset, direction)) < own->radius) {
            nearest = along;
            colour = pc_colour_of(own->colour);
        }
    }
    return colour;
}

static void film(const struct pc_cameras *cameras, const float *pose, struct pc_image_set *pictures)
{
    struct pc_kinematics kinematics = {0};
    pc_forward_kinematics(&kinematics, &body, pose);
    pc_image_set_shape(pictures, cameras->count);
    for (int c = 0; c < cameras->count; c++) {
        const struct pc_camera *camera = &cameras->items[c];
        pc_image_shape(&pictures->images[c], PC_RGB, camera->width, camera->height);
        for (int y = 0; y < camera->height; y++)
            for (int x = 0; x < camera->width; x++) {
                pc_colour colour = cast(kinematics.bones, camera->centre,
                                        pc_pixel_direction(camera, (pc_vec2){x, y}));
                memcpy(pc_pixel(&pictures->images[c], x, y), &colour, sizeof colour);
            }
    }
    pc_kinematics_free(&kinematics);
}

/* Gives the arm's confidence. */
static float solve(const struct pc_cameras *cameras, const struct pc_image_set *pictures,
                   struct pc_paper_pose_params params, float *pose)
{
    float confidences[2];
    struct pc_view views[2];
    for (int c = 0; c < 2; c++)
        views[c] = (struct pc_view){cameras->items[c], .picture = &pictures->images[c]};
    const struct pc_frame frame = {.view_count = 2, .views = views};
    struct pc_camera stale[] = {cameras->items[1],
                                cameras->items[0]}; /* the frame's must be used */
    struct pc_pose_method *method =
        pc_paper_pose_method(&body, &(struct pc_cameras){2, stale}, &params);
    PC_COPY(pose, start, DOFS);
    method->solve(method, &(struct pc_pose_task){.frame = &frame}, pose, confidences);
    method->free(method);
    return confidences[1];
}

int main(void)
{
    const pc_vec3 up = {0, 1, 0};
    /* The second is raised: from level with it, two angles of the arm would look alike. */
    struct pc_camera items[] = {
        pc_camera_looking_at((pc_vec3){0, 0, 4}, (pc_vec3){0}, up, 200, 96, 80),
        pc_camera_looking_at((pc_vec3){3, 2.5F, 0}, (pc_vec3){0}, up, 200, 96, 80)};
    struct pc_cameras cameras = {2, items};
    struct pc_image_set pictures = {0};
    const float truth[DOFS] = {0.05F, -0.04F, 0.03F, 0.95F};
    film(&cameras, truth, &pictures);

    float pose[DOFS];
    struct pc_paper_pose_params usual = PC_PAPER_POSE_DEFAULTS;
    for (int variant = 0; variant < 3; variant++) {
        struct pc_paper_pose_params params = usual;
        params.rays = variant == 1 ? PC_RAYS_OF_CELLS : PC_RAYS_OF_PIXELS;
        params.hold_visibility = variant == 2;
        CHECK(solve(&cameras, &pictures, params, pose) > 0.6F);
        for (int f = 0; f < DOFS; f++)
            CHECK_NEAR(pose[f], truth[f], f == ELBOW ? 0.08 : 0.015); /* seen: 0.065 and 0.009 */
    }

    struct pc_paper_pose_params sluggish = usual;
    sluggish.acceleration_weight = 100;
    solve(&cameras, &pictures, sluggish, pose);
    CHECK_NEAR(pose[ELBOW], start[ELBOW], 0.02);

    solve(&cameras, &pictures, usual, pose);
    float free_angle = pose[ELBOW];
    dofs[ELBOW].low = start[ELBOW];
    solve(&cameras, &pictures, usual, pose);
    CHECK(pose[ELBOW] > free_angle + 0.01F);

    film(&cameras, (float[]){0, 9, 0, 0}, &pictures); /* it has left */
    CHECK(solve(&cameras, &pictures, usual, pose) < 0.3F);
    pc_image_set_free(&pictures);
}
