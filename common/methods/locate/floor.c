#include "methods/locate/floor.h"

#include "base/memory.h"
#include "math/matrix.h"
#include "math/statistics.h"

static const float GRAVITY = 9.81F;

/* A foot is still below so many metres a second, plus that share of the hips' speed. */
static const float STILL = 0.25F, STILL_SHARE = 0.25F;

int pc_standing_landmark(const struct pc_seen_pose *pose, int kind, int side, float rate)
{
    int landmark = (const int[]){PC_L_HEEL, PC_L_TOE, PC_L_ANKLE}[kind] + side;
    bool serves = kind < 2 || !pc_is_finite(pose->positions[PC_L_HEEL + side]);
    float most = STILL / rate + STILL_SHARE * pc_length(pose->velocities[PC_L_HIP + side]);
    return serves && pc_is_finite(pose->positions[landmark]) &&
                   pc_length(pose->velocities[landmark]) < most
               ? landmark
               : -1;
}

float pc_sole_height(int kind)
{
    return (const float[]){0.03F, 0.02F, 0.08F}[kind];
}

static pc_vec3 middle_of(const struct pc_seen_pose *pose, int left)
{
    return pc_lerp(pose->positions[left], pose->positions[left + 1], 0.5F);
}

/* Of the hips, over everybody's time, in metres a second squared. */
static pc_vec3 mean_acceleration(const struct pc_seen_poses *poses)
{
    pc_vec3 change = {0};
    for (const struct pc_seen_pose *pose = poses->items + 1; pose < poses->items + poses->count;
         pose++)
        if (pose->person == pose[-1].person)
            change =
                pc_add(change, pc_sub(pose->velocities[PC_L_HIP], pose[-1].velocities[PC_L_HIP]));
    return pc_scale(change, poses->rate / poses->seconds);
}

/* On average the floor pushes along the line from the feet to the centre of mass, and that push is
 * gravity plus the acceleration. The centre of mass is about a fifth of the way from the hips to
 * the shoulders, and the pressure a third of the way from the ankles to the toes. Without feet, the
 * trunk is taken for upright. */
static struct pc_floor_guess balance(const struct pc_seen_poses *poses)
{
    pc_vec3 push = {0, -1e-6F, 0}, feet = {0};
    float count = 0;
    for (const struct pc_seen_pose *pose = poses->items; pose < poses->items + poses->count;
         pose++) {
        pc_vec3 hips = middle_of(pose, PC_L_HIP),
                mass = pc_lerp(hips, middle_of(pose, PC_L_SHOULDER), 0.2F);
        pc_vec3 ankles = middle_of(pose, PC_L_ANKLE),
                support = pc_lerp(ankles, middle_of(pose, PC_L_TOE), 0.3F);
        support = pc_is_finite(support) ? support : pc_is_finite(ankles) ? ankles : hips;
        if (pc_is_finite(mass)) {
            push = pc_add(push, pc_sub(mass, support));
            feet = pc_add(feet, support);
            count++;
        }
    }
    pc_vec3 up = pc_unit(pc_add_scaled(pc_unit(push), mean_acceleration(poses), -1 / GRAVITY));
    return (struct pc_floor_guess){pc_scale(feet, 1 / pc_maxf(count, 1)), up, up};
}

/* The mean Cauchy loss of the standing feet's heights about their median. */
static float unevenness(const struct pc_seen_poses *poses, pc_vec3 normal, float *heights)
{
    const float scale = 0.02F;
    int count = 0;
    for (int p = 0; p < poses->count; p++)
        for (int k = 0; k < 2 * PC_SOLE_KINDS; k++) {
            int landmark = pc_standing_landmark(&poses->items[p], k / 2, k % 2, poses->rate);
            if (landmark >= 0)
                heights[count++] =
                    pc_dot(normal, poses->items[p].positions[landmark]) - pc_sole_height(k / 2);
        }
    float level = pc_quantile(heights, count, 0.5F), loss = 0;
    for (int i = 0; i < count; i++)
        loss += log1pf(pc_square((heights[i] - level) / scale)) / (float)count;
    return loss;
}

/* A robust loss has many minima, so slopes of up to 16 degrees each way are tried. Balance breaks
 * ties. */
struct pc_floor_guess pc_floor_under_feet(const struct pc_seen_poses *poses)
{
    enum { STEPS = 14 };
    const float step = 0.02F, tie_weight = 5;
    struct pc_floor_guess guess = balance(poses);
    pc_mat3 axes = pc_upright(guess.balance);
    float *heights = PC_NEW(float, 2 * PC_SOLE_KINDS * poses->count), least = INFINITY;
    for (int x = -STEPS; x <= STEPS; x++)
        for (int z = -STEPS; z <= STEPS; z++) {
            pc_vec3 normal =
                pc_unit(pc_apply_transposed(axes, (pc_vec3){step * (float)x, 1, step * (float)z}));
            float loss = unevenness(poses, normal, heights) +
                         tie_weight * pc_distance_squared(normal, guess.balance);
            guess.normal = loss < least ? normal : guess.normal;
            least = pc_minf(least, loss);
        }
    free(heights);
    return guess;
}
