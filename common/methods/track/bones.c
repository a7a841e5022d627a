/* A patch k is bound to the point q_k of a bone, and to its direction a_k, which then move with the
 * patch. Where the detector has that point at Q and the bone along D, the energy gains
 *
 *     weight  trust  need  A_k  mean over h = -radius, radius  rho(|x_k(q_k + h a_k) - Q - h D|).
 *
 * Both points lie on the axis, so the twist about it, which joints do not show, is left to the
 * surface. rho(r) has the IRLS weight r^4 / (r^4 + slack^4): within the slack the scan is the
 * better witness, and the term vanishes; beyond, it is a spring, which fades again past its reach.
 * For the trunk, head, hands and feet, whose bones are short or vague, the two points are one. */
#include "methods/track/bones.h"

#include <float.h>
#include <stdio.h>

#include "base/memory.h"
#include "skeleton/joint_names.h"

/* Lengths are in a figure's sizes, which for an adult is half a metre. */
static const struct {
    const char *name, *joints[2];
    float radius;
    bool is_limb;
} BONES[PC_BONES] = {
    {"left side", {"l_shoulder", "l_hip"}, 0.2F, false},
    {"right side", {"r_shoulder", "r_hip"}, 0.2F, false},
    {"shoulders", {"l_shoulder", "r_shoulder"}, 0.16F, false},
    {"hips", {"l_hip", "r_hip"}, 0.22F, false},
    {"head", {"l_ear", "r_ear"}, 0.22F, false},
    {"left upper arm", {"l_shoulder", "l_elbow"}, 0.11F, true},
    {"right upper arm", {"r_shoulder", "r_elbow"}, 0.11F, true},
    {"left forearm", {"l_elbow", "l_wrist"}, 0.09F, true},
    {"right forearm", {"r_elbow", "r_wrist"}, 0.09F, true},
    {"left hand", {"l_wrist", "l_index"}, 0.09F, false},
    {"right hand", {"r_wrist", "r_index"}, 0.09F, false},
    {"left thigh", {"l_hip", "l_knee"}, 0.17F, true},
    {"right thigh", {"r_hip", "r_knee"}, 0.17F, true},
    {"left shin", {"l_knee", "l_ankle"}, 0.13F, true},
    {"right shin", {"r_knee", "r_ankle"}, 0.13F, true},
    {"left foot", {"l_ankle", "l_toe"}, 0.11F, false},
    {"right foot", {"r_ankle", "r_toe"}, 0.11F, false},
};

/* The arms' bones and then the legs' follow the trunk's, left and right in turn. */
enum { FIRST_ARM_BONE = 5, BONES_OF_PAIR = 6 };

/* Sides seem swapped if that would leave this share of the gap. After so many seconds it is the
 * mesh that has them wrong. */
static const float SWAPPED = 0.7F, LONGEST_SLIP = 0.6F;

/* The slack is about twice a detector's usual error, and a stray limb is off by more than its
 * worst. Hips, ears, fingers and toes are vaguer than elbows and knees. */
static const float LIMB_SLACK = 0.13F, OTHER_SLACK = 0.3F, STRAY = 0.3F;

/* Skin lies within this of a bone's radius. What is farther is a skirt, a ball or the floor. */
static const float SKIN_REACH = 0.14F;

/* Trust grows between these confidences, which are one camera's and two good ones'. */
static const float LEAST_CONFIDENCE = 0.2F, FULL_CONFIDENCE = 0.5F, TRUSTED = 0.5F;

/* A patch's own momentum has less noise than a bone's step, and prevails while they differ less. */
static const float STEP_SLACK = 0.06F;

/* No limb changes its step by this much, or strays this far while it is held: the detector has
 * slipped, or else the tracker is to try the frame both ways. */
static const float STEP_REACH = 0.2F, REACH = 0.45F;

/* What a limb that has its surface still needs: enough to keep it from sliding along itself. */
static const float LEAST_NEED = 0.35F;

