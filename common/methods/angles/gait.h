/* Foot contacts and the centre of mass, from one actor's postures in a world with +y up. */
#pragma once

#include "skeleton/segments.h"

struct pc_gait_sample {
    pc_vec3 centre_of_mass;
    float confidence;          /* in that: the least of the trunk's and the thighs' */
    bool contacts[2];          /* for each side */
    float foot_confidences[2]; /* likewise */

    pc_vec3 soles[2][2]; /* each side's heel and ball */
    float lowest;        /* the height of the body's lowest point; infinite if it is not seen */
};

/* Samples come out `radius` frames after their postures go in. */
struct pc_gait {
    const struct pc_anatomy *anatomy;
    float rate;
    int radius, added, taken;
    struct pc_gait_sample *ring;
    bool contacts[2]; /* in the last sample taken */
};

/* The anatomy must outlive it. */
void pc_gait_init(struct pc_gait *gait, const struct pc_anatomy *anatomy, float rate);
void pc_gait_free(struct pc_gait *gait);

void pc_gait_add(struct pc_gait *gait, const struct pc_posture *posture);

/* The next sample, valid until more is added, or NULL. Take all before adding more. */
const struct pc_gait_sample *pc_gait_take(struct pc_gait *gait, bool ended);
