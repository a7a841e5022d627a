/* Cloth slides over a tracked mesh by more than a warp can undo, and a mean of views that still
 * differ would wipe out print and faces. So each patch has a reference view, and another joins it
 * in the blend only as far as it then shows the same detail. Plain or well aligned parts get the
 * mean of many views, and the rest stay as sharp as one.
 *
 * A good reference is near, square, still and like the consensus. As in Lempitsky and Ivanov's
 * mosaics (2007), a change of reference between neighbours has a cost, which is high where there is
 * detail to cut through and highest on a face. Frames are chosen first, since the views of one
 * frame differ least, and then a view within each. */
#include "methods/texture/select.h"

#include "base/memory.h"
#include "math/statistics.h"
#include "methods/texture/potts.h"
#include "solve/robust.h"

static const float BLURRING_SPEED = 12; /* pixels a frame */
static const float ODD_MISFIT = 2;      /* against the mean misfit: it halves a score */

/* Of a change of frame, against scores of up to about 1. A change of view costs a share of that.
 * A patch whose views are DETAIL levels from their mean is half way from plain to detailed. */
static const float PLAIN_COST = 0.03F, DETAIL_COST = 1.5F, FACE_COST = 10, VIEW_SHARE = 0.15F;
static const float DETAIL = 20;

/* For where the reference does not see: a view of the same frame, and any other. */
static const float SAME_FRAME = 0.02F, OTHER_FRAME = 2e-4F;

static const float NOISE = 8;              /* levels: a misfit that says nothing */
static const float CONTRAST_SHARE = 0.15F; /* of the reference's variance, in the misfit allowed */
static const float LEAST_SHARE = 0.03F;    /* of the best weight */

static float stillness(const struct pc_views *views, int view, int vertex)
{
    float speed = pc_length(views->poses[views->items[view].pose].velocities[vertex]);
    return pc_cauchy_weight(speed * speed, pc_square(BLURRING_SPEED * views->pixel_size));
}

/* Scores each view of the patch, and each pose by its best view. Gives the cost of a change. */
static float score(const struct pc_alignment *alignment, const struct pc_views *views, int p,
                   float *of_views, float *of_poses)
{
    const struct pc_texture_projections *all = &alignment->projections[p];
    int vertex = alignment->points[PC_RUNS_A_PATCH * p].vertices[0][0];
    float total = 1e-9F, misfit = 0;
    for (const struct pc_texture_projection *own = all->items; own < all->items + all->count;
         own++) {
        total += own->support;
        misfit += own->support * own->misfit;
    }
    misfit /= total;
    for (const struct pc_texture_projection *own = all->items; own < all->items + all->count;
         own++) {
        float *best = &of_poses[views->items[own->view].pose];
        of_views[own->view] = own->support * stillness(views, own->view, vertex) *
                              pc_cauchy_weight(own->misfit, ODD_MISFIT * misfit + NOISE * NOISE);
        *best = pc_maxf(*best, of_views[own->view]);
    }
    return PLAIN_COST + DETAIL_COST * (1 - pc_cauchy_weight(misfit, DETAIL * DETAIL));
}

void pc_choose_references(struct pc_alignment *alignment, const struct pc_views *views)
{
    int count = alignment->patches.count, *poses = PC_NEW(int, count), *chosen = PC_NEW(int, count);
    float *of_views = PC_NEW(float, count * views->count);
    float *of_poses = PC_NEW(float, count * views->pose_count);
    float *frame_costs = PC_NEW(float, count), *view_costs = PC_NEW(float, count);
    for (int p = 0; p < count; p++) {
        float cost = score(alignment, views, p, &of_views[p * views->count],
                           &of_poses[p * views->pose_count]);
        frame_costs[p] = alignment->is_face[p] ? FACE_COST : cost;
        view_costs[p] = VIEW_SHARE * cost;
    }
    pc_label_graph(&alignment->patches.neighbours, frame_costs, of_poses, views->pose_count, poses);
    for (int p = 0; p < count; p++)
        for (int i = 0; i < views->count; i++)
            of_views[p * views->count + i] *= views->items[i].pose == poses[p] ? 1 : SAME_FRAME;
    pc_label_graph(&alignment->patches.neighbours, view_costs, of_views, views->count, chosen);
    for (int p = 0; p < count; p++)
        for (int i = 0; i < alignment->projections[p].count; i++) {
            struct pc_texture_projection *own = &alignment->projections[p].items[i];
            own->priority = views->items[own->view].pose == poses[p] ? SAME_FRAME : OTHER_FRAME;
            own->priority = own->view == chosen[p] ? 1 : own->priority;
        }
    PC_FREE(poses, chosen, of_views, of_poses, frame_costs, view_costs);
}

/* A weight falls to 0 as its projection drops out of the best few, so that leaves no seam. */
static void keep_best(struct pc_texture_projections *all, float tolerance)
{
    float weights[PC_MOST_VIEWS], best = 1e-20F;
    for (int i = 0; i < all->count; i++) {
        struct pc_texture_projection *own = &all->items[i];
        weights[i] = own->weight =
            own->support * pc_geman_mcclure_weight(own->misfit, tolerance * tolerance +
                                                                    CONTRAST_SHARE * own->contrast);
        best = pc_maxf(best, own->weight);
    }
    float least = LEAST_SHARE * best;
    if (all->count > PC_MOST_BLENDED)
        least = pc_maxf(least, pc_quantile(weights, all->count,
                                           1 - (PC_MOST_BLENDED + 0.5F) / (float)all->count));
    all->blended_count = 0;
    for (const struct pc_texture_projection *own = all->items; own < all->items + all->count; own++)
        if (own->weight > least && all->blended_count < PC_MOST_BLENDED) {
            struct pc_texture_projection *kept = &all->blended[all->blended_count++];
            *kept = *own;
            kept->weight *= (own->weight - least) / best;
        }
}

void pc_choose_blended(struct pc_alignment *alignment, float tolerance)
{
    for (int p = 0; p < alignment->patches.count; p++)
        keep_best(&alignment->projections[p], tolerance);
}
