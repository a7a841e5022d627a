/* A video's packet index: the presentation times of its frames, found without decoding them. */
#pragma once

#include <stdint.h>

#include "base/error.h"

/* What the header claims, which may be wrong, or 0. */
struct pc_video_header {
    int width, height; /* as shown */
    double rate;
    int64_t frame_count, duration;
};

bool pc_video_header(const char *path, struct pc_video_header *header, struct pc_error *err);

/* Whether decoding can start at a packet. From an H.264 recovery point, it may withhold or corrupt
 * frames. */
enum pc_keyframe_kind { PC_NOT_KEYFRAME, PC_RECOVERY_POINT, PC_CLEAN_KEYFRAME };

struct pc_timeline {
    int count, shown_count;       /* of packets */
    int64_t *times, *shown_times; /* the second sorted, and without those that an edit list hides */
    uint8_t *keyframes;           /* a pc_keyframe_kind for each packet */
    double tick;                  /* the time base, in seconds */
    bool is_complete; /* every packet has a time of its own, so packets and frames pair off */
};

/* Reads packets until at least `frame_count` are shown or, unless it `allows_incomplete`, the
 * timeline proves incomplete. Free it even on failure. */
bool pc_read_timeline(const char *path, int frame_count, bool allows_incomplete,
                      struct pc_timeline *timeline, struct pc_error *err);
void pc_timeline_free(struct pc_timeline *timeline);
