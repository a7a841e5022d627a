/* Vectors and rotations in double precision, for worlds whose origin is far from the stage. */
#pragma once

#include "math/matrix.h"

typedef struct {
    double x, y, z;
} pc_dvec3;

/* By rows. */
typedef struct {
    pc_dvec3 x, y, z;
} pc_dmat3;

static inline pc_dvec3 pc_dvec3_at(const double *numbers)
{
    return (pc_dvec3){numbers[0], numbers[1], numbers[2]};
}

static inline void pc_dvec3_store(double *numbers, pc_dvec3 a)
{
    numbers[0] = a.x;
    numbers[1] = a.y;
    numbers[2] = a.z;
}

/* The first three columns of three rows that are `stride` numbers apart. */
static inline pc_dmat3 pc_dmat3_at(const double *numbers, int stride)
{
    return (pc_dmat3){pc_dvec3_at(numbers), pc_dvec3_at(numbers + stride),
                      pc_dvec3_at(numbers + 2 * stride)};
}

static inline pc_dvec3 pc_widened(pc_vec3 a)
{
    return (pc_dvec3){a.x, a.y, a.z};
}

static inline pc_vec3 pc_narrowed(pc_dvec3 a)
{
    return (pc_vec3){(float)a.x, (float)a.y, (float)a.z};
}

static inline pc_dvec3 pc_dscale(pc_dvec3 a, double factor)
{
    return (pc_dvec3){a.x * factor, a.y * factor, a.z * factor};
}

static inline pc_dvec3 pc_dadd_scaled(pc_dvec3 a, pc_dvec3 b, double factor)
{
    return (pc_dvec3){a.x + b.x * factor, a.y + b.y * factor, a.z + b.z * factor};
}

static inline double pc_ddot(pc_dvec3 a, pc_dvec3 b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline double pc_dlength(pc_dvec3 a)
{
    return sqrt(pc_ddot(a, a));
}

static inline pc_dvec3 pc_dcross(pc_dvec3 a, pc_dvec3 b)
{
    return (pc_dvec3){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

static inline double pc_ddeterminant(pc_dmat3 m)
{
    return pc_ddot(m.x, pc_dcross(m.y, m.z));
}

static inline pc_dvec3 pc_dapply(pc_dmat3 m, pc_dvec3 v)
{
    return (pc_dvec3){pc_ddot(m.x, v), pc_ddot(m.y, v), pc_ddot(m.z, v)};
}

static inline pc_dmat3 pc_dtranspose(pc_dmat3 m)
{
    return (pc_dmat3){{m.x.x, m.y.x, m.z.x}, {m.x.y, m.y.y, m.z.y}, {m.x.z, m.y.z, m.z.z}};
}

static inline pc_dmat3 pc_dmultiply(pc_dmat3 a, pc_dmat3 b)
{
    pc_dmat3 columns = pc_dtranspose(b);
    return (pc_dmat3){pc_dapply(columns, a.x), pc_dapply(columns, a.y), pc_dapply(columns, a.z)};
}

/* A quaternion is w, x, y, z, of any length but 0. */
pc_dvec3 pc_drodrigues_of_quaternion(const double quaternion[4]);
void pc_dquaternion(pc_dvec3 rodrigues, double quaternion[4]);

/* Replaces a track's last quaternion, or zeros at its start, by a rotation's in the same
 * hemisphere. */
void pc_continue_quaternion(pc_mat3 rotation, float quaternion[4]);

pc_dmat3 pc_drotation(pc_dvec3 rodrigues);
pc_dvec3 pc_drodrigues(pc_dmat3 rotation);

/* Replaces a rounded rotation, times any positive factor, by the rotation nearest to it. False if
 * it is no such thing. */
bool pc_dmake_rotation(pc_dmat3 *m);
