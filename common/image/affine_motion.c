/* RANSAC over the similarities that two matches give, then least squares on the inliers. */
#include "image/affine_motion.h"

#include "math/matrix.h"

enum { TRIALS = 48, LEAST_MATCHES = 5 };

static const float TOLERANCE = 1, PARALLAX = 0.2F;

/* No camera zooms or rolls further at once; such a similarity only gathers strays. */
static const float MOST_CHANGE = 0.3F;

bool pc_motion_explains(const struct pc_affine_motion *motion, struct pc_point_match match)
{
    pc_vec2 expected = pc_affine_point(motion, match.from);
    return pc_match_length((struct pc_point_match){expected, match.to}) <
           TOLERANCE + PARALLAX * pc_match_length((struct pc_point_match){match.from, expected});
}

static int count_inliers(const struct pc_affine_motion *motion,
                         const struct pc_point_match *matches, int count)
{
    int inliers = 0;
    for (int i = 0; i < count; i++)
        inliers += pc_motion_explains(motion, matches[i]);
    return inliers;
}

static bool fit_similarity(struct pc_point_match a, struct pc_point_match b,
                           struct pc_affine_motion *motion)
{
    pc_vec2 u = {b.from.x - a.from.x, b.from.y - a.from.y}, v = {b.to.x - a.to.x, b.to.y - a.to.y};
    float norm = u.x * u.x + u.y * u.y + 1e-6F;
    float cosine = (u.x * v.x + u.y * v.y) / norm, sine = (u.x * v.y - u.y * v.x) / norm;
    *motion = (struct pc_affine_motion){{{cosine, sine}, {-sine, cosine}}, {0, 0}};
    pc_vec2 turned = pc_affine_vector(motion, a.from);
    motion->shift = (pc_vec2){a.to.x - turned.x, a.to.y - turned.y};
    return hypotf(cosine - 1, sine) < MOST_CHANGE;
}

/* A ridge keeps the axes as they are where the inliers lie along a line. */
static void refit(const struct pc_point_match *matches, int count, struct pc_affine_motion *motion)
{
    const float ridge = 1000; /* square texels */
    pc_mat3 normal = {{ridge, 0, 0}, {0, ridge, 0}, {0, 0, 0}};
    pc_vec3 sums[2] = {0}, changes[2];
    for (const struct pc_point_match *m = matches; m < matches + count; m++) {
        if (!pc_motion_explains(motion, *m))
            continue;
        pc_vec2 expected = pc_affine_point(motion, m->from);
        pc_vec3 row = {m->from.x, m->from.y, 1};
        normal = pc_add_outer(normal, row, row);
        sums[0] = pc_add_scaled(sums[0], row, m->to.x - expected.x);
        sums[1] = pc_add_scaled(sums[1], row, m->to.y - expected.y);
    }
    if (!pc_solve3(normal, sums[0], &changes[0]) || !pc_solve3(normal, sums[1], &changes[1]))
        return;
    motion->axes[0].x += changes[0].x, motion->axes[0].y += changes[1].x;
    motion->axes[1].x += changes[0].y, motion->axes[1].y += changes[1].y;
    motion->shift.x += changes[0].z, motion->shift.y += changes[1].z;
}

int pc_fit_affine_motion(const struct pc_point_match *matches, int count,
                         struct pc_affine_motion *motion)
{
    int most = LEAST_MATCHES - 1;
    for (int trial = 0; trial < TRIALS && most < count; trial++) {
        /* Matches come in the picture's order, so these two are far apart. */
        int first = trial * 37 % count, second = (first + count / 3 + trial * 11 % (count / 3));
        struct pc_affine_motion candidate;
        int inliers = fit_similarity(matches[first], matches[second % count], &candidate)
                          ? count_inliers(&candidate, matches, count)
                          : 0;
        if (inliers > most)
            most = inliers, *motion = candidate;
    }
    if (most < LEAST_MATCHES)
        return 0;
    refit(matches, count, motion);
    return count_inliers(motion, matches, count);
}
