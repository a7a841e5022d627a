#include "apps/export/armature.h"

#include "io/skeleton/skin_file.h"
#include "math/doubles.h"
#include "mesh/nearest.h"
#include "skeleton/stick_figure.h"

/* The joint that carries the bone nearest to a point. */
static int nearest_bone(const struct pc_skeleton *skeleton, const struct pc_bone *bones,
                        pc_vec3 point)
{
    int best = 0;
    float least = INFINITY;
    for (int j = 0; j < skeleton->joint_count; j++) {
        int parent = skeleton->joints[j].parent < 0 ? j : skeleton->joints[j].parent;
        pc_vec3 from = bones[parent].position, along = pc_sub(bones[j].position, from);
        float share = pc_segment_parameter(pc_sub(point, from), along);
        float distance = pc_distance(point, pc_add_scaled(from, along, share));
        if (distance < least)
            least = distance, best = parent;
    }
    return best;
}

static void make_stick_figure(struct pc_performance *p)
{
    pc_vec3 *places = PC_NEW(pc_vec3, p->skeleton.joint_count);
    float *confidences = PC_NEW(float, p->skeleton.joint_count);
    for (int j = 0; j < p->skeleton.joint_count; j++)
        places[j] = p->pose.bones[j].position, confidences[j] = 1;
    pc_stick_figure(&p->skeleton, places, confidences, (pc_vec3){0, 1, 0}, &p->first);
    PC_FREE(places, confidences);
}

/* A vertex that refinement added is bound as the nearest that was given. */
static bool bind_as_given(struct pc_armature *armature, const struct pc_performance *p,
                          struct pc_error *err)
{
    struct pc_mesh given = {.positions = p->first.positions};
    if (!pc_read_bindings(p->bindings, &p->skeleton, p->first.vertex_count, armature->bindings,
                          &given.vertex_count, err))
        return false;
    if (!given.vertex_count || given.vertex_count > p->first.vertex_count)
        return pc_fail(err, "%s: it binds %d vertices, the meshes have %d", p->bindings,
                       given.vertex_count, p->first.vertex_count);
    struct pc_nearest nearest = {0};
    pc_nearest_build(&nearest, &given);
    for (int v = given.vertex_count; v < p->first.vertex_count; v++)
        armature->bindings[v] =
            armature->bindings[pc_nearest_find(&nearest, given.positions[v], -1).item];
    pc_nearest_free(&nearest);
    return true;
}

bool pc_armature_bind(struct pc_armature *armature, struct pc_performance *p, struct pc_error *err)
{
    if (!p->meshes)
        make_stick_figure(p);
    *armature = (struct pc_armature){.skeleton = &p->skeleton,
                                     .bindings = PC_NEW(struct pc_binding, p->first.vertex_count),
                                     .bind_pose = PC_NEW(struct pc_bone, p->skeleton.joint_count),
                                     .pose = PC_NEW(struct pc_bone, p->skeleton.joint_count),
                                     .err = err};
    PC_COPY(armature->bind_pose, p->pose.bones, p->skeleton.joint_count);
    if (p->meshes && p->bindings)
        return bind_as_given(armature, p, err);
    for (int v = 0; v < p->first.vertex_count; v++)
        pc_binding_insert(&armature->bindings[v],
                          p->meshes
                              ? nearest_bone(&p->skeleton, p->pose.bones, p->first.positions[v])
                              : pc_stick_joint(&p->skeleton, v),
                          1);
    return true;
}

void pc_armature_free(struct pc_armature *armature)
{
    pc_spool_free(&armature->frames);
    PC_FREE(armature->bindings, armature->bind_pose, armature->pose, armature->cast_joints);
}

static size_t frame_size(const struct pc_armature *armature)
{
    return (size_t)armature->skeleton->joint_count * sizeof(struct pc_bone);
}

/* It holds until the next call. */
static const struct pc_bone *bones_at(const struct pc_armature *armature, int frame)
{
    const struct pc_armature *all = armature->cast ? armature->cast : armature;
    pc_spool_read(&all->frames, frame * (off_t)frame_size(all), all->pose, frame_size(all),
                  all->err);
    for (int j = 0; armature->cast && j < armature->skeleton->joint_count; j++)
        armature->pose[j] = all->pose[armature->cast_joints[j]];
    return armature->pose;
}

