#include "methods/people/track_birth.h"

#include "methods/people/assignment.h"
#include "methods/people/sides.h"

/* Tighter than for a track that is under way, since any two people of one height nearly agree. The
 * reach is a share of the size. */
static const float BIRTH_REACH = 0.03F, LEAST_BIRTH_FIT = 0.55F;
enum { LEAST_HUMAN_LANDMARKS = 5 };

/* In metres: from a crouching child to an adult with the arms out. */
static const float SMALLEST_HUMAN = 0.5F, LARGEST_HUMAN = 3.2F;

/* Forgets the landmarks that are beyond a person's reach, and returns how many. One keypoint on
 * something else must not set the size. */
static int forget_outliers(struct pc_person_track *track)
{
    pc_vec3 centre = pc_track_centre(track);
    int count = 0;
    for (struct pc_track_point *point = track->points; point < track->points + PC_HUMAN_LANDMARKS;
         point++)
        if (point->is_known && pc_distance(point->position, centre) > LARGEST_HUMAN / 2) {
            point->is_known = false;
            count++;
        }
    return count;
}

/* The person that two detections would be. Each part has the sides whose rays pass nearer. */
static bool propose(const struct pc_ray_bundles *bundles, const struct pc_ray_bundle *a,
                    const struct pc_ray_bundle *b, bool is_any_size, struct pc_person_track *track)
{
    const struct pc_keypoint_names *names = bundles->names;
    struct pc_track_point points[2][PC_MAX_LANDMARKS] = {0};
    float gaps[PC_SIDED_PARTS][2] = {0};
    for (int i = 0; i < names->landmark_count; i++)
        for (int swapped = 0; swapped < 2; swapped++) {
            struct pc_track_point *point = &points[swapped][i];
            const struct pc_ray *other = &b->rays[swapped ? names->mirrors[i] : i];
            point->is_known = pc_cross_rays(&a->rays[i], other, &point->position);
            if (point->is_known)
                gaps[pc_sided_part(i)][swapped] +=
                    sqrtf(pc_ray_distance_squared(other, point->position));
        }
    int count = 0;
    bool is_human = !is_any_size;
    *track = (struct pc_person_track){0};
    for (int i = 0; i < names->landmark_count; i++) {
        const float *own = gaps[pc_sided_part(i)];
        track->points[i] = points[own[1] > 0 && own[1] < own[0] / 2][i];
        count += track->points[i].is_known;
        is_human &= i < PC_HUMAN_LANDMARKS || !track->points[i].is_known;
    }
    if (is_human && forget_outliers(track) > count / 4)
        return false;
    track->is_human = is_human;
    track->size = pc_track_extent(track);
    return count >= (is_human ? LEAST_HUMAN_LANDMARKS : PC_LEAST_LANDMARKS) && track->size > 0 &&
           (!is_human || (track->size > SMALLEST_HUMAN && track->size < LARGEST_HUMAN));
}

/* The sum, over the cameras, of how well the best free detection bears a proposal out; 0 unless two
 * do. With an `id` that is not -1, those detections are given to it. */
static float gather(const struct pc_ray_bundles *bundles, const struct pc_person_track *track,
                    float reach, int id)
{
    float total = 0, best = 0;
    int cameras = 0;
    struct pc_ray_bundle *chosen = NULL;
    for (struct pc_ray_bundle *bundle = bundles->items; bundle < bundles->items + bundles->count;
         bundle++) {
        float own = bundle->detection->person < 0
                        ? pc_track_similarity(track, bundles->names, bundle, reach * track->size)
                        : 0;
        if (own > best) {
            best = own;
            chosen = bundle;
        }
        if (bundle + 1 < bundles->items + bundles->count && bundle[1].camera == bundle->camera)
            continue;
        cameras += best > LEAST_BIRTH_FIT;
        if (chosen && best > LEAST_BIRTH_FIT / 2) {
            total += best;
            chosen->detection->person = id;
        }
        best = 0;
    }
    return cameras > 1 ? total : 0;
}

static bool is_taken(const struct pc_person_tracks *tracks, const struct pc_person_track *proposal)
{
    const float least_apart = 0.12F;
    for (const struct pc_person_track *track = tracks->items; track < tracks->items + tracks->count;
         track++)
        if (track->view_count > 1 &&
            pc_distance(pc_track_centre(track), pc_track_centre(proposal)) <
                least_apart * track->size)
            return true;
    return false;
}

/* Like RANSAC over the pairs of free detections, of which each is tried with the next few. */
bool pc_start_track(struct pc_person_tracks *tracks, const struct pc_ray_bundles *bundles)
{
    enum { MOST_PARTNERS = 24 };
    struct pc_person_track *best = &tracks->items[tracks->count], proposal;
    float most = 0, reach = tracks->birth_reach > 0 ? tracks->birth_reach : BIRTH_REACH;
    const struct pc_ray_bundle *end = bundles->items + bundles->count;
    for (const struct pc_ray_bundle *a = bundles->items; a < end; a++) {
        int partners = 0;
        for (const struct pc_ray_bundle *b = a + 1; a->detection->person < 0 && b < end; b++) {
            if (b->detection->person >= 0 || b->camera == a->camera ||
                partners++ >= MOST_PARTNERS ||
                !propose(bundles, a, b, tracks->is_any_size, &proposal) ||
                is_taken(tracks, &proposal))
                continue;
            float support = gather(bundles, &proposal, reach, -1);
            if (support > most) {
                most = support;
                *best = proposal;
            }
        }
    }
    if (most == 0)
        return false;
    best->id = tracks->next_id++;
    tracks->count++;
    gather(bundles, best, reach, best->id);
    return true;
}
