/* The coordinates q minimise
 *
 *     E(q) = sum |x(q) - x|^2 / s_x^2  +  sum |d(q) - d|^2 / s_d^2  +  sum (a . q - b)^2 / s_q^2
 *
 * over points x (metres), unit directions d and linear priors on q (radians), each with its
 * standard deviation s. The trunk follows the middles of the hips and the shoulders. Limbs follow
 * directions: near a straight knee, a centimetre of error in a length would be ten degrees of
 * bend, and the model has no shoulder girdle, so a shrug would bend the elbow. A thigh points
 * from the model's own hip joint, which lies inside a detector's.
 *
 * Two hips cannot show the pelvis's tilt. It is put a third of the way from the torso's to the
 * thighs' mean, as in a forward bend or a lift of both legs:
 *
 *     2 lumbar_extension + (hip_flexion_r + hip_flexion_l) / 2 = 0.
 *
 * Damped Gauss-Newton steps start from the Euler angles of the observed axes. */
#include "methods/angles/fit.h"

#include "math/euler.h"
#include "solve/cholesky.h"

enum { SIZE = PC_COORDINATE_COUNT, MOST_STEPS = 12 };

static const float POINT_SD = 0.02F; /* metres, on the unscaled model */

/* Radians. */
static const float BONE_SD = 0.07F;   /* a line between two joints */
static const float END_SD = 0.12F;    /* the axis of a hand or a foot */
static const float ROLL_SD = 0.35F;   /* a tracked bone's roll, and the line of the knuckles */
static const float RHYTHM_SD = 0.05F; /* the rule for the pelvis's tilt */
static const float SUBTALAR_SD = 0.15F, WRIST_SD = 0.35F, PRONATION_SD = 0.6F;
static const float LIMIT_SD = 0.005F;
static const float STEP_SD = 0.7F; /* damps steps along what nothing fixes, as at gimbal lock */
static const double SETTLED = 1e-3;

static const double THUMB_FORWARDS = M_PI / 2; /* pro_sup of a hanging arm */
static const enum pc_coordinate HINGES[] = {PC_KNEE_ANGLE_R, PC_KNEE_ANGLE_L, PC_ELBOW_FLEX_R,
                                            PC_ELBOW_FLEX_L};

struct problem {
    const struct pc_anatomy *anatomy;
    struct pc_posture *posture;
    pc_vec3 velocities[SIZE];
    int first_coordinates[PC_SEGMENT_COUNT + 1];
    double normal[SIZE * SIZE], step[SIZE]; /* J^T J, in its lower triangle, and -J^T r */
};

/* The columns of a Jacobian that are not zero, from the last coordinate to the first. */
struct columns {
    int count, coordinates[SIZE];
    pc_vec3 rates[SIZE];
};

static void add_residual(struct problem *p, const struct columns *jacobian, pc_vec3 residual,
                         float deviation)
{
    for (int i = 0; i < jacobian->count; i++) {
        int row = jacobian->coordinates[i];
        pc_vec3 weighted = pc_scale(jacobian->rates[i], 1 / pc_square(deviation));
        p->step[row] -= pc_dot(weighted, residual);
        for (int j = i; j < jacobian->count; j++)
            p->normal[row * SIZE + jacobian->coordinates[j]] +=
                pc_dot(weighted, jacobian->rates[j]);
    }
}

/* The derivatives of a world point, or a direction, that moves with a segment. */
static void differentiate(const struct problem *p, int segment, pc_vec3 vector, bool is_point,
                          struct columns *jacobian)
{
    jacobian->count = 0;
    for (int s = segment; s >= 0; s = pc_segments[s].parent) {
        pc_vec3 lever = is_point ? pc_sub(vector, p->posture->segments[s].position) : vector;
        for (int c = p->first_coordinates[s + 1] - 1; c >= p->first_coordinates[s]; c--)
            if (is_point || !pc_is_translation(c)) {
                jacobian->coordinates[jacobian->count] = c;
                jacobian->rates[jacobian->count++] =
                    pc_is_translation(c) ? p->velocities[c] : pc_cross(p->velocities[c], lever);
            }
    }
}

static void add_point(struct problem *p, enum pc_body_segment segment, pc_vec3 own,
                      pc_vec3 observed)
{
    struct columns jacobian;
    pc_vec3 point = pc_segment_point(p->anatomy, p->posture, segment, own);
    differentiate(p, segment, point, true, &jacobian);
    add_residual(p, &jacobian, pc_sub(point, observed),
                 POINT_SD * p->anatomy->scales[PC_PELVIS_SEGMENT]);
}

