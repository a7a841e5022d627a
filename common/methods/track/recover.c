/* Hypothesise and test, as in RANSAC. An outlier of the target, paired with the piece's surfel
 * whose normal is most like its own, proposes a translation. The proposal that lays most of the
 * piece on outliers wins. */
#include "methods/track/recover.h"

#include "base/memory.h"

enum { PROPOSALS = 96, PROBES = 3 * PC_MAX_LANES };

/* Shares of a piece's area. It moves if this much fits elsewhere, and by this margin more than fits
 * now: a ball that has settled on its own shadow still fits there by a third or so. */
static const float FOUND = 0.5F, MARGIN = 0.25F;

static const float LEAST_COSINE = 0.85F; /* about 30 degrees: the piece has not turned much */

struct search {
    const struct pc_surfel_model *model;
    const struct pc_surfel *unexplained;
    int unexplained_count;
    const int *members;
    int member_count;
};

void pc_recovery_free(struct pc_recovery *recovery)
{
    PC_FREE(recovery->unexplained, recovery->members);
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

static float share_that_fits(const struct search *search, pc_vec3 shift,
                             const struct pc_surfel *points, int point_count)
{
    struct pc_surfel probes[PROBES];
    int32_t nearest[PROBES];
    float distances[PROBES];
    for (int i = 0; i < PROBES; i++) {
        probes[i] = search->model->posed[search->members[spread(i, PROBES, search->member_count)]];
        probes[i].position = pc_add(probes[i].position, shift);
    }
    PC_DISPATCH(pc_find_nearest)
    (probes, PROBES, points, point_count, (struct pc_match_metric){LEAST_COSINE, 0}, nearest,
     distances);
    int fitting = 0;
    for (int i = 0; i < PROBES; i++)
        fitting += distances[i] < pc_square(0.7F * search->model->spacing);
    return (float)fitting / PROBES;
}

static bool find_shift(const struct search *search, const struct pc_surfels *all, pc_vec3 *shift)
{
    float wanted = pc_maxf(FOUND,
                           share_that_fits(search, (pc_vec3){0}, all->items, all->count) + MARGIN),
          best = wanted;
    int proposals = pc_min(PROPOSALS, search->unexplained_count);
    for (int i = 0; i < proposals && best < 1; i++) {
        pc_vec3 proposal =
            propose(search, &search->unexplained[spread(i, proposals, search->unexplained_count)]);
        float share =
            share_that_fits(search, proposal, search->unexplained, search->unexplained_count);
        if (share > best) {
            best = share;
            *shift = proposal;
        }
    }
    return best > wanted;
}

bool pc_recover_pieces(struct pc_recovery *recovery, const struct pc_patches *patches,
                       const struct pc_surfel_model *model, const struct pc_icp_target *target,
                       struct pc_patch_pose *poses)
{
    struct search search = {
        .model = model,
        .unexplained = PC_RESERVE(recovery->unexplained, target->surfels.count),
        .members = PC_RESERVE(recovery->members, model->count),
    };
    float unexplained_area = 0;
    for (int i = 0; i < target->surfels.count; i++)
        if (target->inlier_posterior[i] < 0.5F) {
            recovery->unexplained[search.unexplained_count++] = target->surfels.items[i];
            unexplained_area += target->surfels.items[i].area;
        }

    bool moved = false;
    for (int piece = 0; piece < patches->piece_count; piece++) {
        float area = 0;
        search.member_count = 0;
        for (int s = 0; s < model->count; s++)
            if (patches->items[model->rest[s].label].piece == piece) {
                recovery->members[search.member_count++] = s;
                area += model->rest[s].area;
            }
        pc_vec3 shift = {0};
        if (area == 0 || unexplained_area < FOUND * area ||
            !find_shift(&search, &target->surfels, &shift))
            continue;
        for (int k = 0; k < patches->count; k++)
            if (patches->items[k].piece == piece)
                poses[k].centre = pc_add(poses[k].centre, shift);
        moved = true;
    }
    return moved;
}
