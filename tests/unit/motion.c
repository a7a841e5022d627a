/* Smoothing and foot planting, on motions of the human with a known truth; and Euler angles. */
#include "methods/motion/motion.h"
#include "base/text.h"
#include "check.h"
#include "io/skeleton/skeleton_file.h"
#include "math/euler.h"
#include "math/noise.h"

enum { FRAME_COUNT = 90, RATE = 30, MOST = 64 };

static struct pc_skeleton human;

struct run {
    struct pc_span absent; /* frames in which the last pose is held */
    int held;              /* a frame in which all joints are, or -1 */
    struct pc_bone truth[FRAME_COUNT][MOST], tracked[FRAME_COUNT][MOST],
        finished[FRAME_COUNT][MOST];
};

static int dof_of(const char *joint, int which)
{
    return human.joints[pc_find_joint(&human, joint)].first_dof + which;
}

/* With Z up, on a step half a metre high, and on bent knees. */
static void stand(int frame, float *pose)
{
    (void)frame;
    pose[2] = 1.5F;
    pose[3] = PC_PI / 2;
    pose[dof_of("l_hip", 0)] = pose[dof_of("r_hip", 0)] = 0.3F;
    pose[dof_of("l_knee", 0)] = pose[dof_of("r_knee", 0)] = 0.6F;
}

static void glide(int frame, float *pose)
{
    stand(frame, pose);
    pose[0] = 0.15F * frame / RATE;
}

/* Spins through a half turn, and beats an arm twice a second with a dead stop. */
static void dance(int frame, float *pose)
{
    pose[4] = 0.1F * frame;
    pose[dof_of("l_shoulder", 2)] = 1.2F * fabsf(sinf(2 * PC_PI * frame / RATE));
}

/* The left foot swings forwards in the middle second, and the right one stays. */
static void kick(int frame, float *pose)
{
    stand(frame, pose);
    if (frame > RATE && frame < 2 * RATE)
        pose[dof_of("l_hip", 0)] += pc_square(sinf(PC_PI * frame / RATE));
}

/* Stands, and from frame 50 stands 15 mm aside: little enough for smoothing to blur. */
static void step_aside(int frame, float *pose)
{
    stand(frame, pose);
    pose[0] = frame < 50 ? 0 : 0.015F;
}

static void stride(int frame, float *pose)
{
    stand(frame, pose);
    pose[0] = 1.2F * frame / RATE;
}

/* Frame `doubted` is thrown 10 cm, with no confidence. */
static void perform(struct run *run, void (*act)(int, float *), float jitter, int doubted,
                    float smoothing, bool plants_feet)
{
    struct pc_motion_filter *motion = pc_motion_filter_new(
        &human, (struct pc_motion_params){RATE, {0, 0, 1}, smoothing, plants_feet});
    struct pc_kinematics kinematics = {0};
    struct pc_error err = {0};
    int taken = 0;
    for (int frame = 0; frame < FRAME_COUNT; frame++) {
        float pose[MOST] = {0}, confidences[MOST];
        bool is_absent = pc_span_holds(run->absent, frame);
        act(is_absent ? run->absent.first - 1 : frame, pose);
        pc_forward_kinematics(&kinematics, &human, pose);
        PC_COPY(run->truth[frame], kinematics.bones, human.joint_count);
        for (int f = 0; f < human.dof_count; f++)
            pose[f] += jitter * pc_signed_uniform((uint32_t)frame, f) * (f < 6 ? 0.3F : 1);
        pose[0] += frame == doubted ? 0.1F : 0;
        for (int j = 0; j < human.joint_count; j++)
            confidences[j] = frame != doubted && !is_absent;
        pc_forward_kinematics(&kinematics, &human, pose);
        PC_COPY(run->tracked[frame], kinematics.bones, human.joint_count);
        CHECK(pc_motion_filter_add(
            motion, &(struct pc_pose_frame){frame, kinematics.bones, confidences}, &err));
        for (int j = 0; frame == run->held && j < human.joint_count; j++)
            pc_motion_filter_hold(motion, j);
        for (const struct pc_pose_frame *at;
             (at = pc_motion_filter_take(motion, frame == FRAME_COUNT - 1));) {
            CHECK(at->frame == taken);
            PC_COPY(run->finished[taken], at->bones, human.joint_count);
            taken++;
        }
    }
    CHECK(taken == FRAME_COUNT);
    for (int frame = 0; frame < FRAME_COUNT; frame++)
        for (int j = 1; j < human.joint_count; j++) {
            int parent = human.joints[j].parent;
            CHECK_NEAR(pc_distance(run->finished[frame][j].position,
                                   run->finished[frame][parent].position),
                       pc_distance(human.joints[j].rest, human.joints[parent].rest), 1e-5);
        }
    pc_kinematics_free(&kinematics);
    pc_motion_filter_free(motion);
}

struct errors {
    float mean, worst;
};

static struct errors errors_of(struct pc_bone (*a)[MOST], struct pc_bone (*b)[MOST])
{
    struct errors errors = {0};
    for (int frame = 0; frame < FRAME_COUNT; frame++)
        for (int j = 0; j < human.joint_count; j++) {
            float error = pc_distance(a[frame][j].position, b[frame][j].position);
            errors.mean += error / FRAME_COUNT / human.joint_count;
            errors.worst = pc_maxf(errors.worst, error);
        }
    CHECK(isfinite(errors.mean));
    printf("mean %.1f mm, worst %.1f mm\n", 1000 * errors.mean, 1000 * errors.worst);
    return errors;
}