void pc_armature_add(struct pc_armature *armature, const struct pc_bone *bones)
{
    pc_spool_push(&armature->frames, bones, frame_size(armature), armature->err);
}

/* A weight of another actor's joint goes to this one's root. */
static struct pc_binding own_binding(const struct pc_binding *shared, const int *own_joint)
{
    struct pc_binding own = {0};
    float of_root = 0;
    for (int i = 0; i < PC_SKIN_JOINTS && shared->weights[i] > 0; i++)
        if (own_joint[shared->joints[i]])
            pc_binding_insert(&own, own_joint[shared->joints[i]], shared->weights[i]);
        else
            of_root += shared->weights[i];
    if (of_root > 0)
        pc_binding_insert(&own, 0, of_root);
    return own;
}

struct pc_armature pc_armature_of_actor(const struct pc_armature *all, int root, const bool *is_own,
                                        int vertex_count, struct pc_skeleton *skeleton)
{
    pc_append_actor(skeleton, all->skeleton, root, "");
    struct pc_armature own = {skeleton,
                              PC_NEW(struct pc_binding, vertex_count),
                              .bind_pose = PC_NEW(struct pc_bone, skeleton->joint_count),
                              .pose = PC_NEW(struct pc_bone, skeleton->joint_count),
                              .cast = all,
                              .cast_joints = PC_NEW(int, skeleton->joint_count)};
    int *own_joint = PC_NEW(int, all->skeleton->joint_count);
    for (int j = root, count = 0; j < all->skeleton->joint_count; j++) {
        if (all->skeleton->joints[j].root != root)
            continue;
        own.cast_joints[count] = j;
        own.bind_pose[count] = all->bind_pose[j];
        own_joint[j] = count++;
    }
    for (int v = 0, count = 0; v < vertex_count; v++)
        if (is_own[v])
            own.bindings[count++] = own_binding(&all->bindings[v], own_joint);
    free(own_joint);
    return own;
}

static struct pc_bone_transform *transforms_at(const struct pc_armature *armature, int frame)
{
    int count = armature->skeleton->joint_count;
    struct pc_bone_transform *transforms = PC_NEW(struct pc_bone_transform, count);
    pc_skinning_transforms(armature->bind_pose, bones_at(armature, frame), count, transforms);
    return transforms;
}

void pc_armature_skin(const struct pc_armature *armature, int frame, pc_vec3 *points, int count)
{
    struct pc_bone_transform *transforms = transforms_at(armature, frame);
    for (int v = 0; v < count; v++)
        points[v] = pc_skin_point(&armature->bindings[v], transforms, points[v]);
    free(transforms);
}

/* A blend of rotations lengthens nothing, so an error before skinning is no larger after. Half a
 * turn between two bones makes their blend singular, and its point is then left as it is. */
void pc_armature_unskin(const struct pc_armature *armature, int frame, pc_vec3 *points, int count)
{
    struct pc_bone_transform *transforms = transforms_at(armature, frame);
    for (int v = 0; v < count; v++) {
        const struct pc_binding *binding = &armature->bindings[v];
        struct pc_bone_transform blend = {0};
        for (int i = 0; i < PC_SKIN_JOINTS && binding->weights[i] > 0; i++) {
            blend.rotation = pc_mat3_add_scaled(
                blend.rotation, transforms[binding->joints[i]].rotation, binding->weights[i]);
            blend.translation = pc_add_scaled(
                blend.translation, transforms[binding->joints[i]].translation, binding->weights[i]);
        }
        pc_vec3 bound;
        if (pc_solve3(blend.rotation, pc_sub(points[v], blend.translation), &bound))
            points[v] = bound;
    }
    free(transforms);
}

/* By columns, the inverse of a rotation is its own rows. */
void pc_gltf_inverse_bind(struct pc_bone bind, float columns[16])
{
    pc_mat3 r = bind.world_from_rest;
    pc_vec3 back = pc_apply_transposed(r, pc_scale(bind.position, -1));
    const float inverse[16] = {r.x.x, r.x.y, r.x.z, 0, r.y.x,  r.y.y,  r.y.z,  0,
                               r.z.x, r.z.y, r.z.z, 0, back.x, back.y, back.z, 1};
    PC_COPY(columns, inverse, 16);
}

