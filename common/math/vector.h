/* Small vectors, passed by value. */
#pragma once

#include <math.h>
#include <stdbool.h>

#define PC_PI 3.14159265F

typedef struct {
    float x, y;
} pc_vec2;

typedef struct {
    float x, y, z;
} pc_vec3;

/* Unlike fminf and fmaxf these are one instruction; given a NaN they return b. */
static inline float pc_minf(float a, float b)
{
    return a < b ? a : b;
}

static inline float pc_maxf(float a, float b)
{
    return a > b ? a : b;
}

/* A NaN becomes `low`. */
static inline float pc_clampf(float a, float low, float high)
{
    return pc_minf(pc_maxf(a, low), high);
}

static inline int pc_min(int a, int b)
{
    return a < b ? a : b;
}

static inline int pc_max(int a, int b)
{
    return a > b ? a : b;
}

static inline int pc_clamp(int a, int low, int high)
{
    return pc_min(pc_max(a, low), high);
}

static inline float pc_square(float a)
{
    return a * a;
}

static inline float pc_radians(float degrees)
{
    return degrees * (PC_PI / 180);
}

static inline float pc_component(pc_vec3 a, int axis)
{
    return axis == 0 ? a.x : axis == 1 ? a.y : a.z;
}

static inline pc_vec3 pc_add(pc_vec3 a, pc_vec3 b)
{
    return (pc_vec3){a.x + b.x, a.y + b.y, a.z + b.z};
}

static inline pc_vec3 pc_sub(pc_vec3 a, pc_vec3 b)
{
    return (pc_vec3){a.x - b.x, a.y - b.y, a.z - b.z};
}

static inline pc_vec3 pc_scale(pc_vec3 a, float factor)
{
    return (pc_vec3){a.x * factor, a.y * factor, a.z * factor};
}

/* a + factor b */
static inline pc_vec3 pc_add_scaled(pc_vec3 a, pc_vec3 b, float factor)
{
    return pc_add(a, pc_scale(b, factor));
}

static inline pc_vec3 pc_lerp(pc_vec3 a, pc_vec3 b, float share_of_b)
{
    return pc_add_scaled(a, pc_sub(b, a), share_of_b);
}

static inline float pc_dot(pc_vec3 a, pc_vec3 b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline pc_vec3 pc_cross(pc_vec3 a, pc_vec3 b)
{
    return (pc_vec3){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

static inline float pc_length(pc_vec3 a)
{
    return sqrtf(pc_dot(a, a));
}

static inline float pc_distance_squared(pc_vec3 a, pc_vec3 b)
{
    return pc_dot(pc_sub(a, b), pc_sub(a, b));
}

static inline float pc_distance(pc_vec3 a, pc_vec3 b)
{
    return sqrtf(pc_distance_squared(a, b));
}

/* Zero stays zero. */
static inline pc_vec3 pc_unit(pc_vec3 a)
{
    float length = pc_length(a);
    return length > 0 ? pc_scale(a, 1 / length) : a;
}

static inline float pc_degrees_between(pc_vec3 a, pc_vec3 b)
{
    return atan2f(pc_length(pc_cross(a, b)), pc_dot(a, b)) / pc_radians(1);
}

/* The t in [0, 1] for which t `along` is nearest to `point`. */
static inline float pc_segment_parameter(pc_vec3 point, pc_vec3 along)
{
    return pc_clampf(pc_dot(point, along) / pc_dot(along, along), 0, 1);
}

/* Some unit vector at a right angle to a. */
static inline pc_vec3 pc_perpendicular(pc_vec3 a)
{
    return pc_unit(fabsf(a.x) > fabsf(a.z) ? (pc_vec3){-a.y, a.x, 0} : (pc_vec3){0, -a.z, a.y});
}

static inline bool pc_is_finite(pc_vec3 a)
{
    return isfinite(a.x) && isfinite(a.y) && isfinite(a.z);
}

/* An axis-aligned box. */
typedef struct {
    pc_vec3 low, high;
} pc_box;

#define PC_EMPTY_BOX ((pc_box){{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}})

static inline pc_box pc_box_with(pc_box box, pc_vec3 p)
{
    return (pc_box){{pc_minf(p.x, box.low.x), pc_minf(p.y, box.low.y), pc_minf(p.z, box.low.z)},
                    {pc_maxf(p.x, box.high.x), pc_maxf(p.y, box.high.y), pc_maxf(p.z, box.high.z)}};
}

static inline pc_box pc_box_of(const pc_vec3 *points, int count)
{
    pc_box box = PC_EMPTY_BOX;
    for (int i = 0; i < count; i++)
        box = pc_box_with(box, points[i]);
    return box;
}

static inline pc_vec3 pc_box_middle(pc_box box)
{
    return pc_lerp(box.low, box.high, 0.5F);
}
