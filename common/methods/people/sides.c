#include "methods/people/sides.h"

#include "base/memory.h"
#include "solve/robust.h"

/* Of a track's size: the scatter of a detector's rays, and of a prediction. */
static const float RAY_SCALE = 0.035F, PREDICTION_SCALE = 0.09F;
static const float PREDICTION_WEIGHT = 0.5F;

/* A swap costs this share of the weight of the keypoints that it moves. */
static const float SWAP_COST = 0.1F;

/* Seconds for which all cameras must be against a track's sides, to overturn them. */
static const float OVERTURN = 0.15F;

/* Fresh votes that overturn them at once, if they are twice the rest: more than two cameras have.
 */
static const float QUORUM = 2.2F;

/* Lengths on a person, over that of the trunk, and the spread of their logarithms. */
static const struct {
    int from, to;
    float length;
} PROPORTIONS[] = {
    {PC_L_SHOULDER, PC_L_SHOULDER + 1, 0.68F},
    {PC_L_HIP, PC_L_HIP + 1, 0.4F},
    {PC_L_SHOULDER, PC_L_ELBOW, 0.55F},
    {PC_L_SHOULDER + 1, PC_L_ELBOW + 1, 0.55F},
    {PC_L_ELBOW, PC_L_WRIST, 0.5F},
    {PC_L_ELBOW + 1, PC_L_WRIST + 1, 0.5F},
    {PC_L_HIP, PC_L_KNEE, 0.8F},
    {PC_L_HIP + 1, PC_L_KNEE + 1, 0.8F},
    {PC_L_KNEE, PC_L_ANKLE, 0.8F},
    {PC_L_KNEE + 1, PC_L_ANKLE + 1, 0.8F},
};
static const float PROPORTION_SPREAD = 0.35F, PROPORTION_WEIGHT = 2;

static struct pc_point_fit fit_point(const struct pc_person_track *track, int landmark,
                                     struct pc_ray_bundle *const *bundles, int count,
                                     float prior_weight)
{
    struct pc_ray rays[PC_MAX_CAMERAS];
    int ray_count = 0;
    for (int b = 0; b < count; b++)
        if (bundles[b]->rays[landmark].weight > 0)
            rays[ray_count++] = bundles[b]->rays[landmark];
    const struct pc_track_point *point = &track->points[landmark];
    struct pc_point_fit fit = {
        .scale = RAY_SCALE * track->size,
        .prior_scale = (point->is_known ? PREDICTION_SCALE : 1) * track->size,
        .prior_weight = prior_weight,
        .predicted = point->is_known ? point->position : pc_track_centre(track),
    };
    pc_fit_point(&fit, rays, ray_count);
    return fit;
}

struct pc_point_fit pc_fit_track_point(const struct pc_person_track *track, int landmark,
                                       struct pc_ray_bundle *const *bundles, int count)
{
    return fit_point(track, landmark, bundles, count, PREDICTION_WEIGHT);
}

struct part {
    struct pc_person_track *track;
    struct pc_ray_bundle *const *bundles;
    int bundle_count;
    float *votes;
    int pair_count, pairs[PC_MAX_LANDMARKS][2];
    bool is_swapped[PC_MAX_CAMERAS];
    const bool *is_free; /* to swap, since that camera had the trunk swapped */
};

static void swap_view(struct part *part, int b)
{
    struct pc_ray_bundle *bundle = part->bundles[b];
    for (int p = 0; p < part->pair_count; p++) {
        int left = part->pairs[p][0], right = part->pairs[p][1];
        struct pc_ray ray = bundle->rays[left];
        bundle->rays[left] = bundle->rays[right];
        bundle->rays[right] = ray;
        struct pc_keypoint *points = bundle->detection->points, point = points[left];
        points[left] = points[right];
        points[right] = point;
    }
    part->is_swapped[b] = !part->is_swapped[b];
}

static float weight_of(const struct part *part, int b)
{
    float sum = 0;
    for (int p = 0; p < part->pair_count; p++)
        for (int side = 0; side < 2; side++)
            sum += part->bundles[b]->rays[part->pairs[p][side]].weight;
    return sum;
}

/* Two cameras at about one height agree nearly as well with one of them swapped, on a body that is
 * sheared in depth. Its proportions give it away. NaN stands for a place that is not known. */
