#include "camera/camera_lanes.h"

void PC_KERNEL(pc_project_kernel)(const struct pc_camera *camera, const pc_vec3 *world, int count,
                                  pc_vec3 *projected)
{
    const struct pc_camera lens = *camera; /* a copy that the stores cannot alias */
    int i = 0;
    for (; i + PC_LANES <= count; i += PC_LANES)
        pc_store3(&projected[i], pc_lanes_project(&lens, pc_load3(&world[i])));
    for (; i < count; i++)
        projected[i] = pc_project(camera, world[i]);
}
