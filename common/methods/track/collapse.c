/* A limb that has sunk into the body, or onto another limb, shares the scan's points with the
 * patches that belong there, and so explains far less than its area. That alone is no fault: an arm
 * pressed to the side does the same. Nor is a part of the scan that nothing explains, which may be
 * a shadow. The two together, of like size and near one another, are a collapse. Lengths are in
 * patch radii. */
#include "methods/track/collapse.h"

#include "base/memory.h"

static const float LEAST_LIMB_LENGTH = 3; /* from the middle of its piece */

/* A hand and half a forearm; and how far they stand off from the template. */
static const float LEAST_PART_AREA = 3, LEAST_PROTRUSION = 1.5F;

/* The share of its area that a collapsed limb explains at most. Two that coincide get half each. */
static const float MOST_EXPLAINED = 0.6F;

/* From a limb's root to the part's base: a joint farther up may have turned too. */
static const float MOST_ROOT_GAP = 4;

static const float TORN = 0.7F;       /* between two patches, at their border */
static const float CONTIGUOUS = 1.6F; /* in the surfels' spacings */

enum { MOST_OUTLIERS = 1024 }; /* more are clutter, and no limb */

/* Shortest paths from one patch, by label correction. Returns the farthest that it reaches. */
static int measure_from(struct pc_collapse *collapse, const struct pc_patches *patches, int start)
{
    float *distances = collapse->distances;
    int count = 0, farthest = start;
    for (int k = 0; k < patches->count; k++)
        distances[k] = INFINITY;
    distances[start] = 0;
    PC_RESERVE(collapse->queue, 1)[count++] = start;
    for (int head = 0; head < count; head++) {
        int k = collapse->queue[head];
        for (int i = patches->neighbours.start[k]; i < patches->neighbours.start[k + 1]; i++) {
            int l = patches->neighbours.items[i];
            float distance =
                distances[k] + pc_distance(patches->items[k].centre, patches->items[l].centre);
            if (distance < distances[l]) {
                distances[l] = distance;
                PC_RESERVE(collapse->queue, count + 1);
                collapse->queue[count++] = l;
            }
        }
    }
    for (int k = 0; k < patches->count; k++)
        farthest = isfinite(distances[k]) && distances[k] > distances[farthest] ? k : farthest;
    return farthest;
}

/* The patch whose greater distance from the two ends of its piece's longest path is least. */
static int middle_of_piece(struct pc_collapse *collapse, const struct pc_patches *patches, int any)
{
    int end = measure_from(collapse, patches, measure_from(collapse, patches, any)), middle = any;
    float *first = PC_NEW(float, patches->count), least = INFINITY;
    PC_COPY(first, collapse->distances, patches->count);
    measure_from(collapse, patches, end);
    for (int k = 0; k < patches->count; k++)
        if (pc_maxf(first[k], collapse->distances[k]) < least) {
            least = pc_maxf(first[k], collapse->distances[k]);
            middle = k;
        }
    free(first);
    return middle;
}

/* Tips are the local maxima of the distance from the middle. */
void pc_collapse_init(struct pc_collapse *collapse, const struct pc_patches *patches)
{
    const struct pc_csr *neighbours = &patches->neighbours;
    *collapse = (struct pc_collapse){
        .tips = PC_NEW(int, patches->count),
        .limb = PC_NEW(struct pc_ranked_patch, patches->count),
        .ranking = PC_NEW(struct pc_ranked_patch, patches->count),
        .distances = PC_NEW(float, patches->count),
    };
    const float *distances = collapse->distances;
    for (int first = 0, piece = 0; first < patches->count; first++) {
        if (patches->items[first].piece != piece)
            continue;
        measure_from(collapse, patches, middle_of_piece(collapse, patches, first));
        for (int k = first; k < patches->count; k++) {
            bool is_tip = patches->items[k].piece == piece &&
                          distances[k] > LEAST_LIMB_LENGTH * patches->radius;
            for (int i = neighbours->start[k]; is_tip && i < neighbours->start[k + 1]; i++)
                is_tip = distances[neighbours->items[i]] <= distances[k];
            if (is_tip)
                collapse->tips[collapse->tip_count++] = k;
        }
        piece++;
    }
}

