/* A sole is planted while it is slow, as low as it gets at about that time, and below the body. No
 * floor is assumed, so a beam or a stair holds a foot as well. It is pinned to its mean place, and
 * the pull that this takes fades in before the contact and out after it. */
#include "methods/motion/feet.h"

#include "math/smoothstep.h"

/* Seconds. */
static const float SPEED_TIME = 0.08F; /* on each side of a frame */
static const float HEIGHT_TIME = 0.2F; /* likewise */
static const float BLEND_TIME = 0.12F;
static const float SHORTEST_STAY = 0.12F;
static const float AVERAGING_TIME = 1; /* a longer stay keeps the anchor of its beginning */

/* In the actor's sizes, and those per second. */
static const float SLOW = 0.12F;  /* 0.2 m/s for an adult; a swinging foot is ten times as fast */
static const float CREEP = 0.05F; /* a foot that keeps up this speed is really sliding */
static const float LOW = 0.012F;
static const float STRAY = 0.015F; /* no foot is pulled farther */

static const float LEAST_CONFIDENCE = 0.2F;

int pc_planting_reach(const struct pc_reel *reel)
{
    return 2 * pc_reel_frames(reel, BLEND_TIME) + pc_reel_frames(reel, AVERAGING_TIME) +
           pc_reel_frames(reel, HEIGHT_TIME);
}

static pc_vec3 place_of(const struct pc_reel *reel, int index, int joint)
{
    return pc_reel_mark(reel, index, joint)->steadied;
}

static float speed_between(const struct pc_reel *reel, int first, int last, int joint)
{
    int count = pc_min(last, reel->count - 1) - pc_max(first, 0);
    return pc_distance(place_of(reel, first, joint), place_of(reel, last, joint)) / reel->size *
           reel->frame_rate / (float)pc_max(count, 1);
}

static bool rests(const struct pc_reel *reel, int index, int joint, pc_vec3 up)
{
    if (index >= reel->count || pc_reel_mark(reel, index, joint)->confidence < LEAST_CONFIDENCE)
        return false;
    float height = pc_dot(up, place_of(reel, index, joint));
    int around = pc_reel_frames(reel, HEIGHT_TIME), step = pc_reel_frames(reel, SPEED_TIME);
    /* On stairs a foot comes from below or leaves downwards, but at the top of a kick it does both.
     */
    float before = height - pc_dot(up, place_of(reel, index - around, joint));
    float after = height - pc_dot(up, place_of(reel, index + around, joint));
    return pc_minf(before, after) < LOW * reel->size &&
           height <= pc_dot(up, place_of(reel, index, reel->skeleton->joints[joint].root)) &&
           speed_between(reel, index - step, index + step, joint) < SLOW;
}

static bool stays(const struct pc_reel *reel, const struct pc_sole *sole, int index, pc_vec3 up)
{
    return rests(reel, index, sole->joint, up) &&
           pc_distance(place_of(reel, index, sole->joint), sole->anchor) < STRAY * reel->size;
}

/* True if a stay begins at sole->next, whose anchor is then set. */
static bool lands(const struct pc_reel *reel, struct pc_sole *sole, pc_vec3 up)
{
    int first = sole->next, count = 0, most = pc_reel_frames(reel, AVERAGING_TIME);
    sole->anchor = place_of(reel, first, sole->joint);
    for (; count < most && stays(reel, sole, first + count, up); count++)
        sole->anchor = pc_lerp(sole->anchor, place_of(reel, first + count, sole->joint),
                               1 / (float)(count + 1));
    return count > pc_reel_frames(reel, SHORTEST_STAY) && stays(reel, sole, first, up) &&
           speed_between(reel, first, first + count - 1, sole->joint) < CREEP;
}

/* Fades the pull at one end of a stay over the frames beyond, in a direction of 1 or -1. */
static void blend(const struct pc_reel *reel, const struct pc_sole *sole, int end, int direction)
{
    pc_vec3 pull = pc_sub(sole->anchor, place_of(reel, end, sole->joint));
    int count = pc_reel_frames(reel, BLEND_TIME);
    for (int i = 1; i <= count; i++) {
        int index = end + direction * i;
        if (index < 0 || index >= reel->count)
            return;
        float share = pc_smoothstep((float)(count + 1), 0, (float)i);
        struct pc_mark *mark = pc_reel_mark(reel, index, sole->joint);
        mark->pull = pc_add_scaled(mark->pull, pull, share);
        mark->hold = pc_minf(mark->hold + share, 1);
    }
}

void pc_plant_sole(const struct pc_reel *reel, struct pc_sole *sole, pc_vec3 up, int index)
{
    int blend_count = pc_reel_frames(reel, BLEND_TIME);
    for (; sole->next <= index + blend_count && sole->next < reel->count; sole->next++) {
        if (!sole->is_planted && lands(reel, sole, up)) {
            sole->is_planted = true;
            blend(reel, sole, sole->next, -1);
        }
        if (sole->is_planted && stays(reel, sole, sole->next, up)) {
            struct pc_mark *mark = pc_reel_mark(reel, sole->next, sole->joint);
            mark->pull = pc_sub(sole->anchor, mark->steadied);
            mark->hold = 1;
        } else if (sole->is_planted) {
            sole->is_planted = false;
            blend(reel, sole, sole->next - 1, 1);
            sole->next += blend_count - 1;
        }
    }
}
