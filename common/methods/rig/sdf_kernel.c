/* A round cone is the union of the balls on the way from one to another. With the radius changing
 * at the slope s, the nearest lies s h / sqrt(1 - s^2) past the foot of the perpendicular, whose
 * length is h. Where one end contains the other, it is the larger. */
#include "math/lanes3.h"
#include "methods/rig/sdf.h"

void PC_KERNEL(pc_round_cones_kernel)(const struct pc_round_cones *cones, pc_vec3 point,
                                      float distances[PC_MAX_LANES])
{
    const pc_floats zero = {0};
    for (int lane = 0; lane < PC_MAX_LANES; lane += PC_LANES) {
        pc_lanes3 axis = pc_load3_soa(&cones->axis[0][lane], PC_MAX_LANES),
                  away =
                      pc_sub3(pc_splat3(point), pc_load3_soa(&cones->start[0][lane], PC_MAX_LANES));
        pc_floats length = pc_load(&cones->length[lane]), growth = pc_load(&cones->growth[lane]);
        pc_floats foot = pc_dot3(away, axis) / length, slope = growth / length;
        pc_floats squared_height = pc_lanes_max(pc_dot3(away, away) - foot * foot, zero);
        pc_floats along = foot + slope * pc_lanes_sqrt(squared_height / (1.0F - slope * slope));
        pc_floats share =
            pc_select(pc_less(pc_lanes_abs(growth), length), pc_lanes_clamp(along / length, 0, 1),
                      pc_select(pc_less(zero, growth), pc_splat(1), zero));
        away = pc_add_scaled3(away, axis, -share);
        pc_store(&distances[lane], pc_lanes_sqrt(pc_dot3(away, away)) -
                                       pc_load(&cones->radius[lane]) - share * growth);
    }
}
