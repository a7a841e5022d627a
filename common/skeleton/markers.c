#include "skeleton/markers.h"

#include <stdio.h>

#include "base/memory.h"
#include "skeleton/joint_names.h"

/* Each lies a share of the way from one joint to another, and then outwards, up and forwards by so
 * many metres on an adult of 1.75 m. A name with a ? stands for both sides. */
static const struct human_marker {
    const char *name, *joint, *towards;
    float share;
    pc_vec3 offset;
} HUMAN_MARKERS[] = {
    {"nose", "head", "head", 0, {0, -0.04F, 0.045F}},
    {"?_eye", "head", "head", 0, {0.03F, -0.008F, 0.03F}},
    {"?_ear", "head", "head", 0, {0.056F, -0.02F, -0.012F}},
    {"?_index", "?_wrist", "?_hand", 0.5F, {0, 0, 0.012F}},
    {"?_pinky", "?_wrist", "?_hand", 0.47F, {0, 0, -0.012F}},
    {"?_heel", "?_ankle", "?_ankle", 0, {0, -0.063F, -0.044F}},
    {"?_small_toe", "?_ankle", "?_toe", 0.85F, {0.05F, -0.01F, 0}},
};

static void name_on_side(char name[PC_NAME_SIZE], const char *pattern, char side)
{
    snprintf(name, PC_NAME_SIZE, "%s", pattern);
    if (*name == '?')
        *name = side;
}

static int joint_of(const struct pc_skeleton *body, int root, const char *pattern, char side)
{
    char name[PC_NAME_SIZE];
    name_on_side(name, pattern, side);
    for (int j = root; j < body->joint_count; j++)
        if (body->joints[j].root == root && strcmp(pc_own_name(body->joints[j].name), name) == 0)
            return j;
    return -1;
}

/* The actor's left, up and forwards at rest, each as long as a metre of that adult. False unless it
 * has the joints of a human. */
static bool find_axes(const struct pc_skeleton *body, int root, pc_mat3 *axes)
{
    const float head_over_ankles = 1.545F;
    int head = joint_of(body, root, "head", 0), left = joint_of(body, root, "l_ankle", 0);
    int right = joint_of(body, root, "r_ankle", 0);
    if (head < 0 || left < 0 || right < 0 || joint_of(body, root, "l_clavicle", 0) < 0)
        return false;
    const struct pc_joint *joints = body->joints;
    axes->y =
        pc_scale(pc_sub(joints[head].rest, pc_lerp(joints[left].rest, joints[right].rest, 0.5F)),
                 1 / head_over_ankles);
    axes->x = pc_scale(pc_unit(pc_sub(joints[left].rest, joints[right].rest)), pc_length(axes->y));
    axes->z = pc_cross(pc_unit(axes->x), axes->y);
    return true;
}

struct pc_marker *pc_body_markers(const struct pc_skeleton *body, int *count)
{
    struct pc_marker *markers = NULL;
    *count = 0;
    for (int j = 0; j < body->joint_count; j++) {
        const struct pc_joint *joint = &body->joints[j];
        PC_RESERVE(markers, *count + 1 + 2 * PC_COUNT(HUMAN_MARKERS));
        markers[*count] = (struct pc_marker){.joint = j,
                                             .bone = joint->parent < 0 ? j : joint->parent,
                                             .is_joint = true,
                                             .rest = joint->rest};
        name_on_side(markers[(*count)++].name, pc_own_name(joint->name), '?');
        pc_mat3 axes;
        for (int i = 0;
             joint->parent < 0 && i < 2 * PC_COUNT(HUMAN_MARKERS) && find_axes(body, j, &axes);
             i++) {
            const struct human_marker *own = &HUMAN_MARKERS[i / 2];
            char side = i % 2 ? 'r' : 'l';
            int from = joint_of(body, j, own->joint, side),
                to = joint_of(body, j, own->towards, side);
            if (from < 0 || to < 0 || (i % 2 && *own->name != '?') ||
                joint_of(body, j, own->name, side) >= 0)
                continue;
            pc_vec3 offset = {i % 2 ? -own->offset.x : own->offset.x, own->offset.y, own->offset.z};
            markers[*count] = (struct pc_marker){
                .joint = to,
                .bone = from,
                .rest = pc_add(pc_lerp(body->joints[from].rest, body->joints[to].rest, own->share),
                               pc_apply_transposed(axes, offset))};
            name_on_side(markers[(*count)++].name, own->name, side);
        }
    }
    return markers;
}
