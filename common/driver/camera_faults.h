/* When a stage suspects a camera, the whole take is looked through once. What that finds is kept in
 * the work folder and staged as the take's faults.tsv, even if it is nothing. It holds for the same
 * footage, calibration, delays, CAMERAS and FRAMES. */
#pragma once

#include "driver/request.h"
#include "driver/staged_take.h"

/* `counts_knocks` is for a recipe that cannot follow a camera. `*has_knocks` tells if there are any
 * that leaving cameras out will cure. */
bool pc_note_camera_faults(const struct pc_staged_take *staged, const struct pc_request *request,
                           const char *work, bool counts_knocks, bool *has_knocks,
                           struct pc_error *err);

/* Stages such a note if it holds and the take has no faults.tsv, and warns of the faults in
 * either. */
bool pc_recall_camera_faults(struct pc_staged_take *staged, const struct pc_request *request,
                             const char *work, struct pc_error *err);
