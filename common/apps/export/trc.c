/* The joints as markers. */
#include "apps/export/export.h"
#include "io/skeleton/marker_file.h"

bool pc_export_trc(struct pc_performance *p, const char *path, struct pc_error *err)
{
    int count = p->skeleton.joint_count;
    struct pc_marker_label *labels = PC_NEW(struct pc_marker_label, count);
    pc_vec3 *places = PC_NEW(pc_vec3, count);
    for (int j = 0; j < count; j++)
        labels[j] = (struct pc_marker_label){"", p->skeleton.joints[j].name, ""};
    struct pc_marker_file file = {
        .labels = labels, .marker_count = count, .rate = p->playback.rate};
    pc_marker_file_open(&file, &pc_trc_format, path, err);
    while (pc_performance_next(p, err)) {
        for (int j = 0; j < count; j++)
            places[j] = p->pose.bones[j].position;
        pc_marker_file_add(&file, places);
    }
    pc_marker_file_finish(&file, err);
    PC_FREE(labels, places);
    return !pc_failed(err);
}
