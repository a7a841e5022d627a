#include "methods/people/tracks.h"

#include "base/memory.h"
#include "methods/people/assignment.h"
#include "methods/people/sides.h"
#include "methods/people/track_birth.h"

/* In seconds. */
static const float VELOCITY_SMOOTHING = 0.04F, VELOCITY_DECAY = 0.3F, SIZE_SMOOTHING = 1;
static const float MOST_UNCONFIRMED = 0.8F;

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

float pc_track_extent(const struct pc_person_track *track)
{
    pc_box box = PC_EMPTY_BOX;
    for (int i = 0; i < PC_MAX_LANDMARKS; i++)
        if (track->points[i].is_known)
            box = pc_box_with(box, track->points[i].position);
    return pc_distance(box.low, box.high);
}

float pc_track_prominence(const struct pc_person_track *track, const struct pc_frame *frame)
{
    pc_vec3 centre = pc_track_centre(track);
    float sum = 0;
    for (int c = 0; c < frame->view_count; c++) {
        const struct pc_camera *camera = &frame->views[c].camera;
        pc_vec3 at = pc_project(camera, centre);
        if (pc_in_view(camera, at, 0))
            sum += pc_minf(track->size * camera->fy / at.z / (float)camera->height, 1);
    }
    return sum;
}

void pc_predict_tracks(struct pc_person_tracks *tracks, float interval)
{
    int kept = 0;
    for (struct pc_person_track *track = tracks->items; track < tracks->items + tracks->count;
         track++) {
        float kept_speed = track->unseen > 0 ? expf(-interval / VELOCITY_DECAY) : 1;
        track->is_new = false;
        track->unseen += interval;
        track->unconfirmed += interval;
        for (int i = 0; i < PC_MAX_LANDMARKS; i++) {
            struct pc_track_point *point = &track->points[i];
            point->velocity = pc_scale(point->velocity, kept_speed);
            point->position = pc_add_scaled(point->position, point->velocity, interval);
            point->support = 0;
        }
        if (track->unconfirmed <= pc_maxf(MOST_UNCONFIRMED, 2 * interval))
            tracks->items[kept++] = *track;
    }
    tracks->count = kept;
}

static int bundles_of(const struct pc_ray_bundles *bundles, int id, struct pc_ray_bundle **own)
{
    int count = 0;
    for (int b = 0; b < bundles->count; b++)
        if (bundles->items[b].detection->person == id)
            own[count++] = &bundles->items[b];
    return count;
}

/* A view that was exposed late shows a landmark farther along, so its ray is moved back. */
static void move_rays_to_frame_time(const struct pc_person_track *track,
                                    const struct pc_frame *frame, int landmark_count,
                                    struct pc_ray_bundle *bundle)
{
    for (int i = 0; i < landmark_count; i++) {
        const struct pc_track_point *point = &track->points[i];
        float lag = pc_exposure_lag(frame, &frame->views[bundle->camera], point->position);
        bundle->rays[i].origin = pc_add_scaled(bundle->rays[i].origin, point->velocity, -lag);
    }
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
        bool is_motion =
            is_placed && point->is_known && pc_length(step) < 2 * PC_TRACK_REACH * track->size;
        point->velocity = pc_add_scaled(
            is_motion ? pc_lerp(velocity, point->velocity, expf(-interval / VELOCITY_DECAY))
                      : velocity,
            is_motion ? step : shift, gain);
        point->position = is_placed ? fits[i].point : pc_add(point->position, shift);
        point->support = fits[i].support;
        point->is_known |= is_placed;
    }
}

