#include "methods/people/assignment.h"

#include "base/memory.h"
#include "methods/people/sides.h"
#include "solve/robust.h"

/* From this similarity up, a detection may be a track's. */
static const float SAME_PERSON = 0.4F;

/* A track has no claim to a detection if its similarity is under this share of another's. */
static const float LEAST_SHARE_OF_BEST = 0.8F;

float pc_track_similarity(const struct pc_person_track *track,
                          const struct pc_keypoint_names *names, const struct pc_ray_bundle *bundle,
                          float reach)
{
    float near[PC_SIDED_PARTS][2] = {0}, all = 0;
    int count = 0;
    for (int i = 0; i < names->landmark_count; i++) {
        const struct pc_ray *ray = &bundle->rays[i];
        if (!(ray->weight > 0) || !track->points[i].is_known)
            continue;
        for (int swapped = 0; swapped < 2; swapped++) {
            const struct pc_track_point *point = &track->points[swapped ? names->mirrors[i] : i];
            if (point->is_known)
                near[pc_sided_part(i)][swapped] +=
                    ray->weight * pc_cauchy_weight(pc_ray_distance_squared(ray, point->position),
                                                   pc_square(reach));
        }
        all += ray->weight;
        count++;
    }
    float sum = 0;
    for (int part = 0; part < PC_SIDED_PARTS; part++)
        sum += pc_maxf(near[part][0], near[part][1]);
    return count >= PC_LEAST_LANDMARKS ? sum / all : 0;
}

/* A track that has just been seen has the narrower reach, and so would lose its detections to one
 * that has not: all are ranked at one reach. 0 where a track has no claim. */
static void score_claims(const struct pc_person_tracks *tracks,
                         const struct pc_keypoint_names *names, const struct pc_ray_bundle *bundle,
                         float *scores)
{
    float best = 0;
    for (int t = 0; t < tracks->count; t++) {
        const struct pc_person_track *track = &tracks->items[t];
        float reach = PC_TRACK_REACH * track->size;
        float widened = reach + PC_TRACK_DRIFT * track->unseen * track->size;
        if (pc_track_similarity(track, names, bundle, widened) >= SAME_PERSON)
            scores[t] = pc_track_similarity(track, names, bundle, reach);
        best = pc_maxf(best, scores[t]);
    }
    for (int t = 0; t < tracks->count; t++)
        scores[t] = scores[t] < LEAST_SHARE_OF_BEST * best ? 0 : scores[t];
}

/* In metres, to the track's landmark or its mirror. */
static float distance_from(const struct pc_person_track *track,
                           const struct pc_keypoint_names *names, int landmark,
                           const struct pc_ray *ray)
{
    float least = INFINITY;
    for (int swapped = 0; swapped < 2; swapped++) {
        const struct pc_track_point *point =
            &track->points[swapped ? names->mirrors[landmark] : landmark];
        if (point->is_known)
            least = pc_minf(least, pc_ray_distance_squared(ray, point->position));
    }
    return sqrtf(least);
}

static void remove_keypoint(struct pc_ray_bundle *bundle, int landmark)
{
    bundle->rays[landmark].weight = 0;
    bundle->detection->points[landmark].confidence = 0;
}

static void remove_others_keypoints(const struct pc_person_tracks *tracks,
                                    const struct pc_person_track *own,
                                    const struct pc_keypoint_names *names,
                                    struct pc_ray_bundle *bundle)
{
    for (const struct pc_person_track *other = tracks->items; other < tracks->items + tracks->count;
         other++)
        for (int i = 0; other != own && pc_track_is_fresh(other) && i < names->landmark_count;
             i++) {
            const struct pc_ray *ray = &bundle->rays[i];
            if (!(ray->weight > 0) || !own->points[i].is_known)
                continue;
            float from_own = distance_from(own, names, i, ray),
                  from_other = distance_from(other, names, i, ray);
            if (from_own > PC_TRACK_REACH * own->size &&
                from_other < pc_minf(from_own / 2, PC_TRACK_REACH * other->size))
                remove_keypoint(bundle, i);
        }
}

/* True if most keypoints of two detections in one camera are in the same places. */
static bool is_duplicate(const struct pc_ray_bundle *a, const struct pc_ray_bundle *b,
                         const struct pc_keypoint_names *names, const struct pc_person_track *track)
{
    struct pc_person_track seen = {0};
    pc_vec3 centre = pc_track_centre(track);
    for (int i = 0; i < names->landmark_count; i++) {
        const struct pc_ray *ray = &a->rays[i];
        seen.points[i].is_known = ray->weight > 0;
        seen.points[i].position =
            pc_add_scaled(ray->origin, ray->direction, pc_distance(ray->origin, centre));
    }
    return pc_track_similarity(&seen, names, b, PC_TRACK_REACH / 2 * track->size) > 0.65F;
}

/* Greedily, the most similar first. */
void pc_assign_detections(const struct pc_person_tracks *tracks,
                          const struct pc_ray_bundles *bundles)
{
    const struct pc_keypoint_names *names = bundles->names;
    int count = tracks->count, pair_count = count * bundles->count;
    if (!pair_count)
        return;
    float *scores = PC_NEW(float, pair_count);
    for (int b = 0; b < bundles->count; b++)
        score_claims(tracks, names, &bundles->items[b], scores + b * count);
    for (;;) {
        int best = 0;
        for (int i = 1; i < pair_count; i++)
            best = scores[i] > scores[best] ? i : best;
        if (!(scores[best] > 0))
            break;
        const struct pc_person_track *track = &tracks->items[best % count];
        struct pc_ray_bundle *bundle = &bundles->items[best / count];
        bundle->detection->person = track->id;
        PC_ZERO(scores + best - best % count, count);
        for (int b = 0; b < bundles->count; b++) {
            struct pc_ray_bundle *rival = &bundles->items[b];
            if (rival->camera != bundle->camera || rival->detection->person >= 0)
                continue;
            scores[b * count + best % count] = 0;
            if (!is_duplicate(bundle, rival, names, track))
                continue;
            PC_ZERO(scores + b * count, count);
            for (int i = 0; i < names->landmark_count; i++)
                remove_keypoint(rival, i);
        }
        remove_others_keypoints(tracks, track, names, bundle);
    }
    free(scores);
}
