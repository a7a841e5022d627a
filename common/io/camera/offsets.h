/* offsets.txt: rows of `camera delay`, and perhaps `readout_x readout_y`. A camera with a delay of
 * 3 shows, in its own frame 3, what one without shows in frame 0. */
#pragma once

#include "base/limits.h"
#include "io/file/writer.h"

/* Starts zeroed; free `items`. */
struct pc_offsets {
    int count;
    struct pc_offset {
        char camera[PC_NAME_SIZE];
        double delay;
        double
            readout[2]; /* a rolling shutter's frames from left to right, and from top to bottom */
    } * items;
};

struct pc_offset *pc_add_offset(struct pc_offsets *offsets, const char *camera, double delay);

/* NULL for a camera that is not listed. */
struct pc_offset *pc_find_offset(const struct pc_offsets *offsets, const char *camera);

bool pc_read_offsets(const char *path, struct pc_offsets *offsets, struct pc_error *err);

/* The readouts come only if a camera has one. */
void pc_write_offsets(struct pc_writer *writer, const struct pc_offsets *offsets);
