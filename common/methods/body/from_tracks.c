/* The unknowns are the logarithm s of an actor's scale, and that of each bone's own stretch b. For
 * the pairs of joints with landmarks that have none between them, with d the distance at rest, m
 * the median in the take and v the interquartile range, all in metres, we minimise
 *
 *     sum ((d - m) / (NOISE size + k v))^2 + sum (b / BONE_SPREAD)^2
 *         + sum ((b_left - b_right) / ASYMMETRY)^2
 *
 * by Levenberg-Marquardt. k is RIGID_SHARE for two joints of one bone, whose range is only noise,
 * and else 1. */
#include "methods/body/from_tracks.h"

#include <stdio.h>

#include "base/memory.h"
#include "io/skeleton/joint_table.h"
#include "math/statistics.h"
#include "skeleton/inverse_kinematics.h"
#include "skeleton/joint_names.h"
#include "solve/least_squares.h"

static const float NOISE = 0.002F, BONE_SPREAD = 0.1F, ASYMMETRY = 0.01F, RIGID_SHARE = 0.1F;

/* Of a landmark in the table: one camera's best, and two cameras' fair. */
static const float LEAST_CONFIDENCE = 0.2F, GOOD_CONFIDENCE = 0.4F;

/* An actor who is first seen within so many frames of the start is there from it. */
enum { NEAR_FRAMES = 2, MOST_SAMPLES = 2048, MOST_ACTORS = 64 };

/* Distances are kept for every `stride`-th observation; a full list is thinned by half. */
struct pair {
    int joints[2];
    int seen, stride, count;
    float *samples;
    float median, spread;
};

struct actor {
    char prefix[PC_NAME_SIZE];
    struct pc_skeleton skeleton;
    struct pair *pairs; /* joint_count x joint_count, of which those above the diagonal are used */
    pc_vec3 *start_targets;
    int start_distance; /* in frames */
};

static const struct pc_joint_row *row_of(const struct pc_joint_rows *rows,
                                         const struct actor *actor, const char *name, float least)
{
    char whole[2 * PC_NAME_SIZE];
    snprintf(whole, sizeof whole, "%s%s", actor->prefix, name);
    const struct pc_joint_row *row = pc_find_joint_row(rows, whole);
    return row && row->confidence >= least ? row : NULL;
}

static pc_vec3 middle_of(const struct pc_joint_rows *rows, const struct actor *actor, const char *a,
                         const char *b, float least)
{
    const struct pc_joint_row *one = row_of(rows, actor, a, least),
                              *other = row_of(rows, actor, b, least);
    return one && other ? pc_lerp(one->position, other->position, 0.5F) : PC_NO_TARGET;
}

/* Detectors have no landmark for the middle of the head, which lies 2 cm above the ears. */
static int find_targets(const struct pc_joint_rows *rows, const struct actor *actor, float least,
                        pc_vec3 *targets)
{
    const float past_ears = 1.1F;
    int count = 0;
    for (int j = 0; j < actor->skeleton.joint_count; j++) {
        const char *name = actor->skeleton.joints[j].name;
        targets[j] = middle_of(rows, actor, name, name, least);
        if (!pc_is_finite(targets[j]) && strcmp(name, "head") == 0)
            targets[j] = pc_lerp(middle_of(rows, actor, "l_shoulder", "r_shoulder", least),
                                 middle_of(rows, actor, "l_ear", "r_ear", least / 2), past_ears);
        count += pc_is_finite(targets[j]);
    }
    return count;
}

static void add_sample(struct pair *pair, float distance)
{
    if (pair->count == MOST_SAMPLES) {
        for (int i = 0; i < MOST_SAMPLES / 2; i++)
            pair->samples[i] = pair->samples[2 * i];
        pair->count /= 2;
        pair->stride = 2 * pair->stride + 1;
    }
    if (pair->seen++ % (pair->stride + 1) == 0) {
        PC_RESERVE(pair->samples, pair->count + 1);
        pair->samples[pair->count++] = distance;
    }
}

