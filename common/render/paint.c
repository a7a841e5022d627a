#include "render/paint.h"

/* Pixel x becomes scale x + shift. */
static struct pc_camera zoomed(struct pc_camera camera, pc_vec2 scale, pc_vec2 shift, int width,
                               int height)
{
    camera.width = width;
    camera.height = height;
    camera.fx *= scale.x;
    camera.skew *= scale.x;
    camera.cx = camera.cx * scale.x + shift.x;
    camera.fy *= scale.y;
    camera.cy = camera.cy * scale.y + shift.y;
    return camera;
}

struct pc_camera pc_camera_resized(const struct pc_camera *camera, int width, int height)
{
    pc_vec2 scale = {(float)width / (float)camera->width, (float)height / (float)camera->height};
    return zoomed(*camera, scale, (pc_vec2){(scale.x - 1) / 2, (scale.y - 1) / 2}, width, height);
}

void pc_paint_mesh(struct pc_raster *raster, const struct pc_camera *camera,
                   const struct pc_mesh *mesh, const struct pc_paint *paint,
                   struct pc_image *picture)
{
    struct pc_camera fine = zoomed(*camera, (pc_vec2){2, 2}, (pc_vec2){1, 1}, 2 * camera->width + 1,
                                   2 * camera->height + 1);
    pc_rasterise(raster, &fine, mesh);
    PC_DISPATCH(pc_paint_kernel)(raster, pc_camera_focal(camera), mesh, paint, picture);
}