/* A bone that is farther than this outside the scan is the detector's mistake. */
static const float OUTSIDE = 0.12F;

/* From 0 well within the slack to 1 well beyond it. */
static float beyond(float squared_distance, float slack)
{
    float ratio = pc_square(squared_distance / (slack * slack));
    return 1 - 1 / (1 + ratio);
}

/* From 1 to 0 likewise. */
static float within(float squared_distance, float reach)
{
    return 1 - beyond(squared_distance, reach);
}

static const struct pc_joint_row *find_joint(const struct pc_joint_rows *joints, const char *prefix,
                                             const char *joint)
{
    char name[2 * PC_NAME_SIZE];
    snprintf(name, sizeof name, "%s%s", prefix, joint);
    return joints ? pc_find_joint_row(joints, name) : NULL;
}

static struct pc_seen_bone find_bone(const struct pc_joint_rows *joints, const char *prefix, int b)
{
    const struct pc_joint_row *first = find_joint(joints, prefix, BONES[b].joints[0]),
                              *second = find_joint(joints, prefix, BONES[b].joints[1]);
    if (!first || !second || !(pc_distance(first->position, second->position) > 0))
        return (struct pc_seen_bone){0};
    float confidence = pc_minf(first->confidence, second->confidence);
    return (struct pc_seen_bone){
        {first->position, second->position},
        pc_clampf((confidence - LEAST_CONFIDENCE) / (FULL_CONFIDENCE - LEAST_CONFIDENCE), 0, 1),
        1};
}

static pc_vec3 direction_of(const struct pc_seen_bone *bone)
{
    return pc_unit(pc_sub(bone->ends[1], bone->ends[0]));
}

static pc_vec3 point_of(const struct pc_seen_bone *bone, float along)
{
    return pc_lerp(bone->ends[0], bone->ends[1], along);
}

/* Someone is listed once both sides of their trunk are trusted, which give the size. */
static void list_newcomers(struct pc_figure_list *people, const struct pc_joint_rows *joints)
{
    for (int j = 0; j < joints->count && people->count < PC_MAX_FIGURES; j++) {
        const char *name = joints->rows[j].name;
        int length = pc_actor_prefix_length(name);
        bool is_new = strcmp(name + length, BONES[0].joints[0]) == 0;
        struct pc_bound_figure figure = {0};
        PC_COPY(figure.prefix, name, length);
        for (int f = 0; is_new && f < people->count; f++)
            is_new = strcmp(people->items[f].prefix, figure.prefix) != 0;
        for (int side = 0; is_new && side < 2; side++) {
            struct pc_seen_bone bone = find_bone(joints, figure.prefix, side);
            is_new = bone.trust >= TRUSTED;
            figure.size += pc_distance(bone.ends[0], bone.ends[1]) / 2;
        }
        if (is_new)
            people->items[people->count++] = figure;
    }
}

/* By the nearest of the scan's points, and the side of it that `place` is on. */
static bool is_outside(const struct pc_surfels *scan, pc_vec3 place, float margin)
{
    const struct pc_surfel *nearest = NULL;
    float least = INFINITY;
    for (const struct pc_surfel *point = scan->items; point < scan->items + scan->count; point++) {
        float distance = pc_distance_squared(point->position, place);
        nearest = distance < least ? point : nearest;
        least = pc_minf(distance, least);
    }
    return !nearest || (least > margin * margin &&
                        pc_dot(pc_sub(place, nearest->position), nearest->normal) > 0);
}

void pc_bones_set(struct pc_bones *bones, const struct pc_joint_rows *now,
                  const struct pc_joint_rows *before, const struct pc_surfels *scan)
{
    if (now)
        list_newcomers(&bones->people, now);
    for (int f = 0; f < bones->people.count; f++)
        for (int b = 0; b < PC_BONES; b++) {
            const struct pc_bound_figure *figure = &bones->people.items[f];
            struct pc_seen_bone *bone = &bones->now[f][b];
            *bone = find_bone(now, figure->prefix, b);
            bones->before[f][b] = find_bone(before, figure->prefix, b);
            if (bone->trust > 0 && is_outside(scan, point_of(bone, 0.75F), OUTSIDE * figure->size))
                bone->trust = 0;
        }
}

