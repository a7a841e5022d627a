/* The affine motion of a picture that most matched points agree on. */
#pragma once

#include "math/vector.h"

/* Takes (x, y) to x axes[0] + y axes[1] + shift. */
struct pc_affine_motion {
    pc_vec2 axes[2], shift;
};

#define PC_NO_MOTION ((struct pc_affine_motion){{{1, 0}, {0, 1}}, {0, 0}})

static inline pc_vec2 pc_affine_vector(const struct pc_affine_motion *m, pc_vec2 v)
{
    return (pc_vec2){v.x * m->axes[0].x + v.y * m->axes[1].x,
                     v.x * m->axes[0].y + v.y * m->axes[1].y};
}

static inline pc_vec2 pc_affine_point(const struct pc_affine_motion *m, pc_vec2 p)
{
    p = pc_affine_vector(m, p);
    return (pc_vec2){p.x + m->shift.x, p.y + m->shift.y};
}

struct pc_point_match {
    pc_vec2 from, to;
};

static inline float pc_match_length(struct pc_point_match match)
{
    return hypotf(match.to.x - match.from.x, match.to.y - match.from.y);
}

/* Within a texel, and a share of the way that it went, for parallax and perspective. */
bool pc_motion_explains(const struct pc_affine_motion *motion, struct pc_point_match match);

/* Gives how many matches it explains. With none, the motion is as it was. */
int pc_fit_affine_motion(const struct pc_point_match *matches, int count,
                         struct pc_affine_motion *motion);
