#include "methods/locate/poses.h"

#include "base/memory.h"

/* In seconds: each way for a velocity, and a glimpse. */
static const float VELOCITY_SPAN = 0.045F, GLIMPSE = 0.5F;

/* In metres a second: a pose at rest counts as if it moved so fast. */
static const float REST = 0.15F;

struct pc_seen_pose *pc_add_seen_pose(struct pc_seen_poses *poses, int person, float time,
                                      int camera_count)
{
    PC_RESERVE(poses->items, poses->count + 1);
    struct pc_seen_pose *pose = &poses->items[poses->count++];
    *pose = (struct pc_seen_pose){person, time, .views = PC_NEW(struct pc_figure_2d, camera_count)};
    for (int i = 0; i < PC_HUMAN_LANDMARKS; i++)
        pose->positions[i] = (pc_vec3){NAN, NAN, NAN};
    return pose;
}

void pc_seen_poses_free(struct pc_seen_poses *poses)
{
    for (int p = 0; p < poses->count; p++)
        free(poses->items[p].views);
    free(poses->items);
}

static int by_person_and_time(const void *one, const void *other)
{
    const struct pc_seen_pose *a = one, *b = other;
    return a->person != b->person ? a->person - b->person
                                  : (a->time > b->time) - (a->time < b->time);
}

/* A central difference, whose noise is not that of the pose itself. Returns how much the pose
 * counts; 0 if it has no neighbours. */
static float find_velocities(struct pc_seen_pose *pose, int before, int after, float rate)
{
    const float longest_span = 0.25F;
    int reach = 1;
    while (reach < pc_min(before, after) &&
           pose[reach + 1].time - pose->time < VELOCITY_SPAN * rate)
        reach++;
    if (!before || !after ||
        pose[reach].time - pose[-reach].time > pc_maxf(longest_span * rate, 2.5F))
        return 0;
    float speed = 0, frames = pose[reach].time - pose[-reach].time;
    for (int i = 0; i < PC_HUMAN_LANDMARKS; i++) {
        pc_vec3 velocity =
            pc_scale(pc_sub(pose[reach].positions[i], pose[-reach].positions[i]), 1 / frames);
        pose->velocities[i] = pc_is_finite(velocity) ? velocity : (pc_vec3){0};
        speed += pc_length(pose->velocities[i]) * rate / PC_HUMAN_LANDMARKS;
    }
    return REST + pc_minf(speed, 1);
}

void pc_thin_seen_poses(struct pc_seen_poses *poses, int most)
{
    struct pc_seen_pose *items = poses->items;
    float *shares = PC_NEW(float, poses->count), total = 0, credit = 0;
    if (poses->count)
        qsort(items, (size_t)poses->count, sizeof *items, by_person_and_time);
    for (int first = 0, end; first < poses->count; first = end) {
        for (end = first; end < poses->count && items[end].person == items[first].person;)
            end++;
        float seconds = (items[end - 1].time - items[first].time) / poses->rate;
        if (seconds < GLIMPSE)
            continue;
        for (int p = first; p < end; p++) {
            total += shares[p] = find_velocities(&items[p], p - first, end - 1 - p, poses->rate);
            items[p].person = poses->person_count;
        }
        poses->person_count++;
        poses->seconds += seconds;
    }
    int kept = 0;
    for (int p = 0; p < poses->count; p++) {
        credit += shares[p] * (float)most / total;
        if (credit >= 1 && shares[p] > 0) {
            credit = pc_minf(credit - 1, 1);
            items[kept++] = items[p];
        } else {
            free(items[p].views);
        }
    }
    poses->count = kept;
    free(shares);
}
