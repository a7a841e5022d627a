/* Where a take keeps its pictures, masks and plates. */
#pragma once

#include "io/file/folder.h"
#include "io/image/image_stream.h"

enum pc_footage_kind {
    PC_FOOTAGE_PICTURES, /* video/CAMERA.* or images/CAMERA/, as RGB */
    PC_FOOTAGE_MASKS,    /* masks/CAMERA.* or masks/CAMERA/, cropped to about the subject's box */
    PC_FOOTAGE_PLATES,   /* plates/CAMERA.* or plates/CAMERA/, as RGB */
};

/* For messages. */
const char *pc_footage_kind_name(enum pc_footage_kind kind);

/* True if the take has a folder for that kind. */
bool pc_take_has(const char *take, enum pc_footage_kind kind);

/* The kind that decides the cameras' names and sizes. */
static inline enum pc_footage_kind pc_leading_kind(const char *take)
{
    return pc_take_has(take, PC_FOOTAGE_PICTURES) ? PC_FOOTAGE_PICTURES : PC_FOOTAGE_MASKS;
}

/* True if it has masks/, or pictures whose alpha stands in. */
bool pc_take_has_masks(const char *take, const struct pc_cameras *cameras);

/* Whatever is in the kind's folder that could be a camera's. Free the listing. */
void pc_list_take_footage(const char *take, enum pc_footage_kind kind, struct pc_listing *listing);

/* The file or folder of one camera, which the caller frees; NULL, with an error, if it has none. */
char *pc_footage_path(const char *take, enum pc_footage_kind kind, const char *camera,
                      struct pc_error *err);

/* How its files are read. Without a take, how a stream of that kind is. */
enum pc_read_as pc_footage_view_kind(const char *take, enum pc_footage_kind kind);
