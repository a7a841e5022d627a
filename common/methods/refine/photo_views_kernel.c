#include "methods/refine/photo_views.h"
#include "render/visibility_lanes.h"

/* Cosines from normal to view. From about 80 degrees a pattern is too foreshortened to match. */
static const float MIN_FACING = 0.13F, GOOD_FACING = 0.6F;

/* A pixel this near to a step of this many units in depth is partly of something else. It keeps
 * much of its weight, as the error of a surface that sticks out shows there first. */
static const float MARGIN = 1.5F, DEPTH_STEP = 12, EDGE_SHARE = 0.7F;

/* 1, cut down for each side on which a pixel nearby shows something much nearer or farther. */
static PC_INLINE pc_floats depth_edge_weight(const struct pc_raster *raster, pc_lanes3 at,
                                             float step)
{
    pc_floats weight = pc_splat(1), one = weight;
    for (int side = 0; side < 4; side++) {
        pc_floats inverse_depth = pc_lanes_inverse_depth(
            raster, at.x + (side & 1 ? MARGIN : -MARGIN), at.y + (side & 2 ? MARGIN : -MARGIN));
        pc_mask is_apart = pc_less(one, inverse_depth * (at.z - step)) |
                           pc_less(inverse_depth * (at.z + step), one);
        weight = pc_select(is_apart, weight * EDGE_SHARE, weight);
    }
    return weight;
}

void PC_KERNEL(pc_view_weights_kernel)(const struct pc_vertex_visibility *visibility,
                                       const struct pc_image *mask, int count, float unit,
                                       float *weights)
{
    const struct pc_raster raster = visibility->raster; /* a copy that the stores cannot alias */
    for (int v = 0; v < count; v += PC_LANES) {
        pc_floats weight = pc_lanes_clamp(
            (pc_load(&visibility->facing[v]) - MIN_FACING) / (GOOD_FACING - MIN_FACING), 0, 1);
        if (pc_any(pc_less(pc_splat(0), weight))) {
            pc_lanes3 at = pc_load3_some(&raster.projected[v], count - v);
            if (mask)
                weight *= pc_lanes_mask_nearest(mask, at);
            weight *= depth_edge_weight(&raster, at, DEPTH_STEP * unit);
        }
        pc_store(&weights[v], weight);
    }
}
