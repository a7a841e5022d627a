/* A video's packet index: the presentation times of its frames, found without decoding them. */
#pragma once

#include <stdint.h>

#include "base/error.h"
#include "base/text.h"
#include "image/turn.h"

/* What the header claims, which may be wrong, or 0. */
struct pc_video_header {
    int width, height; /* as shown */
    enum pc_turn turn;
    double rate;     /* at which it was filmed */
    double slowdown; /* how many times longer it plays than it took: 1, but for slow motion */
    bool is_steady;  /* it has an index of all its frames, in which they are evenly spaced */
    int64_t frame_count, duration;
};

bool pc_video_header(const char *path, struct pc_video_header *header, struct pc_error *err);

/* Whether decoding can start at a packet. From an H.264 recovery point, it may withhold or corrupt
 * frames. */
enum pc_keyframe_kind { PC_NOT_KEYFRAME, PC_RECOVERY_POINT, PC_CLEAN_KEYFRAME };

struct pc_timeline {
    int count, shown_count; /* of packets, and of frames */

    /* The second are sorted, and without second fields or what an edit list hides. INT64_MIN is an
     * unknown time. */
    int64_t *times, *shown_times;
    uint8_t *keyframes; /* a pc_keyframe_kind for each packet */
    double tick;        /* the time base, in seconds */
    bool has_fields;    /* some frames take two packets */
    bool is_complete;   /* every frame has a time of its own, by which it can be found */
};

/* Reads packets until at least `frame_count` are shown or, unless it `allows_incomplete`, the
 * timeline proves incomplete. Free it even on failure. */
bool pc_read_timeline(const char *path, int frame_count, bool allows_incomplete,
                      struct pc_timeline *timeline, struct pc_error *err);
void pc_timeline_free(struct pc_timeline *timeline);

/* The group of pictures that a shown frame is in: from a key frame until the next. */
struct pc_span pc_timeline_group(const struct pc_timeline *timeline, int frame);
