/* A guessed calibration, from which a true one is found. It is a calibration.txt without poses,
 * whose comments name the cameras that have their focal length from metadata. */
#pragma once

#include "camera/exact.h"
#include "io/file/writer.h"

/* Starts zeroed; free `cameras.items`. */
struct pc_guess {
    struct pc_exact_cameras cameras;
    bool has_metadata[PC_MAX_CAMERAS];
};

/* `focal` is the metadata's, in pixels, or 0 for that of a usual lens. */
bool pc_add_guess(struct pc_guess *guess, const char *name, int width, int height, double focal,
                  bool is_fisheye, struct pc_error *err);

void pc_write_guess(struct pc_writer *writer, const struct pc_guess *guess);

/* Gives the standard deviation of each focal length, as a share of it, for cameras that have been
 * read from that file. Any other calibration, and one on standard input, counts as a mere guess. */
bool pc_read_focal_spreads(const char *path, const struct pc_cameras *cameras, double *spreads,
                           struct pc_error *err);
