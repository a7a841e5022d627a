/* The marker table that OpenSim reads. Its header counts the frames, so they wait in memory. */
#include "apps/export/export.h"
#include "io/file/writer.h"

static void write_header(struct pc_writer *out, const struct pc_performance *p)
{
    char *name = pc_format("%s", basename(out->name));
    pc_sanitise_text(name);
    double rate = p->playback.rate;
    pc_print(out, "PathFileType\t4\t(X/Y/Z)\t%s\n", name);
    pc_print(out, "DataRate\tCameraRate\tNumFrames\tNumMarkers\tUnits\tOrigDataRate\tOrigDataStartF"
                  "rame\tOrigNumFrames\n");
    pc_print(out, "%g\t%g\t%d\t%d\tm\t%g\t1\t%d\nFrame#\tTime", rate, rate, p->count,
             p->skeleton.joint_count, rate, p->count);
    for (int j = 0; j < p->skeleton.joint_count; j++)
        pc_print(out, "\t%s\t\t", p->skeleton.joints[j].name);
    pc_print(out, "\n\t");
    for (int j = 1; j <= p->skeleton.joint_count; j++)
        pc_print(out, "\tX%d\tY%d\tZ%d", j, j, j);
    pc_print(out, "\n\n");
    free(name);
}

bool pc_export_trc(struct pc_performance *p, const char *path, struct pc_error *err)
{
    size_t joint_count = (size_t)p->skeleton.joint_count, count = 0;
    pc_vec3 *places = NULL;
    while (pc_performance_next(p, err)) {
        PC_RESERVE(places, count + joint_count);
        for (size_t j = 0; j < joint_count; j++)
            places[count++] = p->pose.bones[j].position;
    }
    struct pc_writer *out = pc_writer_open_text(path, err);
    if (out)
        write_header(out, p);
    for (size_t i = 0; out && i < count; i++) {
        size_t frame = i / joint_count;
        if (i % joint_count == 0)
            pc_print(out, "%zu\t%.6f", frame + 1, (double)frame / p->playback.rate);
        pc_print(out, "\t%.6f\t%.6f\t%.6f%s", places[i].x, places[i].y, places[i].z,
                 (i + 1) % joint_count ? "" : "\n");
    }
    free(places);
    return pc_writer_finish(out, err);
}
