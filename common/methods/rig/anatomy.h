/* The parts of an adult of 1.75 m, each an implicit surface in a frame of its own, in millimetres.
 * x is to the left, y up and z forwards. A limb is the left one, and hangs down from the origin. */
#pragma once

#include "math/vector.h"

enum pc_anatomy_part {
    PC_PELVIS, /* these three have their origin midway between the hip joints */
    PC_BELLY,
    PC_CHEST,
    PC_NECK,
    PC_HEAD,   /* its origin is in the middle of the skull, level with the brows */
    PC_GIRDLE, /* of one shoulder, whose joint is the origin; it and the rest come in pairs */
    PC_UPPER_ARM,
    PC_FOREARM,
    PC_HAND, /* the thumb is forwards, and the palm faces -x */
    PC_THIGH,
    PC_SHIN,
    PC_FOOT,
    PC_ANATOMY_PARTS,
    PC_FIST = PC_ANATOMY_PARTS, /* another shape for a hand */
};

/* How far the sole is below the ankle. */
#define PC_SOLE_DEPTH 100.0F

pc_box pc_anatomy_box(enum pc_anatomy_part part);

/* Negative inside. It is right to first order near the surface. */
float pc_anatomy_distance(enum pc_anatomy_part part, pc_vec3 point);

/* 1 on the face and the ears, and 0 where hair grows, for a point of the head. */
float pc_anatomy_face_share(pc_vec3 point);

/* The quadratic smooth minimum: a union with a fillet where the two differ by less than `blend`. */
static inline float pc_smooth_union(float a, float b, float blend)
{
    return pc_minf(a, b) - pc_square(pc_maxf(blend - fabsf(a - b), 0)) / (4 * blend);
}
