#include "apps/detect/given_tracks.h"

#include "base/memory.h"
#include "skeleton/joint_names.h"

/* An actor's rows follow one another. Returns the first of the next actor's. */
static int add_track(const struct pc_joint_rows *joints, int first,
                     const struct pc_keypoint_names *names, struct pc_person_tracks *tracks)
{
    struct pc_person_track track = {.id = tracks->next_id++, .fit = 1, .is_human = true};
    int end = first, known = 0;
    for (;
         end < joints->count && pc_is_same_actor(joints->rows[first].name, joints->rows[end].name);
         end++) {
        const struct pc_joint_row *row = &joints->rows[end];
        for (int i = 0; i < PC_HUMAN_LANDMARKS && row->confidence > 0; i++)
            if (strcmp(pc_own_name(row->name), names->landmarks[i]) == 0) {
                track.points[i] = (struct pc_track_point){row->position, .is_known = true};
                known++;
            }
    }
    if (known > 1 && tracks->count < PC_MAX_TRACKS) {
        track.size = pc_track_extent(&track);
        tracks->items[tracks->count++] = track;
    }
    return end;
}

bool pc_read_tracks_at(struct pc_given_tracks *given, int frame,
                       const struct pc_keypoint_names *names, struct pc_person_tracks *tracks,
                       struct pc_error *err)
{
    enum { MOST_LATE = 3 };
    struct pc_joint_rows *joints = &given->joints;
    while ((!joints->count || joints->frame < frame) &&
           pc_read_joint_rows(given->table, joints, err))
        continue;
    tracks->count = tracks->next_id = 0;
    for (int row = 0; row < joints->count && joints->frame <= frame + MOST_LATE;)
        row = add_track(joints, row, names, tracks);
    return !pc_failed(err);
}

void pc_given_tracks_close(struct pc_given_tracks *given)
{
    pc_joint_table_close(given->table);
    free(given->joints.rows);
}
