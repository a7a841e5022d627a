#include "methods/rig/outlines.h"

#include "base/memory.h"

static const float STEP = 0.0015F;       /* of the subject's size */
static const float OBSTACLE_MARGIN = 10; /* steps */

void pc_outlines_init(struct pc_outlines *outlines, const struct pc_mesh *hull,
                      const struct pc_cameras *cameras, float size)
{
    *outlines = (struct pc_outlines){.cameras = cameras,
                                     .rasters = PC_NEW(struct pc_raster, cameras->count),
                                     .step = STEP * size};
    pc_vec3 middle = pc_mesh_middle(hull);
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < cameras->count; c++) {
        const struct pc_camera *camera = &cameras->items[c];
        float pixels = outlines->step * pc_camera_focal(camera) /
                       pc_maxf(pc_distance(middle, camera->centre), size);
        outlines->rasters[c] =
            (struct pc_raster){.shrink = pc_max((int)pixels, 1), .cull_backs = true};
        pc_rasterise(&outlines->rasters[c], camera, hull);
    }
}

void pc_outlines_free(struct pc_outlines *outlines)
{
    for (int c = 0; outlines->rasters && c < outlines->cameras->count; c++)
        pc_raster_free(&outlines->rasters[c]);
    PC_FREE(outlines->rasters, outlines->obstacles);
}

void pc_outlines_set_obstacles(struct pc_outlines *outlines, const struct pc_skeleton *others)
{
    free(outlines->obstacles);
    outlines->obstacle_count = others->sphere_count;
    outlines->obstacles = others->sphere_count ? pc_start_balls(others) : NULL;
}

bool pc_is_in_line_with(const struct pc_camera *camera, pc_vec3 point, const struct pc_ball *balls,
                        int count, float margin)
{
    pc_vec3 ray = pc_unit(pc_sub(point, camera->centre));
    for (int i = 0; i < count; i++)
        if (pc_length(pc_cross(pc_sub(balls[i].centre, point), ray)) < balls[i].radius + margin)
            return true;
    return false;
}

bool pc_outlines_hold(const struct pc_outlines *outlines, pc_vec3 point)
{
    for (int c = 0; c < outlines->cameras->count; c++) {
        const struct pc_camera *camera = &outlines->cameras->items[c];
        pc_vec3 pixel = pc_project(camera, point);
        if (pc_in_view(camera, pixel, 0) &&
            !pc_raster_covers(&outlines->rasters[c], pixel.x, pixel.y))
            return false;
    }
    return true;
}

float pc_outline_distance(const struct pc_outlines *outlines, int camera,
                          const struct pc_raster *raster, pc_vec3 point, pc_vec3 outwards,
                          float reach)
{
    const struct pc_camera *view = &outlines->cameras->items[camera];
    pc_vec3 first = pc_project(view, point);
    bool is_covered = pc_raster_covers(raster, first.x, first.y);
    float step = is_covered ? outlines->step : -outlines->step;
    for (int i = 1; (float)i * outlines->step <= reach && pc_in_view(view, first, 0); i++) {
        pc_vec3 probe = pc_add_scaled(point, outwards, (float)i * step),
                pixel = pc_project(view, probe);
        if (!pc_in_view(view, pixel, 2))
            break;
        if (pc_raster_covers(raster, pixel.x, pixel.y) != is_covered)
            return pc_is_in_line_with(view, probe, outlines->obstacles, outlines->obstacle_count,
                                      OBSTACLE_MARGIN * outlines->step)
                       ? NAN
                       : ((float)i - 0.5F) * step;
    }
    return NAN;
}
