/* A witness camera's errors as a row of tiles: its picture, the rendering, the flow, the masks. */
#include "apps/compare/witness.h"
#include "base/memory.h"
#include "render/viewer.h"

static const float ROOM_AROUND = 1.08F;

/* The colours of a flow of 0, 1, 2, 3 and 4 or more pixels. */
static const pc_vec3 HEAT[] = {
    {10, 10, 60}, {110, 30, 130}, {220, 70, 70}, {250, 170, 30}, {255, 255, 200}};

/* By whether the mesh covers a pixel, and whether the mask does. */
static const pc_vec3 OVERLAP[2][2] = {{{255, 255, 255}, {0, 190, 60}},
                                      {{240, 30, 30}, {150, 130, 190}}};

static pc_vec3 heat(pc_vec2 flow)
{
    float length = pc_clampf(hypotf(flow.x, flow.y), 0, PC_COUNT(HEAT) - 1);
    int below = pc_min((int)length, PC_COUNT(HEAT) - 2);
    return pc_lerp(HEAT[below], HEAT[below + 1], length - (float)below);
}

void pc_draw_error_tiles(const struct pc_witness_render *render, const struct pc_camera *camera,
                         const struct pc_mesh *framed, const struct pc_image *photo,
                         const struct pc_image *mask, int row, struct pc_image *sheet)
{
    pc_box box = pc_box_in_view(camera, framed->positions, framed->vertex_count, 1);
    pc_vec3 middle = pc_box_middle(box), size = pc_sub(box.high, box.low);
    float step = ROOM_AROUND * pc_maxf(size.x, size.y) / PC_ERROR_TILE_SIDE;
    for (int j = 0; j < PC_ERROR_TILE_SIDE; j++)
        for (int i = 0; i < PC_ERROR_TILE_SIDE; i++) {
            int x = (int)lroundf(middle.x + step * ((float)i - PC_ERROR_TILE_SIDE / 2.0F));
            int y = (int)lroundf(middle.y + step * ((float)j - PC_ERROR_TILE_SIDE / 2.0F));
            bool is_covered = pc_mask_at(&render->silhouette, x, y);
            pc_vec3 tiles[4] = {
                [3] = OVERLAP[is_covered][mask ? pc_mask_at(mask, x, y) : is_covered]};
            if (pc_window_holds(photo->window, x, y))
                tiles[0] = pc_sample_rgb(photo, (float)x, (float)y);
            if (pc_mask_at(&render->coverage, x, y)) {
                tiles[1] = pc_sample_rgb(&render->colour, (float)x, (float)y);
                tiles[2] = heat(pc_flow_at(&render->flow, x, y));
            }
            for (int t = 0; t < PC_COUNT(tiles); t++) {
                pc_colour rgb = pc_colour_of(tiles[t]);
                memcpy(pc_pixel(sheet, t * PC_ERROR_TILE_SIDE + i, row * PC_ERROR_TILE_SIDE + j),
                       &rgb, sizeof rgb);
            }
        }
}
