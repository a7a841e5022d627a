/* Where a take keeps footage of a board. pc-corners(1) has the rules. */
#pragma once

#include "camera/cameras.h"
#include "io/file/folder.h"

/* What is in board/extrinsics/, or else board/; or for each camera alone, in board/intrinsics/. */
void pc_list_board_footage(const char *take, bool is_alone, struct pc_listing *footage);

/* Gives each camera its clip of that footage, or NULL. The caller frees them. */
void pc_match_board_footage(const struct pc_listing *footage, const struct pc_cameras *cameras,
                            char **clips);
