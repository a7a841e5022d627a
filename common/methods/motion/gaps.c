/* The root takes the path of least squared acceleration. Between two known places and velocities
 * that is a cubic Hermite spline, and from the start of the take a straight line. While no return
 * is in sight, the actor slows to a stop. */
#include "methods/motion/gaps.h"

/* In seconds: how far a return is foreseen, the time constant of stopping, and the span over which
 * a velocity is measured. */
static const float FORESIGHT = 2, STOPPING = 0.5F, VELOCITY_SPAN = 0.2F;

int pc_gap_radius(const struct pc_pose_ring *ring)
{
    return pc_ring_frames(ring, FORESIGHT) + pc_ring_frames(ring, VELOCITY_SPAN);
}

/* At the first or last frame of a stay, which `direction` leads into. */
static struct pc_root_state state_at(const struct pc_pose_ring *ring, int index, int root,
                                     int direction)
{
    int other =
        pc_ring_reach(ring, index, index + direction * pc_ring_frames(ring, VELOCITY_SPAN), root);
    pc_vec3 position = pc_ring_sample(ring, index, root)->tracked;
    pc_vec3 way = pc_sub(pc_ring_sample(ring, other, root)->tracked, position);
    return (struct pc_root_state){position,
                                  pc_scale(way, other == index ? 0 : 1 / (float)(other - index))};
}

/* One frame along the spline that reaches `end` in so many. */
static struct pc_root_state hermite_step(struct pc_root_state start, struct pc_root_state end,
                                         float frames)
{
    pc_vec3 mean = pc_scale(pc_sub(end.position, start.position), 1 / frames);
    pc_vec3 before = pc_sub(start.velocity, mean), after = pc_sub(end.velocity, mean);
    pc_vec3 quadratic = pc_scale(pc_add_scaled(after, before, 2), -1 / frames);
    pc_vec3 cubic = pc_scale(pc_add(before, after), 1 / pc_square(frames));
    return (struct pc_root_state){
        pc_add(pc_add(start.position, start.velocity), pc_add(quadratic, cubic)),
        pc_add_scaled(pc_add_scaled(start.velocity, quadratic, 2), cubic, 3)};
}

void pc_fill_gap(const struct pc_pose_ring *ring, int index, int root, struct pc_root_state *state)
{
    const struct pc_joint_sample *own = pc_ring_sample(ring, index, root);
    if (!own->is_absent) {
        *state = state_at(ring, index, root, -1);
        return;
    }
    int back = index, last = pc_min(index + pc_ring_frames(ring, FORESIGHT), ring->count - 1);
    while (back <= last && pc_ring_sample(ring, back, root)->is_absent)
        back++;
    if (back > last) {
        state->velocity = pc_scale(state->velocity, expf(-1 / (STOPPING * ring->frame_rate)));
        state->position = index ? pc_add(state->position, state->velocity) : own->tracked;
    } else if (index) {
        *state = hermite_step(*state, state_at(ring, back, root, 1), (float)(back - index + 1));
    } else {
        *state = state_at(ring, back, root, 1);
        state->position = pc_add_scaled(state->position, state->velocity, (float)-back);
    }
    pc_vec3 shift = pc_sub(state->position, own->smoothed);
    for (int j = root; j < ring->skeleton->joint_count; j++)
        if (ring->skeleton->joints[j].root == root) {
            struct pc_joint_sample *sample = pc_ring_sample(ring, index, j);
            sample->smoothed = pc_add(sample->smoothed, shift);
        }
}
