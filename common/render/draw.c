#include "render/draw.h"

void pc_draw_mesh(struct pc_raster *raster, const struct pc_camera *camera,
                  const struct pc_mesh *mesh, const struct pc_shader *shader,
                  struct pc_image *picture)
{
    struct pc_camera fine = pc_camera_zoomed(*camera, (pc_vec2){2, 2}, (pc_vec2){1, 1},
                                             2 * camera->width + 1, 2 * camera->height + 1);
    pc_rasterise(raster, &fine, mesh);
    PC_DISPATCH(pc_draw_kernel)(raster, pc_camera_focal(camera), mesh, shader, picture);
}
