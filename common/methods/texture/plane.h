/* Triangles in the plane of a texture. */
#pragma once

#include "math/vector.h"

/* Twice the area, positive if the corners run anticlockwise. */
static inline float pc_doubled_area(pc_vec2 a, pc_vec2 b, pc_vec2 c)
{
    return (b.x - a.x) * (c.y - a.y) - (c.x - a.x) * (b.y - a.y);
}

static inline pc_box pc_plane_box(const pc_vec2 corners[3])
{
    pc_box box = PC_EMPTY_BOX;
    for (int c = 0; c < 3; c++)
        box = pc_box_with(box, (pc_vec3){corners[c].x, corners[c].y, 0});
    return box;
}

/* Multiplied as complex numbers: rotated and scaled about the origin. */
static inline pc_vec2 pc_rotate_2d(pc_vec2 p, pc_vec2 by)
{
    return (pc_vec2){p.x * by.x - p.y * by.y, p.x * by.y + p.y * by.x};
}

/* Around some of a mesh's triangles, after their UVs are rotated. */
static inline pc_box pc_chart_box(const pc_vec2 *uvs, const int *triangles, int count, pc_vec2 by)
{
    pc_box box = PC_EMPTY_BOX;
    for (int i = 0; i < count; i++)
        for (int c = 0; c < 3; c++) {
            pc_vec2 p = pc_rotate_2d(uvs[3 * triangles[i] + c], by);
            box = pc_box_with(box, (pc_vec3){p.x, p.y, 0});
        }
    return box;
}
