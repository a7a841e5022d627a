/* A UsdSkel skeleton for each actor, with its animation. At rest no joint is turned, as in the BVH.
 */
#include "apps/export/usd.h"
#include "math/doubles.h"
#include "skeleton/joint_names.h"

enum { CONFIDENCE_DECIMALS = 3 };

struct actor {
    const struct pc_skeleton *skeleton;
    int count, *joints; /* the skeleton's that are this actor's, parents first */
    const char *identifier;

    struct pc_pose_frame pose; /* all the actors', as last recalled */
    float *values;             /* a sample: up to four for each joint */
};

/* A joint is known by its path, such as "pelvis/spine/chest". */
static void write_joint_paths(struct pc_usda *usda, const struct actor *actor)
{
    const struct pc_joint *joints = actor->skeleton->joints;
    pc_usda_name *names = PC_NEW(pc_usda_name, actor->count);
    char **paths = PC_NEW(char *, actor->skeleton->joint_count);
    for (int i = 0; i < actor->count; i++)
        stpcpy(names[i], pc_own_name(joints[actor->joints[i]].name));
    pc_usda_make_identifiers(names, actor->count);
    pc_usda_start(usda, "uniform token[] joints = [");
    for (int i = 0; i < actor->count; i++) {
        int j = actor->joints[i];
        paths[j] = pc_format("%s%s%s", i ? paths[joints[j].parent] : "", i ? "/" : "", names[i]);
        pc_print(usda->out, "%s\"%s\"", i ? "," : "", paths[j]);
    }
    pc_print(usda->out, "]\n");
    pc_free_each((void **)paths, (size_t)actor->skeleton->joint_count);
    PC_FREE(names, (void *)paths);
}

static void write_joint_names(struct pc_usda *usda, const struct actor *actor)
{
    pc_usda_start(usda, "custom uniform string[] perfcap:jointNames = [");
    for (int i = 0; i < actor->count; i++) {
        char *quoted = pc_usda_quoted(actor->skeleton->joints[actor->joints[i]].name);
        pc_print(usda->out, "%s%s", i ? "," : "", quoted);
        free(quoted);
    }
    pc_print(usda->out, "]\n");
}

static void write_rest(struct pc_usda *usda, const struct actor *actor, const char *attribute,
                       bool is_local)
{
    const struct pc_joint *joints = actor->skeleton->joints;
    pc_usda_start(usda, "uniform matrix4d[] %s = [", attribute);
    for (int i = 0; i < actor->count; i++) {
        const struct pc_joint *joint = &joints[actor->joints[i]];
        pc_vec3 at = is_local && i ? pc_sub(joint->rest, joints[joint->parent].rest) : joint->rest;
        pc_print(usda->out, "%s((1,0,0,0),(0,1,0,0),(0,0,1,0),(%.7g,%.7g,%.7g,1))", i ? "," : "",
                 at.x, at.y, at.z);
    }
    pc_print(usda->out, "]\n");
}

/* Each writes the value of one attribute for the actor's pose. */
typedef void sample_writer(struct pc_usda *usda, const struct actor *actor);

static void write_translations(struct pc_usda *usda, const struct actor *actor)
{
    pc_vec3 *places = (pc_vec3 *)actor->values;
    for (int i = 0; i < actor->count; i++)
        places[i] =
            pc_bone_in_parent(actor->skeleton, actor->pose.bones, actor->joints[i]).position;
    pc_usda_floats(usda, places, actor->count, 3, PC_USD_PLACE_DECIMALS);
}

static void write_rotations(struct pc_usda *usda, const struct actor *actor)
{
    for (int i = 0; i < actor->count; i++)
        pc_continue_quaternion(
            pc_bone_in_parent(actor->skeleton, actor->pose.bones, actor->joints[i]).world_from_rest,
            &actor->values[4 * i]);
    pc_usda_floats(usda, actor->values, actor->count, 4, PC_USD_TURN_DECIMALS);
}

static void write_confidences(struct pc_usda *usda, const struct actor *actor)
{
    for (int i = 0; i < actor->count; i++)
        actor->values[i] = actor->pose.confidences[actor->joints[i]];
    pc_usda_floats(usda, actor->values, actor->count, 1, CONFIDENCE_DECIMALS);
}

static void write_extent(struct pc_usda *usda, const struct actor *actor)
{
    pc_box box = PC_EMPTY_BOX;
    for (int i = 0; i < actor->count; i++)
        box = pc_box_with(box, actor->pose.bones[actor->joints[i]].position);
    pc_usda_floats(usda, &box, 2, 3, PC_USD_PLACE_DECIMALS);
}

static bool recall_pose(const struct pc_usd_stage *stage, struct actor *actor, int frame,
                        struct pc_error *err)
{
    size_t count = (size_t)actor->skeleton->joint_count;
    return frame <= stage->frames.last &&
           pc_usd_recall(stage, &stage->bones, frame, actor->pose.bones,
                         count * sizeof(struct pc_bone), err) &&
           pc_usd_recall(stage, &stage->confidences, frame, actor->pose.confidences,
                         count * sizeof(float), err);
}

