/* The trunk and each limb are judged apart, by where their two tracks come to agree.
 *
 * If they never do, or the unrepaired one goes to meet the other, the limb was lost: the repaired
 * track takes over. If the repaired one falls back, the pictures are against the correction. Its
 * fall is a jump, so the limb keeps the unrepaired motion, and the correction is only added to
 * that.
 */
#include "methods/repair/handover.h"

#include "math/smoothstep.h"
#include "skeleton/parts.h"

/* Seconds. A correction of 170 mm fades by at most 20 mm a frame, at 25 a second. */
static const float FADE_TIME = 0.5F;
static const float AGREEING_TIME = 0.25F; /* a swinging limb passes a stuck one sooner */
static const float FALLING_TIME = 0.15F;  /* a tracker may take so long to fall back */

/* Two tracks agree within a share of the correction, between two shares of the body's size. */
static const float TOLERANCE = 0.3F, LEAST_TOLERANCE = 0.015F, MOST_TOLERANCE = 0.04F;

static const float FALLEN = 0.6F;   /* of the correction: less than this is left after a fall */
static const float ROUGHER = 1.5F;  /* than the other, for a track to be the one that jumped */
static const float BENEFIT = 0.15F; /* of the doubt, to the repaired track's confidence */

enum { NEVER = 1 << 20 };

/* The trunk, or a limb from where it leaves the trunk. */
struct part {
    const struct pc_repair_side *side;
    const int *part_of;
    int joint;
    float *gaps; /* between the tracks, in each frame */
    bool is_corrected;
    int exit;    /* the frame by which it has left the repaired track */
    int reentry; /* and that from which it fades back to it */
};

static int frames_in(const struct pc_repair_side *side, float seconds)
{
    return pc_max((int)lroundf(seconds * side->frame_rate), 1);
}

/* Rises from 0 at `start`, and reaches 1 before the side ends. */
static float fade(const struct pc_repair_side *side, int start, int index)
{
    int end = start + frames_in(side, FADE_TIME);
    end = side->is_open ? end : pc_min(end, side->count);
    return index > start ? pc_smoothstep((float)start, (float)end, (float)index) : 0;
}

float pc_correction_share(const struct pc_repair_side *side, int index)
{
    return 1 - fade(side, 0, index);
}

/* The repaired track's share on the way to an exit. A plain cross-fade would take on the errors of
 * a lost limb; this one strays from the repaired track only by the gap at the exit. */
static float share_before(const struct part *part, int exit, int index)
{
    if (index >= exit || exit == NEVER)
        return index < exit ? 1 : 0;
    float start = (float)pc_max(exit - frames_in(part->side, FADE_TIME), 0);
    float last = part->gaps[pc_min(exit, part->side->count - 1)], own = part->gaps[index];
    return 1 - pc_smoothstep(start, (float)exit, (float)index) * (own > last ? last / own : 1);
}

/* A part carries the joints at the far ends of its bones. */
static bool carries(const struct part *part, int joint)
{
    int parent = part->side->body->joints[joint].parent;
    return part->part_of[parent < 0 ? joint : parent] == part->joint;
}

/* The part's bone that swings a joint of a limb with it, or -1. A clavicle has too few DOFs to keep
 * its aim, so the shoulder goes with the chest, whose twist the spine's own joints do not show. */
static int bone_swinging(const struct part *part, int joint)
{
    const struct pc_joint *joints = part->side->body->joints;
    int base = joints[joint].parent;
    bool is_swung = base >= 0 && part->part_of[base] != part->joint && carries(part, base) &&
                    joints[base].dof_count < 3;
    return is_swung ? joints[base].parent : -1;
}

/* Where a point goes that moves with a bone. */
static pc_vec3 moved_with(const struct pc_bone *from, const struct pc_bone *to, pc_vec3 point)
{
    pc_mat3 turn = pc_multiply(to->world_from_rest, pc_transpose(from->world_from_rest));
    return pc_add(to->position, pc_apply(turn, pc_sub(point, from->position)));
}

/* The RMS distance of the part's joints in two poses, and of those that it swings. */
static float gap(const struct part *part, const struct pc_pose_frame *a,
                 const struct pc_pose_frame *b)
{
    float sum = 0, count = 0;
    for (int j = 0; j < part->side->body->joint_count; j++) {
        int bone = bone_swinging(part, j);
        if (bone < 0 && !carries(part, j))
            continue;
        pc_vec3 own = a->bones[j].position;
        sum +=
            pc_distance_squared(own, bone < 0 ? b->bones[j].position
                                              : moved_with(&a->bones[bone], &b->bones[bone], own));
        count++;
    }
    return sqrtf(sum / pc_maxf(count, 1));
}

/* The sum of squared accelerations over some frames after the first. */
static float roughness(const struct part *part, const struct pc_pose_frame *track, int first,
                       int last)
{
    float sum = 0;
    for (int i = pc_max(first, 1); i <= last; i++) {
        const struct pc_bone *before = track[i - 1].bones,
                             *after = track[pc_min(i + 1, part->side->count - 1)].bones;
        for (int j = 0; j < part->side->body->joint_count; j++)
            if (carries(part, j))
                sum += pc_distance_squared(pc_lerp(before[j].position, after[j].position, 0.5F),
                                           track[i].bones[j].position);
    }
    return sum;
}

