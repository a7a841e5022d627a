/* Blocks are sought in the whole of each picture, and RANSAC finds the rigid motion that most of
 * them share. A block matches only if it is drawn within about 15 degrees of its true orientation,
 * so several poses are tried in turn: the one that trimmed ICP finds on the scan, the last that was
 * seen, the template's, and that turned about each axis. */
#include "methods/patch/relocalise.h"

#include "base/memory.h"
#include "math/noise.h"
#include "math/statistics.h"
#include "mesh/nearest.h"
#include "solve/twist.h"

enum { BLOCKS = 32, BLOCK_RADIUS = 14, RANSAC_TRIALS = 400, LEAST_INLIERS = 4 };
enum { ICP_POINTS = 200, ICP_STEPS = 24, TURNS = 6 };

/* Of the subject's size: how far an expression may take a block from the rigid motion. */
static const float INLIER_DISTANCE = 0.04F;

static const float TURN = 0.45F; /* radians */

/* The share of the points that ICP fits. The rest may be hidden, or in another expression. */
static const float TRIMMED_SHARE = 0.7F;

struct relocaliser {
    struct pc_patch_context *context;
    const struct pc_block_matcher *matcher;
    const pc_vec3 *rest;
    pc_vec3 middle; /* of that */
    int band;
};

/* Point-to-plane, with the plane across the line to the nearest point, which needs no normals.
 * Returns the greatest distance that it did not trim. */
static float trimmed_icp(const struct relocaliser *job, const struct pc_nearest *scan,
                         struct pc_similarity *motion)
{
    const struct pc_patches *regions = job->matcher->regions;
    int count = pc_min(regions->count, ICP_POINTS);
    pc_vec3 points[ICP_POINTS], misses[ICP_POINTS];
    float lengths[ICP_POINTS], reach = 0;
    for (int step = 0; step < ICP_STEPS; step++) {
        for (int i = 0; i < count; i++) {
            points[i] = pc_transform(motion, regions->items[i * regions->count / count].centre);
            misses[i] = pc_sub(points[i], pc_nearest_find(scan, points[i], -1).position);
            lengths[i] = pc_length(misses[i]);
        }
        reach = pc_quantile(lengths, count, TRIMMED_SHARE);
        pc_vec3 centre = pc_transform(motion, job->middle);
        struct pc_twist_term term = {0};
        for (int i = 0; i < count; i++) {
            float length = pc_length(misses[i]);
            if (length > 0 && length <= reach)
                pc_twist_term_add_plane(&term, pc_sub(points[i], centre),
                                        pc_scale(misses[i], 1 / length), length, 1);
        }
        float damping = (float)count * (0.002F + reach / job->context->size);
        *motion = pc_twist_term_step(&term, centre, *motion, damping, job->context->size / 4);
    }
    return reach;
}

/* From where the subject was last seen and from the template's pose, each also moved onto the
 * scan's middle. */
static struct pc_similarity register_to_scan(const struct relocaliser *job,
                                             struct pc_similarity last)
{
    enum { STARTS = 4 };
    const struct pc_mesh *surface = job->context->scan.surface;
    struct pc_similarity motions[STARTS] = {last, PC_IDENTITY_TRANSFORM, last,
                                            PC_IDENTITY_TRANSFORM};
    struct pc_nearest scan = {0};
    float errors[STARTS];
    pc_nearest_build(&scan, surface);
#pragma omp parallel for schedule(dynamic)
    for (int i = 0; i < STARTS; i++) {
        pc_vec3 shift = pc_sub(pc_mesh_middle(surface), pc_transform(&motions[i], job->middle));
        motions[i].translation = pc_add_scaled(motions[i].translation, shift, i < 2 ? 0 : 1);
        errors[i] = trimmed_icp(job, &scan, &motions[i]);
    }
    pc_nearest_free(&scan);
    int best = 0;
    for (int i = 1; i < STARTS; i++)
        best = errors[i] < errors[best] ? i : best;
    return motions[best];
}

static struct pc_rigid_fit fit_inliers(const struct pc_block_match *matches, int count,
                                       struct pc_similarity motion, float distance)
{
    struct pc_rigid_fit fit = {0};
    for (int i = 0; i < count; i++)
        if (pc_distance(pc_transform(&motion, matches[i].from), matches[i].to) < distance)
            pc_rigid_fit_add(&fit, matches[i].from, matches[i].to, 1);
    return fit;
}

/* The fit's weight is the number of inliers. */
static struct pc_rigid_fit ransac(const struct pc_block_match *matches, int count, float distance)
{
    struct pc_rigid_fit best = {0};
    for (int trial = 0; count >= LEAST_INLIERS && trial < RANSAC_TRIALS; trial++) {
        struct pc_rigid_fit fit = {0};
        for (int k = 0; k < 3; k++) {
            const struct pc_block_match *match =
                &matches[pc_hash((uint32_t)trial, k) % (uint32_t)count];
            pc_rigid_fit_add(&fit, match->from, match->to, 1);
        }
        fit = fit_inliers(matches, count, pc_rigid_fit_solve(&fit), distance);
        best = fit.weight > best.weight ? fit : best;
    }
    return best;
}

static void move_mesh(struct pc_patch_context *context, const pc_vec3 *from,
                      struct pc_similarity motion)
{
    for (int v = 0; v < context->mesh.vertex_count; v++)
        context->mesh.positions[v] = pc_transform(&motion, from[v]);
    pc_patch_context_update_visibility(context);
}

static bool search_from(const struct relocaliser *job, struct pc_similarity pose)
{
    const struct pc_block_search search = {job->band, BLOCK_RADIUS, PC_MAX_IMAGE_SIDE};
    int regions = job->matcher->regions->count, count = pc_min(regions, BLOCKS), found = 0;
    struct pc_block_match matches[BLOCKS];
    move_mesh(job->context, job->rest, pose);
#pragma omp parallel for schedule(dynamic)
    for (int i = 0; i < count; i++)
        matches[i] = pc_match_block(job->matcher, i * regions / count, search);
    for (int i = 0; i < count; i++)
        if (matches[i].is_found)
            matches[found++] = matches[i];
    struct pc_rigid_fit fit = ransac(matches, found, INLIER_DISTANCE * job->context->size);
    if (fit.weight < LEAST_INLIERS)
        return false;
    move_mesh(job->context, job->context->mesh.positions, pc_rigid_fit_solve(&fit));
    return true;
}

bool pc_relocalise(struct pc_patch_context *context, const struct pc_block_matcher *matcher,
                   const pc_vec3 *rest, struct pc_similarity last, int band, bool thorough)
{
    const struct relocaliser job = {
        context, matcher, rest, pc_box_middle(pc_box_of(rest, context->mesh.vertex_count)), band};
    if (context->scan.surface && search_from(&job, register_to_scan(&job, last)))
        return true;
    if ((thorough || !context->scan.surface) && search_from(&job, last))
        return true;
    static const pc_vec3 AXES[TURNS + 1] = {{0, 0, 0},  {1, 0, 0}, {-1, 0, 0}, {0, 1, 0},
                                            {0, -1, 0}, {0, 0, 1}, {0, 0, -1}};
    for (int i = 0; thorough && i <= TURNS; i++)
        if (search_from(&job, pc_compose_twist(PC_IDENTITY_TRANSFORM, job.middle,
                                               pc_scale(AXES[i], TURN), (pc_vec3){0})))
            return true;
    return false;
}