/* Of the arms or the legs: the mean distances of their patches from their own bones, and from those
 * of the other side. */
static pc_vec2 side_gaps(const struct pc_bones *bones, const struct pc_patches *patches,
                         const struct pc_patch_pose *poses, int f, int first)
{
    pc_vec2 sum = {0};
    float area = FLT_MIN;
    for (int k = 0; k < patches->count; k++) {
        const struct pc_bone_binding *binding = &bones->bindings[k];
        int b = binding->bone - first;
        if (binding->weight == 0 || binding->figure != f || b < 0 || b >= BONES_OF_PAIR)
            continue;
        const struct pc_seen_bone *own = &bones->now[f][first + b],
                                  *other = &bones->now[f][first + (b ^ 1)];
        pc_vec3 at = pc_patch_predict(&patches->items[k], &poses[k], binding->point);
        float weight = own->trust * other->trust * patches->items[k].area;
        sum.x += weight * pc_distance(at, point_of(own, binding->along));
        sum.y += weight * pc_distance(at, point_of(other, binding->along));
        area += weight;
    }
    return (pc_vec2){sum.x / area, sum.y / area};
}

void pc_bones_check_sides(struct pc_bones *bones, const struct pc_patches *patches,
                          const struct pc_patch_pose *poses, float interval)
{
    for (int f = 0; f < bones->people.count; f++)
        for (int pair = 0; pair < 2; pair++) {
            int first = FIRST_ARM_BONE + pair * BONES_OF_PAIR;
            pc_vec2 gaps = side_gaps(bones, patches, poses, f, first);
            float *crossed = &bones->people.items[f].crossed[pair];
            *crossed = gaps.y < SWAPPED * gaps.x ? *crossed + interval : 0;
            for (int b = 0; *crossed > 0 && *crossed < LONGEST_SLIP && b < BONES_OF_PAIR; b++)
                bones->now[f][first + b].trust = 0;
        }
}

static float along_bone(const struct pc_seen_bone *bone, pc_vec3 point)
{
    return pc_segment_parameter(pc_sub(point, bone->ends[0]), pc_sub(bone->ends[1], bone->ends[0]));
}

/* The bone, as figure * PC_BONES + bone, whose capsule the surfel is nearest to being on, or -1.
 * Skin faces away from its own bone, and so a chest is not given to the arm that lies across it. */
static int nearest_bone(const struct pc_bones *bones, const struct pc_surfel *surfel)
{
    int nearest = -1;
    float least = SKIN_REACH;
    for (int f = 0; f < bones->people.count; f++)
        for (int b = 0; b < PC_BONES; b++) {
            const struct pc_seen_bone *bone = &bones->now[f][b];
            if (bone->trust == 0)
                continue;
            pc_vec3 out =
                pc_sub(surfel->position, point_of(bone, along_bone(bone, surfel->position)));
            float size = bones->people.items[f].size;
            float gap = (pc_length(out) + pc_maxf(-pc_dot(out, surfel->normal), 0)) / size -
                        BONES[b].radius;
            if (gap < least) {
                least = gap;
                nearest = f * PC_BONES + b;
            }
        }
    return nearest;
}

/* The bone that has most of a patch's area, and that share. */
static int elect_bone(const struct pc_bones *bones, const struct pc_surfel_model *model, int k,
                      float *share)
{
    float votes[PC_MAX_FIGURES * PC_BONES] = {0}, area = 0;
    int winner = -1;
    for (int s = model->first[k]; s < model->first[k + 1]; s++) {
        int bone = nearest_bone(bones, &model->posed[s]);
        area += model->rest[s].area;
        if (bone < 0)
            continue;
        votes[bone] += model->rest[s].area;
        winner = winner < 0 || votes[bone] > votes[winner] ? bone : winner;
    }
    *share = winner < 0 ? 0 : votes[winner] / area;
    return winner;
}

