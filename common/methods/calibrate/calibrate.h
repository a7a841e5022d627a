/* Lenses and poses from a board's corners: each lens by itself, then a pose graph, then one bundle
 * adjustment of all. adjust.h has the energy. */
#pragma once

#include "base/warnings.h"
#include "camera/board.h"
#include "camera/camera_errors.h"
#include "camera/exact.h"

enum pc_lens_choice { PC_ANY_LENS, PC_ORDINARY_LENS, PC_FISHEYE_LENS };

struct pc_calibrate_params {
    enum pc_lens_choice lens;
    bool lenses_only;
    const double *focal_spreads; /* of each camera's guess, as a share of it */
};

/* Replaces the guessed cameras, and fills an entry of `errors` for each. Where no two cameras saw
 * the board together, they get only lenses, and stay at the origin. */
bool pc_calibrate(const struct pc_board *board, const struct pc_board_views *views,
                  const struct pc_calibrate_params *params, struct pc_exact_cameras *cameras,
                  struct pc_camera_errors *errors, struct pc_warnings *warnings,
                  struct pc_error *err);