static void add_direction(struct problem *p, enum pc_body_segment segment, pc_vec3 own,
                          pc_vec3 observed, float deviation)
{
    struct columns jacobian;
    pc_vec3 direction = pc_apply(p->posture->segments[segment].world_from_rest, pc_unit(own));
    differentiate(p, segment, direction, false, &jacobian);
    add_residual(p, &jacobian, pc_sub(direction, pc_unit(observed)), deviation);
}

static void add_prior(struct problem *p, enum pc_coordinate c, double mean, float deviation)
{
    p->normal[c * SIZE + c] += 1 / pc_square(deviation);
    p->step[c] -= (p->posture->coordinates[c] - mean) / pc_square(deviation);
}

static pc_vec3 middle(const struct pc_observed_side *sides, enum pc_body_point point)
{
    return pc_lerp(sides[0].points[point], sides[1].points[point], 0.5F);
}

static pc_vec3 across(const struct pc_observed_side *sides, enum pc_body_point point)
{
    return pc_sub(sides[PC_RIGHT_SIDE].points[point], sides[PC_LEFT_SIDE].points[point]);
}

/* The bone that starts at a joint. */
static pc_vec3 bone(const struct pc_observed_side *side, enum pc_body_point start)
{
    return pc_sub(side->points[start + 1], side->points[start]);
}

static pc_vec3 on_midline(enum pc_body_segment child)
{
    return (pc_vec3){pc_segments[child].origin.x, pc_segments[child].origin.y, 0};
}

static const pc_vec3 FORWARDS = {1, 0, 0}, RIGHT = {0, 0, 1};

static void add_trunk(struct problem *p, const struct pc_observed_side *sides)
{
    add_point(p, PC_PELVIS_SEGMENT, on_midline(PC_FEMUR_R), middle(sides, PC_AT_HIP));
    add_point(p, PC_TORSO, on_midline(PC_HUMERUS_R), middle(sides, PC_AT_SHOULDER));
    add_direction(p, PC_PELVIS_SEGMENT, RIGHT, across(sides, PC_AT_HIP), BONE_SD);
    add_direction(p, PC_TORSO, RIGHT, across(sides, PC_AT_SHOULDER), BONE_SD);

    const double *q = p->posture->coordinates;
    const struct columns rhythm = {3,
                                   {PC_LUMBAR_EXTENSION, PC_HIP_FLEXION_L, PC_HIP_FLEXION_R},
                                   {{2, 0, 0}, {0.5F, 0, 0}, {0.5F, 0, 0}}};
    double excess = 2 * q[PC_LUMBAR_EXTENSION] + (q[PC_HIP_FLEXION_R] + q[PC_HIP_FLEXION_L]) / 2;
    add_residual(p, &rhythm, (pc_vec3){(float)excess, 0, 0}, RHYTHM_SD);
}

static void add_leg(struct problem *p, enum pc_body_side side, const struct pc_observed_side *seen)
{
    enum pc_body_segment femur = pc_segment_on(side, PC_FEMUR_R), tibia = femur + 1,
                         talus = femur + 2;
    pc_vec3 thigh = pc_sub(seen->points[PC_AT_KNEE], p->posture->segments[femur].position);
    add_direction(p, femur, pc_segments[tibia].origin, thigh, BONE_SD);
    add_direction(p, tibia, pc_segments[talus].origin, bone(seen, PC_AT_KNEE), BONE_SD);
    add_direction(p, femur, RIGHT, seen->knee_axis, ROLL_SD);
    add_direction(p, pc_segment_on(side, PC_CALCN_R), FORWARDS, seen->foot_axis, END_SD);
    add_prior(p, pc_coordinate_on(side, PC_SUBTALAR_ANGLE_R), 0, SUBTALAR_SD);
}

