#include "methods/angles/postures.h"

#include "io/skeleton/skeleton_file.h"
#include "methods/angles/fit.h"

/* Each actor's share of a sample. Confidences only wait in the filter, and come out unchanged. */
enum { SAMPLE_SIZE = PC_COORDINATE_COUNT + PC_SEGMENT_COUNT };

static const float LEAST_CUTOFF = 0.5F; /* hertz; the filter's window grows as it falls */

bool pc_postures_open(struct pc_postures *p, struct pc_posture_params params, struct pc_error *err)
{
    const struct pc_skeleton *body = &p->body;
    *p = (struct pc_postures){0};
    if (params.cutoff > 0 && params.cutoff < LEAST_CUTOFF)
        return pc_fail_usage(err, "a cut-off of %g Hz would leave no motion: give %g or more, or 0",
                             params.cutoff, LEAST_CUTOFF);
    if (!pc_resolve_playback(&params.playback, err) ||
        !pc_read_skeleton(params.body, &p->body, err))
        return false;
    for (int root = 0; root < body->joint_count; root++)
        if (body->joints[root].parent < 0) {
            PC_RESERVE(p->people, p->count + 1);
            p->count += pc_find_person(body, root, &p->people[p->count]);
        }
    if (!p->count)
        return pc_fail(err,
                       "%s: joint angles and markers need a human skeleton, upright at rest, with "
                       "l_ and r_ shoulder, elbow, wrist, hip, knee and ankle",
                       params.body);
    int size = p->count * SAMPLE_SIZE;
    p->rate = params.playback.rate;
    p->cutoff = params.cutoff < p->rate / 2 ? params.cutoff : 0;
    p->postures = PC_NEW(struct pc_posture, p->count);
    p->unfiltered = PC_NEW(struct pc_posture, p->count);
    p->sample = PC_NEW(double, size);
    pc_low_pass_init(&p->filter, size, p->cutoff / p->rate);
    p->observations =
        (struct pc_observations){.body = body, .people = p->people, .count = p->count};
    return pc_observations_open(&p->observations, params.poses, params.tracks, params.frames,
                                &params.playback, err);
}

void pc_postures_close(struct pc_postures *p)
{
    pc_observations_close(&p->observations);
    pc_low_pass_free(&p->filter);
    pc_skeleton_free(&p->body);
    PC_FREE(p->people, p->postures, p->unfiltered, p->sample);
    *p = (struct pc_postures){0};
}

static void add_frame(struct pc_postures *p, const struct pc_observed_side *sides)
{
    double *sample = p->sample;
    for (int a = 0; a < p->count; a++, sides += 2, sample += SAMPLE_SIZE) {
        struct pc_posture *posture = &p->unfiltered[a];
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
        const struct pc_observed_side *sides = pc_observations_next(&p->observations, err);
        p->has_ended = !sides;
        if (sides)
            add_frame(p, sides);
    }
    p->frame = p->observations.first_frame + p->filter.taken - 1;
    const double *sample = p->sample, *input = pc_low_pass_input(&p->filter, p->filter.taken - 1);
    for (int a = 0; a < p->count; a++, sample += SAMPLE_SIZE, input += SAMPLE_SIZE) {
        struct pc_posture *posture = &p->postures[a];
        double before[PC_COORDINATE_COUNT];
        PC_COPY(before, posture->coordinates, PC_COORDINATE_COUNT);
        PC_COPY(posture->coordinates, sample, PC_COORDINATE_COUNT);
        pc_clamp_hinges(posture->coordinates);
        pc_place_segments(&p->people[a].anatomy, posture, NULL);
        pc_choose_arm_angles(before, posture);
        for (int s = 0; s < PC_SEGMENT_COUNT; s++)
            posture->confidences[s] = (float)input[PC_COORDINATE_COUNT + s];
    }
    return !pc_failed(err);
}
