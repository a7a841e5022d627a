/* A calibration's up may be a few degrees out, which over a stage is more than a foot's height. So
 * the floor is a plane y = a x + b z + c, about the points' mean. With r a point's height above it,
 * it minimises
 *
 *     mean of (r > 0 ? QUANTILE : 1 - QUANTILE) |r|  +  SPREAD^2 (a^2 + b^2) / (2 NOISE),
 *
 * by iteratively reweighted least squares. The first term is quantile regression: it leaves that
 * share of the points below the plane, however high the jumps are. The second keeps the plane level
 * in a direction in which the actors hardly move. */
#include "apps/export/floor.h"

#include "base/memory.h"
#include "math/statistics.h"

static const float QUANTILE = 0.35F; /* a runner is in the air for over half of the time */

/* In the actor's sizes. */
static const float SPREAD = 0.06F, NOISE = 0.006F;
static const float STEP = 0.05F; /* less than a stair, and more than a tracker's error */

static const float MOST_DEGREES = 10, NOTABLE_DEGREES = 1;
static const float LOWEST_LEVEL = 0.05F; /* a smaller share of the points may be a mistake */

enum { ROUNDS = 40 };

static float height_quantile(const pc_vec3 *points, int count, pc_vec3 up, float share)
{
    float *heights = PC_NEW(float, count);
    for (int i = 0; i < count; i++)
        heights[i] = pc_dot(up, points[i]);
    float height = pc_quantile(heights, count, share);
    free(heights);
    return height;
}

static pc_vec3 fit_normal(const pc_vec3 *points, int count, float size)
{
    pc_vec3 mean = {0};
    for (int i = 0; i < count; i++)
        mean = pc_lerp(mean, points[i], 1 / (float)(i + 1));
    pc_vec3 plane = {0, 0, height_quantile(points, count, (pc_vec3){0, 1, 0}, QUANTILE) - mean.y};
    float ridge = (float)count * pc_square(SPREAD) / NOISE * size;
    for (int round = 0; round < ROUNDS; round++) {
        pc_mat3 normal = {{ridge, 0, 0}, {0, ridge, 0}, {0, 0, 0}};
        pc_vec3 right = {0};
        for (int i = 0; i < count; i++) {
            pc_vec3 at = pc_sub(points[i], mean), row = {at.x, at.z, 1};
            float r = at.y - pc_dot(plane, row);
            float weight = (r > 0 ? QUANTILE : 1 - QUANTILE) / pc_maxf(fabsf(r), NOISE * size / 4);
            normal = pc_add_outer(normal, pc_scale(row, weight), row);
            right = pc_add_scaled(right, row, weight * at.y);
        }
        pc_solve3(normal, right, &plane);
    }
    return pc_unit((pc_vec3){-plane.x, 1, -plane.y});
}

struct pc_bone_transform pc_level_floor(const pc_vec3 *points, int count, float size, bool may_tilt,
                                        struct pc_warnings *warnings)
{
    const pc_vec3 level = {0, 1, 0};
    pc_vec3 up = may_tilt ? fit_normal(points, count, size) : level;
    float degrees = pc_degrees_between(up, level);
    if (degrees > MOST_DEGREES)
        up = level;
    else if (degrees > NOTABLE_DEGREES)
        pc_warnings_add(warnings,
                        "the floor slopes by %.1f degrees, so the character's motion is turned to "
                        "level it; to keep a real slope, give UP",
                        degrees);
    float height = height_quantile(points, count, up, QUANTILE),
          lowest = height_quantile(points, count, up, LOWEST_LEVEL);
    if (height - lowest > STEP * size) {
        pc_warnings_add(warnings, "the actors are mostly not on one level floor, so the "
                                  "character's floor is the lowest that they stand on");
        height = lowest;
    }
    return (struct pc_bone_transform){pc_upright(up), {0, -height, 0}};
}
