/* pc-motion plants joints, and knows of no floor. A character's soles are further out, so its feet
 * are planted once more. A foot is in contact while its sole is low, and its slowest point is slow.
 * Its sole then belongs on the floor, and what that point slips is taken back. Two-bone inverse
 * kinematics takes it there, with its rotation kept. A nearly straight knee would snap if it took
 * up all of that, so it is damped, and the hips rise or sink by the rest. They also rise for a
 * hand, a knee or a hem that would be below the floor. */
#include "apps/export/animation.h"

#include "apps/export/floor.h"
#include "io/skeleton/bvh.h"
#include "math/noise.h"
#include "math/smoothstep.h"

/* In the actor's sizes, and those per second. Contact fades between the two of a pair. */
static const float LOW = 0.015F, HIGH = 0.035F, SLOW = 0.15F, FAST = 0.45F;
static const float MOST_HOLD = 0.015F; /* a foot that slips further is really sliding */
static const float NOTABLE_DEPTH = 0.06F;

/* Seconds. */
static const float SPEED_TIME = 0.04F; /* on each side of a frame */
static const float RELEASE_TIME = 0.08F;

static const float KNEE_DAMPING = 0.12F; /* legs a radian: the slope at a bend of 30 degrees */
static const float CONFIDENT = 0.5F;

enum { ROUNDS = 2 }; /* the second puts the feet back after the hips have moved */

struct record {
    struct pc_bone bones[PC_HUMANOID_BONES];
};

/* An even sample of those that were given, by reservoir sampling. */
struct points {
    int count, given;
    pc_vec3 *items;
};

static void add_point(struct points *points, pc_vec3 point)
{
    enum { MOST_POINTS = 1 << 15 };
    uint32_t given = (uint32_t)++points->given;
    uint32_t place =
        given <= MOST_POINTS ? (uint32_t)points->count++ : pc_hash(0, points->given) % given;
    if (place < MOST_POINTS)
        PC_RESERVE(points->items, points->count)[place] = point;
}

static pc_vec3 lowest_point(const struct pc_avatar *character, const struct pc_bone *bones)
{
    pc_vec3 lowest[3];
    pc_avatar_lowest(character, bones, lowest);
    pc_vec3 foot = lowest[lowest[1].y < lowest[0].y];
    return foot.y < lowest[2].y ? foot : lowest[2];
}

bool pc_animation_read(struct pc_animation *clip, const struct pc_cast *cast,
                       struct pc_performance *p, struct pc_warnings *warnings, struct pc_error *err)
{
    struct points points[2] = {0}; /* of doubtful actors, and of confident ones */
    clip->cast = cast;
    clip->rate = p->playback.rate;
    for (int i = 0; i < cast->count; i++)
        clip->size = pc_maxf(clip->size, cast->characters[i].humanoid.joints[PC_HEAD_TOP].rest.y);
    while (pc_performance_next(p, err)) {
        clip->first_frame = p->pose.frame - clip->frame_count++;
        for (int i = 0; i < cast->count; i++) {
            const struct pc_avatar *character = &cast->characters[i];
            struct record record;
            pc_humanoid_follow(&character->humanoid, p->pose.bones, record.bones);
            pc_spool_push(&clip->spool, &record, sizeof record, err);
            struct points *list = &points[pc_actor_confidence(&p->skeleton, p->pose.confidences,
                                                              character->root) >= CONFIDENT];
            add_point(list, lowest_point(character, record.bones));
        }
    }
    const struct points *best = &points[points[1].count > 0];
    if (!pc_failed(err))
        clip->floor_from_world =
            pc_level_floor(best->items, best->count, clip->size, !p->playback.axis, warnings);
    PC_FREE(points[0].items, points[1].items);
    return !pc_failed(err);
}

void pc_animation_free(struct pc_animation *clip)
{
    pc_spool_free(&clip->spool);
}

/* Past either end, the frame at that end. */
static bool read_frame(const struct pc_animation *clip, int character, int frame,
                       struct pc_bone *bones, struct pc_error *err)
{
    off_t place = (off_t)pc_clamp(frame, 0, clip->frame_count - 1) * clip->cast->count + character;
    if (!pc_spool_read(&clip->spool, place * (off_t)sizeof(struct record), bones,
                       sizeof(struct record), err))
        return false;
    for (int b = PC_HIPS; b < PC_HUMANOID_BONES; b++)
        bones[b] = (struct pc_bone){
            pc_bone_transform_point(&clip->floor_from_world, bones[b].position),
            pc_multiply(clip->floor_from_world.rotation, bones[b].world_from_rest)};
    return true;
}