static bool is_due(const struct pc_bones *bones, int f, int b)
{
    return !bones->people.items[f].is_bound[b] && bones->now[f][b].trust >= TRUSTED;
}

bool pc_bones_await_patches(const struct pc_bones *bones)
{
    for (int i = 0; i < bones->people.count * PC_BONES; i++)
        if (is_due(bones, i / PC_BONES, i % PC_BONES))
            return true;
    return false;
}

void pc_bones_bind(struct pc_bones *bones, const struct pc_patches *patches,
                   const struct pc_surfel_model *model, const struct pc_patch_pose *poses)
{
    for (int k = 0; k < patches->count; k++) {
        float share;
        int winner = elect_bone(bones, model, k, &share), f = winner / PC_BONES,
            b = winner % PC_BONES;
        if (share < 0.5F || !is_due(bones, f, b))
            continue;
        const struct pc_seen_bone *bone = &bones->now[f][b];
        float along = along_bone(bone, poses[k].centre);
        pc_vec3 arm = pc_sub(point_of(bone, along), poses[k].centre);
        bones->bindings[k] = (struct pc_bone_binding){
            .weight = share,
            .figure = f,
            .bone = b,
            .along = along,
            .point = pc_add(patches->items[k].centre, pc_apply_transposed(poses[k].rotation, arm)),
            .axis = pc_apply_transposed(poses[k].rotation, direction_of(bone)),
        };
    }
    for (int f = 0; f < bones->people.count; f++)
        for (int b = 0; b < PC_BONES; b++)
            bones->people.items[f].is_bound[b] |= is_due(bones, f, b);
}

void pc_bones_predict(const struct pc_bones *bones, const struct pc_patches *patches,
                      const struct pc_patch_pose *last, struct pc_patch_pose *predicted)
{
    for (int k = 0; k < patches->count; k++) {
        const struct pc_bone_binding *binding = &bones->bindings[k];
        const struct pc_seen_bone *now = &bones->now[binding->figure][binding->bone],
                                  *before = &bones->before[binding->figure][binding->bone];
        float share = pc_minf(now->trust, before->trust);
        if (binding->weight == 0 || share == 0)
            continue;
        const struct pc_patch *patch = &patches->items[k];
        struct pc_patch_pose *pose = &predicted[k];
        pc_vec3 moved = pc_sub(point_of(now, binding->along), point_of(before, binding->along));
        pc_vec3 own = pc_patch_predict(patch, pose, binding->point),
                carried = pc_add(pc_patch_predict(patch, &last[k], binding->point), moved);
        float size = bones->people.items[binding->figure].size,
              squared = pc_distance_squared(own, carried);
        share *= beyond(squared, STEP_SLACK * size) * within(squared, STEP_REACH * size);
        pc_vec3 point = pc_lerp(own, carried, share);
        pc_vec3 axis =
            pc_apply(pc_rotation(pc_rodrigues_between(direction_of(before), direction_of(now))),
                     pc_apply(last[k].rotation, binding->axis));
        pc_vec3 turn = pc_rodrigues_between(pc_apply(pose->rotation, binding->axis), axis);
        if (BONES[binding->bone].is_limb)
            pose->rotation = pc_multiply(pc_rotation(pc_scale(turn, share)), pose->rotation);
        pose->centre =
            pc_sub(point, pc_apply(pose->rotation, pc_sub(binding->point, patch->centre)));
    }
}