/* Downwards it begins with half a turn, near which the shortest rotation is ill-conditioned. */
static pc_mat3 turn_y_to(pc_vec3 direction)
{
    float sign = direction.y < 0 ? -1 : 1;
    return pc_multiply(pc_transpose(pc_upright(pc_scale(direction, sign))),
                       pc_upright((pc_vec3){0, sign, 0}));
}

/* Editors draw a bone along its +y, so that is turned to its child, or the middle of its children.
 * The spine goes on through the pelvis and the chest, and an end goes on as its parent does. */
static pc_mat3 rest_from_node(const struct pc_skeleton *skeleton, int j)
{
    const struct pc_joint *joint = &skeleton->joints[j];
    pc_vec3 onward = {0}, aside = {0};
    for (const struct pc_joint *child = joint + 1; child < skeleton->joints + skeleton->joint_count;
         child++)
        if (child->parent == j) {
            pc_vec3 *sum = pc_side_of(child->name) == pc_side_of(joint->name) ? &onward : &aside;
            *sum = pc_add(*sum, pc_sub(child->rest, joint->rest));
        }
    pc_vec3 along = pc_length(onward) > 0 ? onward : aside;
    if (pc_length(along) > 0)
        return turn_y_to(pc_unit(along));
    return joint->parent < 0 ? PC_IDENTITY : rest_from_node(skeleton, joint->parent);
}

/* `axes` are the nodes', at rest. */
static struct pc_bone node_pose(const struct pc_skeleton *skeleton, const pc_mat3 *axes,
                                const struct pc_bone *bones, int j)
{
    int parent = skeleton->joints[j].parent;
    pc_mat3 parent_from_rest = parent < 0 ? PC_IDENTITY : pc_transpose(axes[parent]);
    struct pc_bone own = pc_bone_in_parent(skeleton, bones, j);
    return (struct pc_bone){
        pc_apply(parent_from_rest, own.position),
        pc_multiply(parent_from_rest, pc_multiply(own.world_from_rest, axes[j]))};
}

int pc_armature_write(const struct pc_armature *armature, const char *name, struct pc_span frames,
                      struct pc_glb *glb, int times)
{
    int count = armature->skeleton->joint_count;
    int root = pc_glb_append(glb, "nodes", json_pack("{ss}", "name", name));
    json_t *joints = json_array();
    pc_mat3 *axes = PC_NEW(pc_mat3, count);
    struct pc_gltf_keys *keys = PC_NEW(struct pc_gltf_keys, count);
    const struct pc_bone *bones = bones_at(armature, frames.first);
    float(*inverse_binds)[16] = pc_allocate((size_t)count, sizeof *inverse_binds);
    for (int j = 0; j < count; j++) {
        axes[j] = rest_from_node(armature->skeleton, j);
        json_t *node = json_pack("{ss}", "name", armature->skeleton->joints[j].name);
        pc_gltf_set_pose(node, node_pose(armature->skeleton, axes, bones, j));
        pc_gltf_keys_begin(&keys[j], glb, pc_glb_append(glb, "nodes", node), PC_KEYS_MOVE, times);
        json_t *parent = pc_glb_item(glb, "nodes", root + 1 + armature->skeleton->joints[j].parent);
        if (!json_object_get(parent, "children"))
            json_object_set_new(parent, "children", json_array());
        json_array_append_new(json_object_get(parent, "children"), json_integer(root + 1 + j));
        json_array_append_new(joints, json_integer(root + 1 + j));
        struct pc_bone bind = armature->bind_pose[j];
        bind.world_from_rest = pc_multiply(bind.world_from_rest, axes[j]);
        pc_gltf_inverse_bind(bind, inverse_binds[j]);
    }
    for (int frame = frames.first; frame <= frames.last; frame++) {
        bones = bones_at(armature, frame);
        for (int j = 0; j < count; j++)
            pc_gltf_keys_add(&keys[j], node_pose(armature->skeleton, axes, bones, j));
    }
    pc_glb_append(glb, "skins",
                  json_pack("{ss so si si}", "name", name, "joints", joints, "skeleton", root,
                            "inverseBindMatrices",
                            pc_glb_accessor(glb, inverse_binds, (size_t)count, 16, PC_GLB_FLOAT,
                                            PC_GLB_OTHER)));
    PC_FREE(axes, keys, inverse_binds);
    return root;
}