/* The first frame from which the tracks agree for long enough, or else the count. */
static int meeting(const struct part *part, float tolerance)
{
    int first = 0;
    for (int i = 0; i < part->side->count && i - first <= frames_in(part->side, AGREEING_TIME); i++)
        if (part->gaps[i] > tolerance)
            first = i + 1;
    return first;
}

/* Where tracks never meet, the exit is the one that gives the most confidence in all. */
static int surest_exit(const struct part *part)
{
    const struct pc_repair_side *side = part->side;
    int best = side->count;
    float most = -INFINITY;
    for (int exit = frames_in(side, FADE_TIME); exit <= side->count; exit++) {
        float gain = 0;
        for (int i = 1; i < exit; i++)
            for (int j = 0; j < side->body->joint_count; j++)
                if (carries(part, j))
                    gain +=
                        share_before(part, exit, i) * (side->repaired[i].confidences[j] + BENEFIT -
                                                       side->unrepaired[i].confidences[j]);
        if (gain > most)
            most = gain, best = exit;
    }
    return best;
}

/* Tracks that meet at frame `met`: the frame at which the repaired one starts to fall back, or
 * NEVER. One that gives way at once is taken to, unless the other clearly jumped. */
static int fall(const struct part *part, float correction, int met)
{
    const struct pc_repair_side *side = part->side;
    int falling = frames_in(side, FALLING_TIME), start = met - falling;
    if (start <= 0 || part->gaps[falling] < FALLEN * correction) {
        int end = pc_min(met, falling);
        if (roughness(part, side->unrepaired, 0, end) <=
            ROUGHER * roughness(part, side->repaired, 0, end))
            return 0;
    }
    return roughness(part, side->repaired, start, met) >
                   ROUGHER * roughness(part, side->unrepaired, start, met)
               ? start
               : NEVER;
}

static void plan(struct part *part, float size)
{
    const struct pc_repair_side *side = part->side;
    for (int i = 0; i < side->count; i++)
        part->gaps[i] = gap(part, &side->repaired[i], &side->unrepaired[i]);
    float correction = gap(part, side->corrected, &side->unrepaired[0]);
    int met = meeting(
        part, pc_clampf(TOLERANCE * correction, LEAST_TOLERANCE * size, MOST_TOLERANCE * size));
    int falls = met < side->count ? fall(part, correction, met) : NEVER;
    part->is_corrected = correction > LEAST_TOLERANCE * size;
    part->reentry = falls == NEVER || side->leads_in ? NEVER : met;
    if (falls < frames_in(side, FADE_TIME) || (side->leads_in && !part->is_corrected))
        part->exit = 0;
    else if (falls != NEVER || !side->leads_in)
        part->exit = falls;
    else
        part->exit = met < side->count ? met : surest_exit(part);
}

/* A track in which the actor is absent has only a held pose to offer. */
static float share_of(const struct part *part, int index)
{
    const struct pc_repair_side *side = part->side;
    int root = side->body->joints[part->joint].root;
    bool in_repaired = pc_actor_confidence(side->body, side->repaired[index].confidences, root) > 0;
    bool in_unrepaired =
        pc_actor_confidence(side->body, side->unrepaired[index].confidences, root) > 0;
    if (in_repaired != in_unrepaired)
        return in_repaired && part->is_corrected ? 1 : 0;
    return share_before(part, part->exit, index) + fade(side, part->reentry, index);
}

float *pc_repaired_shares(const struct pc_repair_side *side)
{
    const struct pc_skeleton *body = side->body;
    int count = body->joint_count, *part_of = PC_NEW(int, count);
    float *shares = PC_NEW(float, side->count *count), *gaps = PC_NEW(float, side->count);
    pc_find_parts(body, part_of);
    for (int first = 0; first < count; first++) {
        if (part_of[first] != first)
            continue;
        struct part part = {side, part_of, first, .gaps = gaps};
        plan(&part, pc_skeleton_size(body));
        for (int i = 0; i < side->count; i++) {
            float share = share_of(&part, i);
            for (int j = first; j < count; j++)
                if (part_of[j] == first)
                    shares[i * count + j] = share;
        }
    }
    PC_FREE(part_of, gaps);
    return shares;
}

void pc_find_settling(const struct pc_repair_side *side, float *settling)
{
    const float least = 1.5F, clear = 3; /* times the roughness of the next frames */
    const struct pc_skeleton *body = side->body;
    int *part_of = PC_NEW(int, body->joint_count),
        last = pc_min(side->count - 2, 1 + frames_in(side, FALLING_TIME));
    pc_find_parts(body, part_of);
    for (int j = 0; j < body->joint_count; j++) {
        const struct part part = {side, part_of, .joint = part_of[j]};
        float usual = roughness(&part, side->repaired, 2, last) / (float)pc_max(last - 1, 1);
        settling[j] = pc_smoothstep(
            least, clear, roughness(&part, side->repaired, 1, 1) / pc_maxf(usual, 1e-12F));
    }
    free(part_of);
}
