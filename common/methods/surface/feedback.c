#include "methods/surface/feedback.h"

#include "base/memory.h"
#include "skeleton/template_sdf.h"

/* Actors who start at different times may start in one place. */
static int nearest_own_ball(const struct pc_skeleton *body, const struct pc_ball *balls, int root,
                            pc_vec3 point)
{
    int nearest = 0;
    float least = INFINITY;
    for (int i = 0; i < body->sphere_count; i++) {
        float distance = pc_distance(balls[i].centre, point) - balls[i].radius;
        if (distance < least && body->joints[body->spheres[i].joint].root == root) {
            least = distance;
            nearest = i;
        }
    }
    return nearest;
}

void pc_feedback_init(struct pc_feedback *feedback, const struct pc_skin *skin)
{
    const struct pc_skeleton *body = &skin->body;
    int count = skin->template.vertex_count;
    *feedback = (struct pc_feedback){.skin = skin,
                                     .sphere_of_vertex = PC_NEW(int, count),
                                     .rests = PC_NEW(pc_vec3, count),
                                     .sums = PC_NEW(pc_vec3, body->sphere_count),
                                     .counts = PC_NEW(float, body->sphere_count)};
    pc_forward_kinematics(&feedback->kinematics, body, body->start);
    const struct pc_bone *bones = feedback->kinematics.bones;
    struct pc_ball *balls = pc_start_balls(body);
    for (int v = 0; v < count; v++) {
        int *nearest = &feedback->sphere_of_vertex[v];
        pc_vec3 position = skin->template.positions[v];
        *nearest =
            nearest_own_ball(body, balls, body->joints[skin->bindings[v].joints[0]].root, position);
        feedback->rests[v] =
            pc_rest_from_world(body, bones, body->spheres[*nearest].joint, position);
        feedback->counts[*nearest]++;
    }
    free(balls);
}

void pc_feedback_free(struct pc_feedback *feedback)
{
    pc_kinematics_free(&feedback->kinematics);
    PC_FREE(feedback->sphere_of_vertex, feedback->rests, feedback->sums, feedback->counts);
}

void pc_feedback_update(struct pc_feedback *feedback, const float *pose, const pc_vec3 *positions,
                        struct pc_sphere *spheres)
{
    const struct pc_skeleton *body = &feedback->skin->body;
    pc_forward_kinematics(&feedback->kinematics, body, pose);
    PC_ZERO(feedback->sums, body->sphere_count);
    for (int v = 0; v < feedback->skin->template.vertex_count; v++) {
        int i = feedback->sphere_of_vertex[v];
        pc_vec3 rest = pc_rest_from_world(body, feedback->kinematics.bones, body->spheres[i].joint,
                                          positions[v]);
        feedback->sums[i] = pc_add(feedback->sums[i], pc_sub(rest, feedback->rests[v]));
    }
    for (int i = 0; i < body->sphere_count; i++)
        spheres[i].centre = pc_add_scaled(body->spheres[i].centre, feedback->sums[i],
                                          1 / (feedback->counts[i] + 1));
}