static void add_frame(struct actor *actor, const struct pc_joint_rows *rows, int start,
                      pc_vec3 *targets)
{
    int count = actor->skeleton.joint_count;
    if (find_targets(rows, actor, LEAST_CONFIDENCE, targets) >= 3 &&
        abs(rows->frame - start) < actor->start_distance) {
        actor->start_distance = abs(rows->frame - start);
        find_targets(rows, actor, 0, actor->start_targets);
    }
    find_targets(rows, actor, GOOD_CONFIDENCE, targets);
    for (int a = 0; a < count; a++)
        for (int b = a + 1; b < count; b++)
            if (pc_is_finite(targets[a]) && pc_is_finite(targets[b]))
                add_sample(&actor->pairs[a * count + b], pc_distance(targets[a], targets[b]));
}

struct fit {
    const struct pc_skeleton *model;
    pc_vec3 *rests;
    int pair_count;
    struct pair *pairs;
    float noise;
};

static int mirror_of(const struct pc_skeleton *skeleton, int joint)
{
    const char *name = skeleton->joints[joint].name;
    for (int j = 0; pc_side_of(name) > 0 && j < skeleton->joint_count; j++)
        if (pc_side_of(skeleton->joints[j].name) < 0 && strchr(name, '_') &&
            strchr(skeleton->joints[j].name, '_') &&
            strcmp(strchr(name, '_'), strchr(skeleton->joints[j].name, '_')) == 0)
            return j;
    return joint;
}

static void evaluate(void *context, const float *stretches, float *residuals)
{
    const struct fit *fit = context;
    pc_stretched_rests(fit->model, expf(stretches[0]), stretches, fit->rests);
    for (int j = 1; j < fit->model->joint_count; j++) {
        *residuals++ = stretches[j] / BONE_SPREAD;
        *residuals++ = (stretches[j] - stretches[mirror_of(fit->model, j)]) / ASYMMETRY;
    }
    for (const struct pair *pair = fit->pairs; pair < fit->pairs + fit->pair_count; pair++)
        *residuals++ =
            (pc_distance(fit->rests[pair->joints[0]], fit->rests[pair->joints[1]]) - pair->median) /
            (fit->noise + pair->spread);
}

/* The nearest joint above that has a landmark, or -1. */
static int marked_ancestor(const struct pc_skeleton *skeleton, const bool *is_marked, int joint)
{
    do
        joint = skeleton->joints[joint].parent;
    while (joint >= 0 && !is_marked[joint]);
    return joint;
}

static void list_pairs(const struct actor *actor, struct fit *fit)
{
    const struct pc_skeleton *skeleton = &actor->skeleton;
    int count = skeleton->joint_count;
    bool *is_marked = PC_NEW(bool, count);
    for (int i = 0; i < count * count; i++)
        if (actor->pairs[i].count)
            is_marked[i / count] = is_marked[i % count] = true;
    for (int i = 0; i < count * count; i++) {
        struct pair pair = actor->pairs[i];
        int a = pair.joints[0] = i / count, b = pair.joints[1] = i % count;
        int above = marked_ancestor(skeleton, is_marked, b);
        if (!pair.count || (above != a && above != marked_ancestor(skeleton, is_marked, a)))
            continue;
        pair.median = pc_quantile(pair.samples, pair.count, 0.5F);
        pair.spread = pc_quantile(pair.samples, pair.count, 0.75F) -
                      pc_quantile(pair.samples, pair.count, 0.25F);
        int parent = skeleton->joints[b].parent;
        pair.spread *= parent == a || parent == skeleton->joints[a].parent ? RIGID_SHARE : 1;
        PC_RESERVE(fit->pairs, fit->pair_count + 1);
        fit->pairs[fit->pair_count++] = pair;
    }
    free(is_marked);
}

