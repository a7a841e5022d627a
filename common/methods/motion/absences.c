#include "methods/motion/absences.h"

#include "skeleton/joint_names.h"

void pc_note_absences(struct pc_absence_summary *absences, const struct pc_skeleton *body,
                      const struct pc_pose_frame *pose)
{
    for (int root = 0; root < body->joint_count; root++) {
        struct pc_absence_summary *own = &absences[root];
        bool is_absent = body->joints[root].parent < 0 &&
                         pc_actor_confidence(body, pose->confidences, root) == 0;
        own->length = is_absent ? own->length + 1 : 0;
        own->count += own->length == PC_MOST_DOUBTFUL_FRAMES + 1;
        if (own->length > PC_MOST_DOUBTFUL_FRAMES && own->count <= PC_NAMED_ABSENCES)
            own->spans[own->count - 1] =
                (struct pc_span){pose->frame - own->length + 1, pose->frame};
    }
}

static char *list_spans(const struct pc_absence_summary *own)
{
    char *list = pc_format("%s", "");
    for (int i = 0; i < own->count && i <= PC_NAMED_ABSENCES; i++) {
        const char *before = i == 0 ? "" : i + 1 < own->count ? ", " : " and ";
        char *longer = i < PC_NAMED_ABSENCES ? pc_format("%s%s%d-%d", list, before,
                                                         own->spans[i].first, own->spans[i].last)
                                             : pc_format("%s and later", list);
        free(list);
        list = longer;
    }
    return list;
}

void pc_report_absences(const struct pc_absence_summary *absences, const struct pc_skeleton *body,
                        struct pc_warnings *warnings)
{
    for (int root = 0; root < body->joint_count; root++) {
        if (!absences[root].count)
            continue;
        const char *name = body->joints[root].name;
        int length = pc_actor_name_length(name);
        char *list = list_spans(&absences[root]);
        pc_warnings_add(
            warnings,
            "%.*s is out of sight in frames %s; the pose there is only a guess, with confidence 0",
            length ? length : PC_NAME_SIZE, length ? name : "the actor", list);
        free(list);
    }
}