/* The frames round the present one, as they were tracked. */
struct neighbours {
    struct record earlier, previous, later;
    float seconds; /* from the earlier to the later */
};

static int leg_of(int side)
{
    return PC_LEGS + side * PC_LEG_BONES;
}

/* How the point of the sole beneath one of a foot's joints moves from one frame to another. */
static pc_vec3 sole_motion(const struct pc_humanoid *humanoid, int bone, const struct pc_bone *from,
                           const struct pc_bone *to)
{
    pc_vec3 down = {0, -humanoid->joints[bone].rest.y, 0};
    return pc_sub(pc_add(to[bone].position, pc_apply(to[bone].world_from_rest, down)),
                  pc_add(from[bone].position, pc_apply(from[bone].world_from_rest, down)));
}

/* Updates a foot's hold, and gives its contact, of 0 to 1. */
static float hold_foot(const struct pc_animation *clip, struct pc_animation_player *player,
                       int side, const struct neighbours *near, float height)
{
    const struct pc_humanoid *humanoid = &clip->cast->characters[player->character].humanoid;
    float speed = INFINITY;
    pc_vec3 slip = {0};
    for (int b = leg_of(side) + PC_ANKLE; b < leg_of(side + 1); b++) {
        float own = pc_length(sole_motion(humanoid, b, near->earlier.bones, near->later.bones)) /
                    near->seconds;
        if (own < speed)
            speed = own, slip = sole_motion(humanoid, b, near->previous.bones, player->bones);
    }
    float contact = pc_smoothstep(HIGH, LOW, height / clip->size) *
                    pc_smoothstep(FAST, SLOW, speed / clip->size);
    pc_vec3 hold = pc_add_scaled(player->holds[side], (pc_vec3){slip.x, 0, slip.z}, -contact);
    hold = pc_scale(hold, expf(-(1 - contact) / (RELEASE_TIME * clip->rate)));
    float most = MOST_HOLD * clip->size;
    player->holds[side] = pc_scale(hold, most / pc_maxf(pc_length(hold), most));
    return contact;
}

static void raise_body(struct pc_bone *bones, float height)
{
    for (int b = PC_HIPS; b < PC_HUMANOID_BONES; b++)
        bones[b].position.y += height;
}

static void turn_bone(struct pc_bone *bone, pc_vec3 rodrigues)
{
    bone->world_from_rest = pc_multiply(pc_rotation(rodrigues), bone->world_from_rest);
}

/* Takes the ankle towards a target. The knee takes a damped Gauss-Newton step on the distance from
 * hip to ankle, and the hip then aims the leg. */
static void reach(const struct pc_humanoid *humanoid, int side, pc_vec3 target,
                  struct pc_bone *bones)
{
    struct pc_bone *leg = &bones[leg_of(side)];
    pc_vec3 thigh = pc_sub(leg[PC_LEG].position, leg[PC_UP_LEG].position),
            shin = pc_sub(leg[PC_ANKLE].position, leg[PC_LEG].position),
            whole = pc_add(thigh, shin), wanted = pc_sub(target, leg[PC_UP_LEG].position),
            hinge = pc_apply(leg[PC_UP_LEG].world_from_rest, (pc_vec3){1, 0, 0});
    float slope = pc_dot(pc_unit(whole), pc_cross(hinge, shin)),
          damping = KNEE_DAMPING * (pc_length(thigh) + pc_length(shin));
    pc_vec3 bend = pc_scale(hinge, (pc_length(wanted) - pc_length(whole)) * slope /
                                       (pc_square(slope) + pc_square(damping)));
    pc_vec3 aim = pc_rodrigues_between(pc_add(thigh, pc_apply(pc_rotation(bend), shin)), wanted);
    turn_bone(&leg[PC_LEG], bend);
    turn_bone(&leg[PC_LEG], aim);
    turn_bone(&leg[PC_UP_LEG], aim);
    pc_humanoid_place(humanoid, leg_of(side), leg_of(side + 1), bones);
}

/* Lowers the body until a foot in contact is on the floor, or raises it until nothing is below. */
static void settle(const struct pc_avatar *character, const float contacts[2],
                   struct pc_bone *bones)
{
    pc_vec3 lowest[3];
    pc_avatar_lowest(character, bones, lowest);
    float drop = 0;
    for (int side = 0; side < 2; side++)
        if (contacts[side] > 0)
            drop = pc_maxf(drop, contacts[side] * lowest[side].y);
    for (int part = 0; part < 3; part++)
        drop = pc_minf(drop, lowest[part].y);
    raise_body(bones, -drop);
}

