/* The trunk and each limb are judged apart, by where their two tracks come to agree.
 *
 * If they never do, or the unrepaired one jumps to the other, the limb was lost: the repaired track
 * takes over. If the repaired one falls back, the pictures are against the correction. Its fall is
 * a jump, so the limb keeps the unrepaired motion, and the correction is only added to that. */
#include "methods/repair/handover.h"

#include "math/smoothstep.h"
#include "skeleton/parts.h"

/* Seconds. A correction of 170 mm fades by at most 20 mm a frame, at 25 a second. */
static const float FADE_TIME = 0.5F;
static const float AGREEING_TIME = 0.25F; /* a swinging limb passes a stuck one sooner */

/* Two tracks agree within a share of the correction, between two shares of the body's size. */
static const float TOLERANCE = 0.3F, LEAST_TOLERANCE = 0.015F, MOST_TOLERANCE = 0.04F;

static const float ROUGHER = 1.5F;  /* than the other, for a track to be the one that jumped */
static const float BENEFIT = 0.15F; /* of the doubt, to the repaired track's confidence */

enum { JUMP_FRAMES = 3 }; /* a tracker may take so long to fall back */

/* The trunk, or a limb from where it leaves the trunk. */
struct part {
    const struct pc_repair_side *side;
    const int *part_of;
    int joint;
    bool is_corrected;
    float leaves, returns; /* the frames at which the repaired track starts to fade out, and in */
};

static float fade_frames(const struct pc_repair_side *side)
{
    return pc_maxf(FADE_TIME * side->frame_rate, 1);
}

/* Rises from 0 at `start`, and reaches 1 before the side ends. */
static float fade(const struct pc_repair_side *side, float start, int index)
{
    float end = start + fade_frames(side);
    return isinf(start)
               ? (float)(start < 0)
               : pc_smoothstep(start, side->is_open ? end : pc_minf(end, (float)side->count),
                               (float)index);
}

float pc_correction_share(const struct pc_repair_side *side, int index)
{
    return 1 - fade(side, 0, index);
}

/* A part carries the joints at the far ends of its bones. */
static bool carries(const struct part *part, int joint)
{
    int parent = part->side->body->joints[joint].parent;
    return part->part_of[parent < 0 ? joint : parent] == part->joint;
}

/* The RMS distance of the part's joints in two poses. */
static float gap(const struct part *part, const struct pc_pose_frame *a,
                 const struct pc_pose_frame *b)
{
    float sum = 0, count = 0;
    for (int j = 0; j < part->side->body->joint_count; j++)
        if (carries(part, j)) {
            sum += pc_distance_squared(a->bones[j].position, b->bones[j].position);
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
    const struct pc_repair_side *side = part->side;
    int first = 0;
    for (int i = 0; i < side->count && (float)(i - first) <= AGREEING_TIME * side->frame_rate; i++)
        if (gap(part, &side->repaired[i], &side->unrepaired[i]) > tolerance)
            first = i + 1;
    return first;
}

/* Where to leave the repaired track, up to `latest`, for the most confidence in all. */
static float surest_exit(const struct part *part, float latest)
{
    const struct pc_repair_side *side = part->side;
    float best = 0, most = -INFINITY;
    for (int start = 0; (float)start <= latest; start++) {
        float gain = 0;
        for (int i = 1; i < side->count; i++)
            for (int j = 0; j < side->body->joint_count; j++)
                if (carries(part, j))
                    gain += (1 - fade(side, (float)start, i)) *
                            (side->repaired[i].confidences[j] + BENEFIT -
                             side->unrepaired[i].confidences[j]);
        if (gain > most)
            most = gain, best = (float)start;
    }
    return best;
}

static void plan(struct part *part, float size)
{
    const struct pc_repair_side *side = part->side;
    float correction = gap(part, side->corrected, &side->unrepaired[0]), length = fade_frames(side);
    float latest = pc_maxf((float)side->count - length, 0);
    int met = meeting(
        part, pc_clampf(TOLERANCE * correction, LEAST_TOLERANCE * size, MOST_TOLERANCE * size));
    part->is_corrected = correction > LEAST_TOLERANCE * size;
    part->leaves = part->returns = INFINITY;
    if (side->leads_in && !part->is_corrected) {
        part->leaves = -INFINITY;
        return;
    }
    if (met == side->count) {
        part->leaves = side->leads_in ? surest_exit(part, latest) : INFINITY;
        return;
    }
    bool is_soon = (float)met <= length;
    int first = is_soon ? 0 : met - JUMP_FRAMES;
    float repaired = roughness(part, side->repaired, first, met),
          unrepaired = roughness(part, side->unrepaired, first, met);
    if (is_soon ? unrepaired <= ROUGHER * repaired : repaired > ROUGHER * unrepaired) {
        part->leaves = is_soon ? -INFINITY : pc_maxf((float)first - length, 0);
        part->returns = side->leads_in ? INFINITY : (float)met;
    } else if (side->leads_in) {
        part->leaves = pc_minf((float)met, latest);
    }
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
    return 1 - fade(side, part->leaves, index) + fade(side, part->returns, index);
}

float *pc_repaired_shares(const struct pc_repair_side *side)
{
    const struct pc_skeleton *body = side->body;
    int count = body->joint_count, *part_of = PC_NEW(int, count);
    float *shares = PC_NEW(float, side->count *count), size = pc_skeleton_size(body);
    pc_find_parts(body, part_of);
    for (int first = 0; first < count; first++) {
        if (part_of[first] != first)
            continue;
        struct part part = {side, part_of, .joint = first};
        plan(&part, size);
        for (int i = 0; i < side->count; i++) {
            float share = share_of(&part, i);
            for (int j = first; j < count; j++)
                if (part_of[j] == first)
                    shares[i * count + j] = share;
        }
    }
    free(part_of);
    return shares;
}
