#include "camera/camera_lanes.h"
#include "image/image_lanes.h"
#include "render/silhouette_match.h"

/* Bilinear, less one half: positive on the subject. */
static PC_INLINE pc_floats level_in(const struct pc_image *mask, pc_lanes3 at)
{
    pc_floats left = pc_lanes_floor(at.x), top = pc_lanes_floor(at.y);
    return pc_lanes_blend((struct pc_lanes_bilinear){.u = at.x - left, .v = at.y - top},
                          pc_lanes_mask_at(mask, left, top),
                          pc_lanes_mask_at(mask, left + 1.0F, top),
                          pc_lanes_mask_at(mask, left, top + 1.0F),
                          pc_lanes_mask_at(mask, left + 1.0F, top + 1.0F))
               .value -
           0.5F;
}

/* Half way between the last pixel that is like the start's and the first that is not; 0 if there is
 * none within `reach`, or the picture ends first. */
static PC_INLINE pc_floats walk(const struct pc_camera *camera, const struct pc_image *mask,
                                pc_lanes3 start, pc_lanes3 out, pc_floats reach, pc_mask walking)
{
    pc_floats inside = pc_lanes_mask_nearest(mask, start), sense = 2.0F * inside - 1.0F,
              steps = {0};
    for (int step = 1; pc_any(walking); step++) {
        pc_floats found =
            pc_lanes_mask_nearest(mask, pc_add_scaled3(start, out, sense * (float)step));
        pc_mask crosses = walking & pc_less(pc_splat(0), pc_lanes_abs(found - inside));
        steps = pc_select(crosses, pc_splat((float)step), steps);
        walking &= pc_not(crosses) & pc_at_most(pc_splat((float)step), reach);
    }
    pc_mask counts = pc_less(pc_splat(0), steps) &
                     pc_lanes_in_view(camera, pc_add_scaled3(start, out, sense * steps), 2);
    return pc_select(counts, sense * (steps - 0.5F), pc_splat(0));
}

void PC_KERNEL(pc_border_crossing_kernel)(const struct pc_camera *camera,
                                          const struct pc_image *mask, const pc_vec3 *starts,
                                          const pc_vec3 *probes, int count,
                                          struct pc_border_crossings *crossings)
{
    const float shortest = 0.1F; /* pixels: such a probe has no direction */
    for (int lane = 0; lane < count; lane += PC_LANES) {
        pc_lanes3 start = pc_load3(&starts[lane]), out = pc_sub3(pc_load3(&probes[lane]), start);
        pc_floats reach = pc_lanes_sqrt(out.x * out.x + out.y * out.y);
        out = (pc_lanes3){out.x / reach, out.y / reach, pc_splat(0)};
        pc_floats crossing =
            walk(camera, mask, start, out, reach,
                 pc_lanes_in_view(camera, start, 3) & pc_less(pc_splat(shortest), reach) &
                     pc_less(reach, pc_splat((float)camera->width)));
        pc_mask found = pc_less(pc_splat(0), pc_lanes_abs(crossing));

        /* Three samples across a straight border add up to where it is, whatever the grid. */
        pc_floats distance = crossing;
        for (int i = -1; i <= 1 && pc_any(found); i++)
            distance += level_in(mask, pc_add_scaled3(start, out, crossing + (float)i));
        pc_lanes3 border = pc_add_scaled3(start, out, distance);
        pc_store(&crossings->share[lane], pc_select(found, distance / reach, pc_splat(INFINITY)));
        pc_store(&crossings->x[lane], border.x);
        pc_store(&crossings->y[lane], border.y);
    }
}
