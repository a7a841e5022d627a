#include "methods/people/tracks.h"

#include "base/memory.h"
#include "methods/people/sides.h"
#include "solve/robust.h"

/* Of a track's size: how far a prediction may be off; that grows by DRIFT for each second unseen.
 */
static const float REACH = 0.07F, DRIFT = 0.3F;

/* A new track must be tighter, since any two people of one height nearly agree. */
static const float BIRTH_REACH = 0.03F, LEAST_BIRTH_FIT = 0.55F;
enum { LEAST_SHARED_LANDMARKS = 5 };

/* In metres: from a crouching child to an adult with the arms out. */
static const float SMALLEST_HUMAN = 0.5F, LARGEST_HUMAN = 3.2F;

/* In seconds. */
static const float VELOCITY_SMOOTHING = 0.04F, VELOCITY_DECAY = 0.3F, SIZE_SMOOTHING = 1;
static const float SOON_AFTER = 0.15F, MOST_UNCONFIRMED = 0.8F;

pc_vec3 pc_track_centre(const struct pc_person_track *track)
{
    pc_vec3 sum = {0};
    float count = 0;
    for (const struct pc_track_point *point = track->points;
         point < track->points + PC_MAX_LANDMARKS; point++)
        if (point->is_known) {
            sum = pc_add(sum, point->position);
            count++;
        }
    return pc_scale(sum, 1 / pc_maxf(count, 1));
}

static float extent_of(const struct pc_person_track *track)
{
    pc_box box = PC_EMPTY_BOX;
    for (int i = 0; i < PC_MAX_LANDMARKS; i++)
        if (track->points[i].is_known)
            box = pc_box_with(box, track->points[i].position);
    return pc_distance(box.low, box.high);
}

void pc_predict_tracks(struct pc_person_tracks *tracks, float interval)
{
    int kept = 0;
    for (struct pc_person_track *track = tracks->items; track < tracks->items + tracks->count;
         track++) {
        track->unseen += interval;
        track->unconfirmed += interval;
        for (int i = 0; i < PC_MAX_LANDMARKS; i++) {
            struct pc_track_point *point = &track->points[i];
            point->position = pc_add_scaled(point->position, point->velocity, interval);
        }
        if (track->unconfirmed <= pc_maxf(MOST_UNCONFIRMED, 2 * interval))
            tracks->items[kept++] = *track;
    }
    tracks->count = kept;
}

static float similarity_within(const struct pc_person_track *track,
                               const struct pc_keypoint_names *names,
                               const struct pc_ray_bundle *bundle, float reach)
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
    return count >= pc_min(LEAST_SHARED_LANDMARKS, 3) ? sum / all : 0;
}

float pc_track_similarity(const struct pc_person_track *track,
                          const struct pc_keypoint_names *names, const struct pc_ray_bundle *bundle)
{
    return similarity_within(track, names, bundle, (REACH + DRIFT * track->unseen) * track->size);
}

/* One frame's detections. */
struct bundles {
    const struct pc_keypoint_names *names;
    int count;
    struct pc_ray_bundle *items;
};

static int bundles_of(const struct bundles *bundles, int id, struct pc_ray_bundle **own)
{
    int count = 0;
    for (int b = 0; b < bundles->count; b++)
        if (bundles->items[b].detection->person == id)
            own[count++] = &bundles->items[b];
    return count;
}

/* Greedily, the most similar first. A track that has just been seen has the narrower reach, and so
 * would lose its detections to one that has not: they are ranked at one reach. */
static void assign(struct pc_person_tracks *tracks, const struct bundles *bundles)
{
    float *scores = PC_NEW(float, tracks->count * bundles->count);
    for (int t = 0; t < tracks->count; t++)
        for (int b = 0; b < bundles->count; b++) {
            const struct pc_person_track *track = &tracks->items[t];
            if (pc_track_similarity(track, bundles->names, &bundles->items[b]) >= PC_SAME_PERSON)
                scores[t * bundles->count + b] = similarity_within(
                    track, bundles->names, &bundles->items[b], REACH * track->size);
        }
    for (;;) {
        int best = 0;
        for (int i = 1; i < tracks->count * bundles->count; i++)
            best = scores[i] > scores[best] ? i : best;
        if (!tracks->count || !bundles->count || !(scores[best] > 0))
            break;
        int t = best / bundles->count, b = best % bundles->count;
        bundles->items[b].detection->person = tracks->items[t].id;
        for (int other = 0; other < tracks->count; other++)
            scores[other * bundles->count + b] = 0;
        for (int other = 0; other < bundles->count; other++)
            if (bundles->items[other].camera == bundles->items[b].camera)
                scores[t * bundles->count + other] = 0;
    }
    free(scores);
}

