/* When a video's frames are shown, found without decoding them. */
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

/* Whether decoding can start at a packet. From a doubtful one, it may withhold or spoil frames. */
enum pc_keyframe_kind { PC_NOT_KEYFRAME, PC_RECOVERY_POINT, PC_CLEAN_KEYFRAME };

struct pc_timeline {
    int count, shown_count;       /* of packets */
    int64_t *times, *shown_times; /* the second sorted, and without those that an edit hides */
    uint8_t *starts;              /* a pc_keyframe_kind for each packet */
    double tick;                  /* in seconds */
    bool is_complete; /* every packet has a time of its own, so packets and frames pair off */
};

/* Reads packets until at least `enough` are shown or, unless it `persists`, the timeline proves
 * incomplete. Free it even on failure. */
bool pc_read_timeline(const char *path, int enough, bool persists, struct pc_timeline *line,
                      struct pc_error *err);
void pc_timeline_free(struct pc_timeline *line);
