/* Hypothesise and test. An unexplained point, paired with the piece's surfel that faces most like
 * it, proposes a shift. The proposal that lays most of the piece on unexplained surface wins. */
#include "track/recover.h"

#include "base/memory.h"

enum { PROPOSALS = 96, PROBES = 3 * PC_MAX_LANES };

/* Shares of a piece's area: it is lost with less than the first matched, and found with more than
 * the second. A ball in two hands still shows more than either. */
static const float LOST = 0.35F, FOUND = 0.5F;

static const float LEAST_COSINE = 0.85F; /* about 30 degrees: the piece has not turned much */

struct search {
    const struct pc_model *model;
    const struct pc_surfel *unexplained;
    int unexplained_count;
    const int *members;
    int member_count;
};

void pc_recovery_free(struct pc_recovery *recovery)
{
    PC_FREE(recovery->unexplained, recovery->areas, recovery->supports, recovery->members);
}

static int spread(int index, int picks, int count)
{
    return (int)((long)index * count / picks);
}

static pc_vec3 propose(const struct search *search, const struct pc_surfel *point)
{
    const struct pc_surfel *posed = search->model->posed, *best = &posed[search->members[0]];
    for (int i = 1; i < search->member_count; i++)
        if (pc_dot(posed[search->members[i]].normal, point->normal) >
            pc_dot(best->normal, point->normal))
            best = &posed[search->members[i]];
    return pc_sub(point->position, best->position);
}

static float share_that_fits(const struct search *search, pc_vec3 shift)
{
    struct pc_surfel probes[PROBES];
    int32_t order[PROBES], nearest[PROBES];
    float distances[PROBES];
    for (int i = 0; i < PROBES; i++) {
        order[i] = i;
        probes[i] = search->model->posed[search->members[spread(i, PROBES, search->member_count)]];
        probes[i].position = pc_add(probes[i].position, shift);
    }
    PC_DISPATCH(pc_find_nearest)
    (probes, order, PROBES, search->unexplained, search->unexplained_count,
     (struct pc_search){LEAST_COSINE, 0}, nearest, distances);
    int fitting = 0;
    for (int i = 0; i < PROBES; i++)
        fitting += distances[i] < pc_square(0.7F * search->model->spacing);
    return (float)fitting / PROBES;
}

static bool find_shift(const struct search *search, float longest_jump, pc_vec3 *shift)
{
    float best = FOUND;
    int proposals = pc_min(PROPOSALS, search->unexplained_count);
    for (int i = 0; i < proposals; i++) {
        pc_vec3 proposal =
            propose(search, &search->unexplained[spread(i, proposals, search->unexplained_count)]);
        float share = pc_length(proposal) < longest_jump ? share_that_fits(search, proposal) : 0;
        if (share > best) {
            best = share;
            *shift = proposal;
        }
    }
    return best > FOUND;
}

static void measure_support(struct pc_recovery *recovery, const struct pc_patches *patches,
                            const struct pc_model *model)
{
    PC_RESERVE(recovery->areas, patches->piece_count);
    PC_RESERVE(recovery->supports, patches->piece_count);
    PC_ZERO(recovery->areas, patches->piece_count);
    PC_ZERO(recovery->supports, patches->piece_count);
    for (int s = 0; s < model->count; s++) {
        int piece = patches->items[model->rest[s].label].piece;
        recovery->areas[piece] += model->rest[s].area;
        recovery->supports[piece] += pc_minf(model->pulls[s].weight, model->rest[s].area);
    }
}

bool pc_recover_pieces(struct pc_recovery *recovery, const struct pc_patches *patches,
                       const struct pc_model *model, const struct pc_target *target,
                       float longest_jump, struct pc_patch_pose *poses)
{
    measure_support(recovery, patches, model);
    struct search search = {
        .model = model,
        .unexplained = PC_RESERVE(recovery->unexplained, target->surfels.count),
        .members = PC_RESERVE(recovery->members, model->count),
    };
    for (int i = 0; i < target->surfels.count; i++)
        if (target->explained[i] < 0.5F)
            recovery->unexplained[search.unexplained_count++] = target->surfels.items[i];

    bool moved = false;
    for (int piece = 0; piece < patches->piece_count; piece++) {
        if (recovery->supports[piece] >= LOST * recovery->areas[piece])
            continue;
        search.member_count = 0;
        for (int s = 0; s < model->count; s++)
            if (patches->items[model->rest[s].label].piece == piece)
                recovery->members[search.member_count++] = s;
        pc_vec3 shift = {0};
        if (!find_shift(&search, longest_jump, &shift))
            continue;
        for (int k = 0; k < patches->count; k++)
            if (patches->items[k].piece == piece)
                poses[k].centre = pc_add(poses[k].centre, shift);
        moved = true;
    }
    return moved;
}