/* A landmark that no ray bears out goes along with the others. */
static void move_points(struct pc_person_track *track, int landmark_count,
                        struct pc_ray_bundle *const *own, int count, float interval)
{
    const float enough = 0.15F;
    struct pc_point_fit fits[PC_MAX_LANDMARKS];
    pc_vec3 shift = {0}, velocity = {0};
    float moved = 0,
          gain = interval / (interval + VELOCITY_SMOOTHING) / pc_maxf(track->unseen, interval);
    for (int i = 0; i < landmark_count; i++) {
        fits[i] = pc_fit_track_point(track, i, own, count);
        if (fits[i].support > enough && track->points[i].is_known) {
            shift = pc_add(shift, pc_sub(fits[i].point, track->points[i].position));
            velocity = pc_add(velocity, track->points[i].velocity);
            moved++;
        }
    }
    shift = pc_scale(shift, 1 / pc_maxf(moved, 1));
    velocity = pc_scale(velocity, 1 / pc_maxf(moved, 1));
    for (int i = 0; i < landmark_count; i++) {
        struct pc_track_point *point = &track->points[i];
        bool is_placed =
            point->is_known ? fits[i].support > enough : count > 1 && fits[i].support > 3 * enough;
        pc_vec3 step =
            is_placed && point->is_known ? pc_sub(fits[i].point, point->position) : shift;
        /* A leap is a landmark found again, and no motion. */
        bool is_motion = is_placed && point->is_known && pc_length(step) < 2 * REACH * track->size;
        point->velocity = pc_add_scaled(
            is_motion ? pc_lerp(velocity, point->velocity, expf(-interval / VELOCITY_DECAY))
                      : velocity,
            is_motion ? step : shift, gain);
        point->position = is_placed ? fits[i].point : pc_add(point->position, shift);
        point->support = fits[i].support;
        point->is_known |= is_placed;
    }
}

static int update(struct pc_person_track *track, const struct bundles *bundles, float interval)
{
    struct pc_ray_bundle *own[PC_MAX_CAMERAS];
    int count = track->view_count = bundles_of(bundles, track->id, own);
    if (!count) {
        for (int i = 0; i < PC_MAX_LANDMARKS; i++) {
            track->points[i].velocity =
                pc_scale(track->points[i].velocity, expf(-interval / VELOCITY_DECAY));
            track->points[i].support = 0;
        }
        return 0;
    }
    track->fit = 0;
    for (int b = 0; b < count; b++)
        track->fit +=
            similarity_within(track, bundles->names, own[b], REACH * track->size) / (float)count;
    int swaps = pc_resolve_sides(track, bundles->names, own, count, interval);
    move_points(track, bundles->names->landmark_count, own, count, interval);
    track->size += (extent_of(track) - track->size) * interval / (interval + SIZE_SMOOTHING);
    if (count > 1 || (own[0]->camera != track->last_camera && track->unseen < SOON_AFTER))
        track->unconfirmed = 0;
    track->last_camera = own[0]->camera;
    track->unseen = 0;
    return swaps;
}

/* The person that two detections would be. Each part has the sides whose rays pass nearer. */
static bool propose(const struct bundles *bundles, const struct pc_ray_bundle *a,
                    const struct pc_ray_bundle *b, struct pc_person_track *track)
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
    bool is_human = true;
    *track = (struct pc_person_track){0};
    for (int i = 0; i < names->landmark_count; i++) {
        const float *own = gaps[pc_sided_part(i)];
        track->points[i] = points[own[1] > 0 && own[1] < own[0] / 2][i];
        count += track->points[i].is_known;
        is_human &= i < PC_HUMAN_LANDMARKS || !track->points[i].is_known;
    }
    track->size = extent_of(track);
    return count >= (is_human ? LEAST_SHARED_LANDMARKS : 3) &&
           (!is_human || (track->size > SMALLEST_HUMAN && track->size < LARGEST_HUMAN));
}

