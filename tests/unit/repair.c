/* Corrected poses, and the frames round them, on motions of the human with a known truth. */
#include "check.h"
#include "io/skeleton/skeleton_file.h"
#include "methods/body/repose.h"
#include "methods/repair/blend.h"

enum { COUNT = 40, RATE = 25, MOST = 128 };

static struct pc_skeleton human;

struct track {
    struct pc_bone bones[COUNT][MOST];
    float confidences[COUNT][MOST];
    struct pc_pose_frame frames[COUNT];
};

static struct track truth, repaired, unrepaired, corrected, result;

static int joint_of(const char *name)
{
    return pc_find_joint(&human, name);
}

static int dof_of(const char *joint, int which)
{
    return human.joints[joint_of(joint)].first_dof + which;
}

static void walk(int frame, float *pose)
{
    pose[0] = 0.02F * frame;
    pose[4] = 0.03F * frame;
    pose[dof_of("l_shoulder", 0)] = 0.5F * sinf(0.2F * frame);
    pose[dof_of("l_elbow", 0)] = 0.8F;
    pose[dof_of("l_knee", 0)] = 0.5F + 0.4F * sinf(0.25F * frame);
}

static void set_frame(struct track *track, const struct pc_skeleton *body, int frame,
                      const float *pose)
{
    struct pc_kinematics kinematics = {0};
    pc_forward_kinematics(&kinematics, body, pose);
    PC_COPY(track->bones[frame], kinematics.bones, body->joint_count);
    for (int j = 0; j < body->joint_count; j++)
        track->confidences[frame][j] = 1;
    track->frames[frame] =
        (struct pc_pose_frame){frame, track->bones[frame], track->confidences[frame]};
    pc_kinematics_free(&kinematics);
}

/* The walk, with one DOF off by `error` before frame `end`. */
static void make(struct track *track, int dof, float error, int end)
{
    for (int frame = 0; frame < COUNT; frame++) {
        float pose[MOST] = {0};
        walk(frame, pose);
        pose[dof] += frame < end ? error : 0;
        set_frame(track, &human, frame, pose);
    }
}

static void blend_side(bool leads_in)
{
    struct pc_blend blend;
    pc_blend_init(&blend,
                  &(struct pc_repair_side){&human, corrected.frames, repaired.frames,
                                           unrepaired.frames, COUNT, RATE, .leads_in = leads_in});
    for (int i = 0; i < COUNT; i++) {
        const struct pc_pose_frame *pose =
            pc_blend_poses(&blend, i, &unrepaired.frames[i], &repaired.frames[i]);
        PC_COPY(result.bones[i], pose->bones, human.joint_count);
        PC_COPY(result.confidences[i], pose->confidences, human.joint_count);
    }
    pc_blend_free(&blend);
}

static pc_vec3 offset(const struct track *from, int frame, const char *joint)
{
    return pc_sub(result.bones[frame][joint_of(joint)].position,
                  from->bones[frame][joint_of(joint)].position);
}

static float off(const struct track *from, int frame, const char *joint)
{
    return pc_length(offset(from, frame, joint));
}

/* The most that a joint's offset from a track changes from frame to frame. */
static float jump(const struct track *from, const char *joint)
{
    float most = 0;
    for (int i = 1; i < COUNT; i++)
        most = pc_maxf(most, pc_distance(offset(from, i, joint), offset(from, i - 1, joint)));
    printf("%s jumps %.0f mm\n", joint, 1000 * most);
    return most;
}

/* The tracker falls back from an elbow that was moved by 170 mm: at once, soon, or late. */
static void check_disagreement(bool leads_in, int falls)
{
    make(&unrepaired, 0, 0, 0);
    make(&corrected, dof_of("l_shoulder", 2), 0.62F, 1);
    make(&repaired, dof_of("l_shoulder", 2), 0.62F, falls);
    blend_side(leads_in);
    CHECK(off(&corrected, 0, "l_elbow") < 1e-4F);
    CHECK(off(&unrepaired, 2, "l_elbow") > 0.14F);
    CHECK(jump(&unrepaired, "l_elbow") < 0.025F);
    CHECK(off(&unrepaired, COUNT - 1, "l_elbow") < 1e-4F);
    for (int i = 0; i < COUNT; i++)
        CHECK(off(&unrepaired, i, "l_ankle") < 1e-4F);
}