static bool size_actor(struct actor *actor)
{
    enum { STEPS = 40 };
    const float most_stretch = 0.7F;
    int count = actor->skeleton.joint_count;
    struct fit fit = {.model = &actor->skeleton, .rests = PC_NEW(pc_vec3, count)};
    float *stretches = PC_NEW(float, 3 * count), *low = stretches + count, *high = low + count;
    float scale = pc_rough_scale(&actor->skeleton, actor->start_targets);
    list_pairs(actor, &fit);
    fit.noise = NOISE * scale * pc_skeleton_size(&actor->skeleton);
    stretches[0] = logf(scale);
    for (int j = 0; j < count; j++) {
        low[j] = stretches[j] - most_stretch;
        high[j] = stretches[j] + most_stretch;
    }
    struct pc_least_squares problem = {
        count, 2 * (count - 1) + fit.pair_count, evaluate, &fit, .low = low, .high = high};
    bool is_sized = actor->start_distance <= PC_MAX_FRAME && scale > 0;
    if (is_sized) {
        pc_least_squares_solve(&problem, stretches, STEPS);
        pc_resize_bones(&actor->skeleton, expf(stretches[0]), stretches);
        pc_inverse_kinematics(&actor->skeleton, actor->start_targets);
        actor->skeleton.joints[0].is_detected = true;
        actor->skeleton.joints[0].is_absent = actor->start_distance > NEAR_FRAMES;
    }
    pc_least_squares_free(&problem);
    PC_FREE(fit.rests, fit.pairs, stretches);
    return is_sized;
}

static int find_actor(struct actor *actors, int count, const struct pc_skeleton *model,
                      const char *name)
{
    int length = pc_actor_prefix_length(name), a = 0;
    while (a < count && !(strlen(actors[a].prefix) == (size_t)length &&
                          !strncmp(actors[a].prefix, name, (size_t)length)))
        a++;
    if (a < count || count == MOST_ACTORS)
        return count;
    snprintf(actors[a].prefix, PC_NAME_SIZE, "%.*s", length, name);
    pc_append_actor(&actors[a].skeleton, model, 0, "");
    int joint_count = actors[a].skeleton.joint_count;
    actors[a].pairs = PC_NEW(struct pair, joint_count * joint_count);
    actors[a].start_targets = PC_NEW(pc_vec3, joint_count);
    actors[a].start_distance = PC_MAX_FRAME + 1;
    return count + 1;
}

bool pc_body_from_tracks(const char *path, const struct pc_skeleton *model, int frame,
                         struct pc_skeleton *body, struct pc_error *err)
{
    struct actor *actors = PC_NEW(struct actor, MOST_ACTORS);
    pc_vec3 *targets = PC_NEW(pc_vec3, model->joint_count);
    struct pc_joint_rows rows = {0};
    int count = 0;
    struct pc_joint_table *table = pc_joint_table_open(path, PC_ALL_FRAMES, err);
    while (table && pc_read_joint_rows(table, &rows, err)) {
        for (int i = 0; i < rows.count; i++)
            count = find_actor(actors, count, model, rows.rows[i].name);
        for (int a = 0; a < count; a++)
            add_frame(&actors[a], &rows, frame, targets);
    }
    for (struct actor *actor = actors; actor < actors + count; actor++) {
        if (!pc_failed(err) && size_actor(actor))
            pc_append_actor(body, &actor->skeleton, 0, actor->prefix);
        else
            pc_fail(err,
                    "%s: the keypoints%s%.*s are named after fewer than three joints of the "
                    "skeleton, such as '%s'",
                    path, *actor->prefix ? " of " : "", pc_actor_name_length(actor->prefix),
                    actor->prefix, model->joints[model->joint_count - 1].name);
        for (int i = 0; i < actor->skeleton.joint_count * actor->skeleton.joint_count; i++)
            free(actor->pairs[i].samples);
        PC_FREE(actor->pairs, actor->start_targets);
        pc_skeleton_free(&actor->skeleton);
    }
    pc_joint_table_close(table);
    PC_FREE(actors, targets, rows.rows);
    return !pc_failed(err);
}
