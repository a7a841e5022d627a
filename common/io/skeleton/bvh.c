/* The header counts the frames, and names each joint's order of Euler angles. Near gimbal lock,
 * where the middle angle is a right angle, the other two jump. So the angles are computed in all
 * six orders through the motion, and the smoothest is written. Meanwhile the frames wait in a
 * temporary file. */
#include "io/skeleton/bvh.h"

#include <errno.h>

#include "base/memory.h"
#include "math/euler.h"

static const float END_SITE = 0.25F; /* of the last bone: importers drop bones of no length */

/* The first, ZXY, is the usual one, and is kept unless another is this many times smoother. */
static const int ORDERS[][3] = {{2, 0, 1}, {2, 1, 0}, {1, 0, 2}, {1, 2, 0}, {0, 1, 2}, {0, 2, 1}};
static const double DEFAULT_ORDER_BIAS = 1.5;

struct curves {
    double angles[3]; /* of the last frame */
    double roughness; /* the sum of the fourth powers of their steps, which jumps dominate */
};

/* A joint as the file has it. */
struct node {
    struct curves curves[PC_COUNT(ORDERS)];
    const int *order;
    bool has_position;
    double angles[3]; /* the last that were written */
};

struct pc_bvh {
    const struct pc_skeleton *skeleton;
    struct pc_bvh_params params;
    struct pc_writer *out;
    FILE *frames;          /* of `local` */
    struct pc_bone *local; /* for each joint, in its parent's frame */
    struct node *nodes;    /* for each joint */
    int *listed;           /* the joints in the order of the file */
    int listed_count, frame_count;
    bool has_stage; /* a root above the actors, since readers take only one */
};

static const struct node *choose_channels(struct pc_bvh *bvh, int joint)
{
    const struct pc_joint *own = &bvh->skeleton->joints[joint];
    struct node *node = &bvh->nodes[joint];
    node->has_position = own->parent < 0;
    for (int f = own->first_dof; f < own->first_dof + own->dof_count; f++)
        node->has_position |= bvh->skeleton->dofs[f].is_prismatic;
    double least = node->curves[0].roughness / DEFAULT_ORDER_BIAS;
    node->order = ORDERS[0];
    for (int i = 1; i < PC_COUNT(ORDERS); i++)
        if (node->curves[i].roughness < least) {
            least = node->curves[i].roughness;
            node->order = ORDERS[i];
        }
    return node;
}

static void print_offset(struct pc_bvh *bvh, int depth, pc_vec3 offset)
{
    offset = pc_scale(offset, bvh->params.units_per_metre);
    pc_print(bvh->out, "%*sOFFSET %.6f %.6f %.6f\n", 2 * depth, "", offset.x, offset.y, offset.z);
}

/* Readers split words at white space, and some at braces. */
static void print_name(struct pc_writer *out, const char *name)
{
    for (; *name; name++)
        pc_print(out, "%c", (unsigned char)*name <= ' ' || strchr("{}", *name) ? '_' : *name);
}

static void open_joint(struct pc_bvh *bvh, int joint, int depth)
{
    const struct pc_joint *joints = bvh->skeleton->joints, *own = &joints[joint];
    const struct node *node = choose_channels(bvh, joint);
    bvh->listed[bvh->listed_count++] = joint;
    pc_vec3 offset = own->parent < 0 ? (pc_vec3){0} : pc_sub(own->rest, joints[own->parent].rest);
    int indent = 2 * depth + 2;
    pc_print(bvh->out, "%*s%s ", 2 * depth, "", depth ? "JOINT" : "ROOT");
    print_name(bvh->out, own->name);
    pc_print(bvh->out, "\n%*s{\n", 2 * depth, "");
    print_offset(bvh, depth + 1, offset);
    pc_print(bvh->out, "%*sCHANNELS %s %crotation %crotation %crotation\n", indent, "",
             node->has_position ? "6 Xposition Yposition Zposition" : "3", 'X' + node->order[0],
             'X' + node->order[1], 'X' + node->order[2]);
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
                           .out = pc_writer_open_text(path, err),
                           .local = PC_NEW(struct pc_bone, skeleton->joint_count),
                           .nodes = PC_NEW(struct node, skeleton->joint_count),
                           .listed = PC_NEW(int, skeleton->joint_count)};
    if (bvh->out && !(bvh->frames = pc_scratch_file(bvh->out)))
        pc_fail(err, "%s: cannot make a temporary file: %s", path, strerror(errno));
    if (!bvh->frames) {
        pc_bvh_finish(bvh, err);
        return NULL;
    }
    for (int j = 1; j < skeleton->joint_count; j++)
        bvh->has_stage |= skeleton->joints[j].parent < 0;
    return bvh;
}

