/* A tracked pose is steady, but its priors and planted feet take some of the swing out of the
 * limbs. Keypoints keep that, but they come from pairs of cameras in turn, each pair with a bias of
 * its own, and so they ripple with a period of a few frames. Each point therefore takes its quick
 * motion from the pose, and the slow part of its offset to the keypoint: a complementary filter. */
#include "methods/angles/observations.h"

#include "solve/robust.h"

enum { SIDE_SIZE = 3 * PC_BODY_POINT_COUNT };

static const float KEYPOINT_SHARE = 0.85F; /* of the offset, from a confidence of SURE on */
static const float SURE = 0.5F;
static const float STRAY = 0.4F; /* metres on the unscaled model, at which it is a mistake */

/* The offsets' cut-off is the lower of these. */
static const double MOST_HERTZ = 4, MOST_CYCLES_A_FRAME = 0.08;

bool pc_observations_open(struct pc_observations *o, const char *poses, const char *tracks,
                          struct pc_span frames, const struct pc_playback *playback,
                          struct pc_error *err)
{
    int side_count = 2 * o->count, size = side_count * SIDE_SIZE;
    pc_low_pass_init(&o->filter, size,
                     tracks ? fmin(MOST_HERTZ / playback->rate, MOST_CYCLES_A_FRAME) : 0);
    o->upright = pc_upright(playback->up);
    o->offsets = PC_NEW(double, size);
    o->ring = PC_NEW(struct pc_observed_side, (o->filter.radius + 1) * side_count);
    o->poses = pc_pose_stream_open(poses, o->body, frames, err);
    o->has_keypoint = tracks &&
                      pc_joint_reader_open(&o->tracks, tracks, false, PC_ALL_FRAMES, err) &&
                      pc_joint_reader_next(&o->tracks, err);
    return !pc_failed(err);
}

void pc_observations_close(struct pc_observations *o)
{
    pc_pose_stream_close(o->poses);
    pc_pose_frame_free(&o->pose);
    pc_joint_reader_close(&o->tracks);
    pc_low_pass_free(&o->filter);
    PC_FREE(o->keypoints.rows, o->ring, o->offsets);
    *o = (struct pc_observations){0};
}

static bool read_pose(struct pc_observations *o, struct pc_error *err)
{
    if (!pc_read_pose(o->poses, &o->pose, err))
        return false;
    if (!o->filter.added)
        o->first_frame = o->pose.frame;
    if (o->pose.frame != o->first_frame + o->filter.added)
        return pc_fail(err, "%s: frame %d is missing", pc_pose_stream_name(o->poses),
                       o->first_frame + o->filter.added);
    for (int j = 0; j < o->body->joint_count; j++) {
        struct pc_bone *bone = &o->pose.bones[j];
        *bone = (struct pc_bone){pc_apply(o->upright, bone->position),
                                 pc_multiply(o->upright, bone->world_from_rest)};
    }
    return true;
}

/* Those of the pose's frame, which may have none. */
static void read_keypoints(struct pc_observations *o, struct pc_error *err)
{
    o->keypoints.count = 0;
    for (; o->has_keypoint && o->tracks.frame <= o->pose.frame;
         o->has_keypoint = pc_joint_reader_next(&o->tracks, err))
        if (o->tracks.frame == o->pose.frame) {
            PC_RESERVE(o->keypoints.rows, o->keypoints.count + 1);
            o->keypoints.rows[o->keypoints.count++] = o->tracks.row;
        }
}

static pc_vec3 offset_of(const struct pc_observations *o, const struct pc_person *person,
                         const struct pc_marker *marker, pc_vec3 tracked)
{
    char name[2 * PC_NAME_SIZE];
    snprintf(name, sizeof name, "%s%s%s", person->name, *person->name ? ":" : "", marker->name);
    const struct pc_joint_row *row = pc_find_joint_row(&o->keypoints, name);
    if (!row || marker->joint < 0)
        return (pc_vec3){0};
    pc_vec3 offset = pc_sub(pc_apply(o->upright, row->position), tracked);
    float agreement = pc_tukey_weight(pc_dot(offset, offset),
                                      pc_square(STRAY * person->anatomy.scales[PC_FEMUR_R]));
    return pc_scale(offset, KEYPOINT_SHARE * pc_minf(row->confidence / SURE, 1) * agreement);
}

static struct pc_observed_side *sides_at(const struct pc_observations *o, int index)
{
    return o->ring + (size_t)(index % (o->filter.radius + 1)) * 2 * (size_t)o->count;
}

static void add_frame(struct pc_observations *o)
{
    struct pc_observed_side *sides = sides_at(o, o->filter.added);
    double *next = o->offsets;
    for (int i = 0; i < 2 * o->count; i++) {
        const struct pc_person *person = &o->people[i / 2];
        sides[i] = pc_observe_side(person, i % 2, o->body, &o->pose);
        for (int p = 0; p < PC_BODY_POINT_COUNT; p++) {
            pc_vec3 offset = offset_of(o, person, &person->markers[i % 2][p], sides[i].points[p]);
            for (int axis = 0; axis < 3; axis++)
                *next++ = pc_component(offset, axis);
        }
    }
    pc_low_pass_add(&o->filter, o->offsets);
}

const struct pc_observed_side *pc_observations_next(struct pc_observations *o, struct pc_error *err)
{
    while (!pc_low_pass_take(&o->filter, o->has_ended, o->offsets)) {
        if (o->has_ended)
            return NULL;
        o->has_ended = !read_pose(o, err);
        if (!o->has_ended) {
            read_keypoints(o, err);
            add_frame(o);
        }
    }
    struct pc_observed_side *sides = sides_at(o, o->filter.taken - 1);
    const double *next = o->offsets;
    for (int i = 0; i < 2 * o->count; i++) {
        pc_vec3 offsets[PC_BODY_POINT_COUNT];
        for (int p = 0; p < PC_BODY_POINT_COUNT; p++, next += 3)
            offsets[p] = (pc_vec3){(float)next[0], (float)next[1], (float)next[2]};
        pc_move_points(&sides[i], offsets);
    }
    return pc_failed(err) ? NULL : sides;
}