static void add_arm(struct problem *p, enum pc_body_side side, const struct pc_observed_side *seen)
{
    enum pc_body_segment humerus = pc_segment_on(side, PC_HUMERUS_R), ulna = humerus + 1,
                         radius = humerus + 2, hand = humerus + 3;
    pc_vec3 forearm = pc_apply_transposed(
        p->posture->segments[ulna].world_from_rest,
        pc_sub(p->posture->segments[hand].position, p->posture->segments[ulna].position));
    add_direction(p, humerus, pc_segments[ulna].origin, bone(seen, PC_AT_SHOULDER), BONE_SD);
    add_direction(p, humerus, RIGHT, seen->elbow_axis, ROLL_SD);
    add_direction(p, ulna, forearm, bone(seen, PC_AT_ELBOW), BONE_SD);
    add_direction(p, hand, PC_KNUCKLE_POINT, seen->hand_axis, END_SD);
    if (seen->has_knuckles)
        add_direction(p, radius, pc_point_on(side, RIGHT),
                      pc_sub(seen->points[PC_AT_INDEX], seen->points[PC_AT_PINKY]), ROLL_SD);
    add_prior(p, pc_coordinate_on(side, PC_PRO_SUP_R), THUMB_FORWARDS, PRONATION_SD);
    add_prior(p, pc_coordinate_on(side, PC_WRIST_FLEX_R), 0, WRIST_SD);
    add_prior(p, pc_coordinate_on(side, PC_WRIST_DEV_R), 0, WRIST_SD);
}

/* False once the coordinates have settled. */
static bool take_step(struct problem *p, const struct pc_observed_side *sides)
{
    double *q = p->posture->coordinates, longest = 0;
    PC_ZERO(p->normal, SIZE * SIZE);
    PC_ZERO(p->step, SIZE);
    pc_place_segments(p->anatomy, p->posture, p->velocities);
    add_trunk(p, sides);
    for (enum pc_body_side side = PC_RIGHT_SIDE; side <= PC_LEFT_SIDE; side++) {
        add_leg(p, side, &sides[side]);
        add_arm(p, side, &sides[side]);
    }
    for (int i = 0; i < PC_COUNT(HINGES); i++)
        if (q[HINGES[i]] < 0)
            add_prior(p, HINGES[i], 0, LIMIT_SD);
    for (int c = 0; c < SIZE; c++)
        add_prior(p, c, q[c], STEP_SD);
    if (!pc_cholesky_factorise(p->normal, SIZE))
        return false;
    pc_cholesky_solve(p->normal, SIZE, p->step);
    for (int c = 0; c < SIZE; c++) {
        q[c] += p->step[c];
        longest = fmax(longest, fabs(p->step[c]));
    }
    return longest > SETTLED;
}

/* World from a segment whose y is `up`, and whose z is as near as it can be to `right`. */
static pc_mat3 frame_of(pc_vec3 up, pc_vec3 right)
{
    pc_vec3 y = pc_unit(up), x = pc_unit(pc_cross(y, right));
    return pc_transpose((pc_mat3){x, y, pc_cross(x, y)});
}

/* Every ball joint turns about z, then x, then y; on the left the last two are reversed. */
static void set_ball(double *q, enum pc_coordinate first, pc_mat3 parent, pc_mat3 child)
{
    double sign = pc_coordinates[first + 1].axis.x;
    double angles[3] = {q[first], sign * q[first + 1], sign * q[first + 2]};
    pc_euler_near(pc_multiply(pc_transpose(parent), child), (const int[]){2, 0, 1}, angles);
    q[first] = angles[0];
    q[first + 1] = sign * angles[1];
    q[first + 2] = sign * angles[2];
}

static void start(const struct pc_observed_side *sides, double *q)
{
    pc_vec3 hips = middle(sides, PC_AT_HIP), spine = pc_sub(middle(sides, PC_AT_SHOULDER), hips);
    pc_mat3 pelvis = frame_of(spine, across(sides, PC_AT_HIP));
    pc_mat3 torso = frame_of(spine, across(sides, PC_AT_SHOULDER));
    double before[SIZE];
    PC_COPY(before, q, SIZE);
    PC_ZERO(q, SIZE);
    PC_COPY(q, before, 3);
    set_ball(q, PC_PELVIS_TILT, PC_IDENTITY, pelvis);
    set_ball(q, PC_LUMBAR_EXTENSION, pelvis, torso);
    for (int axis = 0; axis < 3; axis++)
        q[PC_PELVIS_TX + axis] = pc_component(hips, axis);
    for (enum pc_body_side side = PC_RIGHT_SIDE; side <= PC_LEFT_SIDE; side++) {
        const struct pc_observed_side *seen = &sides[side];
        enum pc_coordinate arm = pc_coordinate_on(side, PC_ARM_FLEX_R);
        pc_vec3 thigh = bone(seen, PC_AT_HIP), upper_arm = bone(seen, PC_AT_SHOULDER);
        PC_COPY(q + arm, before + arm, 3);
        set_ball(q, arm, torso, frame_of(pc_scale(upper_arm, -1), seen->elbow_axis));
        set_ball(q, pc_coordinate_on(side, PC_HIP_FLEXION_R), pelvis,
                 frame_of(pc_scale(thigh, -1), seen->knee_axis));
        q[pc_coordinate_on(side, PC_KNEE_ANGLE_R)] =
            pc_radians(pc_degrees_between(thigh, bone(seen, PC_AT_KNEE)));
        q[pc_coordinate_on(side, PC_ELBOW_FLEX_R)] =
            pc_radians(pc_degrees_between(upper_arm, bone(seen, PC_AT_ELBOW)));
        q[pc_coordinate_on(side, PC_PRO_SUP_R)] = THUMB_FORWARDS;
    }
}