/* The sum, over the cameras, of how well the best free detection bears a proposal out; 0 unless two
 * do. With an `id` that is not -1, those detections are given to it. */
static float gather(const struct bundles *bundles, const struct pc_person_track *track, int id)
{
    float total = 0, best = 0;
    int cameras = 0;
    struct pc_ray_bundle *chosen = NULL;
    for (struct pc_ray_bundle *bundle = bundles->items; bundle < bundles->items + bundles->count;
         bundle++) {
        float own = bundle->detection->person < 0 ? similarity_within(track, bundles->names, bundle,
                                                                      BIRTH_REACH * track->size)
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
static bool start_track(struct pc_person_tracks *tracks, const struct bundles *bundles)
{
    enum { MOST_PARTNERS = 24 };
    struct pc_person_track *best = &tracks->items[tracks->count], proposal;
    float most = 0;
    const struct pc_ray_bundle *end = bundles->items + bundles->count;
    for (const struct pc_ray_bundle *a = bundles->items; a < end; a++) {
        int partners = 0;
        for (const struct pc_ray_bundle *b = a + 1; a->detection->person < 0 && b < end; b++) {
            if (b->detection->person >= 0 || b->camera == a->camera ||
                partners++ >= MOST_PARTNERS || !propose(bundles, a, b, &proposal) ||
                is_taken(tracks, &proposal))
                continue;
            float support = gather(bundles, &proposal, -1);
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
    gather(bundles, best, best->id);
    return true;
}

/* A new track has the sides of one camera, so a bare majority overturns them, and it has no speed.
 */
static int settle(struct pc_person_track *track, const struct bundles *bundles)
{
    const float long_ago = 1e3F;
    int swaps = update(track, bundles, long_ago);
    for (int i = 0; i < PC_MAX_LANDMARKS; i++)
        track->points[i].velocity = (pc_vec3){0};
    track->fit = 0;
    return swaps;
}

/* Of two tracks in one place, the one that has gone longer unconfirmed is the other's stray twin. A
 * new track carries on such an old one. */
static void merge_twins(struct pc_person_tracks *tracks, const struct bundles *bundles)
{
    const float least_apart = 0.08F;
    for (int t = tracks->count - 1; t > 0; t--)
        for (int o = 0; o < t; o++) {
            struct pc_person_track *young = &tracks->items[t], *old = &tracks->items[o];
            if (old->view_count > 1 || young->view_count < 2 ||
                pc_distance(pc_track_centre(young), pc_track_centre(old)) >
                    (least_apart + DRIFT * old->unconfirmed) * old->size ||
                young->fit > 0)
                continue;
            for (int b = 0; b < bundles->count; b++) {
                int *person = &bundles->items[b].detection->person;
                *person = *person == young->id ? old->id : *person == old->id ? -1 : *person;
            }
            young->id = old->id;
            *old = *young;
            *young = tracks->items[--tracks->count];
            break;
        }
}

int pc_update_tracks(struct pc_person_tracks *tracks, const struct pc_keypoint_names *names,
                     const struct pc_frame *frame, struct pc_keypoints *views)
{
    struct bundles bundles = {.names = names};
    for (int c = 0; c < frame->view_count; c++)
        for (int d = 0; d < views[c].count; d++) {
            struct pc_ray_bundle *bundle =
                &PC_RESERVE(bundles.items, bundles.count + 1)[bundles.count];
            bundles.count++;
            bundle->camera = c;
            bundle->detection = &views[c].items[d];
            bundle->detection->person = -1;
            pc_cast_rays(&frame->views[c].camera, names->landmark_count, bundle);
        }
    int swaps = 0;
    assign(tracks, &bundles);
    for (int t = 0; t < tracks->count; t++)
        swaps += update(&tracks->items[t], &bundles, frame->interval);
    while (tracks->count < PC_MAX_TRACKS && start_track(tracks, &bundles))
        swaps += settle(&tracks->items[tracks->count - 1], &bundles);
    merge_twins(tracks, &bundles);
    free(bundles.items);
    return swaps;
}