/* The user puts a lost ankle 80 mm from where the tracker then holds it. */
static void check_rough_correction(bool leads_in)
{
    make(&truth, 0, 0, 0);
    make(&corrected, dof_of("l_knee", 0), 0.2F, 1);
    make(&repaired, dof_of("l_knee", 0), 0.2F, 1);
    make(&unrepaired, dof_of("l_knee", 0), 1.5F, leads_in ? 30 : COUNT);
    blend_side(leads_in);
    CHECK(off(&corrected, 0, "l_ankle") < 1e-4F);
    CHECK(jump(&truth, "l_ankle") < 0.02F);
    CHECK(off(&truth, 15, "l_ankle") < 1e-3F);
}

static void check_lost_limb(void)
{
    make(&truth, 0, 0, 0);
    make(&corrected, 0, 0, 0);
    make(&repaired, 0, 0, 0);
    for (int end = 3; end <= COUNT; end += end < 20 ? 17 : 20)
        for (int leads_in = 0; leads_in < (end < COUNT ? 2 : 1); leads_in++) {
            make(&unrepaired, dof_of("l_knee", 0), 1.5F, end);
            blend_side(leads_in);
            for (int i = 0; i < COUNT; i++)
                CHECK(off(&truth, i, "l_ankle") < 1e-3F);
        }
    make(&unrepaired, dof_of("l_knee", 0), 1.5F, COUNT);
    blend_side(true);
    CHECK(off(&truth, COUNT / 2, "l_ankle") < 1e-3F);
    CHECK(off(&unrepaired, COUNT - 1, "l_ankle") < 0.02F);
    CHECK(jump(&truth, "l_ankle") < 0.08F); /* the gap is 560 mm */
    CHECK(result.confidences[COUNT - 6][joint_of("l_ankle")] < 0.5F);
}

/* The tracks pass a half turn apart again and again. */
static void check_back_to_front(void)
{
    for (int frame = 0; frame < COUNT; frame++) {
        float pose[MOST] = {0};
        walk(frame, pose);
        pose[4] += PC_PI + (frame % 2 ? 0.02F : -0.02F);
        set_frame(&unrepaired, &human, frame, pose);
    }
    blend_side(true);
    CHECK(jump(&truth, "l_shoulder") < 0.08F);
}

static void ignore(const void *context, const char *message)
{
    (void)context, (void)message;
}

/* One elbow of the second of two actors: alone, or in a copy of all the joints. */
static void check_correction(bool is_copy)
{
    struct pc_actors actors = {.warn = ignore};
    struct pc_skeleton *pair = &actors.body;
    pc_append_actor(pair, &human, 0, "a:");
    pc_append_actor(pair, &human, 0, "b:");
    float pose[MOST] = {0}, confidences[MOST];
    walk(0, pose);
    walk(30, pose + human.dof_count);
    set_frame(&truth, pair, 0, pose);

    static struct pc_landmark items[MOST];
    struct pc_landmarks joints = {0, items};
    int elbow = pc_find_joint(pair, "b:l_elbow");
    pc_vec3 wanted = pc_add(truth.bones[0][elbow].position, (pc_vec3){0.1F, 0.1F, -0.1F});
    for (int j = 0; j < pair->joint_count; j++)
        if (is_copy || j == elbow) {
            PC_COPY(items[joints.count].name, pair->joints[j].name, PC_NAME_SIZE);
            items[joints.count++].place = j == elbow ? wanted : truth.bones[0][j].position;
        }
    struct pc_error err = {0};
    CHECK(pc_correct_pose(&actors, &joints, truth.frames, pose, confidences, &err));
    set_frame(&result, pair, 0, pose);
    CHECK(pc_distance(result.bones[0][elbow].position, wanted) < 1e-3F);
    CHECK(confidences[elbow] == 1 && confidences[0] == (is_copy ? 1 : 0));
    for (int j = 0; j < pair->joint_count; j++) {
        float moved = pc_distance(result.bones[0][j].position, truth.bones[0][j].position);
        CHECK(j < human.joint_count ? moved < 1e-4F : !pair->joints[j].is_foot || moved < 0.01F);
    }
    pc_skeleton_free(pair);
}

int main(void)
{
    struct pc_error err = {0};
    setbuf(stdout, NULL);
    CHECK(pc_read_skeleton(NULL, &human, &err) && 2 * human.dof_count <= MOST);
    for (int leads_in = 0; leads_in < 2; leads_in++)
        for (int falls = 1; falls < 30; falls *= 5)
            check_disagreement(leads_in, falls);
    check_rough_correction(false);
    check_rough_correction(true);
    check_lost_limb();
    check_back_to_front();
    check_correction(false);
    check_correction(true);
    pc_skeleton_free(&human);
}
