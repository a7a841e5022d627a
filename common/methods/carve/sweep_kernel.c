/* Each lane has a depth of its own. */
#include "camera/camera_lanes.h"
#include "image/image_lanes.h"
#include "methods/carve/sweep.h"

enum { MOST_VIEWS = 4 };

static const float LEAST_FACING = 0.25F;
static const float TRUNCATION = 90; /* levels, summed over red, green and blue */

/* A point outside a mask has been tracked wrongly, and would show the background. */
static bool is_in_mask(const struct pc_depth_sweep *sweep, int camera, int v)
{
    pc_vec3 at = sweep->visibilities[camera].raster.projected[v];
    return pc_mask_at(&sweep->frame->masks.images[camera], (int)(at.x + 0.5F), (int)(at.y + 0.5F));
}

/* The cameras that face a vertex best, in order. Returns their count. */
static int choose_views(const struct pc_depth_sweep *sweep, int v, int *views, float *facings)
{
    int count = 0;
    for (int c = 0; c < sweep->frame->cameras.count; c++) {
        float facing = sweep->visibilities[c].facing[v];
        if (facing <= (count < MOST_VIEWS ? LEAST_FACING : facings[MOST_VIEWS - 1]) ||
            !is_in_mask(sweep, c, v))
            continue;
        count = pc_min(count + 1, MOST_VIEWS);
        int place = count - 1;
        for (; place > 0 && facings[place - 1] < facing; place--) {
            views[place] = views[place - 1];
            facings[place] = facings[place - 1];
        }
        views[place] = c;
        facings[place] = facing;
    }
    return count;
}

static inline pc_lanes3 colour_at(const struct pc_depth_sweep *sweep, int camera, pc_lanes3 point)
{
    pc_lanes3 at = pc_lanes_project(&sweep->frame->cameras.items[camera], point);
    pc_lanes3 colour = pc_lanes_sample_rgb(&sweep->frame->pictures.images[camera], at.x, at.y);
    pc_vec3 gain = sweep->gains[camera];
    return (pc_lanes3){colour.x * gain.x, colour.y * gain.y, colour.z * gain.z};
}

static inline pc_floats difference(pc_lanes3 a, pc_lanes3 b)
{
    return pc_lanes_min(pc_lanes_abs(a.x - b.x) + pc_lanes_abs(a.y - b.y) + pc_lanes_abs(a.z - b.z),
                        pc_splat(TRUNCATION));
}

void PC_KERNEL(pc_depth_sweep_kernel)(const struct pc_depth_sweep *sweep, int first, int end)
{
    for (int v = first; v < end; v += sweep->vertex_step) {
        float facings[MOST_VIEWS];
        int views[MOST_VIEWS], count = choose_views(sweep, v, views, facings);
        for (int step = 0; step < PC_DEPTH_STEPS && count > 1; step += PC_LANES) {
            pc_floats height =
                pc_to_floats(PC_SURFACE_STEP - step - pc_lane_numbers()) * sweep->stride;
            pc_lanes3 point = pc_add_scaled3(pc_splat3(sweep->mesh->positions[v]),
                                             pc_splat3(sweep->mesh->normals[v]), height);
            pc_lanes3 colours[MOST_VIEWS];
            pc_floats sum = pc_load(&sweep->costs[v].at[step]);
            for (int a = 0; a < count; a++) {
                colours[a] = colour_at(sweep, views[a], point);
                for (int b = 0; b < a; b++)
                    sum += facings[a] * facings[b] * difference(colours[a], colours[b]);
            }
            pc_store(&sweep->costs[v].at[step], sum);
        }
        for (int a = 0; a < count; a++)
            for (int b = 0; b < a; b++)
                sweep->weights[v] += facings[a] * facings[b];
    }
}
