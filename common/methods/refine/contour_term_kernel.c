#include "image/pyramid_lanes.h"
#include "methods/refine/contour_term.h"

enum { SAMPLES = 2 * PC_EDGE_SEARCH_RADIUS + 2 };
_Static_assert((int)SAMPLES <= (int)PC_MAX_LANES, "");

void PC_KERNEL(pc_edge_profile_kernel)(const struct pc_pyramid *pyramid, pc_vec3 middle,
                                       pc_vec3 direction, float contrast[SAMPLES - 1])
{
    float luma[PC_MAX_LANES], blue[PC_MAX_LANES], red[PC_MAX_LANES];
    for (int i = 0; i < SAMPLES; i += PC_LANES) {
        pc_floats steps = pc_lanes_min(pc_to_floats(pc_lane_numbers() + i), pc_splat(SAMPLES - 1));
        pc_lanes3 at = pc_add_scaled3(pc_splat3(middle), pc_splat3(direction),
                                      steps - (PC_EDGE_SEARCH_RADIUS + 0.5F));
        pc_lanes3 colour = pc_pyramid_sample(pyramid, 0, at.x, at.y).colour;
        pc_store(&luma[i], colour.x);
        pc_store(&blue[i], colour.y);
        pc_store(&red[i], colour.z);
    }
    for (int i = 0; i + 1 < SAMPLES; i++)
        contrast[i] = pc_square(luma[i + 1] - luma[i]) + pc_square(blue[i + 1] - blue[i]) +
                      pc_square(red[i + 1] - red[i]);
}
