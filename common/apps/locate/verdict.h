/* What a calibration from people cannot vouch for, and what to film instead. */
#pragma once

#include "base/warnings.h"
#include "methods/locate/adjustment.h"

/* Fails if the cameras are of no use. */
bool pc_judge_located_cameras(const struct pc_located_cameras *located,
                              const struct pc_seen_poses *poses, struct pc_warnings *warnings,
                              struct pc_error *err);
