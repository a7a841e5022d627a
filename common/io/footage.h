/* A take's own pictures, masks or plates, decoded in step, the cameras side by side. */
#pragma once

#include "io/image_stream.h"

enum pc_footage_kind {
    PC_FOOTAGE_PICTURES, /* video/CAMERA.* or images/CAMERA/, as RGB */
    PC_FOOTAGE_MASKS,    /* masks/CAMERA.* or masks/CAMERA/, cropped to about the subject's box */
    PC_FOOTAGE_PLATES,   /* plates/CAMERA.* or plates/CAMERA/, as RGB */
};

struct pc_footage;

/* True if the take has a folder for that kind. */
bool pc_take_has(const char *take, enum pc_footage_kind kind);

/* The file or folder of one camera, which the caller frees; NULL, with an error, if it has none. */
char *pc_footage_path(const char *take, enum pc_footage_kind kind, const char *camera,
                      struct pc_error *err);

/* The rig must outlive the footage. */
struct pc_footage *pc_footage_open(const char *take, enum pc_footage_kind kind,
                                   const struct pc_rig *rig, struct pc_span frames,
                                   struct pc_error *err);

/* For a tool that takes either: the stream at `path` if that is not NULL, else the take's own. */
struct pc_footage *pc_footage_open_either(const char *take, const char *path,
                                          enum pc_footage_kind kind, const struct pc_rig *rig,
                                          struct pc_span frames, struct pc_error *err);
void pc_footage_close(struct pc_footage *footage); /* accepts NULL */

/* False at the end, or on error. A camera that ends before the others or the span is an error. */
bool pc_footage_read(struct pc_footage *footage, struct pc_views *views, struct pc_error *err);

/* Goes on to `frame`, which must be there. The first such call seeks. */
bool pc_footage_read_at(struct pc_footage *footage, int frame, struct pc_views *views,
                        struct pc_error *err);

struct pc_footage_facts {
    int frame_count;
    double rate; /* frames a second, or 0 if the files do not say */
};

/* Checks that every camera is there, of the calibrated size and as long as the others. */
bool pc_footage_survey(const char *take, enum pc_footage_kind kind, const struct pc_rig *rig,
                       struct pc_footage_facts *facts, struct pc_error *err);
