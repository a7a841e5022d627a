/* Cloth slides over a tracked mesh by more than a warp can undo, and a mean of views that still
 * differ would wipe out print and faces. So each patch has a reference view, and another joins it
 * in the blend only as far as it then shows the same detail. Plain or well aligned parts get the
 * mean of many views, and the rest stay as sharp as one.
 *
 * A good reference is near, square, still and like the consensus. Its score s is smoothed over the
 * patches, as a cost volume is filtered in stereo, by minimising
 *     sum_p (u_p - s_p)^2  +  sum over neighbours p, q of c_pq (u_p - u_q)^2,
 * where c grows with the detail there. One view, or else one frame, then holds a whole print, and
 * references change where the surface is plain. */
#include "methods/texture/select.h"

#include "base/memory.h"
#include "math/arrays.h"
#include "math/statistics.h"
#include "solve/robust.h"

static const float BLURRING_SPEED = 12; /* pixels a frame */

/* c on a plain surface, and its most; and the misfit, in levels of 255, that is half way. */
static const float PLAIN_COUPLING = 1, MOST_COUPLING = 30, DETAIL = 15;

static const float MISFIT = 14;         /* levels: a view that far from the reference counts 1/4 */
static const float LEAST_SHARE = 0.03F; /* of the best weight */

/* A priority is a ratio to the best score, squared again and again. It must not underflow. */
static const float LEAST_RATIO = 0.7F;
enum { SWEEPS = 30, SQUARINGS = 5 };

static float stillness(const struct pc_views *views, int view, int vertex)
{
    float speed = pc_length(views->poses[views->items[view].pose].velocities[vertex]);
    return pc_cauchy_weight(speed * speed, pc_square(BLURRING_SPEED * views->pixel_size));
}

/* A row has a score for each view, and then the best of each pose. Gives the patch's coupling. */
static float score(const struct pc_alignment *alignment, const struct pc_views *views, int p,
                   float *row)
{
    const struct pc_patch_sightings *all = &alignment->sightings[p];
    int vertex = alignment->points[PC_RUNS_A_PATCH * p].vertices[0][0];
    float total = 1e-9F, misfit = 0;
    for (const struct pc_sighting *own = all->items; own < all->items + all->count; own++) {
        float *best = &row[views->count + views->items[own->view].pose];
        row[own->view] = own->support * stillness(views, own->view, vertex);
        *best = pc_maxf(*best, row[own->view]);
        total += own->support;
        misfit += own->support * own->misfit;
    }
    return PLAIN_COUPLING + MOST_COUPLING * (1 - pc_cauchy_weight(misfit / total, DETAIL * DETAIL));
}

static void filter(const struct pc_csr *neighbours, const float *couplings, const float *scores,
                   int width, float *smooth)
{
    PC_COPY(smooth, scores, neighbours->count * width);
    for (int sweep = 0; sweep < SWEEPS; sweep++)
        for (int p = 0; p < neighbours->count; p++) {
            float *own = &smooth[p * width], total = 1;
            PC_COPY(own, &scores[p * width], width);
            for (int i = neighbours->start[p]; i < neighbours->start[p + 1]; i++) {
                int q = neighbours->items[i];
                float coupling = pc_minf(couplings[p], couplings[q]);
                pc_array_add_scaled(own, &smooth[q * width], coupling, width);
                total += coupling;
            }
            for (int i = 0; i < width; i++)
                own[i] *= 1 / total;
        }
}

static void prioritise(struct pc_patch_sightings *all, const struct pc_views *views,
                       const float *scores, const float *smooth)
{
    float best = 1e-20F;
    for (struct pc_sighting *own = all->items; own < all->items + all->count; own++) {
        float of_pose = smooth[views->count + views->items[own->view].pose];
        own->priority = sqrtf(scores[own->view]) * smooth[own->view] * of_pose * of_pose;
        best = pc_maxf(best, own->priority);
    }
    /* The few that all but tie share the place, so that references change without a seam. */
    for (struct pc_sighting *own = all->items; own < all->items + all->count; own++) {
        own->priority = pc_maxf(own->priority / best, LEAST_RATIO);
        for (int i = 0; i < SQUARINGS; i++)
            own->priority *= own->priority;
    }
}

void pc_choose_references(struct pc_alignment *alignment, const struct pc_views *views)
{
    int count = alignment->patches.count, width = views->count + views->pose_count;
    float *scores = PC_NEW(float, count *width), *smooth = PC_NEW(float, count *width);
    float *couplings = PC_NEW(float, count);
    for (int p = 0; p < count; p++)
        couplings[p] = score(alignment, views, p, &scores[p * width]);
    filter(&alignment->patches.neighbours, couplings, scores, width, smooth);
    for (int p = 0; p < count; p++)
        prioritise(&alignment->sightings[p], views, &scores[p * width], &smooth[p * width]);
    PC_FREE(scores, smooth, couplings);
}

/* A weight falls to 0 as its sighting drops out of the best few, so that leaves no seam. */
static void keep_best(struct pc_patch_sightings *all)
{
    float weights[PC_MOST_VIEWS], best = 1e-20F;
    for (int i = 0; i < all->count; i++) {
        struct pc_sighting *own = &all->items[i];
        weights[i] = own->weight =
            own->support * pc_geman_mcclure_weight(own->misfit, MISFIT * MISFIT);
        best = pc_maxf(best, own->weight);
    }
    float least = LEAST_SHARE * best;
    if (all->count > PC_MOST_BLENDED)
        least = pc_maxf(least, pc_quantile(weights, all->count,
                                           1 - (PC_MOST_BLENDED + 0.5F) / (float)all->count));
    all->blended_count = 0;
    for (const struct pc_sighting *own = all->items; own < all->items + all->count; own++)
        if (own->weight > least && all->blended_count < PC_MOST_BLENDED) {
            struct pc_sighting *kept = &all->blended[all->blended_count++];
            *kept = *own;
            kept->weight *= (own->weight - least) / best;
        }
}

void pc_choose_blended(struct pc_alignment *alignment)
{
    for (int p = 0; p < alignment->patches.count; p++)
        keep_best(&alignment->sightings[p]);
}