static void add_angles(struct curves *curves, const int *order, pc_mat3 rotation, bool is_first)
{
    struct curves before = *curves;
    pc_euler_near(rotation, order, curves->angles);
    for (int k = 0; k < 3 && !is_first; k++)
        curves->roughness += pow(curves->angles[k] - before.angles[k], 4);
}

void pc_bvh_add(struct pc_bvh *bvh, const struct pc_bone *bones)
{
    const struct pc_bone file = {.world_from_rest = pc_transpose(pc_upright(bvh->params.up))};
    for (int j = 0; j < bvh->skeleton->joint_count; j++) {
        int parent = bvh->skeleton->joints[j].parent;
        struct pc_bone above = parent < 0 ? file : bones[parent];
        pc_mat3 above_from_world = pc_transpose(above.world_from_rest);
        bvh->local[j] =
            (struct pc_bone){pc_apply(above_from_world, pc_sub(bones[j].position, above.position)),
                             pc_multiply(above_from_world, bones[j].world_from_rest)};
        for (int i = 0; i < PC_COUNT(ORDERS); i++)
            add_angles(&bvh->nodes[j].curves[i], ORDERS[i], bvh->local[j].world_from_rest,
                       !bvh->frame_count);
    }
    fwrite(bvh->local, sizeof *bvh->local, (size_t)bvh->skeleton->joint_count, bvh->frames);
    bvh->frame_count++;
}

static void print_frame(struct pc_bvh *bvh)
{
    if (bvh->has_stage)
        pc_print(bvh->out, "0 0 0 0 0 0 ");
    for (int i = 0; i < bvh->listed_count; i++) {
        struct node *node = &bvh->nodes[bvh->listed[i]];
        struct pc_bone local = bvh->local[bvh->listed[i]];
        pc_vec3 at = pc_scale(local.position, bvh->params.units_per_metre);
        if (node->has_position)
            pc_print(bvh->out, "%.6f %.6f %.6f ", at.x, at.y, at.z);
        pc_euler_near(local.world_from_rest, node->order, node->angles);
        for (int k = 0; k < 3; k++)
            pc_print(bvh->out, "%.4f%c", node->angles[k] * 180 / M_PI,
                     k == 2 && i == bvh->listed_count - 1 ? '\n' : ' ');
    }
}

static bool print_file(struct pc_bvh *bvh)
{
    if (ferror(bvh->frames) || fseek(bvh->frames, 0, SEEK_SET))
        return false;
    print_hierarchy(bvh);
    pc_print(bvh->out, "MOTION\nFrames: %d\nFrame Time: %.8f\n", bvh->frame_count,
             1.0 / bvh->params.frame_rate);
    size_t count = (size_t)bvh->skeleton->joint_count;
    for (int i = 0; i < bvh->frame_count; i++) {
        if (fread(bvh->local, sizeof *bvh->local, count, bvh->frames) != count)
            return false;
        print_frame(bvh);
    }
    return true;
}

bool pc_bvh_finish(struct pc_bvh *bvh, struct pc_error *err)
{
    if (!bvh)
        return !pc_failed(err);
    if (bvh->frames) {
        if (!pc_failed(err) && !print_file(bvh))
            pc_fail(err, "%s: its temporary file failed: %s", bvh->out->name, strerror(errno));
        fclose(bvh->frames);
    }
    pc_writer_finish(bvh->out, err);
    PC_FREE(bvh->local, bvh->nodes, bvh->listed, bvh);
    return !pc_failed(err);
}
