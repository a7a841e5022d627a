/* Markers' trajectories, as C3D or as OpenSim's TRC. Both headers count the frames, which wait in a
 * scratch file until the last has come. */
#pragma once

#include "io/file/writer.h"
#include "math/vector.h"

struct pc_marker_label {
    const char *subject; /* "" if the file has only one */
    const char *name, *description;
};

/* Starts zeroed, but for the first group. A subject's labels follow one another. */
struct pc_marker_file {
    const struct pc_marker_label *labels;
    int marker_count;
    float rate;

    const struct pc_marker_format *format;
    struct pc_writer *out;
    FILE *frames;
    int frame_count;
};

struct pc_marker_format {
    bool is_text;
    void (*write_frame)(const struct pc_marker_file *file, const pc_vec3 *places);
    void (*write_header)(const struct pc_marker_file *file, struct pc_error *err);
    int block_size; /* the file is padded to a multiple of it */
};

extern const struct pc_marker_format pc_c3d_format, pc_trc_format;

/* Finish it even on failure. */
bool pc_marker_file_open(struct pc_marker_file *file, const struct pc_marker_format *format,
                         const char *path, struct pc_error *err);

/* In metres with +y up. A place that is not finite is written as missing. */
void pc_marker_file_add(struct pc_marker_file *file, const pc_vec3 *places);

/* Keeps the file if err is clear. */
bool pc_marker_file_finish(struct pc_marker_file *file, struct pc_error *err);
