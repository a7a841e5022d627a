/* Each frame starts from where the motion so far leads, and descends the energy of
 * pose/objective.h from blurred to sharp. A bone's fit is the share of its cells that look like it
 * and not like the background. When that falls well below what is usual for the bone, its limb is
 * searched for; and what is learnt from a bone, and its confidence, fall with it. */
#include "pose/likelihood.h"

#include "base/memory.h"
#include "pose/search.h"

#define MOMENTUM 0.7F

/* A bone that fits less well than this share of its usual is searched for. */
#define DOUBTFUL 0.8F

struct bone_record {
    float usual_fit;
    int doubtful_frames; /* of its part, in a row */
};

struct likelihood_method {
    struct pc_pose_method method;
    struct pc_pose_objective objective;
    struct bone_record *records; /* for each joint */
    struct pc_showing *showings; /* of each joint's spheres */
    float *expected, *trust, *scratch;
    bool *was_found; /* for each freedom: it jumped in the last frame, and has no speed */
};

static float fit_of(struct pc_showing showing)
{
    const float cells = 4; /* with fewer in sight, nothing speaks for a bone */
    return showing.support / (showing.area + cells);
}

/* 1 for a joint's bone that fits as it usually does. */
static float relative_fit(const struct likelihood_method *self, int joint)
{
    return pc_minf(fit_of(self->showings[joint]) / pc_maxf(self->records[joint].usual_fit, 0.5F),
                   1);
}

static void survey(struct likelihood_method *self, const float *pose)
{
    struct pc_observer *observer = &self->objective.observer;
    const struct pc_skeleton *body = observer->body;
    pc_objective_place(&self->objective, pose);
    pc_observer_survey(observer);
    PC_ZERO(self->showings, body->joint_count);
    for (int i = 0; i < body->sphere_count; i++) {
        struct pc_showing *sum = &self->showings[body->spheres[i].joint];
        sum->area += observer->showings[i].area;
        sum->support += observer->showings[i].support;
        sum->cameras = pc_maxf(sum->cameras, observer->showings[i].cameras);
    }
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

/* A part that stays doubtful is perhaps hidden or out of view, and is searched for less often. */
static void search(struct likelihood_method *self, int frame, float *pose)
{
    const int eager_frames = 3, patience = 4;
    const struct pc_skeleton *body = self->objective.observer.body;
    for (int part = 0; part < body->joint_count; part++) {
        if (self->objective.limbs.part_of[part] != part)
            continue;
        int *frames = &self->records[part].doubtful_frames;
        *frames = is_doubtful(self, part) ? *frames + 1 : 0;
        if (!*frames || (*frames > eager_frames && *frames % patience))
            continue;
        bool found = pc_search_part(&self->objective, part, (unsigned)frame, pose, self->scratch);
        for (int f = 0; found && f < body->freedom_count; f++)
            self->was_found[f] |= pc_hangs_from(body, body->freedoms[f].joint, part);
        survey(self, pose);
    }
}

static void follow(struct likelihood_method *self, const struct pc_pose_task *frame, float *pose)
{
    struct pc_pose_objective *objective = &self->objective;
    const struct pc_skeleton *body = objective->observer.body;
    pc_expect_pose(body, frame->last, frame->before_last, MOMENTUM, self->expected);
    for (int f = 0; f < body->freedom_count; f++)
        pose[f] = self->expected[f] = self->was_found[f] ? frame->last[f] : self->expected[f];
    PC_ZERO(self->was_found, body->freedom_count);
    for (int blur = 2; blur >= 0; blur--)
        pc_objective_descend(objective, blur, true, 10, pose);
    survey(self, pose);
    search(self, frame->pictures->frame, pose);
}

static void learn(struct likelihood_method *self, bool is_first)
{
    const float usual_rate = 0.05F;
    struct pc_observer *observer = &self->objective.observer;
    const struct pc_skeleton *body = observer->body;
    for (int j = 0; j < body->joint_count; j++) {
        float *usual = &self->records[j].usual_fit;
        *usual += (is_first ? 1 : usual_rate) * (fit_of(self->showings[j]) - *usual);
    }
    for (int i = 0; i < body->sphere_count; i++)
        self->trust[i] = pc_square(relative_fit(self, body->spheres[i].joint));
#pragma omp parallel for
    for (int c = 0; c < observer->view_count; c++)
        pc_marks_set(&self->objective.marks[c], &observer->views[c], observer,
                     self->objective.posture.bones, self->trust);
    pc_observer_learn(observer, self->trust);
}

/* A joint is known from the bones on both sides of it, and needs two cameras. */
static void find_confidences(const struct likelihood_method *self, float *confidences)
{
    const float chance_fit = 0.4F; /* what a bone gets anywhere */
    const struct pc_skeleton *body = self->objective.observer.body;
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

static void solve(struct pc_pose_method *method, const struct pc_pose_task *frame, float *pose,
                  float *confidences)
{
    struct likelihood_method *self = (struct likelihood_method *)method;
    struct pc_observer *observer = &self->objective.observer;
    pc_objective_place(&self->objective, pose);
    if (frame->last)
        pc_observer_look(observer, frame->pictures, frame->masks);
    else
        pc_observer_begin(observer, frame->pictures, frame->masks);
    survey(self, pose);
#pragma omp parallel for
    for (int c = 0; c < observer->view_count; c++)
        pc_marks_look(&self->objective.marks[c], &observer->views[c], &frame->pictures->images[c]);
    if (frame->last)
        follow(self, frame, pose);
    learn(self, !frame->last);
    find_confidences(self, confidences);
}

static void list_state(struct pc_pose_method *method, struct pc_state *state)
{
    struct likelihood_method *self = (struct likelihood_method *)method;
    struct pc_observer *observer = &self->objective.observer;
    pc_observer_list_state(observer, state);
    for (int c = 0; c < observer->view_count; c++)
        PC_STATE_ADD(state, &self->objective.marks[c].marks, 1);
    PC_STATE_ADD(state, self->records, observer->body->joint_count);
    PC_STATE_ADD(state, self->was_found, observer->body->freedom_count);
}

static void free_method(struct pc_pose_method *method)
{
    struct likelihood_method *self = (struct likelihood_method *)method;
    pc_objective_free(&self->objective);
    PC_FREE(self->records, self->showings, self->expected, self->trust, self->scratch,
            self->was_found, self);
}

struct pc_pose_method *pc_likelihood_method(const struct pc_skeleton *body,
                                            const struct pc_rig *rig)
{
    struct likelihood_method *self = PC_NEW(struct likelihood_method, 1);
    *self = (struct likelihood_method){
        .method = {solve, list_state, free_method},
        .records = PC_NEW(struct bone_record, body->joint_count),
        .showings = PC_NEW(struct pc_showing, body->joint_count),
        .expected = PC_NEW(float, body->freedom_count),
        .trust = PC_NEW(float, body->sphere_count),
        .scratch = PC_NEW(float, PC_SEARCH_POSES * body->freedom_count),
        .was_found = PC_NEW(bool, body->freedom_count),
    };
    pc_objective_init(&self->objective, body, rig);
    self->objective.prior.expected = self->expected;
    return &self->method;
}