static float disproportion(const struct pc_person_track *track, const pc_vec3 *places)
{
    const struct pc_track_point *shoulders = &track->points[PC_L_SHOULDER],
                                *hips = &track->points[PC_L_HIP];
    if (!track->is_human || !shoulders[0].is_known || !shoulders[1].is_known || !hips[0].is_known ||
        !hips[1].is_known)
        return 0;
    float trunk = pc_distance(pc_add(shoulders[0].position, shoulders[1].position),
                              pc_add(hips[0].position, hips[1].position)) /
                  2;
    float cost = 0;
    for (int i = 0; i < PC_COUNT(PROPORTIONS); i++) {
        float ratio = pc_distance(places[PROPORTIONS[i].from], places[PROPORTIONS[i].to]) /
                      (PROPORTIONS[i].length * trunk);
        if (ratio > 0)
            cost += 1 - pc_cauchy_weight(pc_square(logf(ratio)), pc_square(PROPORTION_SPREAD));
    }
    return PROPORTION_WEIGHT * cost;
}

/* Several cameras have more say against the prediction, which would else keep up its own mistake.
 */
static float cost_of(const struct part *part)
{
    const struct pc_person_track *track = part->track;
    float cost = 0,
          prior_weight = part->bundle_count > 1 ? PREDICTION_WEIGHT / 2 : PREDICTION_WEIGHT;
    pc_vec3 places[PC_MAX_LANDMARKS];
    for (int i = 0; i < PC_HUMAN_LANDMARKS; i++)
        places[i] = (pc_vec3){NAN, NAN, NAN};
    for (int b = 0; b < part->bundle_count; b++)
        cost += part->is_swapped[b] && !part->is_free[b] ? SWAP_COST * weight_of(part, b) : 0;
    for (int p = 0; p < part->pair_count; p++)
        for (int side = 0; side < 2; side++) {
            int landmark = part->pairs[p][side];
            struct pc_point_fit fit =
                fit_point(track, landmark, part->bundles, part->bundle_count, prior_weight);
            cost += fit.cost;
            if (track->points[landmark].is_known)
                places[landmark] = fit.point;
        }
    return cost + (part->bundle_count > 1 ? disproportion(track, places) : 0);
}

/* True if a view's rays are nearer the prediction the other way round. */
static bool looks_swapped(const struct part *part, int b)
{
    float gain = 0;
    for (int p = 0; p < part->pair_count; p++)
        for (int side = 0; side < 2; side++) {
            const struct pc_ray *ray = &part->bundles[b]->rays[part->pairs[p][side]];
            const struct pc_track_point *own = &part->track->points[part->pairs[p][side]];
            const struct pc_track_point *other = &part->track->points[part->pairs[p][!side]];
            if (ray->weight > 0 && own->is_known && other->is_known)
                gain += ray->weight * (sqrtf(pc_ray_distance_squared(ray, own->position)) -
                                       sqrtf(pc_ray_distance_squared(ray, other->position)));
        }
    return gain > 0;
}

/* Swaps one suspect, or for `which` = `count` all of them. */
static void swap_suspects(struct part *part, const int *suspects, int count, int which)
{
    for (int i = 0; i < count; i++)
        if (i == which || which == count)
            swap_view(part, suspects[i]);
}

/* Steepest descent: taking the first swap that helps would turn the good camera of two as often as
 * the bad one. Of two, both are suspects, since the track may have been built on a swap. */
static void choose_swaps(struct part *part)
{
    int suspects[PC_MAX_CAMERAS], count = 0;
    for (int b = 0; b < part->bundle_count; b++)
        if (part->bundle_count == 2 || looks_swapped(part, b))
            suspects[count++] = b;
    float least = count ? cost_of(part) : 0;
    for (int step = 0; step < count; step++) {
        int best = -1;
        for (int which = 0; which < count + (count > 1); which++) {
            swap_suspects(part, suspects, count, which);
            float cost = cost_of(part);
            swap_suspects(part, suspects, count, which);
            best = cost < least ? which : best;
            least = pc_minf(least, cost);
        }
        if (best < 0)
            break;
        swap_suspects(part, suspects, count, best);
    }
}

static void overturn(struct part *part)
{
    for (int p = 0; p < part->pair_count; p++) {
        int left = part->pairs[p][0], right = part->pairs[p][1];
        struct pc_track_point *points = part->track->points, point = points[left];
        points[left] = points[right];
        points[right] = point;
    }
    for (int b = 0; b < part->bundle_count; b++)
        swap_view(part, b);
    for (int c = 0; c < PC_VOTING_CAMERAS; c++)
        part->votes[c] = -part->votes[c];
}