static void stand_on_floor(const struct pc_animation *clip, struct pc_animation_player *player,
                           const struct neighbours *near)
{
    const struct pc_avatar *character = &clip->cast->characters[player->character];
    struct pc_bone *bones = player->bones;
    pc_vec3 lowest[3], targets[2];
    pc_avatar_lowest(character, bones, lowest);
    float contacts[2] = {0};
    for (int side = 0; side < 2; side++) {
        float height = isfinite(lowest[side].y) ? lowest[side].y : clip->size;
        if (clip->plants_feet)
            contacts[side] = hold_foot(clip, player, side, near, height);
        targets[side] = pc_add(bones[leg_of(side) + PC_ANKLE].position, player->holds[side]);
        targets[side].y -= height < 0 ? height : contacts[side] * height;
    }
    for (int round = 0; round < ROUNDS; round++) {
        for (int side = 0; side < 2; side++)
            reach(&character->humanoid, side, targets[side], bones);
        settle(character, contacts, bones);
    }
    for (int part = 0; part < 3; part++)
        if (-lowest[part].y > player->depth)
            player->depth = -lowest[part].y, player->deepest = clip->first_frame + player->played;
}

/* On the floor under the hips, and turned by their twist about the vertical. Upside down there is
 * no such twist, so the heading is held. */
static void move_root(struct pc_animation_player *player)
{
    struct pc_bone hips = player->bones[PC_HIPS];
    pc_mat3 r = hips.world_from_rest;
    float step =
        remainderf(atan2f(r.x.z - r.z.x, r.x.x + r.z.z) - player->heading, 2 * (float)M_PI);
    player->heading += step * pc_smoothstep(-0.5F, 0.5F, r.y.y);
    player->bones[PC_ROOT] = (struct pc_bone){{hips.position.x, 0, hips.position.z},
                                              pc_rotation((pc_vec3){0, player->heading, 0})};
}

bool pc_animation_play(const struct pc_animation *clip, struct pc_animation_player *player,
                       struct pc_warnings *warnings, struct pc_error *err)
{
    int frame = player->played, who = player->character;
    int step = pc_max((int)lroundf(SPEED_TIME * clip->rate), 1),
        span = pc_min(frame + step, clip->frame_count - 1) - pc_max(frame - step, 0);
    struct neighbours near = {.seconds = (float)pc_max(span, 1) / clip->rate};
    if (frame == clip->frame_count || pc_failed(err) ||
        !read_frame(clip, who, frame, player->bones, err) ||
        !read_frame(clip, who, frame - 1, near.previous.bones, err) ||
        !read_frame(clip, who, frame - step, near.earlier.bones, err) ||
        !read_frame(clip, who, frame + step, near.later.bones, err))
        return false;
    stand_on_floor(clip, player, &near);
    move_root(player);
    if (++player->played == clip->frame_count && player->depth > NOTABLE_DEPTH * clip->size)
        pc_warnings_add(
            warnings,
            "frame %d: %s is lifted out of the floor by %.0f cm; the track may be wrong there",
            player->deepest, clip->cast->characters[who].name, 100 * player->depth);
    return true;
}

bool pc_animation_write_bvh(const struct pc_animation *clip, const char *path,
                            float units_per_metre, struct pc_warnings *warnings,
                            struct pc_error *err)
{
    int count = clip->cast->count;
    struct pc_skeleton all = {0};
    struct pc_animation_player *players = PC_NEW(struct pc_animation_player, count);
    struct record *records = PC_NEW(struct record, count);
    for (int i = 0; i < count; i++) {
        struct pc_humanoid own = clip->cast->characters[i].humanoid;
        own.joints[PC_HIPS].dof_count = 1; /* a joint that slides gets position channels */
        struct pc_skeleton actor = {PC_HUMANOID_BONES, 1, .joints = own.joints,
                                    .dofs = &(struct pc_dof){PC_HIPS, .is_prismatic = true},
                                    .start = &(float){0}};
        pc_append_actor(&all, &actor, PC_ROOT, "");
        players[i].character = i;
    }
    struct pc_bvh *bvh = pc_bvh_open(
        path, &all, (struct pc_bvh_params){{0, 1, 0}, units_per_metre, clip->rate}, err);
    for (int frame = 0; frame < clip->frame_count && !pc_failed(err); frame++) {
        for (int i = 0; i < count && pc_animation_play(clip, &players[i], warnings, err); i++)
            PC_COPY(records[i].bones, players[i].bones, PC_HUMANOID_BONES);
        pc_bvh_add(bvh, (const struct pc_bone *)records);
    }
    pc_bvh_finish(bvh, err);
    PC_FREE(players, records);
    pc_skeleton_free(&all);
    return !pc_failed(err);
}