void pc_collapse_free(struct pc_collapse *collapse)
{
    PC_FREE(collapse->tips, collapse->limb, collapse->ranking, collapse->distances, collapse->queue,
            collapse->members, collapse->is_left, collapse->near);
}

/* Takes an outlier, and those that are contiguous with it, out of `is_left` and into `members`. */
static int gather_contiguous(struct pc_collapse *collapse, const struct pc_icp_target *target,
                             int first, float reach)
{
    int count = 1, *members = collapse->members, near_count;
    members[0] = first;
    collapse->is_left[first] = false;
    for (int head = 0; head < count; head++) {
        PC_DISPATCH(pc_find_within)
        (target, target->surfels.items[members[head]].position, reach, collapse->near, &near_count);
        for (const int32_t *i = collapse->near; i < collapse->near + near_count; i++)
            if (collapse->is_left[*i]) {
                collapse->is_left[*i] = false;
                members[count++] = *i;
            }
    }
    return count;
}

/* False if those points of the scan are too few or too flat on the template to be a limb. */
static bool measure_part(const struct pc_surfel *points, const int *members, int count,
                         const struct pc_surfel_model *model, float radius,
                         struct pc_scan_part *part)
{
    *part = (struct pc_scan_part){0};
    pc_vec3 normals = {0};
    for (int i = 0; i < count; i++) {
        const struct pc_surfel *point = &points[members[i]];
        part->area += point->area;
        part->centre = pc_lerp(part->centre, point->position, point->area / part->area);
        normals = pc_add_scaled(normals, point->normal, point->area);
    }
    if (part->area < LEAST_PART_AREA * radius * radius || pc_length(normals) > part->area / 2)
        return false; /* the normals round a limb all but cancel */
    struct pc_surfel own[MOST_OUTLIERS];
    int32_t nearest[MOST_OUTLIERS];
    float distances[MOST_OUTLIERS], farthest = 0, sum = 0;
    for (int i = 0; i < count; i++)
        own[i] = points[members[i]];
    PC_DISPATCH(pc_find_nearest)
    (own, count, model->posed, model->count, (struct pc_match_metric){.least_cosine = -INFINITY},
     nearest, distances);
    for (int i = 0; i < count; i++) {
        const struct pc_surfel *point = &own[i];
        float least = distances[i];
        float weight = point->area / pc_square(least / pc_square(radius) + 0.1F);
        sum += weight;
        part->base = pc_lerp(part->base, point->position, weight / sum);
        farthest = pc_maxf(farthest, least);
    }
    return farthest > pc_square(LEAST_PROTRUSION * radius);
}

static int by_distance(const void *first, const void *second)
{
    const struct pc_ranked_patch *a = first, *b = second;
    return a->distance != b->distance ? (a->distance < b->distance ? -1 : 1) : a->patch - b->patch;
}

/* Ranks the patches from a tip, and counts those that make up the area. 0 if that takes a third of
 * the piece. */
static int cut_limb(struct pc_collapse *collapse, const struct pc_patches *patches, int tip,
                    float area)
{
    int reached = 0, count = 0;
    measure_from(collapse, patches, tip);
    for (int k = 0; k < patches->count; k++)
        if (isfinite(collapse->distances[k]))
            collapse->ranking[reached++] = (struct pc_ranked_patch){k, collapse->distances[k]};
    qsort(collapse->ranking, (size_t)reached, sizeof *collapse->ranking, by_distance);
    while (area > 0 && count < reached)
        area -= patches->items[collapse->ranking[count++].patch].area;
    return 3 * count < reached ? count : 0;
}

/* The mean centre of a limb's patches from number `first` on: in the template, or as posed. */
static pc_vec3 centre_of(const struct pc_ranked_patch *limb, int first, int count,
                         const struct pc_patches *patches, const struct pc_patch_pose *poses)
{
    pc_vec3 sum = {0};
    for (int i = first; i < count; i++)
        sum =
            pc_add(sum, poses ? poses[limb[i].patch].centre : patches->items[limb[i].patch].centre);
    return pc_scale(sum, 1 / (float)(count - first));
}

