#include "base/loss.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#define LOST ": the track is lost: from there "
#define BACK "back"

bool pc_fail_lost(struct pc_error *err, int frame, int step, const char *reason)
{
    return pc_fail(err, "frame %d" LOST "%s, %s", frame, step > 0 ? "on" : BACK, reason);
}

bool pc_frames_held(const char *message, struct pc_span frames, struct pc_span *held)
{
    const char *end = strstr(message, LOST), *digits = end;
    while (end && digits > message && isdigit((unsigned char)digits[-1]))
        digits--;
    int lost = digits != end ? (int)strtol(digits, NULL, 10) : -1;
    *held = strstr(message, LOST BACK) ? (struct pc_span){lost + 1, frames.last}
                                       : (struct pc_span){frames.first, lost - 1};
    return pc_span_holds(frames, lost);
}