/* A segment is as sure as the least sure of the joints that fix it and its parents. */
static void set_confidences(const struct pc_observed_side *sides, float *confidences)
{
    float trunk = 1;
    for (int side = 0; side < 2; side++)
        trunk = pc_minf(trunk, pc_minf(sides[side].confidences[PC_AT_HIP],
                                       sides[side].confidences[PC_AT_SHOULDER]));
    confidences[PC_PELVIS_SEGMENT] = confidences[PC_TORSO] = trunk;
    for (enum pc_body_side side = PC_RIGHT_SIDE; side <= PC_LEFT_SIDE; side++) {
        const float *joints = sides[side].confidences;
        float thigh = pc_minf(trunk, joints[PC_AT_KNEE]), arm = pc_minf(trunk, joints[PC_AT_ELBOW]);
        confidences[pc_segment_on(side, PC_FEMUR_R)] = thigh;
        confidences[pc_segment_on(side, PC_HUMERUS_R)] = arm;
        for (enum pc_body_segment s = PC_TIBIA_R; s <= PC_TOES_R; s++)
            confidences[pc_segment_on(side, s)] = pc_minf(thigh, joints[PC_AT_ANKLE]);
        for (enum pc_body_segment s = PC_ULNA_R; s <= PC_HAND_R; s++)
            confidences[pc_segment_on(side, s)] = pc_minf(arm, joints[PC_AT_WRIST]);
    }
}

void pc_clamp_hinges(double *coordinates)
{
    for (int i = 0; i < PC_COUNT(HINGES); i++)
        coordinates[HINGES[i]] = fmax(coordinates[HINGES[i]], 0);
}

/* A rotation has two sets of Euler angles, and passing the side of the body leads from one to the
 * other. An arm that goes up by the side and comes down in front would so be left hanging at
 * (180, -180, 180). No choice is continuous on every path, and a jump is the lesser harm. */
void pc_choose_arm_angles(const double *before, struct pc_posture *posture)
{
    const double lowered = 0.5; /* the cosine of the arm's angle from hanging */
    pc_mat3 torso = posture->segments[PC_TORSO].world_from_rest;
    for (enum pc_body_side side = PC_RIGHT_SIDE; side <= PC_LEFT_SIDE; side++) {
        pc_mat3 humerus = posture->segments[pc_segment_on(side, PC_HUMERUS_R)].world_from_rest;
        enum pc_coordinate first = pc_coordinate_on(side, PC_ARM_FLEX_R);
        double *arm = posture->coordinates + first;
        PC_COPY(arm, before + first, 3);
        set_ball(posture->coordinates, first, torso, humerus);
        if (cos(arm[1]) < 0 && cos(arm[0]) * cos(arm[1]) > lowered) {
            PC_ZERO(arm, 3);
            set_ball(posture->coordinates, first, torso, humerus);
        }
    }
}

void pc_fit_posture(const struct pc_anatomy *anatomy, const struct pc_observed_side sides[2],
                    struct pc_posture *posture)
{
    struct problem problem = {.anatomy = anatomy, .posture = posture};
    for (int c = 0; c < SIZE; c++)
        problem.first_coordinates[pc_coordinates[c].segment + 1] = c + 1;
    start(sides, posture->coordinates);
    for (int step = 0; step < MOST_STEPS && take_step(&problem, sides); step++)
        ;
    pc_clamp_hinges(posture->coordinates);
    pc_place_segments(anatomy, posture, NULL);
    set_confidences(sides, posture->confidences);
}