/* A limb's root is the quarter that is farthest from its tip. */
static int first_of_root(int count)
{
    return 3 * count / 4;
}

bool pc_find_collapse(struct pc_collapse *collapse, const struct pc_patches *patches,
                      const struct pc_patch_pose *poses, const struct pc_surfel_model *model,
                      const struct pc_icp_target *target, const struct pc_matcher *matcher)
{
    bool *is_left = PC_RESERVE(collapse->is_left, target->surfels.count);
    int outlier_count = 0;
    PC_RESERVE(collapse->near, target->surfels.count + PC_MAX_LANES);
    PC_RESERVE(collapse->members, MOST_OUTLIERS);
    for (int i = 0; i < target->surfels.count; i++)
        outlier_count += is_left[i] = target->inlier_posterior[i] < 0.5F;
    float best = 0;
    for (int first = 0; first < target->surfels.count && outlier_count <= MOST_OUTLIERS; first++) {
        if (!is_left[first])
            continue;
        struct pc_scan_part part;
        int size = gather_contiguous(collapse, target, first, CONTIGUOUS * model->spacing);
        if (!measure_part(target->surfels.items, collapse->members, size, model, patches->radius,
                          &part))
            continue;
        for (int t = 0; t < collapse->tip_count; t++) {
            int count = cut_limb(collapse, patches, collapse->tips[t], part.area);
            const struct pc_ranked_patch *limb = collapse->ranking;
            float area = 0, explained = 0;
            for (int i = 0; i < count; i++) {
                area += patches->items[limb[i].patch].area;
                explained += pc_explained_area(matcher, limb[i].patch);
            }
            if (count < 2 || explained > MOST_EXPLAINED * area)
                continue;
            pc_vec3 root = centre_of(limb, first_of_root(count), count, patches, poses);
            float nearness = 1 - pc_distance(root, part.base) / (MOST_ROOT_GAP * patches->radius);
            if (nearness * (area - explained) > best) {
                best = nearness * (area - explained);
                collapse->part = part;
                collapse->limb_count = count;
                PC_COPY(collapse->limb, limb, count);
            }
        }
    }
    return best > 0;
}

void pc_lay_out_limb(const struct pc_collapse *collapse, const struct pc_patches *patches,
                     struct pc_patch_pose *poses)
{
    const struct pc_ranked_patch *limb = collapse->limb;
    int count = collapse->limb_count;
    pc_vec3 centre = centre_of(limb, 0, count, patches, NULL);
    pc_vec3 axis = pc_sub(centre, centre_of(limb, first_of_root(count), count, patches, NULL));
    pc_mat3 rotation = poses[limb[count - 1].patch].rotation; /* the root's, for the twist */
    pc_vec3 swing = pc_rodrigues_between(pc_apply(rotation, axis),
                                         pc_sub(collapse->part.centre, collapse->part.base));
    rotation = pc_multiply(pc_rotation(swing), rotation);
    for (int i = 0; i < count; i++) {
        pc_vec3 arm = pc_apply(rotation, pc_sub(patches->items[limb[i].patch].centre, centre));
        poses[limb[i].patch] = (struct pc_patch_pose){rotation, pc_add(collapse->part.centre, arm)};
    }
}

float pc_matched_area(const struct pc_patches *patches, const struct pc_patch_pose *poses,
                      const struct pc_matcher *matcher)
{
    float area = 0;
    for (int k = 0; k < patches->count; k++) {
        bool is_torn = false;
        for (int i = patches->neighbours.start[k]; i < patches->neighbours.start[k + 1]; i++) {
            int l = patches->neighbours.items[i];
            pc_vec3 border = patches->edges[i].mean;
            is_torn |= pc_distance(pc_patch_predict(&patches->items[k], &poses[k], border),
                                   pc_patch_predict(&patches->items[l], &poses[l], border)) >
                       TORN * patches->radius;
        }
        area += is_torn ? 0 : pc_minf(pc_explained_area(matcher, k), patches->items[k].area);
    }
    return area;
}
