/* The failure of a tracker that has lost its subject. A recipe hears it from the tool, and then
 * delivers the frames in which the track held. */
#pragma once

#include "base/text.h"

/* `frame` is the first that is lost, on a course that goes by `step`. Gives false. */
bool pc_fail_lost(struct pc_error *err, int frame, int step, const char *reason);

/* The frames that such a message leaves of `frames`. False if it is another, or of other frames. */
bool pc_frames_held(const char *message, struct pc_span frames, struct pc_span *held);
