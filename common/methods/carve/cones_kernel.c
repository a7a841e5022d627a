#include "camera/camera_lanes.h"
#include "image/sample.h"
#include "methods/carve/cones.h"
#include "methods/carve/volume.h"

enum { MOST_TOLERANCE = 3 };

/* How far inside the cone a projected point is, in voxels. The window's border is far outside. */
static inline pc_floats cone_depth(const struct pc_mask_cone *cone, pc_lanes3 projected)
{
    struct pc_window window = cone->window;
    float scale = 1 / (float)cone->shrink, first = 0.5F * scale - 0.5F;
    struct pc_lanes_bilinear at = pc_lanes_bilinear_inside(
        projected.x * scale + (first - (float)window.left),
        projected.y * scale + (first - (float)window.top), window.width, window.height);
    return pc_lanes_sample_floats(cone->distances, window.width, at) * projected.z;
}

void PC_KERNEL(pc_cone_depth_kernel)(const struct pc_mask_cones *cones, struct pc_cone_query query,
                                     const pc_vec3 *points, int count, float *values)
{
    for (int i = 0; i < count; i += PC_LANES) {
        pc_lanes3 point = pc_load3_some(&points[i], count - i);
        pc_floats lowest[MOST_TOLERANCE + 1], views = pc_splat(0), band = pc_splat(PC_VOLUME_BAND);
        for (int rank = 0; rank <= MOST_TOLERANCE; rank++)
            lowest[rank] = band;
        for (int c = query.first; c < query.end; c++) {
            const struct pc_camera *camera = &cones->cameras->items[c];
            pc_lanes3 projected = pc_lanes_project(camera, point);
            pc_mask is_seen = pc_lanes_in_view(camera, projected, 0);
            if (!pc_any(is_seen))
                continue;
            views += pc_select(is_seen, pc_splat(1), pc_splat(0));
            pc_floats depth = pc_select(is_seen, cone_depth(&cones->items[c], projected), band);
            for (int rank = 0; rank <= MOST_TOLERANCE; rank++) {
                pc_floats greater = pc_lanes_max(depth, lowest[rank]);
                lowest[rank] = pc_lanes_min(depth, lowest[rank]);
                depth = greater;
            }
        }
        pc_floats wrong = cones->tolerance < 0 ? views / 10.0F : pc_splat((float)cones->tolerance);
        wrong = pc_lanes_min(wrong, views - (float)query.min_views);
        pc_floats value = pc_splat(query.unseen);
        for (int rank = 0; rank <= MOST_TOLERANCE; rank++)
            value = pc_select(pc_at_most(pc_splat((float)rank), wrong), lowest[rank], value);
        float stored[PC_LANES];
        pc_store(stored, pc_lanes_max(value, -band));
        memcpy(&values[i], stored, (size_t)pc_min(PC_LANES, count - i) * sizeof *stored);
    }
}