/* `frame` is NULL for a track that has no velocities yet. */
static int update(struct pc_person_track *track, const struct pc_ray_bundles *bundles,
                  const struct pc_frame *frame, float interval)
{
    struct pc_ray_bundle *own[PC_MAX_CAMERAS];
    int count = track->view_count = bundles_of(bundles, track->id, own);
    if (!count)
        return 0;
    track->fit = 0;
    for (int b = 0; b < count; b++)
        track->fit +=
            pc_track_similarity(track, bundles->names, own[b], PC_TRACK_REACH * track->size) /
            (float)count;
    int swaps = pc_resolve_sides(track, bundles->names, own, count, interval);
    for (int b = 0; frame && b < count; b++)
        move_rays_to_frame_time(track, frame, bundles->names->landmark_count, own[b]);
    move_points(track, bundles->names->landmark_count, own, count, interval);
    if (pc_right_backward_legs(track, bundles->names, own, count))
        swaps = count;
    track->size += (pc_track_extent(track) - track->size) * interval / (interval + SIZE_SMOOTHING);
    if (count > 1 || (own[0]->camera != track->last_camera && track->unseen < PC_TRACK_FRESH))
        track->unconfirmed = 0;
    track->last_camera = own[0]->camera;
    track->unseen = 0;
    return swaps;
}

/* A new track has the sides of one camera, so a bare majority overturns them, and it has no speed.
 */
static int settle(struct pc_person_track *track, const struct pc_ray_bundles *bundles)
{
    const float long_ago = 1e3F;
    int swaps = update(track, bundles, NULL, long_ago);
    for (int i = 0; i < PC_MAX_LANDMARKS; i++)
        track->points[i].velocity = (pc_vec3){0};
    track->fit = 0;
    track->is_new = true;
    return swaps;
}

/* The mean distance between two tracks' landmarks, whichever their sides, over the first's size. */
static float separation(const struct pc_person_track *a, const struct pc_person_track *b,
                        const struct pc_keypoint_names *names)
{
    float sum = 0, count = 0;
    for (int i = 0; i < names->landmark_count; i++) {
        const struct pc_track_point *own = &a->points[i], *same = &b->points[i],
                                    *mirror = &b->points[names->mirrors[i]];
        if (!own->is_known || !same->is_known)
            continue;
        sum += pc_minf(pc_distance(own->position, same->position),
                       mirror->is_known ? pc_distance(own->position, mirror->position) : INFINITY);
        count++;
    }
    return count > 0 ? sum / count / a->size : INFINITY;
}

/* A track that has just started where an unconfirmed one would be is that person, found again. */
static bool carries_on(const struct pc_person_track *young, const struct pc_person_track *old)
{
    const float least_apart = 0.08F;
    return young->is_new && young->view_count > 1 && old->view_count < 2 &&
           pc_distance(pc_track_centre(young), pc_track_centre(old)) <
               (least_apart + PC_TRACK_DRIFT * old->unconfirmed) * old->size;
}

/* Leaves one of two tracks that follow the same person. Tracks stay in the order of their ids. */
static void merge_twins(struct pc_person_tracks *tracks, const struct pc_ray_bundles *bundles)
{
    const float closer_than_two_people = 0.05F;
    for (int t = tracks->count - 1; t > 0; t--)
        for (int o = 0; o < t; o++) {
            struct pc_person_track *young = &tracks->items[t], *old = &tracks->items[o];
            bool replaces = carries_on(young, old);
            if (!replaces && separation(old, young, bundles->names) > closer_than_two_people)
                continue;
            for (int b = 0; b < bundles->count; b++) {
                int *person = &bundles->items[b].detection->person;
                if (*person == young->id || *person == old->id)
                    *person = replaces == (*person == young->id) ? old->id : -1;
            }
            if (replaces) {
                young->id = old->id;
                *old = *young;
            }
            memmove(young, young + 1, (size_t)(--tracks->count - t) * sizeof *young);
            break;
        }
}

int pc_update_tracks(struct pc_person_tracks *tracks, const struct pc_keypoint_names *names,
                     const struct pc_frame *frame, struct pc_keypoints *views)
{
    struct pc_ray_bundles bundles = {.names = names};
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
    pc_assign_detections(tracks, &bundles);
    for (int t = 0; t < tracks->count; t++)
        swaps += update(&tracks->items[t], &bundles, frame, frame->interval);
    while (tracks->count < PC_MAX_TRACKS && pc_start_track(tracks, &bundles))
        swaps += settle(&tracks->items[tracks->count - 1], &bundles);
    merge_twins(tracks, &bundles);
    free(bundles.items);
    return swaps;
}
