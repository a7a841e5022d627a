#include "apps/export/markers.h"

#include "skeleton/marker_set.h"

enum { STATIC_RATE = 10 };

/* The caller frees them. */
static struct pc_marker_label *label_markers(const struct pc_marker_set *set,
                                             const struct pc_person *people, int actor_count)
{
    int count = actor_count * PC_VIRTUAL_MARKER_COUNT;
    struct pc_marker_label *labels = PC_NEW(struct pc_marker_label, count);
    for (int i = 0; i < count; i++) {
        const struct pc_virtual_marker *marker = &set->markers[i % PC_VIRTUAL_MARKER_COUNT];
        const char *subject = actor_count > 1 ? people[i / PC_VIRTUAL_MARKER_COUNT].name : "";
        labels[i] = (struct pc_marker_label){subject, marker->name, marker->description};
    }
    return labels;
}

/* Of one actor. */
struct frame_counts {
    int present, doubtful;
    struct pc_span doubts;
};

static void count_frame(struct frame_counts *counts, const struct pc_posture *posture, int frame)
{
    if (posture->confidences[PC_PELVIS_SEGMENT] <= 0)
        return;
    counts->present++;
    float least = 1;
    for (int s = 0; s < PC_SEGMENT_COUNT; s++)
        least = pc_minf(least, posture->confidences[s]);
    if (least < PC_SURE_SEGMENT)
        counts->doubts = (struct pc_span){counts->doubtful++ ? counts->doubts.first : frame, frame};
}

static void warn(const struct pc_person *person, struct frame_counts counts,
                 struct pc_warnings *warnings)
{
    const char *name = *person->name ? person->name : "the actor";
    if (!counts.present)
        pc_warnings_add(warnings, "%s is in none of these frames, and so has no markers", name);
    if (counts.doubtful)
        pc_warnings_add(warnings,
                        "the pictures do not bear out some markers of %s in %d frame%s from %d to "
                        "%d: see the confidences in joints.tsv",
                        name, counts.doubtful, counts.doubtful == 1 ? "" : "s", counts.doubts.first,
                        counts.doubts.last);
}

bool pc_export_markers(struct pc_postures *p, int actor_count,
                       const struct pc_marker_format *format, const char *path,
                       struct pc_warnings *warnings, struct pc_error *err)
{
    struct pc_marker_set set;
    pc_marker_set_init(&set);
    struct pc_marker_label *labels = label_markers(&set, p->people, actor_count);
    struct pc_marker_file file = {
        .labels = labels, .marker_count = actor_count * PC_VIRTUAL_MARKER_COUNT, .rate = p->rate};
    pc_vec3 *places = PC_NEW(pc_vec3, file.marker_count);
    struct frame_counts *counts = PC_NEW(struct frame_counts, actor_count);
    pc_marker_file_open(&file, format, path, err);
    while (!pc_failed(err) && pc_postures_next(p, err)) {
        pc_vec3 *own = places;
        for (int a = 0; a < actor_count; a++, own += PC_VIRTUAL_MARKER_COUNT) {
            pc_place_markers(&set, &p->people[a].anatomy, &p->postures[a], own);
            count_frame(&counts[a], &p->postures[a], p->frame);
        }
        pc_marker_file_add(&file, places);
    }
    for (int a = 0; a < actor_count; a++)
        warn(&p->people[a], counts[a], warnings);
    pc_marker_file_finish(&file, err);
    PC_FREE(labels, places, counts);
    return !pc_failed(err);
}

bool pc_export_static_trial(const struct pc_anatomy *anatomy, const char *path,
                            struct pc_error *err)
{
    struct pc_posture posture = {.confidences[PC_PELVIS_SEGMENT] = 1};
    pc_place_segments(anatomy, &posture, NULL);
    posture.coordinates[PC_PELVIS_TY] =
        -pc_segment_point(anatomy, &posture, PC_CALCN_R, PC_HEEL_POINT).y;
    pc_place_segments(anatomy, &posture, NULL);

    struct pc_marker_set set;
    pc_vec3 places[PC_VIRTUAL_MARKER_COUNT];
    pc_marker_set_init(&set);
    pc_place_markers(&set, anatomy, &posture, places);
    struct pc_marker_label *labels = label_markers(&set, NULL, 1);
    struct pc_marker_file file = {
        .labels = labels, .marker_count = PC_VIRTUAL_MARKER_COUNT, .rate = STATIC_RATE};
    if (pc_marker_file_open(&file, &pc_trc_format, path, err))
        for (int frame = 0; frame <= STATIC_RATE; frame++)
            pc_marker_file_add(&file, places);
    pc_marker_file_finish(&file, err);
    free(labels);
    return !pc_failed(err);
}
