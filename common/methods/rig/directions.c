#include "methods/rig/directions.h"

#include <stdio.h>

#include "base/memory.h"
#include "io/skeleton/joint_table.h"
#include "skeleton/joint_names.h"
#include "skeleton/markers.h"

enum { ANGLES = 40, SWEEPS = 2 };

static const float LEAST_CONFIDENCE = 0.3F;
/* What a frame adds to a roll, with the elbow at a right angle, is 1. So much speaks for none. */
static const float ROLL_PRIOR = 0.5F;
static const float MOST_ROLL = 1.6F; /* radians either way */

/* From the middle of two landmarks to that of two more, and the DOFs that are to follow it. */
static const struct pointer {
    const char *from[2], *to[2];
    struct {
        const char *joint;
        int dof;
    } turns[2];
} POINTERS[] = {
    {{"l_ear", "r_ear"}, {"nose", "nose"}, {{"neck", 1}, {"skull", 0}}},
    {{"l_wrist", "l_wrist"}, {"l_index", "l_pinky"}, {{"l_wrist", 0}, {"l_wrist", 1}}},
    {{"r_wrist", "r_wrist"}, {"r_index", "r_pinky"}, {{"r_wrist", 0}, {"r_wrist", 1}}},
    {{"l_heel", "l_heel"}, {"l_toe", "l_toe"}, {{"l_ankle", 1}, {"l_ankle", 0}}},
    {{"r_heel", "r_heel"}, {"r_toe", "r_toe"}, {{"r_ankle", 1}, {"r_ankle", 0}}},
};

/* The actor's joint or landmark of that name, with the actor's name before it. */
static void full_name(const struct pc_skeleton *actor, const char *side, const char *name,
                      char whole[2 * PC_NAME_SIZE])
{
    const char *root = actor->joints[0].name;
    snprintf(whole, 2 * (size_t)PC_NAME_SIZE, "%.*s%s%s", pc_actor_prefix_length(root), root, side,
             name);
}

/* NaN if it was not seen well. */
static pc_vec3 seen_at(const struct pc_skeleton *actor, const struct pc_joint_rows *rows,
                       const char *side, const char *name)
{
    char whole[2 * PC_NAME_SIZE];
    full_name(actor, side, name, whole);
    const struct pc_joint_row *row = pc_find_joint_row(rows, whole);
    return row && row->confidence >= LEAST_CONFIDENCE ? row->position : (pc_vec3){NAN, NAN, NAN};
}

static pc_vec3 marker_at_rest(const struct pc_marker *markers, int count, const char *name)
{
    for (int i = 0; i < count; i++)
        if (strcmp(markers[i].name, name) == 0)
            return markers[i].rest;
    return (pc_vec3){NAN, NAN, NAN};
}

/* Coordinate descent: each DOF in turn tries angles over its whole range. */
static void follow_pointer(const struct pc_skeleton *actor, const struct pc_joint_rows *rows,
                           const struct pointer *pointer, float *pose)
{
    int count = 0, joints[2];
    struct pc_marker *markers = pc_body_markers(actor, &count);
    pc_vec3 seen = {0}, rest = {0};
    for (int i = 0; i < 2; i++) {
        char whole[2 * PC_NAME_SIZE];
        full_name(actor, "", pointer->turns[i].joint, whole);
        joints[i] = pc_find_joint(actor, whole);
        seen = pc_add(seen, pc_sub(seen_at(actor, rows, "", pointer->to[i]),
                                   seen_at(actor, rows, "", pointer->from[i])));
        rest = pc_add(rest, pc_sub(marker_at_rest(markers, count, pointer->to[i]),
                                   marker_at_rest(markers, count, pointer->from[i])));
    }
    struct pc_kinematics kinematics = {0};
    for (int step = 0; step < 2 * SWEEPS && pc_length(seen) * pc_length(rest) > 0; step++) {
        int f = actor->joints[joints[step % 2]].first_dof + pointer->turns[step % 2].dof;
        float best = pose[f], least = INFINITY, low = actor->dofs[f].low,
              high = actor->dofs[f].high;
        for (int i = 0; i <= ANGLES; i++) {
            pose[f] = low + (high - low) * (float)i / ANGLES;
            pc_forward_kinematics(&kinematics, actor, pose);
            float angle = pc_degrees_between(
                pc_apply(kinematics.bones[joints[1]].world_from_rest, rest), seen);
            best = angle < least ? pose[f] : best;
            least = pc_minf(angle, least);
        }
        pose[f] = best;
    }
    pc_kinematics_free(&kinematics);
    free(markers);
}

/* The cosine and the sine of a forearm's roll, times the sine of the elbow's bend. With no roll the
 * thumb is on the side to which the elbow bends. */
static pc_vec2 roll_in(const struct pc_skeleton *actor, const struct pc_joint_rows *rows, int side)
{
    const char *prefix = side > 0 ? "l_" : "r_";
    pc_vec3 elbow = seen_at(actor, rows, prefix, "elbow");
    pc_vec3 up = pc_unit(pc_sub(elbow, seen_at(actor, rows, prefix, "wrist")));
    pc_vec3 left = pc_cross(up, pc_unit(pc_sub(seen_at(actor, rows, prefix, "shoulder"), elbow)));
    pc_vec3 thumb = pc_unit(
        pc_sub(seen_at(actor, rows, prefix, "index"), seen_at(actor, rows, prefix, "pinky")));
    pc_vec2 roll = {pc_dot(thumb, pc_cross(left, up)), -(float)side * pc_dot(thumb, left)};
    return isfinite(roll.x + roll.y) ? roll : (pc_vec2){0, 0};
}

bool pc_read_directions(const char *path, int frame, const struct pc_skeleton *actor, float *pose,
                        float rolls[2], struct pc_error *err)
{
    pc_vec2 sums[2] = {{ROLL_PRIOR, 0}, {ROLL_PRIOR, 0}};
    struct pc_joint_rows rows = {0};
    struct pc_joint_table *table = pc_joint_table_open(path, PC_ALL_FRAMES, err);
    while (table && pc_read_joint_rows(table, &rows, err)) {
        for (int i = 0; rows.frame == frame && i < PC_COUNT(POINTERS); i++)
            follow_pointer(actor, &rows, &POINTERS[i], pose);
        for (int i = 0; i < 2; i++) {
            pc_vec2 roll = roll_in(actor, &rows, 1 - 2 * i);
            sums[i] = (pc_vec2){sums[i].x + roll.x, sums[i].y + roll.y};
        }
    }
    for (int i = 0; i < 2; i++)
        rolls[i] = pc_clampf(atan2f(sums[i].y, sums[i].x), -MOST_ROLL, MOST_ROLL);
    pc_joint_table_close(table);
    free(rows.rows);
    return !pc_failed(err);
}