static bool is_outvoted(const struct part *part, float interval)
{
    float against = 0, with = 0, kept = expf(-interval / OVERTURN);
    for (int c = 0; c < PC_VOTING_CAMERAS; c++)
        part->votes[c] *= kept;
    for (int b = 0; b < part->bundle_count; b++)
        if (weight_of(part, b) > 0)
            part->votes[part->bundles[b]->camera % PC_VOTING_CAMERAS] =
                part->is_swapped[b] ? 1 : -1;
    for (int c = 0; c < PC_VOTING_CAMERAS; c++) {
        against += pc_maxf(part->votes[c], 0);
        with += pc_maxf(-part->votes[c], 0);
    }
    return against > pc_maxf(QUORUM, 2 * with);
}

/* NaN unless both are known. */
static pc_vec3 direction_of(const struct pc_person_track *track, int from, int to)
{
    const struct pc_track_point *points = track->points;
    return points[from].is_known && points[to].is_known
               ? pc_unit(pc_sub(points[to].position, points[from].position))
               : (pc_vec3){NAN, NAN, NAN};
}

/* All cameras may have the legs swapped, and then agree. But the shoulders say which way is left,
 * and so does each foot with its shin. True if two or three are known, and all are against the
 * hips.
 */
static bool are_legs_backwards(const struct pc_person_track *track)
{
    const float clearly = -0.3F;
    pc_vec3 hips = direction_of(track, PC_L_HIP + 1, PC_L_HIP);
    float cosines[3] = {[2] = pc_dot(hips, direction_of(track, PC_L_SHOULDER + 1, PC_L_SHOULDER))};
    for (int side = 0; side < 2; side++)
        cosines[side] =
            pc_dot(hips, pc_cross(direction_of(track, PC_L_ANKLE + side, PC_L_KNEE + side),
                                  direction_of(track, PC_L_HEEL + side, PC_L_TOE + side)));
    int known = 0, against = 0;
    for (int i = 0; i < PC_COUNT(cosines); i++) {
        known += !isnan(cosines[i]);
        against += cosines[i] < clearly;
    }
    return track->is_human && known > 1 && against == known;
}

static struct part part_of(struct pc_person_track *track, const struct pc_keypoint_names *names,
                           struct pc_ray_bundle *const *bundles, int count, int which)
{
    struct part part = {.track = track,
                        .bundles = bundles,
                        .bundle_count = count,
                        .votes = track->swap_votes[which]};
    for (int i = 0; i < names->landmark_count; i++)
        if (names->mirrors[i] > i && pc_sided_part(i) == which) {
            part.pairs[part.pair_count][0] = i;
            part.pairs[part.pair_count++][1] = names->mirrors[i];
        }
    return part;
}

bool pc_right_backward_legs(struct pc_person_track *track, const struct pc_keypoint_names *names,
                            struct pc_ray_bundle *const *bundles, int count)
{
    if (!are_legs_backwards(track))
        return false;
    struct part legs = part_of(track, names, bundles, count, pc_sided_part(PC_L_HIP));
    overturn(&legs);
    return true;
}

int pc_resolve_sides(struct pc_person_track *track, const struct pc_keypoint_names *names,
                     struct pc_ray_bundle *const *bundles, int count, float interval)
{
    bool is_changed[PC_MAX_CAMERAS] = {false}, is_trunk_disputed = false;
    for (int which = 0; which < PC_SIDED_PARTS; which++) {
        struct part part = part_of(track, names, bundles, count, which);
        part.is_free = is_changed;
        choose_swaps(&part);
        float against = 0, all = 0, *evidence = &track->swap_evidence[which];
        for (int b = 0; b < count; b++) {
            against += (part.is_swapped[b] ? 1.0F : -1.0F) * weight_of(&part, b);
            all += weight_of(&part, b);
        }
        *evidence = all > 0 ? pc_maxf(*evidence + interval * against / all, 0) : *evidence;
        /* Legs change places as they cross. A trunk seldom does, but for a moment a detector may
         * take a whole person's back for the front. */
        bool is_against = is_outvoted(&part, interval),
             is_trunk = which == pc_sided_part(PC_L_SHOULDER);
        bool flips =
            *evidence > OVERTURN || (is_against && (!is_trunk || *evidence > OVERTURN / 2));
        is_trunk_disputed |= is_trunk && !flips && *evidence > 0;
        if (flips && !is_trunk_disputed) {
            overturn(&part);
            *evidence = 0;
        }
        for (int b = 0; b < count; b++)
            is_changed[b] |= part.is_swapped[b];
    }
    int changed = 0;
    for (int b = 0; b < count; b++)
        changed += is_changed[b];
    return changed;
}
