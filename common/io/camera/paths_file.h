/* paths.tsv: the poses of cameras that move, frame by frame. See perfcap-take(5). */
#pragma once

#include "base/text.h"
#include "camera/cameras.h"
#include "io/file/writer.h"

#define PC_PATHS_OPTION(path)                                                                      \
    PC_TEXT("paths", path, "FILE", "the paths of cameras that move, in place of the take's")

/* Moved to this frame, a camera with a path is as it was calibrated. */
enum { PC_CALIBRATED_FRAME = -1 };

/* Gives each camera that moves its path over `frames`, and moves it to the first of them. The table
 * is at `path`, or else is the take's paths.tsv; without either nothing changes. Only a camera's
 * motion since its first row counts, so the table holds for a calibration that has been refined.
 * The items get a new block, which also holds the paths. */
bool pc_read_paths(const char *take, const char *path, struct pc_span frames,
                   struct pc_cameras *cameras, struct pc_error *err);

void pc_write_paths_header(struct pc_writer *writer);

/* A row for each camera, with the pose that it has now. */
void pc_write_paths(struct pc_writer *writer, int frame, const struct pc_cameras *cameras);
