/* The header counts the frames, so their lines wait in a temporary file until the end. */
#include "io/bvh.h"

#include <errno.h>

#include "base/memory.h"
#include "math/euler.h"

static const float END_SITE = 0.25F; /* of the last bone: importers drop bones of no length */

struct node {
    int joint, order[3];
    bool has_position;
    double angles[3]; /* of the last frame */
};

struct pc_bvh {
    const struct pc_skeleton *skeleton;
    struct pc_bvh_params params;
    pc_mat3 file_from_world;
    struct pc_writer *out;
    FILE *lines;
    struct node *nodes; /* in the order of the file */
    int node_count, frame_count;
    bool has_stage; /* a root above the actors, since readers take only one */
};

/* The shortest turn that takes `up` to +Y. */
static pc_mat3 upright(pc_vec3 up)
{
    pc_vec3 axis = pc_cross(up, (pc_vec3){0, 1, 0});
    float sine = pc_length(axis);
    return pc_rotation(
        pc_scale(sine > 1e-6F ? pc_unit(axis) : (pc_vec3){1, 0, 0}, atan2f(sine, up.y)));
}

/* Euler angles lock when the middle one is a right angle, so the axis about which the joint turns
 * least goes in the middle. A free root gets heading, pitch and roll. */
static struct node node_of(const struct pc_skeleton *skeleton, int joint)
{
    const struct pc_joint *own = &skeleton->joints[joint];
    struct node node = {.joint = joint, .has_position = own->parent < 0};
    float reach[3] = {0};
    for (int f = own->first_freedom; f < own->first_freedom + own->freedom_count; f++) {
        const struct pc_freedom *freedom = &skeleton->freedoms[f];
        node.has_position |= freedom->slides;
        for (int axis = 0; axis < 3 && !freedom->slides; axis++)
            reach[axis] += fabsf(pc_component(freedom->axis, axis)) *
                           pc_minf(pc_maxf(-freedom->low, freedom->high), PC_PI);
    }
    int middle = 0;
    for (int axis = 1; axis < 3; axis++)
        if (reach[axis] < reach[middle])
            middle = axis;
    for (int i = 0; i < 3; i++)
        node.order[i] = (middle + (own->parent < 0 ? 4 - i : 2 + i)) % 3;
    return node;
}

static void print_offset(struct pc_bvh *bvh, int depth, pc_vec3 offset)
{
    offset = pc_scale(offset, bvh->params.units_per_metre);
    pc_print(bvh->out, "%*sOFFSET %.6f %.6f %.6f\n", 2 * depth, "", offset.x, offset.y, offset.z);
}

/* Readers part words at white space, and some at braces. */
static void print_name(struct pc_writer *out, const char *name)
{
    for (; *name; name++)
        pc_print(out, "%c", (unsigned char)*name <= ' ' || strchr("{}", *name) ? '_' : *name);
}

static void open_joint(struct pc_bvh *bvh, int joint, int depth)
{
    const struct pc_joint *joints = bvh->skeleton->joints, *own = &joints[joint];
    struct node node = bvh->nodes[bvh->node_count++] = node_of(bvh->skeleton, joint);
    pc_vec3 offset = own->parent < 0 ? (pc_vec3){0} : pc_sub(own->rest, joints[own->parent].rest);
    int indent = 2 * depth + 2;
    pc_print(bvh->out, "%*s%s ", 2 * depth, "", depth ? "JOINT" : "ROOT");
    print_name(bvh->out, own->name);
    pc_print(bvh->out, "\n%*s{\n", 2 * depth, "");
    print_offset(bvh, depth + 1, offset);
    pc_print(bvh->out, "%*sCHANNELS %s %crotation %crotation %crotation\n", indent, "",
             node.has_position ? "6 Xposition Yposition Zposition" : "3", 'X' + node.order[0],
             'X' + node.order[1], 'X' + node.order[2]);
    for (int j = joint + 1; j < bvh->skeleton->joint_count; j++)
        if (joints[j].parent == joint)
            return;
    pc_print(bvh->out, "%*sEnd Site\n%*s{\n", indent, "", indent, "");
    print_offset(bvh, depth + 2, pc_scale(offset, END_SITE));
    pc_print(bvh->out, "%*s}\n", indent, "");
}