static void write_samples(struct pc_usd_stage *stage, struct actor *actor, const char *attribute,
                          sample_writer *write_sample, struct pc_error *err)
{
    PC_ZERO(actor->values, 4 * actor->count);
    pc_usda_open_samples(&stage->usda, attribute);
    for (int frame = stage->frames.first; recall_pose(stage, actor, frame, err); frame++) {
        pc_usda_start(&stage->usda, "%d: ", frame);
        write_sample(&stage->usda, actor);
    }
    pc_usda_line(&stage->usda, "}");
}

/* An absent actor's poses are made up. USD holds a token until its next sample. */
static void write_visibility(struct pc_usd_stage *stage, struct actor *actor, struct pc_error *err)
{
    bool was_there = false;
    pc_usda_open_samples(&stage->usda, "token visibility");
    for (int frame = stage->frames.first; recall_pose(stage, actor, frame, err); frame++) {
        bool is_there =
            pc_actor_confidence(actor->skeleton, actor->pose.confidences, actor->joints[0]) > 0;
        if (frame == stage->frames.first || is_there != was_there)
            pc_usda_line(&stage->usda, "%d: \"%s\",", frame, is_there ? "inherited" : "invisible");
        was_there = is_there;
    }
    pc_usda_line(&stage->usda, "}");
}

/* An animation without scales is ignored. */
static void write_animation(struct pc_usd_stage *stage, struct actor *actor, struct pc_error *err)
{
    struct pc_usda *usda = &stage->usda;
    pc_usda_line(usda, "def SkelAnimation \"motion\" {");
    write_joint_paths(usda, actor);
    for (int i = 0; i < 3 * actor->count; i++)
        actor->values[i] = 1;
    pc_usda_start(usda, "half3[] scales = ");
    pc_usda_floats(usda, actor->values, actor->count, 3, 0);
    write_samples(stage, actor, "float3[] translations", write_translations, err);
    write_samples(stage, actor, "quatf[] rotations", write_rotations, err);
    pc_usda_line(usda, "}");
}

static void write_actor(struct pc_usd_stage *stage, struct actor *actor, const char *name,
                        struct pc_error *err)
{
    struct pc_usda *usda = &stage->usda;
    pc_usda_line(usda, "def SkelRoot \"%s\" {", actor->identifier);
    pc_usd_write_name(usda, name);
    write_visibility(stage, actor, err);
    write_samples(stage, actor, "float3[] extent", write_extent, err);
    pc_usda_line(usda, "def Skeleton \"skeleton\" (prepend apiSchemas = [\"SkelBindingAPI\"]) {");
    write_joint_paths(usda, actor);
    write_joint_names(usda, actor);
    write_rest(usda, actor, "bindTransforms", false);
    write_rest(usda, actor, "restTransforms", true);
    pc_usda_line(usda, "custom float[] perfcap:confidences");
    write_samples(stage, actor, "float[] perfcap:confidences", write_confidences, err);
    pc_usda_line(usda, "rel skel:animationSource = </performance/actors/%s/skeleton/motion>",
                 actor->identifier);
    write_animation(stage, actor, err);
    pc_usda_line(usda, "}");
    pc_usda_line(usda, "}");
}

/* It is "anna" for the root anna:pelvis. */
static void name_actor(const struct pc_joint *root, pc_usda_name name)
{
    int length = pc_actor_name_length(root->name);
    snprintf(name, sizeof(pc_usda_name), "%.*s", length > 0 ? length : PC_NAME_SIZE,
             length > 0 ? root->name : "actor");
}

void pc_usd_write_skeletons(struct pc_usd_stage *stage, struct pc_error *err)
{
    const struct pc_skeleton *skeleton = &stage->performance->skeleton;
    int joint_count = skeleton->joint_count, *roots = PC_NEW(int, joint_count), actor_count = 0;
    pc_usda_name *identifiers = PC_NEW(pc_usda_name, joint_count), name;
    for (int j = 0; j < joint_count; j++)
        if (skeleton->joints[j].parent < 0) {
            name_actor(&skeleton->joints[j], identifiers[actor_count]);
            roots[actor_count++] = j;
        }
    pc_usda_make_identifiers(identifiers, actor_count);

    struct actor actor = {skeleton, .joints = PC_NEW(int, joint_count),
                          .values = PC_NEW(float, 4 * joint_count)};
    pc_pose_frame_reserve(&actor.pose, skeleton);
    pc_usda_line(&stage->usda, "def Scope \"actors\" {");
    for (int a = 0; a < actor_count; a++) {
        actor.identifier = identifiers[a];
        actor.count = 0;
        for (int j = roots[a]; j < joint_count; j++)
            if (skeleton->joints[j].root == roots[a])
                actor.joints[actor.count++] = j;
        name_actor(&skeleton->joints[roots[a]], name);
        write_actor(stage, &actor, name, err);
    }
    pc_usda_line(&stage->usda, "}");
    pc_pose_frame_free(&actor.pose);
    PC_FREE(roots, identifiers, actor.joints, actor.values);
}
