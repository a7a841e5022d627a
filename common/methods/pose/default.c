/* Each frame starts from where the motion so far leads, and descends the energy of
 * methods/pose/energy.h from blurred to sharp. A bone's fit is the share of its cells that look
 * like it and not like the background. When that falls well below what is usual for the bone, its
 * limb is searched for; and what is learnt from a bone, and its confidence, fall with it. An actor
 * whom two cameras no longer show is held still, with no confidence, and sought all over the stage.
 * One who is found again may be back to front or have crossed legs, and so is on trial for a while:
 * other stances are tried, and no colours are learnt that would settle the matter wrongly. */
#include "methods/pose/default.h"

#include "base/memory.h"
#include "methods/pose/colour_model.h"
#include "methods/pose/reinitialise.h"
#include "methods/pose/search.h"
#include "skeleton/pose_frame.h"

/* The share of its speed that a joint is expected to keep. */
static const float MOMENTUM = 0.7F;

/* A bone that fits less well than this share of its usual is searched for. */
static const float DOUBTFUL = 0.8F;

/* An actor's mean confidence: one camera alone gives at most the first. */
static const float LOST = 0.25F, FOUND = 0.55F;

enum { MOST_BLUR = 2, EVALUATIONS = 10, ROUGH_EVALUATIONS = 5, TRIAL_FRAMES = 45 };

struct bone_record {
    float usual_fit;
    int doubtful_frames; /* of its part, in a row */
    int lost_frames;     /* of a root's actor, in a row */
    int trial_frames;    /* that a root's actor has still to go */
};

struct likelihood_method {
    struct pc_pose_method method;
    const struct pc_cameras *cameras;
    bool is_rough;
    struct pc_pose_energy objective;
    struct bone_record *records; /* for each joint */
    struct pc_showing *showings; /* of each joint's spheres */
    float *expected, *trust, *confidences, *scratch;
    bool *was_found; /* for each freedom: it jumped in the last frame, and has no speed */
};

static int marked_views(const struct likelihood_method *self)
{
    return self->is_rough ? 0 : self->objective.observer.view_count;
}

static float fit_of(struct pc_showing showing)
{
    const float cells = 4; /* with fewer in sight, nothing speaks for a bone */
    return showing.support / (showing.area + cells);
}

/* 1 for a joint's bone that fits as it usually does. */
static float relative_fit(const struct likelihood_method *self, int joint)
{
    const float least_usual = 0.5F;
    float usual = pc_maxf(self->records[joint].usual_fit, least_usual);
    return pc_minf(fit_of(self->showings[joint]) / usual, 1);
}

static const struct bone_record *actor_of(const struct likelihood_method *self, int joint)
{
    return &self->records[self->objective.observer.body->joints[joint].root];
}

static bool is_lost(const struct likelihood_method *self, int joint)
{
    return actor_of(self, joint)->lost_frames > 0;
}

/* A joint is known from the bones on both sides of it, and needs two cameras. */
static void find_confidences(const struct likelihood_method *self)
{
    const float chance_fit = 0.4F; /* what a bone gets anywhere */
    const struct pc_skeleton *body = self->objective.observer.body;
    float *confidences = self->confidences;
    for (int j = 0; j < body->joint_count; j++) {
        float sum = 0, count = 0;
        const int bones[] = {j, body->joints[j].parent};
        for (int i = 0; i < 2; i++)
            if (bones[i] >= 0 && self->records[bones[i]].usual_fit > 0) {
                float fit = (relative_fit(self, bones[i]) - chance_fit) / (1 - chance_fit);
                float sight = pc_square(pc_minf(self->showings[bones[i]].cameras / 2, 1));
                sum += pc_maxf(fit, 0) * sight;
                count++;
            }
        confidences[j] = count > 0 ? sum / count : bones[1] >= 0 ? confidences[bones[1]] : 0;
    }
}

static float actor_confidence(const struct likelihood_method *self, int root)
{
    return pc_actor_confidence(self->objective.observer.body, self->confidences, root);
}

static void survey(struct likelihood_method *self, const float *pose)
{
    struct pc_region_term *observer = &self->objective.observer;
    const struct pc_skeleton *body = observer->body;
    pc_pose_energy_place(&self->objective, pose);
    pc_region_term_survey(observer);
    PC_ZERO(self->showings, body->joint_count);
    for (int i = 0; i < body->sphere_count; i++) {
        struct pc_showing *sum = &self->showings[body->spheres[i].joint];
        sum->area += observer->showings[i].area;
        sum->support += observer->showings[i].support;
        sum->cameras = pc_maxf(sum->cameras, observer->showings[i].cameras);
    }
    find_confidences(self);
}

