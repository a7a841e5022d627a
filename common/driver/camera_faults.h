/* When a stage suspects a camera, the whole take is looked through once. What that finds is kept in
 * the work folder and staged as the take's faults.tsv, even if it is nothing. It holds for the same
 * footage, calibration, delays and settings. */
#pragma once

#include "driver/request.h"
#include "driver/staged_take.h"

struct pc_fault_search {
    bool is_early; /* for the stages that calibrate, which lack the poses and the final delays */
    bool counts_knocks;     /* the recipe cannot follow a camera */
    struct pc_span doubted; /* frames in which the calibration is to be tested too, if any */
    bool has_found_moves;   /* the result: some that leaving cameras out will cure */
};

bool pc_note_camera_faults(const struct pc_staged_take *staged, const struct pc_request *request,
                           const char *work, struct pc_fault_search *search, struct pc_error *err);

/* Stages such a note in place of any other, if it holds and the take has no faults.tsv of its own.
 * Warns of the faults in either. */
bool pc_recall_camera_faults(struct pc_staged_take *staged, const struct pc_request *request,
                             const char *work, bool is_early, struct pc_error *err);