static void print_hierarchy(struct pc_bvh *bvh)
{
    const struct pc_skeleton *skeleton = bvh->skeleton;
    pc_print(bvh->out, "HIERARCHY\n");
    if (bvh->has_stage) {
        char name[PC_NAME_SIZE] = "stage";
        for (int i = 2; pc_find_joint(skeleton, name) >= 0; i++)
            snprintf(name, sizeof name, "stage%d", i);
        pc_print(bvh->out,
                 "ROOT %s\n{\n  OFFSET 0 0 0\n"
                 "  CHANNELS 6 Xposition Yposition Zposition Yrotation Xrotation Zrotation\n",
                 name);
    }
    /* Depth first: `next` runs over the joints that may be children of `parent`. */
    int depth = bvh->has_stage;
    for (int parent = -1, next = 0; parent >= 0 || next < skeleton->joint_count; next++)
        if (next == skeleton->joint_count) {
            pc_print(bvh->out, "%*s}\n", 2 * --depth, "");
            next = parent;
            parent = skeleton->joints[parent].parent;
        } else if (skeleton->joints[next].parent == parent) {
            open_joint(bvh, next, depth++);
            parent = next;
        }
    if (bvh->has_stage)
        pc_print(bvh->out, "}\n");
}

struct pc_bvh *pc_bvh_open(const char *path, const struct pc_skeleton *skeleton,
                           struct pc_bvh_params params, struct pc_error *err)
{
    struct pc_bvh *bvh = PC_NEW(struct pc_bvh, 1);
    *bvh = (struct pc_bvh){.skeleton = skeleton,
                           .params = params,
                           .file_from_world = upright(params.up),
                           .out = pc_writer_open_text(path, err),
                           .nodes = PC_NEW(struct node, skeleton->joint_count)};
    if (bvh->out && !(bvh->lines = tmpfile()))
        pc_fail(err, "%s: cannot make a temporary file: %s", path, strerror(errno));
    if (!bvh->lines) {
        pc_bvh_finish(bvh, err);
        return NULL;
    }
    for (int j = 1; j < skeleton->joint_count; j++)
        bvh->has_stage |= skeleton->joints[j].parent < 0;
    print_hierarchy(bvh);
    return bvh;
}

void pc_bvh_add(struct pc_bvh *bvh, const struct pc_bone *bones)
{
    const struct pc_bone file = {.world_from_rest = pc_transpose(bvh->file_from_world)};
    if (bvh->has_stage)
        fputs("0 0 0 0 0 0 ", bvh->lines);
    for (int i = 0; i < bvh->node_count; i++) {
        struct node *node = &bvh->nodes[i];
        int parent = bvh->skeleton->joints[node->joint].parent;
        struct pc_bone above = parent < 0 ? file : bones[parent], own = bones[node->joint];
        pc_mat3 above_from_world = pc_transpose(above.world_from_rest);
        pc_vec3 at = pc_scale(pc_apply(above_from_world, pc_sub(own.position, above.position)),
                              bvh->params.units_per_metre);
        if (node->has_position)
            fprintf(bvh->lines, "%.6f %.6f %.6f ", at.x, at.y, at.z);
        pc_euler_near(pc_multiply(above_from_world, own.world_from_rest), node->order,
                      node->angles);
        for (int k = 0; k < 3; k++)
            fprintf(bvh->lines, "%.4f%c", node->angles[k] * 180 / M_PI,
                    k == 2 && i == bvh->node_count - 1 ? '\n' : ' ');
    }
    bvh->frame_count++;
}

static void print_motion(struct pc_bvh *bvh, struct pc_error *err)
{
    pc_print(bvh->out, "MOTION\nFrames: %d\nFrame Time: %.8f\n", bvh->frame_count,
             1.0 / bvh->params.frame_rate);
    bool rewound = !fseek(bvh->lines, 0, SEEK_SET);
    char block[1 << 14];
    while (rewound && !feof(bvh->lines) && !ferror(bvh->lines))
        pc_write(bvh->out, block, fread(block, 1, sizeof block, bvh->lines));
    if (!rewound || ferror(bvh->lines))
        pc_fail(err, "%s: its temporary file failed: %s", bvh->out->name, strerror(errno));
}

bool pc_bvh_finish(struct pc_bvh *bvh, struct pc_error *err)
{
    if (!bvh)
        return !pc_failed(err);
    if (bvh->lines) {
        if (!pc_failed(err))
            print_motion(bvh, err);
        fclose(bvh->lines);
    }
    pc_writer_finish(bvh->out, err);
    PC_FREE(bvh->nodes, bvh);
    return !pc_failed(err);
}