static bool is_doubtful(const struct likelihood_method *self, int part)
{
    const struct pc_skeleton *body = self->objective.observer.body;
    bool is_trunk = body->joints[part].parent < 0;
    float least = 1, most = 0;
    for (int j = part; j < body->joint_count; j++)
        if (self->objective.limbs.part_of[j] == part && self->records[j].usual_fit > 0) {
            least = pc_minf(least, relative_fit(self, j));
            most = pc_maxf(most, relative_fit(self, j));
        }
    return is_trunk ? most < DOUBTFUL * DOUBTFUL : least < DOUBTFUL;
}

static void note_jump(struct likelihood_method *self, int part)
{
    const struct pc_skeleton *body = self->objective.observer.body;
    for (int f = 0; f < body->dof_count; f++)
        self->was_found[f] |= pc_in_subtree(body, body->dofs[f].joint, part);
}

/* A part that stays doubtful is perhaps hidden or out of view, and is searched for less often. */
static void search(struct likelihood_method *self, int frame, float *pose)
{
    const int eager_frames = 3, patience = 4;
    const struct pc_skeleton *body = self->objective.observer.body;
    for (int part = 0; part < body->joint_count; part++) {
        if (self->objective.limbs.part_of[part] != part || is_lost(self, part))
            continue;
        int *frames = &self->records[part].doubtful_frames;
        *frames = is_doubtful(self, part) ? *frames + 1 : 0;
        if (!*frames || (*frames > eager_frames && *frames % patience))
            continue;
        if (pc_search_part(&self->objective, part, (unsigned)frame, pose, self->scratch))
            note_jump(self, part);
        survey(self, pose);
    }
}

static void seek(struct likelihood_method *self, int root, unsigned frame, float *pose)
{
    bool has_place = pc_seek_actor(&self->objective, self->cameras, root, pose, self->scratch);
    survey(self, pose);
    if (!has_place || actor_confidence(self, root) <= LOST)
        return;
    pc_seek_limbs(&self->objective, root, frame, pose, self->scratch);
    survey(self, pose);
}

/* Lets the actor's new pose stand only if the cameras vouch for it. */
static void keep_or_hold(struct likelihood_method *self, int root, const struct pc_pose_task *frame,
                         float *pose)
{
    const int patience = 3;
    struct bone_record *actor = &self->records[root];
    unsigned number = (unsigned)frame->pictures->frame;
    float needed = actor->lost_frames ? FOUND : LOST;
    if (actor_confidence(self, root) < needed && actor->lost_frames % patience == 1)
        seek(self, root, number, pose);
    if (actor->lost_frames) {
        note_jump(self, root);
        actor->trial_frames = TRIAL_FRAMES;
    }
    actor->lost_frames = actor_confidence(self, root) >= needed ? 0 : actor->lost_frames + 1;
    if (actor->lost_frames) {
        pc_copy_actor_pose(self->objective.observer.body, root, frame->last, pose);
        survey(self, pose);
    } else if (actor->trial_frames && actor->trial_frames-- % patience == 0) {
        if (pc_try_other_stances(&self->objective, self->cameras, root, number, pose,
                                 self->scratch))
            note_jump(self, root);
        survey(self, pose);
    }
}

static void follow(struct likelihood_method *self, const struct pc_pose_task *frame, float *pose)
{
    struct pc_pose_energy *objective = &self->objective;
    const struct pc_skeleton *body = objective->observer.body;
    pc_predict_pose(body, frame->last, frame->before_last, MOMENTUM, self->expected);
    for (int f = 0; f < body->dof_count; f++)
        pose[f] = self->expected[f] = self->was_found[f] ? frame->last[f] : self->expected[f];
    PC_ZERO(self->was_found, body->dof_count);
    for (int blur = MOST_BLUR; blur >= (self->is_rough ? 1 : 0); blur--)
        pc_pose_energy_minimise(objective, blur, !self->is_rough,
                                self->is_rough ? ROUGH_EVALUATIONS : EVALUATIONS, pose);
    survey(self, pose);
    search(self, frame->pictures->frame, pose);
    for (int root = 0; root < body->joint_count; root++)
        if (body->joints[root].parent < 0)
            keep_or_hold(self, root, frame, pose);
}

static void forget_troubles(struct likelihood_method *self)
{
    const struct pc_skeleton *body = self->objective.observer.body;
    for (int j = 0; j < body->joint_count; j++)
        self->records[j] = (struct bone_record){.usual_fit = self->records[j].usual_fit};
    PC_ZERO(self->was_found, body->dof_count);
}

