/* A witness camera's errors as a row of tiles: its picture, the rendering, the flow, the masks. */
#pragma once

#include "apps/compare/witness.h"

enum { PC_ERROR_TILE_SIDE = 480, PC_ERROR_TILES_WIDTH = 4 * PC_ERROR_TILE_SIDE };

/* Fills that row of tiles in `sheet`, a whole RGB picture, with a square round `framed`. `mask` may
 * be NULL. */
void pc_draw_error_tiles(const struct pc_witness_render *render, const struct pc_camera *camera,
                         const struct pc_mesh *framed, const struct pc_image *real,
                         const struct pc_image *mask, int row, struct pc_image *sheet);
