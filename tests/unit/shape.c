/* The rest shape: choosing frames, the hull from many of them, and the one displacement. */
#include "check.h"
#include "math/coverage.h"
#include "methods/shape/displacement.h"
#include "methods/shape/key_poses.h"
#include "methods/shape/rest_hull.h"
#include "puppet.h"

enum { TURN = 4 }; /* the puppet's DOF about the vertical */

static void coverage_prefers_what_is_new(void)
{
    const float shares[] = {1, 1, 0, 0, /**/ 1, 0.9F, 0, 0, /**/ 0, 0, 0.5F, 0, /**/ 0, 0, 0, 0.1F};
    const struct pc_coverage coverage = {4, 4, shares, (float[]){1, 1, 1, 1}};
    bool chosen[4] = {0}, seeded[4] = {false, true};
    CHECK(pc_choose_covering(coverage, 2, 0, chosen) == 2 && chosen[0] && chosen[2]);
    CHECK(pc_choose_covering(coverage, 4, 0.05F, seeded) == 2 && seeded[1] && seeded[2]);
}

static void turn_to(const struct pc_skeleton *body, float angle, int frame,
                    struct pc_pose_frame *pose)
{
    float dofs[PUPPET_DOFS] = {[TURN] = angle};
    struct pc_kinematics kinematics = {0};
    pc_forward_kinematics(&kinematics, body, dofs);
    pc_pose_frame_reserve(pose, body);
    PC_COPY(pose->bones, kinematics.bones, body->joint_count);
    pose->frame = frame;
    pose->confidences[0] = pose->confidences[1] = 1;
    pc_kinematics_free(&kinematics);
}

/* A long take in which the body shows a new side only twice, and once of those it is lost. */
static void key_poses_are_the_new_ones(const struct pc_skeleton *body)
{
    struct pc_cameras cameras = make_ring(1, 200, 200);
    struct pc_key_poses keys = {.body = body};
    struct pc_pose_frame pose = {0};
    for (int frame = 7; frame < 5000; frame++) {
        bool is_lost = frame >= 1000 && frame < 2000, is_turned = frame >= 4800;
        turn_to(body, is_lost ? 0.8F : is_turned ? 1.6F : 0, frame, &pose);
        pose.confidences[0] = pose.confidences[1] = !is_lost;
        pc_key_poses_offer(&keys, &pose);
    }
    pc_key_poses_choose(&keys, &cameras, 2);
    CHECK(keys.count == 2 && keys.items[0].pose.frame == 7 && keys.items[1].pose.frame >= 4800);
    CHECK(keys.frames.first == 7 && keys.frames.last == 4999);
    pc_key_poses_free(&keys);
    pc_pose_frame_free(&pose);
    pc_cameras_free(&cameras);
}

static float hull_volume(const struct pc_skeleton *body, const struct pc_posed_masks *frames,
                         int count)
{
    struct pc_mesh hull = {0};
    pc_carve_rest_hull(body, frames, count, 0, &hull);
    float volume = pc_mesh_volume(&hull);
    pc_mesh_free(&hull);
    return volume;
}

/* One camera leaves a cone. A ball that turns before it is carved round, though one mask is wrong.
 */
static void turning_carves_the_hull(const struct pc_skeleton *puppet)
{
    enum { FRAMES = 8 };
    const float radius = 0.25F;
    struct pc_skeleton body = *puppet;
    struct pc_sphere bulk = {.radius = 0.3F};
    body.spheres = &bulk, body.sphere_count = 1;
    struct pc_mesh ball = make_sphere(radius, 30), speck = make_sphere(radius / 3, 10);
    struct pc_posed_masks frames[FRAMES] = {0};
    for (int k = 0; k < FRAMES; k++) {
        turn_to(&body, PC_PI * (float)k / FRAMES, k, &frames[k].pose);
        frames[k].cameras = make_ring(1, 600, 600);
        frames[k].masks = film_masks(&frames[k].cameras, k == 3 ? &speck : &ball);
    }
    float truth = pc_mesh_volume(&ball), many = hull_volume(&body, frames, FRAMES);
    CHECK(hull_volume(&body, frames, 1) > 1.8F * truth);
    CHECK(many > truth && many < 1.35F * truth);
    for (int k = 0; k < FRAMES; k++) {
        pc_pose_frame_free(&frames[k].pose);
        pc_cameras_free(&frames[k].cameras);
        pc_image_set_free(&frames[k].masks);
    }
    pc_mesh_free(&ball);
    pc_mesh_free(&speck);
}

/* The frames see only some of a ball, and one of five is far off. A bump that none sees stays. */
static void displacement_follows_most_frames(void)
{
    enum { FRAMES = 5 };
    const float radius = 0.2F, growth = 0.02F, bump = 0.01F;
    struct pc_mesh prior = make_sphere(radius, 30), shape = {0};
    int count = prior.vertex_count;
    struct pc_shape_sample *samples = PC_NEW(struct pc_shape_sample, FRAMES * count);
    for (int k = 0; k < FRAMES; k++)
        for (int v = 1; v < count; v++)
            samples[k * count + v] = (struct pc_shape_sample){k == 2 ? -0.1F : growth, v % 3 == 1};
    prior.positions[0] = pc_scale(pc_unit(prior.positions[0]), radius + bump);
    pc_mesh_copy(&shape, &prior);
    pc_fit_rest_shape(&prior, samples, FRAMES, 0.5F, &shape);
    CHECK_NEAR(pc_length(shape.positions[0]), radius + growth + bump, 0.002);
    for (int v = 1; v < count; v++)
        CHECK_NEAR(pc_length(shape.positions[v]), radius + growth, 0.004);
    pc_mesh_free(&prior);
    pc_mesh_free(&shape);
    free(samples);
}

int main(void)
{
    struct pc_skeleton body = {0};
    puppet_make_body(&body);
    coverage_prefers_what_is_new();
    key_poses_are_the_new_ones(&body);
    turning_carves_the_hull(&body);
    displacement_follows_most_frames();
    pc_skeleton_free(&body);
}