static void learn(struct likelihood_method *self, bool is_first)
{
    const float usual_rate = 0.05F;
    struct pc_region_term *observer = &self->objective.observer;
    const struct pc_skeleton *body = observer->body;
    for (int j = 0; j < body->joint_count; j++) {
        float *usual = &self->records[j].usual_fit;
        float rate = is_first ? 1 : is_lost(self, j) ? 0 : usual_rate;
        *usual += rate * (fit_of(self->showings[j]) - *usual);
    }
    for (int i = 0; i < body->sphere_count; i++) {
        int joint = body->spheres[i].joint;
        self->trust[i] = is_lost(self, joint) ? 0 : pc_square(relative_fit(self, joint));
    }
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < marked_views(self); c++)
        pc_marks_set(&self->objective.marks[c], &observer->views[c], observer,
                     self->objective.kinematics.bones, self->trust);
    for (int i = 0; i < body->sphere_count; i++)
        if (actor_of(self, body->spheres[i].joint)->trial_frames)
            self->trust[i] = 0;
    pc_region_term_learn(observer, self->trust);
}

/* The share of its confidence that an actor keeps. It grows from a half during a trial. */
static float standing(const struct bone_record *actor)
{
    return actor->lost_frames ? 0 : 1 - 0.5F * (float)actor->trial_frames / TRIAL_FRAMES;
}

static void report_confidences(const struct likelihood_method *self, float *confidences)
{
    find_confidences(self);
    for (int j = 0; j < self->objective.observer.body->joint_count; j++)
        confidences[j] = self->confidences[j] * standing(actor_of(self, j));
}

static void solve(struct pc_pose_method *method, const struct pc_pose_task *frame, float *pose,
                  float *confidences)
{
    struct likelihood_method *self = (struct likelihood_method *)method;
    struct pc_region_term *observer = &self->objective.observer;
    pc_pose_energy_place(&self->objective, pose);
    if (frame->last)
        pc_region_term_look(observer, frame->pictures, frame->masks);
    else
        pc_region_term_begin(observer, frame->pictures, frame->masks);
    survey(self, pose);
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < marked_views(self); c++)
        pc_marks_look(&self->objective.marks[c], &observer->views[c], &frame->pictures->images[c]);
    if (frame->is_restart)
        forget_troubles(self);
    else if (frame->last)
        follow(self, frame, pose);
    report_confidences(self, confidences);
}

static void learn_at(struct pc_pose_method *method, const float *pose, bool is_first,
                     float *confidences)
{
    struct likelihood_method *self = (struct likelihood_method *)method;
    survey(self, pose);
    learn(self, is_first);
    report_confidences(self, confidences);
}

static void find_odds(struct pc_pose_method *method, struct pc_log_odds *odds)
{
    const struct pc_region_term *observer =
        &((struct likelihood_method *)method)->objective.observer;
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < observer->view_count; c++)
        pc_find_odds(&observer->views[c], &odds[c]);
}

static void list_state(struct pc_pose_method *method, struct pc_checkpoint *state)
{
    struct likelihood_method *self = (struct likelihood_method *)method;
    struct pc_region_term *observer = &self->objective.observer;
    pc_region_term_list_state(observer, state);
    for (int c = 0; c < marked_views(self); c++)
        PC_CHECKPOINT_ADD(state, &self->objective.marks[c].marks, 1);
    PC_CHECKPOINT_ADD(state, self->records, observer->body->joint_count);
    PC_CHECKPOINT_ADD(state, self->was_found, observer->body->dof_count);
}

static void free_method(struct pc_pose_method *method)
{
    struct likelihood_method *self = (struct likelihood_method *)method;
    pc_pose_energy_free(&self->objective);
    PC_FREE(self->records, self->showings, self->expected, self->trust, self->confidences,
            self->scratch, self->was_found, self);
}

struct pc_pose_method *pc_default_pose_method(const struct pc_skeleton *body,
                                              const struct pc_cameras *cameras,
                                              enum pc_pose_quality finish)
{
    struct likelihood_method *self = PC_NEW(struct likelihood_method, 1);
    *self = (struct likelihood_method){
        .method = {solve, learn_at, find_odds, list_state, free_method},
        .cameras = cameras,
        .is_rough = finish == PC_POSE_ROUGH,
        .records = PC_NEW(struct bone_record, body->joint_count),
        .showings = PC_NEW(struct pc_showing, body->joint_count),
        .expected = PC_NEW(float, body->dof_count),
        .trust = PC_NEW(float, body->sphere_count),
        .confidences = PC_NEW(float, body->joint_count),
        .scratch = PC_NEW(float, PC_SEEK_POSES * body->dof_count),
        .was_found = PC_NEW(bool, body->dof_count),
    };
    pc_pose_energy_init(&self->objective, body, cameras);
    self->objective.prior.expected = self->expected;
    return &self->method;
}