void pc_bones_weigh(struct pc_bones *bones, const struct pc_patches *patches,
                    const struct pc_matcher *matcher)
{
    float areas[PC_MAX_FIGURES][PC_BONES] = {0}, explained[PC_MAX_FIGURES][PC_BONES] = {0};
    for (int k = 0; k < patches->count; k++) {
        const struct pc_bone_binding *binding = &bones->bindings[k];
        areas[binding->figure][binding->bone] += binding->weight * patches->items[k].area;
        explained[binding->figure][binding->bone] +=
            matcher ? binding->weight * pc_explained_area(matcher, k) : 0;
    }
    bones->insists = !matcher;
    for (int f = 0; f < bones->people.count; f++)
        for (int b = 0; b < PC_BONES; b++) /* two limbs that coincide each lack half */
            bones->now[f][b].need =
                pc_clampf(2 * (1 - explained[f][b] / (areas[f][b] + FLT_MIN)), LEAST_NEED, 1);
}

void pc_bones_add_term(const struct pc_bones *bones, struct pc_patch_solver *solver,
                       const struct pc_patches *patches, const struct pc_patch_pose *poses, int k,
                       float weight)
{
    const struct pc_bone_binding *binding = &bones->bindings[k];
    const struct pc_seen_bone *bone = &bones->now[binding->figure][binding->bone];
    weight *= binding->weight * bone->trust * bone->need * patches->items[k].area / 2;
    if (weight == 0)
        return;
    bool is_limb = BONES[binding->bone].is_limb;
    float size = bones->people.items[binding->figure].size;
    float slack = (is_limb ? LIMB_SLACK : OTHER_SLACK) * size,
          reach = bones->insists ? INFINITY : REACH * size;
    float span = is_limb ? patches->radius : 0;
    struct pc_moments arms = {0};
    for (int s = -1; s <= 1; s += 2) {
        pc_vec3 at =
            pc_patch_predict(&patches->items[k], &poses[k],
                             pc_add_scaled(binding->point, binding->axis, (float)s * span));
        pc_vec3 wanted =
            pc_add_scaled(point_of(bone, binding->along), direction_of(bone), (float)s * span);
        float squared = pc_distance_squared(at, wanted);
        float stiffness = weight * beyond(squared, slack) * within(squared, reach);
        pc_vec3 arm = pc_sub(at, poses[k].centre), push = pc_sub(wanted, at);
        pc_add_twist(&solver->rhs[k], pc_twist(pc_cross(arm, push), push), stiffness);
        pc_moments_add(&arms, arm, arm, stiffness);
    }
    pc_block_add_moments(pc_block_at(&solver->system, k, k), &arms, 1);
}

bool pc_bones_find_stray(const struct pc_bones *bones, const struct pc_patches *patches,
                         const struct pc_patch_pose *poses, char *name, size_t size)
{
    float gaps[PC_MAX_FIGURES][PC_BONES] = {0}, areas[PC_MAX_FIGURES][PC_BONES] = {0};
    for (int k = 0; k < patches->count; k++) {
        const struct pc_bone_binding *binding = &bones->bindings[k];
        int f = binding->figure, b = binding->bone;
        if (binding->weight == 0 || bones->now[f][b].trust < TRUSTED || !BONES[b].is_limb)
            continue;
        float gap = pc_distance(pc_patch_predict(&patches->items[k], &poses[k], binding->point),
                                point_of(&bones->now[f][b], binding->along));
        gaps[f][b] += patches->items[k].area * gap / bones->people.items[f].size;
        areas[f][b] += patches->items[k].area;
    }
    float worst = STRAY;
    for (int f = 0; f < bones->people.count; f++)
        for (int b = 0; b < PC_BONES; b++) {
            if (!(gaps[f][b] > worst * areas[f][b]))
                continue;
            const char *prefix = bones->people.items[f].prefix;
            worst = gaps[f][b] / areas[f][b];
            snprintf(name, size, "%.*s%s %s", pc_max((int)strlen(prefix) - 1, 0), prefix,
                     *prefix ? "'s" : "the", BONES[b].name);
        }
    return worst > STRAY;
}
