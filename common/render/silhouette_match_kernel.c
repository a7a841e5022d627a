#include "camera/camera_lanes.h"
#include "image/image_lanes.h"
#include "render/silhouette_match.h"

/* The mask between a whole column and the next, in a whole row. One gather holds both pixels. */
static PC_INLINE pc_floats level_in_row(const struct pc_image *mask, pc_floats left, pc_floats y,
                                        pc_floats share)
{
    struct pc_window window = mask->window;
    pc_floats i = left - (float)window.left, column = pc_lanes_max(i, pc_splat(0));
    pc_mask is_within;
    pc_ints pair =
        pc_gather_bytes(mask->pixels, pc_lanes_locate(window, window.width, column,
                                                      y - (float)window.top, &is_within));
    pc_floats first = pc_to_floats(pair & 1), second = pc_to_floats(pair >> 8 & 1);
    second = pc_select(pc_less(i, pc_splat((float)window.width - 1)), second, pc_splat(0));
    pc_floats level =
        pc_select(pc_less(i, column), first * share, first + share * (second - first));
    return pc_select(is_within & pc_at_most(pc_splat(-1), i), level, pc_splat(0));
}

/* Bilinear, less one half: positive on the subject. */
static PC_INLINE pc_floats level_in(const struct pc_image *mask, pc_lanes3 at)
{
    pc_floats left = pc_lanes_floor(at.x), top = pc_lanes_floor(at.y);
    pc_floats above = level_in_row(mask, left, top, at.x - left),
              below = level_in_row(mask, left, top + 1.0F, at.x - left);
    return above + (at.y - top) * (below - above) - 0.5F;
}

static PC_INLINE pc_mask differs(const struct pc_image *mask, pc_lanes3 at, pc_floats level)
{
    return pc_less(pc_splat(0), pc_lanes_abs(pc_lanes_mask_nearest(mask, at) - level));
}

/* Half way between the last pixel that is like the start's and the first that is not; 0 if there is
 * none within `reach`, or the picture ends first. A few strides bracket it, and bisection finds it.
 */
static PC_INLINE pc_floats walk(const struct pc_camera *camera, const struct pc_image *mask,
                                pc_lanes3 start, pc_lanes3 out, pc_floats reach, pc_mask walking)
{
    enum { STRIDES = 6 };
    pc_floats inside = pc_lanes_mask_nearest(mask, start), sense = 2.0F * inside - 1.0F;
    pc_floats end = pc_lanes_floor(reach) + 1.0F, like = {0}, unlike = {0};
    out = pc_scale3(out, sense);
    for (int stride = 1; stride <= STRIDES && pc_any(walking); stride++) {
        pc_floats step = pc_lanes_floor(end * ((float)stride / STRIDES) + 0.5F);
        pc_mask crosses = walking & differs(mask, pc_add_scaled3(start, out, step), inside);
        walking &= pc_not(crosses);
        unlike = pc_select(crosses, step, unlike);
        like = pc_select(walking, step, like);
    }
    for (pc_mask wide; pc_any(wide = pc_less(like + 1.0F, unlike));) {
        pc_floats middle = pc_lanes_floor(0.5F * (like + unlike));
        pc_mask crosses = differs(mask, pc_add_scaled3(start, out, middle), inside);
        unlike = pc_select(wide & crosses, middle, unlike);
        like = pc_select(wide & pc_not(crosses), middle, like);
    }
    pc_mask counts = pc_less(pc_splat(0), unlike) &
                     pc_lanes_in_view(camera, pc_add_scaled3(start, out, unlike), 2);
    return pc_select(counts, sense * (unlike - 0.5F), pc_splat(0));
}

void PC_KERNEL(pc_border_crossing_kernel)(const struct pc_camera *camera,
                                          const struct pc_image *mask, const pc_vec3 *starts,
                                          const pc_vec3 *probes, int count,
                                          struct pc_border_crossings *crossings)
{
    const float shortest = 0.1F; /* pixels: such a probe has no direction */
    crossings->found = 0;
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
        crossings->found |= pc_mask_bits(found) << lane;
        pc_store(&crossings->share[lane], distance / reach);
        pc_store(&crossings->x[lane], border.x);
        pc_store(&crossings->y[lane], border.y);
    }
    crossings->found &= (1U << count) - 1;
}
