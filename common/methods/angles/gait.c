/* A foot is in contact while its heel or its ball is near the ground and slow. The ground is as low
 * as the body gets within a stride, so no floor need be known. A runner's foot is down for only a
 * few frames and never seems to stop, so what counts as slow grows with the body's own speed. A
 * contact ends at wider limits than it begins at, which keeps noise from breaking it up.
 *
 * The test that plants feet, in methods/motion, is far stricter: it may only pin what is still. */
#include "methods/angles/gait.h"

#include "base/memory.h"

/* Seconds on each side of a frame. */
static const float GROUND_TIME = 0.6F, SPEED_TIME = 0.03F;

/* Metres, and metres a second, on the unscaled model. */
static const float LOW = 0.08F, SLOW = 0.4F;

static const float SHARE_OF_BODY_SPEED = 0.5F; /* a swinging foot is twice as fast as the body */
static const float HYSTERESIS = 1.25F;

static int frames_in(const struct pc_gait *gait, float seconds)
{
    return pc_max((int)lroundf(seconds * gait->rate), 1);
}

void pc_gait_init(struct pc_gait *gait, const struct pc_anatomy *anatomy, float rate)
{
    *gait = (struct pc_gait){.anatomy = anatomy, .rate = rate};
    gait->radius = frames_in(gait, GROUND_TIME);
    gait->ring = PC_NEW(struct pc_gait_sample, 2 * gait->radius + 1);
}

void pc_gait_free(struct pc_gait *gait)
{
    free(gait->ring);
    *gait = (struct pc_gait){0};
}

static struct pc_gait_sample *sample_at(const struct pc_gait *gait, int index)
{
    return &gait->ring[index % (2 * gait->radius + 1)];
}

void pc_gait_add(struct pc_gait *gait, const struct pc_posture *posture)
{
    const float *confidences = posture->confidences;
    struct pc_gait_sample *sample = sample_at(gait, gait->added++);
    *sample = (struct pc_gait_sample){.centre_of_mass = pc_centre_of_mass(gait->anatomy, posture),
                                      .confidence =
                                          pc_minf(confidences[PC_FEMUR_R], confidences[PC_FEMUR_L]),
                                      .lowest = INFINITY};
    for (int s = 0; s < PC_SEGMENT_COUNT; s++)
        if (confidences[s] > 0)
            sample->lowest = pc_minf(sample->lowest, posture->segments[s].position.y);
    for (enum pc_body_side side = PC_RIGHT_SIDE; side <= PC_LEFT_SIDE; side++) {
        enum pc_body_segment foot = pc_segment_on(side, PC_CALCN_R);
        pc_vec3 *sole = sample->soles[side];
        sole[0] = pc_segment_point(gait->anatomy, posture, foot, PC_HEEL_POINT);
        sole[1] = pc_segment_point(gait->anatomy, posture, foot, PC_BALL_POINT);
        sample->foot_confidences[side] = confidences[foot];
        if (confidences[foot] > 0)
            sample->lowest = pc_minf(sample->lowest, pc_minf(sole[0].y, sole[1].y));
    }
}

/* The frames within `radius` of the next one to be taken. */
static void find_window(const struct pc_gait *gait, int radius, int *first, int *last)
{
    *first = pc_max(gait->taken - radius, 0);
    *last = pc_min(gait->taken + radius, gait->added - 1);
}

const struct pc_gait_sample *pc_gait_take(struct pc_gait *gait, bool ended)
{
    if (gait->taken + (ended ? 0 : gait->radius) >= gait->added)
        return NULL;
    int first, last;
    float ground = INFINITY, scale = gait->anatomy->scales[PC_CALCN_R];
    find_window(gait, gait->radius, &first, &last);
    for (int i = first; i <= last; i++)
        ground = pc_minf(ground, sample_at(gait, i)->lowest);

    find_window(gait, frames_in(gait, SPEED_TIME), &first, &last);
    const struct pc_gait_sample *before = sample_at(gait, first), *after = sample_at(gait, last);
    float most_travel =
        SLOW * scale * (float)(last - first) / gait->rate +
        SHARE_OF_BODY_SPEED * pc_distance(before->centre_of_mass, after->centre_of_mass);

    struct pc_gait_sample *sample = sample_at(gait, gait->taken++);
    for (int side = 0; side < 2; side++) {
        float slack = gait->contacts[side] ? HYSTERESIS : 1;
        for (int end = 0; end < 2 && sample->foot_confidences[side] > 0; end++)
            sample->contacts[side] |= sample->soles[side][end].y - ground < slack * LOW * scale &&
                                      pc_distance(before->soles[side][end],
                                                  after->soles[side][end]) <= slack * most_travel;
        gait->contacts[side] = sample->contacts[side];
    }
    return sample;
}
