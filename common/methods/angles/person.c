#include "methods/angles/person.h"

#include "skeleton/joint_names.h"

#include <stdio.h>

static const char *const POINT_NAMES[PC_BODY_POINT_COUNT] = {
    "shoulder", "elbow", "wrist", "hip", "knee", "ankle", "toe", "heel", "index", "pinky"};

/* From the midline to a hip joint's centre, as a share of the thigh and shank: what the regression
 * of Hara and others (2016) gives for an adult. A detector's hips are much further apart. */
static const float HIP_OFFSET = 0.104F;

static const float MOST_REST_BEND = 30; /* degrees, between the trunk and the legs */

static pc_vec3 rest_of(const struct pc_person *person, int side, enum pc_body_point point)
{
    return person->markers[side][point].rest;
}

static pc_vec3 rest_middle(const struct pc_person *person, enum pc_body_point point)
{
    return pc_lerp(rest_of(person, 0, point), rest_of(person, 1, point), 0.5F);
}

/* The mean of both sides. */
static float rest_length(const struct pc_person *person, enum pc_body_point from,
                         enum pc_body_point to)
{
    return (pc_distance(rest_of(person, 0, from), rest_of(person, 0, to)) +
            pc_distance(rest_of(person, 1, from), rest_of(person, 1, to))) /
           2;
}

/* Long bones take their own lengths. Hands and feet, whose ends are vague, take the body's scale.
 */
static void scale_anatomy(struct pc_person *person)
{
    const struct pc_segment_definition *model = pc_segments;
    float femur = pc_length(model[PC_TIBIA_R].origin), tibia = pc_length(model[PC_TALUS_R].origin);
    float pelvis = model[PC_TORSO].origin.y - model[PC_FEMUR_R].origin.y;
    float torso = model[PC_HUMERUS_R].origin.y, humerus = pc_length(model[PC_ULNA_R].origin);
    float radius = pc_length(pc_add(model[PC_RADIUS_R].origin, model[PC_HAND_R].origin));

    float thigh = rest_length(person, PC_AT_HIP, PC_AT_KNEE);
    float shank = rest_length(person, PC_AT_KNEE, PC_AT_ANKLE);
    float trunk = pc_distance(rest_middle(person, PC_AT_HIP), rest_middle(person, PC_AT_SHOULDER));
    float whole = (thigh + shank + trunk) / (femur + tibia + pelvis + torso);
    float *scales = person->anatomy.scales;
    for (int s = 0; s < PC_SEGMENT_COUNT; s++)
        scales[s] = whole;
    scales[PC_PELVIS_SEGMENT] = HIP_OFFSET * (thigh + shank) / model[PC_FEMUR_R].origin.z;
    scales[PC_TORSO] = (trunk - scales[PC_PELVIS_SEGMENT] * pelvis) / torso;
    scales[PC_FEMUR_R] = scales[PC_FEMUR_L] = thigh / femur;
    scales[PC_TIBIA_R] = scales[PC_TIBIA_L] = shank / tibia;
    scales[PC_HUMERUS_R] = scales[PC_HUMERUS_L] =
        rest_length(person, PC_AT_SHOULDER, PC_AT_ELBOW) / humerus;
    scales[PC_ULNA_R] = scales[PC_ULNA_L] = scales[PC_RADIUS_R] = scales[PC_RADIUS_L] =
        rest_length(person, PC_AT_ELBOW, PC_AT_WRIST) / radius;
}

static bool find_markers(const struct pc_skeleton *body, struct pc_person *person)
{
    int count;
    struct pc_marker *markers = pc_body_markers(body, &count);
    bool has_limbs = true;
    for (int side = 0; side < 2; side++)
        for (int p = 0; p < PC_BODY_POINT_COUNT; p++) {
            struct pc_marker *own = &person->markers[side][p];
            own->joint = -1;
            snprintf(own->name, sizeof own->name, "%c_%s", "rl"[side], POINT_NAMES[p]);
            for (int m = 0; m < count; m++)
                if (body->joints[markers[m].joint].root == person->root &&
                    strcmp(markers[m].name, own->name) == 0)
                    *own = markers[m];
            has_limbs &= p > PC_AT_ANKLE || own->joint >= 0;
        }
    free(markers);
    return has_limbs;
}

