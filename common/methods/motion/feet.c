/* A foot's joint is planted while it is slow, as low as it gets at about that time, and below the
 * body. No floor is assumed, so a beam or a stair holds a foot as well. It is pinned to its mean
 * position, and the correction that this takes fades in before the contact and out after it. */
#include "methods/motion/feet.h"

#include "math/smoothstep.h"

/* Seconds. */
static const float SPEED_TIME = 0.08F; /* on each side of a frame */
static const float HEIGHT_TIME = 0.2F; /* likewise */
static const float BLEND_TIME = 0.12F;
static const float SHORTEST_CONTACT = 0.12F;
static const float AVERAGING_TIME = 1; /* a longer contact keeps the anchor of its beginning */

/* In the actor's sizes, and those per second. */
static const float SLOW = 0.12F;  /* 0.2 m/s for an adult; a swinging foot is ten times as fast */
static const float CREEP = 0.05F; /* a foot that keeps up this speed is really sliding */
static const float LOW = 0.012F;
static const float MOST_CORRECTION = 0.015F; /* no foot is moved farther */

static const float LEAST_CONFIDENCE = 0.2F;

int pc_planting_radius(const struct pc_pose_ring *ring)
{
    return 2 * pc_ring_frames(ring, BLEND_TIME) + pc_ring_frames(ring, AVERAGING_TIME) +
           pc_ring_frames(ring, HEIGHT_TIME);
}

static pc_vec3 position_of(const struct pc_pose_ring *ring, int index, int joint)
{
    return pc_ring_sample(ring, index, joint)->smoothed;
}

static float speed_between(const struct pc_pose_ring *ring, int first, int last, int joint)
{
    return pc_distance(position_of(ring, first, joint), position_of(ring, last, joint)) /
           ring->size * ring->frame_rate / (float)pc_max(last - first, 1);
}

static float height_near(const struct pc_pose_ring *ring, int index, int step, int joint,
                         pc_vec3 up)
{
    return pc_dot(up, position_of(ring, pc_ring_reach(ring, index, index + step, joint), joint));
}

static bool rests(const struct pc_pose_ring *ring, int index, int joint, pc_vec3 up)
{
    if (index >= ring->count || pc_ring_sample(ring, index, joint)->confidence < LEAST_CONFIDENCE)
        return false;
    float height = pc_dot(up, position_of(ring, index, joint));
    int around = pc_ring_frames(ring, HEIGHT_TIME), step = pc_ring_frames(ring, SPEED_TIME);
    /* On stairs a foot comes from below or goes down; at the top of a kick it does both. */
    float before = height - height_near(ring, index, -around, joint, up);
    float after = height - height_near(ring, index, around, joint, up);
    return pc_minf(before, after) < LOW * ring->size &&
           height <= pc_dot(up, position_of(ring, index, ring->skeleton->joints[joint].root)) &&
           speed_between(ring, pc_ring_reach(ring, index, index - step, joint),
                         pc_ring_reach(ring, index, index + step, joint), joint) < SLOW;
}

static bool stays(const struct pc_pose_ring *ring, const struct pc_foot_contact *foot, int index,
                  pc_vec3 up)
{
    return rests(ring, index, foot->joint, up) &&
           pc_distance(position_of(ring, index, foot->joint), foot->anchor) <
               MOST_CORRECTION * ring->size;
}

/* True if a contact begins at foot->next, whose anchor is then set. */
static bool lands(const struct pc_pose_ring *ring, struct pc_foot_contact *foot, pc_vec3 up)
{
    int first = foot->next, count = 0, most = pc_ring_frames(ring, AVERAGING_TIME);
    foot->anchor = position_of(ring, first, foot->joint);
    for (; count < most && stays(ring, foot, first + count, up); count++)
        foot->anchor = pc_lerp(foot->anchor, position_of(ring, first + count, foot->joint),
                               1 / (float)(count + 1));
    return count > pc_ring_frames(ring, SHORTEST_CONTACT) && stays(ring, foot, first, up) &&
           speed_between(ring, first, first + count - 1, foot->joint) < CREEP;
}

/* Fades the correction at one end of a contact over the frames beyond, in a direction of 1 or
 * -1. */
static void blend(const struct pc_pose_ring *ring, const struct pc_foot_contact *foot, int end,
                  int direction)
{
    pc_vec3 correction = pc_sub(foot->anchor, position_of(ring, end, foot->joint));
    int count = pc_ring_frames(ring, BLEND_TIME);
    int reach = abs(pc_ring_reach(ring, end, end + direction * count, foot->joint) - end);
    for (int i = 1; i <= reach; i++) {
        int index = end + direction * i;
        float share = pc_smoothstep((float)(count + 1), 0, (float)i);
        struct pc_joint_sample *sample = pc_ring_sample(ring, index, foot->joint);
        sample->correction = pc_add_scaled(sample->correction, correction, share);
        sample->contact = pc_minf(sample->contact + share, 1);
    }
}

/* Fades the correction out towards a frame in which the joint is held. */
static void yield(const struct pc_pose_ring *ring, int index, int joint)
{
    int count = 2 * pc_ring_frames(ring, BLEND_TIME);
    float share = 1;
    for (int i = pc_max(index - count, 0); i <= pc_min(index + count, ring->count - 1); i++)
        if (pc_ring_sample(ring, i, joint)->is_held)
            share = pc_minf(share, pc_smoothstep(0, (float)(count + 1), (float)abs(i - index)));
    struct pc_joint_sample *sample = pc_ring_sample(ring, index, joint);
    sample->correction = pc_scale(sample->correction, share);
}

void pc_plant_foot(const struct pc_pose_ring *ring, struct pc_foot_contact *foot, pc_vec3 up,
                   int index)
{
    int blend_count = pc_ring_frames(ring, BLEND_TIME);
    for (; foot->next <= index + blend_count && foot->next < ring->count; foot->next++) {
        if (!foot->is_planted && lands(ring, foot, up)) {
            foot->is_planted = true;
            blend(ring, foot, foot->next, -1);
        }
        if (foot->is_planted && stays(ring, foot, foot->next, up)) {
            struct pc_joint_sample *sample = pc_ring_sample(ring, foot->next, foot->joint);
            sample->correction = pc_sub(foot->anchor, sample->smoothed);
            sample->contact = 1;
        } else if (foot->is_planted) {
            foot->is_planted = false;
            blend(ring, foot, foot->next - 1, 1);
            foot->next += blend_count - 1;
        }
    }
    yield(ring, index, foot->joint);
}
