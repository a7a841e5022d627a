#include "apps/export/postures.h"

#include "methods/angles/fit.h"

/* Each actor's share of a sample. Confidences only wait in the filter, and come out as they were.
 */
enum { SAMPLE_SIZE = PC_COORDINATE_COUNT + PC_SEGMENT_COUNT };

static const float LEAST_CUTOFF = 0.5F; /* hertz; the filter's window grows as it falls */

bool pc_postures_open(struct pc_postures *p, struct pc_performance *performance,
                      struct pc_posture_params params, struct pc_error *err)
{
    const struct pc_skeleton *body = &performance->skeleton;
    float rate = performance->playback.rate;
    *p = (struct pc_postures){.performance = performance,
                              .cutoff = params.cutoff < rate / 2 ? params.cutoff : 0};
    if (params.cutoff > 0 && params.cutoff < LEAST_CUTOFF)
        return pc_fail_usage(err, "a cut-off of %g Hz would leave no motion: give %g or more, or 0",
                             params.cutoff, LEAST_CUTOFF);
    for (int root = 0; root < body->joint_count; root++)
        if (body->joints[root].parent < 0) {
            PC_RESERVE(p->people, p->count + 1);
            p->count += pc_find_person(body, root, &p->people[p->count]);
        }
    if (!p->count)
        return pc_fail(err,
                       "%s: joint angles and markers need a human skeleton, upright at rest, with "
                       "l_ and r_ shoulder, elbow, wrist, hip, knee and ankle",
                       performance->body);
    p->postures = PC_NEW(struct pc_posture, p->count);
    p->unfiltered = PC_NEW(struct pc_posture, p->count);
    p->sample = PC_NEW(double, p->count *SAMPLE_SIZE);
    pc_low_pass_init(&p->filter, p->count * SAMPLE_SIZE, p->cutoff / rate);
    p->has_keypoint = params.tracks &&
                      pc_joint_reader_open(&p->tracks, params.tracks, false, PC_ALL_FRAMES, err) &&
                      pc_joint_reader_next(&p->tracks, err);
    return !pc_failed(err);
}

void pc_postures_close(struct pc_postures *p)
{
    pc_joint_reader_close(&p->tracks);
    pc_low_pass_free(&p->filter);
    PC_FREE(p->people, p->postures, p->unfiltered, p->sample, p->keypoints.rows);
    *p = (struct pc_postures){0};
}

/* Those of the performance's frame, which may have none. */
static void read_keypoints(struct pc_postures *p, struct pc_error *err)
{
    int frame = p->performance->pose.frame;
    pc_mat3 turn = pc_upright(p->performance->playback.up);
    struct pc_joint_rows *keypoints = &p->keypoints;
    keypoints->count = 0;
    for (; p->has_keypoint && p->tracks.frame <= frame;
         p->has_keypoint = pc_joint_reader_next(&p->tracks, err))
        if (p->tracks.frame == frame) {
            PC_RESERVE(keypoints->rows, keypoints->count + 1);
            struct pc_joint_row *row = &keypoints->rows[keypoints->count++];
            *row = p->tracks.row;
            row->position = pc_apply(turn, row->position);
        }
}

static void add_frame(struct pc_postures *p, struct pc_error *err)
{
    read_keypoints(p, err);
    double *sample = p->sample;
    for (int a = 0; a < p->count; a++, sample += SAMPLE_SIZE) {
        struct pc_posture *posture = &p->unfiltered[a];
        struct pc_observed_side sides[2];
        pc_observe_person(&p->people[a], &p->performance->skeleton, &p->performance->pose,
                          &p->keypoints, sides);
        pc_fit_posture(&p->people[a].anatomy, sides, posture);
        PC_COPY(sample, posture->coordinates, PC_COORDINATE_COUNT);
        for (int s = 0; s < PC_SEGMENT_COUNT; s++)
            sample[PC_COORDINATE_COUNT + s] = posture->confidences[s];
    }
    pc_low_pass_add(&p->filter, p->sample);
}

bool pc_postures_next(struct pc_postures *p, struct pc_error *err)
{
    while (!pc_low_pass_take(&p->filter, p->has_ended, p->sample)) {
        if (p->has_ended)
            return false;
        p->has_ended = !pc_performance_next(p->performance, err);
        if (!p->has_ended)
            add_frame(p, err);
    }
    p->frame =
        p->filter.taken > 1 ? p->frame + 1 : p->performance->pose.frame + 1 - p->filter.added;
    const double *sample = p->sample, *input = pc_low_pass_input(&p->filter, p->filter.taken - 1);
    for (int a = 0; a < p->count; a++, sample += SAMPLE_SIZE, input += SAMPLE_SIZE) {
        struct pc_posture *posture = &p->postures[a];
        PC_COPY(posture->coordinates, sample, PC_COORDINATE_COUNT);
        pc_clamp_hinges(posture->coordinates);
        pc_place_segments(&p->people[a].anatomy, posture, NULL);
        for (int s = 0; s < PC_SEGMENT_COUNT; s++)
            posture->confidences[s] = (float)input[PC_COORDINATE_COUNT + s];
    }
    return !pc_failed(err);
}
