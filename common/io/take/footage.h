/* A take's own pictures, masks or plates, decoded on its clock, the cameras side by side. */
#pragma once

#include "base/warnings.h"
#include "image/decoded_picture.h"
#include "io/take/clock.h"
#include "io/take/footage_files.h"
#include "io/take/watch.h"

/* Encoders commonly put three frames that can be skipped between those that cannot. */
enum { PC_CHEAP_STRIDE = 4 };

struct pc_footage;

/* The cameras must outlive the footage. In their gaps, pictures are black and masks empty. */
struct pc_footage *pc_footage_open(const char *take, enum pc_footage_kind kind,
                                   const struct pc_cameras *cameras, struct pc_span frames,
                                   struct pc_error *err);

/* For a tool that takes either: the stream at `path` if that is not NULL, else the take's own. */
struct pc_footage *pc_footage_open_either(const char *take, const char *path,
                                          enum pc_footage_kind kind,
                                          const struct pc_cameras *cameras, struct pc_span frames,
                                          struct pc_error *err);
void pc_footage_close(struct pc_footage *footage); /* accepts NULL */

/* Before any reading: pictures may then come with an empty window, for the caller to convert what
 * it uses. See image/decoded_picture.h. Accepts NULL. */
void pc_footage_defer_conversion(struct pc_footage *footage);

/* A stream or plates have one of no cameras. */
const struct pc_clock *pc_footage_clock(const struct pc_footage *footage);

/* Starts to decode the next frame, on cores that the caller leaves idle. A take's own pictures
 * get that unasked when they are read in a row. */
void pc_footage_prefetch(struct pc_footage *footage);

/* From now on, reading fails if a camera has moved or failed since the take's frame 0, or else
 * since the stream's first. Accepts NULL. */
void pc_footage_watch(struct pc_footage *footage, struct pc_watches watches);

/* False at the end, or on error. It is an error for a camera to end before the span does, or,
 * unless it is a video, before the others. */
bool pc_footage_read(struct pc_footage *footage, struct pc_image_set *views, struct pc_error *err);

/* Says how the cameras were brought onto one clock, and which ended the reading. */
void pc_footage_remark(const struct pc_footage *footage, struct pc_warnings *warnings);

/* Goes on to `frame`, which must be there. The first such call seeks. */
bool pc_footage_read_at(struct pc_footage *footage, int frame, struct pc_image_set *views,
                        struct pc_error *err);

/* Starts zeroed, but for the first group. */
struct pc_footage_info {
    struct pc_warnings *warnings; /* if the remarks are wanted */
    bool decodes;                 /* the first frame, even of videos whose headers fit */

    int frame_count; /* that all the cameras have */
    int shortest;    /* the camera that has no more */
    double rate;     /* frames a second, or 0 if the files do not say */
    bool is_ragged;  /* the only fault is that they differ in length */
};

/* Checks that every camera is there, fits its calibration and does not end too soon. */
bool pc_footage_probe(const char *take, enum pc_footage_kind kind, const struct pc_cameras *cameras,
                      struct pc_footage_info *info, struct pc_error *err);