bool pc_find_person(const struct pc_skeleton *body, int root, struct pc_person *person)
{
    const char *name = body->joints[root].name;
    *person = (struct pc_person){.root = root};
    PC_COPY(person->name, name, pc_actor_name_length(name));
    if (!find_markers(body, person))
        return false;
    pc_vec3 hips = rest_middle(person, PC_AT_HIP);
    pc_vec3 legs = pc_sub(hips, rest_middle(person, PC_AT_ANKLE));
    pc_vec3 trunk = pc_sub(rest_middle(person, PC_AT_SHOULDER), hips);
    pc_vec3 across = pc_sub(rest_of(person, 0, PC_AT_HIP), rest_of(person, 1, PC_AT_HIP));
    person->up = pc_unit(pc_add(legs, trunk));
    person->forwards = pc_unit(pc_cross(person->up, across));
    person->right = pc_cross(person->forwards, person->up);
    scale_anatomy(person);
    bool has_sizes = pc_length(person->right) > 0;
    for (int s = 0; s < PC_SEGMENT_COUNT; s++)
        has_sizes &= person->anatomy.scales[s] > 0;
    return has_sizes && pc_degrees_between(legs, trunk) < MOST_REST_BEND;
}

static pc_mat3 bone_from(const struct pc_marker *marker, const struct pc_pose_frame *pose)
{
    return pose->bones[marker->joint].world_from_rest;
}

struct pc_observed_side pc_observe_side(const struct pc_person *person, enum pc_body_side side,
                                        const struct pc_skeleton *body,
                                        const struct pc_pose_frame *pose)
{
    const struct pc_marker *markers = person->markers[side];
    struct pc_observed_side seen = {
        .has_sole = markers[PC_AT_HEEL].joint >= 0 && markers[PC_AT_TOE].joint >= 0,
        .has_knuckles = markers[PC_AT_INDEX].joint >= 0 && markers[PC_AT_PINKY].joint >= 0};
    for (int p = 0; p < PC_BODY_POINT_COUNT; p++) {
        const struct pc_marker *marker = &markers[p];
        if (marker->joint < 0)
            continue;
        seen.points[p] = marker->is_joint
                             ? pose->bones[marker->joint].position
                             : pc_world_from_rest(body, pose->bones, marker->bone, marker->rest);
        seen.confidences[p] = pose->confidences[marker->joint];
    }
    pc_vec3 forearm = pc_unit(pc_sub(markers[PC_AT_WRIST].rest, markers[PC_AT_ELBOW].rest));
    seen.knee_axis = pc_apply(bone_from(&markers[PC_AT_HIP], pose), person->right);
    seen.elbow_axis = pc_apply(bone_from(&markers[PC_AT_SHOULDER], pose),
                               pc_unit(pc_cross(forearm, person->forwards)));
    seen.hand_axis = pc_apply(bone_from(&markers[PC_AT_WRIST], pose), forearm);

    /* At rest the sole is level. */
    pc_vec3 foot = markers[PC_AT_TOE].joint < 0
                       ? person->forwards
                       : pc_sub(markers[PC_AT_TOE].rest, markers[PC_AT_ANKLE].rest);
    foot = pc_unit(pc_add_scaled(foot, person->up, -pc_dot(foot, person->up)));
    seen.foot_axis = pc_apply(bone_from(&markers[PC_AT_ANKLE], pose), foot);
    return seen;
}

static pc_vec3 sole_line(const pc_vec3 *points)
{
    return pc_sub(points[PC_AT_TOE], points[PC_AT_HEEL]);
}

static pc_vec3 hand_line(const pc_vec3 *points)
{
    return pc_sub(pc_lerp(points[PC_AT_INDEX], points[PC_AT_PINKY], 0.5F), points[PC_AT_WRIST]);
}

/* The line between two keypoints is not along the axis, but turns with it. */
static pc_vec3 turn_with(pc_vec3 axis, pc_vec3 line, pc_vec3 change)
{
    return pc_apply(pc_rotation(pc_rodrigues_between(line, pc_add(line, change))), axis);
}

void pc_move_points(struct pc_observed_side *side, const pc_vec3 offsets[PC_BODY_POINT_COUNT])
{
    if (side->has_sole)
        side->foot_axis = turn_with(side->foot_axis, sole_line(side->points), sole_line(offsets));
    if (side->has_knuckles)
        side->hand_axis = turn_with(side->hand_axis, hand_line(side->points), hand_line(offsets));
    for (int p = 0; p < PC_BODY_POINT_COUNT; p++)
        side->points[p] = pc_add(side->points[p], offsets[p]);
}
