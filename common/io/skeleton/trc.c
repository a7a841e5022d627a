/* The table of markers that OpenSim reads: in metres, with frames from 1 and time from 0. */
#include "base/memory.h"
#include "base/warnings.h"
#include "io/skeleton/marker_file.h"

static void write_header(const struct pc_marker_file *file, struct pc_error *err)
{
    (void)err;
    struct pc_writer *out = file->out;
    char *name = pc_format("%s", basename(out->name));
    pc_sanitise_text(name);
    pc_print(out, "PathFileType\t4\t(X/Y/Z)\t%s\n", name);
    pc_print(out, "DataRate\tCameraRate\tNumFrames\tNumMarkers\tUnits\tOrigDataRate\tOrigDataStartF"
                  "rame\tOrigNumFrames\n");
    pc_print(out, "%g\t%g\t%d\t%d\tm\t%g\t1\t%d\nFrame#\tTime", file->rate, file->rate,
             file->frame_count, file->marker_count, file->rate, file->frame_count);
    for (int m = 0; m < file->marker_count; m++) {
        const struct pc_marker_label *label = &file->labels[m];
        pc_print(out, "\t%s%s%s\t\t", label->subject, *label->subject ? ":" : "", label->name);
    }
    pc_print(out, "\n\t");
    for (int m = 1; m <= file->marker_count; m++)
        pc_print(out, "\tX%d\tY%d\tZ%d", m, m, m);
    pc_print(out, "\n\n");
    free(name);
}

/* Of OpenSim's two readers only one takes empty cells for a missing marker, but both take NaN. */
static void write_frame(const struct pc_marker_file *file, const pc_vec3 *places)
{
    fprintf(file->frames, "%d\t%.6f", file->frame_count + 1,
            (double)file->frame_count / file->rate);
    for (int m = 0; m < file->marker_count; m++)
        if (pc_is_finite(places[m]))
            fprintf(file->frames, "\t%.6f\t%.6f\t%.6f", places[m].x, places[m].y, places[m].z);
        else
            fputs("\tNaN\tNaN\tNaN", file->frames);
    fputc('\n', file->frames);
}

const struct pc_marker_format pc_trc_format = {true, write_frame, write_header, 1};