static float path_of(struct pc_bone (*bones)[MOST], const char *name)
{
    int joint = pc_find_joint(&human, name);
    float length = 0;
    for (int frame = 1; frame < FRAME_COUNT; frame++)
        length += pc_distance(bones[frame][joint].position, bones[frame - 1][joint].position);
    printf("%s travels %.1f mm\n", name, 1000 * length);
    return length;
}

static void check_smoothing(struct run *run)
{
    perform(run, dance, 0.02F, -1, 0, false);
    CHECK(errors_of(run->finished, run->tracked).worst < 1e-5);
    perform(run, dance, 0.02F, -1, 0.1F, false);
    CHECK(errors_of(run->finished, run->truth).mean <
          0.7F * errors_of(run->tracked, run->truth).mean);
    perform(run, dance, 0, -1, 0.1F, false);
    CHECK(errors_of(run->finished, run->truth).worst < 0.02F); /* the hand moves 160 mm a frame */
    perform(run, stand, 0, 40, 0.1F, false);
    CHECK(errors_of(run->finished, run->truth).worst < 0.005F);
}

static void check_feet(struct run *run)
{
    perform(run, kick, 0.015F, -1, 0.1F, false);
    float skating = path_of(run->finished, "r_ankle");
    float unplanted = errors_of(run->finished, run->truth).mean;
    perform(run, kick, 0.015F, -1, 0.1F, true);
    CHECK(path_of(run->finished, "r_ankle") < 0.05F * skating);
    CHECK(errors_of(run->finished, run->truth).mean < unplanted);
    perform(run, kick, 0, -1, 0, true);
    CHECK(errors_of(run->finished, run->truth).worst < 0.01F);
    perform(run, glide, 0, -1, 0, true);
    CHECK(errors_of(run->finished, run->truth).worst < 1e-3);
}

static void check_absence(struct run *run)
{
    perform(run, step_aside, 0, -1, 0.1F, true);
    CHECK(errors_of(run->finished, run->truth).worst > 0.003F);
    run->absent = (struct pc_span){45, 49};
    perform(run, step_aside, 0, -1, 0.1F, true);
    for (int frame = 0; frame < FRAME_COUNT; frame++)
        for (int j = 0; j < human.joint_count; j++)
            CHECK_NEAR(pc_distance(run->finished[frame][j].position, run->truth[frame][j].position),
                       0, pc_span_holds(run->absent, frame) ? 0.015 : 1e-4);
    run->absent = PC_NO_FRAMES;
}

/* How far the root is behind one that strode on, while the tracker held its last pose. */
static float lag_of(const struct run *run, int frame)
{
    return 1.2F * frame / RATE - (run->finished[frame][0].position.x - run->truth[0][0].position.x);
}

static void check_gaps(struct run *run)
{
    run->absent = (struct pc_span){30, 59};
    perform(run, stride, 0, -1, 0.1F, false);
    for (int frame = 0; frame < FRAME_COUNT; frame++)
        CHECK_NEAR(lag_of(run, frame), 0, 1e-3);

    /* With no return, 1.2 m/s dies away within half a second's worth. */
    run->absent = (struct pc_span){20, FRAME_COUNT - 1};
    perform(run, stride, 0, -1, 0.1F, false);
    CHECK_NEAR(lag_of(run, 20), 0, 0.005);
    CHECK_NEAR(run->finished[FRAME_COUNT - 1][0].position.x - run->finished[19][0].position.x, 0.58,
               0.02);

    /* A latecomer is led in along the line on which it is first seen. */
    run->absent = (struct pc_span){0, 19};
    perform(run, stride, 0, -1, 0.1F, false);
    for (int frame = 1; frame < FRAME_COUNT; frame++)
        CHECK_NEAR(lag_of(run, frame), lag_of(run, 0), 1e-3);
    run->absent = PC_NO_FRAMES;
}

static void check_holding(struct run *run)
{
    for (int held = -1; held < 50; held += 46) {
        run->held = held;
        perform(run, kick, 0.015F, -1, 0.1F, true);
        float most = 0;
        for (int j = 0; j < human.joint_count; j++)
            most = pc_maxf(
                most, pc_distance(run->finished[45][j].position, run->tracked[45][j].position));
        CHECK(held < 0 ? most > 0.005F : most < 1e-4F);
    }
    run->held = -1;
}

static void check_euler(void)
{
    const pc_vec3 axes[] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    const int orders[][3] = {{0, 1, 2}, {1, 2, 0}, {2, 0, 1}, {2, 1, 0}, {1, 0, 2}, {0, 2, 1}};
    for (int o = 0; o < PC_COUNT(orders); o++) {
        double found[3] = {0};
        for (int step = 0; step < 100; step++) {
            float wanted[3] = {0.11F * step, -0.1F * step, 0.07F * step};
            pc_mat3 rotation = PC_IDENTITY;
            for (int k = 0; k < 3; k++)
                rotation =
                    pc_multiply(rotation, pc_rotation(pc_scale(axes[orders[o][k]], wanted[k])));
            pc_euler_near(rotation, orders[o], found);
            for (int k = 0; k < 3; k++)
                CHECK_NEAR(found[k], wanted[k], 1e-3);
        }
    }
}

int main(void)
{
    static struct run run;
    struct pc_error err = {0};
    setbuf(stdout, NULL);
    CHECK(pc_read_skeleton(NULL, &human, &err) && human.dof_count <= MOST);
    run.absent = PC_NO_FRAMES;
    run.held = -1;
    check_euler();
    check_smoothing(&run);
    check_feet(&run);
    check_absence(&run);
    check_gaps(&run);
    check_holding(&run);
    pc_skeleton_free(&human);
}
