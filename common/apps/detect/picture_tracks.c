#include "apps/detect/picture_tracks.h"

#include "base/memory.h"

/* The mean confidence that starts a track, and that keeps one. Given its own crop again and again,
 * the network would go on seeing a person in a tripod. */
static const float CONVINCING = 0.5F, CREDIBLE = 0.3F;

/* It takes so much more for someone upside down, whom the network imagines in overlapping people.
 */
static const float UPSIDE_DOWN = 0.2F;

/* In seconds: how long a track waits, and the time constants of its velocity and colours. */
static const float PATIENCE = 1, VELOCITY_TIME = 0.1F, COLOUR_TIME = 0.5F;

/* In radii of a crop. Detections that are nearer than the first are of one person. A prediction may
 * be off by the second, and by the third more for each second unseen. */
static const float SAME_PLACE = 0.12F, REACH = 0.35F, DRIFT = 1;

/* In levels of 255: a greater difference in colour is somebody else's. */
static const float SAME_COLOURS = 45;

/* Someone of whom less shows is not asked for. */
static const float LEAST_VISIBLE = 0.45F;

/* Someone under this share of the largest person's size is in the background, and is asked for in
 * one round of a few. */
static const float BACKGROUND = 0.35F;
enum { BACKGROUND_ROUNDS = 3 };

/* Each with its right one. The network may mistake the sides, so only a pair's mean counts. */
static const int PAIRS[] = {PC_L_EAR, PC_L_SHOULDER, PC_L_ELBOW, PC_L_HIP, PC_L_KNEE, PC_L_ANKLE};

static pc_vec2 moved(pc_vec2 point, pc_vec2 velocity, float time)
{
    return (pc_vec2){point.x + time * velocity.x, point.y + time * velocity.y};
}

static float confidence_of(const struct pc_detection *detection)
{
    float sum = 0;
    int count = 0;
    for (int i = 0; i < 2 * PC_COUNT(PAIRS); i++) {
        float confidence = detection->points[PAIRS[i / 2] + i % 2].confidence;
        sum += confidence;
        count += confidence > 0;
    }
    return sum / (float)pc_max(count, PC_COUNT(PAIRS));
}

/* The mean, in radii. */
static float distance_to(const struct pc_picture_track *track, const struct pc_detection *detection)
{
    float sum = 0;
    for (int i = 0; i < PC_COUNT(PAIRS); i++) {
        const pc_vec2 *own = &track->pixels[PAIRS[i]];
        const struct pc_keypoint *found = &detection->points[PAIRS[i]];
        sum += hypotf(own[0].x + own[1].x - found[0].pixel.x - found[1].pixel.x,
                      own[0].y + own[1].y - found[0].pixel.y - found[1].pixel.y);
    }
    return sum / (2.0F * PC_COUNT(PAIRS) * pc_crop_radius(track->crop));
}

static pc_vec3 colour_of(const struct pc_keypoint *point)
{
    return (pc_vec3){point->colour[0], point->colour[1], point->colour[2]};
}

/* The mean, in any channel; 0 if they have no landmark in common. */
static float colour_difference(const struct pc_picture_track *track,
                               const struct pc_detection *detection)
{
    float sum = 0, count = 0;
    for (int i = 0; i < PC_COUNT(PAIRS); i++) {
        const pc_vec3 *own = &track->colours[PAIRS[i]];
        const struct pc_keypoint *found = &detection->points[PAIRS[i]];
        if (found[0].confidence * found[1].confidence * pc_length(own[0]) * pc_length(own[1]) > 0) {
            pc_vec3 both = pc_add(colour_of(&found[0]), colour_of(&found[1]));
            sum += pc_length(pc_sub(pc_add(own[0], own[1]), both)) / (2 * sqrtf(3));
            count++;
        }
    }
    return sum / pc_maxf(count, 1);
}

/* Infinite if a detection cannot be of a track's person. Colours change as people turn, so they
 * rule that out only after a gap. */
static float mismatch(const struct pc_picture_track *track, const struct pc_detection *detection)
{
    float place = distance_to(track, detection) / (REACH + DRIFT * track->unseen);
    float colours = colour_difference(track, detection) / SAME_COLOURS;
    return place < 1 && (colours < 1 || track->unseen < PC_TRACK_FRESH) ? place + colours
                                                                        : INFINITY;
}

static bool is_taken(const struct pc_picture_tracks *tracks, const struct pc_detection *detection)
{
    for (int t = 0; t < tracks->count; t++)
        if (tracks->items[t].unseen == 0 && distance_to(&tracks->items[t], detection) < SAME_PLACE)
            return true;
    return false;
}

static void update(struct pc_picture_track *track, struct pc_query *query)
{
    pc_vec2 error = moved(query->found->centre, track->crop.centre, -1);
    if (track->unseen > 0)
        track->velocity = moved(track->velocity, error, 1 / (track->unseen + VELOCITY_TIME));
    float share = track->unseen / (track->unseen + COLOUR_TIME);
    for (int i = 0; i < PC_HUMAN_LANDMARKS; i++) {
        const struct pc_keypoint *point = &query->detection.points[i];
        pc_vec3 *colour = &track->colours[i];
        track->pixels[i] = point->pixel;
        if (point->confidence > 0)
            *colour = pc_lerp(*colour, colour_of(point), pc_length(*colour) > 0 ? share : 1);
    }
    track->crop = *query->found;
    track->unseen = 0;
    query->person = track->id;
}

/* Only the order of depths matters. The small toes are not among the network's landmarks. */
static void make_figure(const struct pc_picture_track *track, struct pc_projected_person *figure)
{
    const float size_in_radii = 1.45F;
    float feet = pc_maxf(track->pixels[PC_L_ANKLE].y, track->pixels[PC_L_ANKLE + 1].y);
    float depth = 1 / pc_maxf(feet, 1);
    *figure =
        (struct pc_projected_person){.id = track->id, .is_fresh = track->unseen < PC_TRACK_FRESH};
    for (int i = 0; i < PC_HUMAN_LANDMARKS; i++)
        figure->points[i] = i < PC_L_SMALL_TOE
                                ? (pc_vec3){track->pixels[i].x, track->pixels[i].y, depth}
                                : (pc_vec3){NAN, NAN, NAN};
    pc_fit_capsules(figure, size_in_radii * pc_crop_radius(track->crop), depth);
}

static void make_figures(const struct pc_picture_tracks *tracks, struct pc_figures *figures)
{
    figures->count = tracks->count;
    for (int t = 0; t < tracks->count; t++)
        make_figure(&tracks->items[t], &figures->items[t]);
}

static void predict(struct pc_picture_tracks *tracks, float interval)
{
    int kept = 0;
    for (int t = 0; t < tracks->count; t++) {
        struct pc_picture_track *track = &tracks->items[t];
        if (track->unseen > PATIENCE)
            continue;
        track->unseen += interval;
        track->crop.centre = moved(track->crop.centre, track->velocity, interval);
        for (int i = 0; i < PC_HUMAN_LANDMARKS; i++)
            track->pixels[i] = moved(track->pixels[i], track->velocity, interval);
        tracks->items[kept++] = *track;
    }
    tracks->count = kept;
    tracks->round = (tracks->round + 1) % BACKGROUND_ROUNDS;
}

/* Someone who is lost gets as few turns as one in the background. */
static bool is_due(const struct pc_picture_tracks *tracks, const struct pc_picture_track *track,
                   float interval)
{
    bool is_minor = track->unseen - interval > 2 * PC_TRACK_FRESH;
    for (const struct pc_picture_track *other = tracks->items;
         other < tracks->items + tracks->count; other++)
        is_minor |= other->unseen < PC_TRACK_FRESH &&
                    pc_crop_radius(track->crop) < BACKGROUND * pc_crop_radius(other->crop);
    return !is_minor || tracks->round == 0;
}

static bool is_on_offer(const struct pc_picture_tracks *tracks, const struct pc_query *query,
                        float least_confidence)
{
    return query->found_count && query->person < 0 &&
           confidence_of(&query->detection) >=
               least_confidence + (query->found->up.y > 0 ? UPSIDE_DOWN : 0) &&
           !is_taken(tracks, &query->detection);
}

/* Gives one detection to the waiting track that it suits best. That need not be the track whose
 * crop it came from: the network may turn to someone who steps out from behind. */
static bool assign_best(struct pc_picture_tracks *tracks, struct pc_queries *queries, int first)
{
    struct pc_query *best = NULL;
    int owner = 0;
    float least = INFINITY;
    for (int i = first; i < queries->count; i++) {
        struct pc_query *query = &queries->items[i];
        if (!is_on_offer(tracks, query, query->figure < 0 ? CONVINCING : CREDIBLE))
            continue;
        for (int t = 0; t < tracks->count; t++) {
            const struct pc_picture_track *track = &tracks->items[t];
            float cost = track->unseen > 0 ? mismatch(track, &query->detection) : INFINITY;
            if (cost < least)
                best = query, owner = t, least = cost;
        }
    }
    if (best)
        update(&tracks->items[owner], best);
    return best != NULL;
}

void pc_follow_picture_tracks(struct pc_picture_tracks *tracks, struct pc_queries *queries,
                              const struct pc_frame *frame)
{
    const struct pc_camera *camera = &frame->views->camera;
    predict(tracks, frame->interval);
    make_figures(tracks, queries->figures);
    for (int t = 0; t < tracks->count; t++) {
        struct pc_picture_track *track = &tracks->items[t];
        if (!is_due(tracks, track, frame->interval) || !pc_crop_is_usable(track->crop, camera) ||
            pc_visible_share(queries->figures, t, camera) < LEAST_VISIBLE)
            continue;
        struct pc_query query = {PC_QUERY_PERSON, .crop = track->crop, .figure = t,
                                 .is_rough = true};
        pc_vary_query(&query, track->turn, true);
        pc_add_query(queries, query);
        track->turn = (track->turn + 1) % PC_QUERY_VARIANTS;
    }
    pc_run_queries(queries, frame);
    pc_update_picture_tracks(tracks, queries, 0);
}

void pc_update_picture_tracks(struct pc_picture_tracks *tracks, struct pc_queries *queries,
                              int first)
{
    while (assign_best(tracks, queries, first))
        continue;
    for (int i = first; i < queries->count && tracks->count < PC_MAX_TRACKS; i++) {
        struct pc_query *query = &queries->items[i];
        if (query->figure < 0 && is_on_offer(tracks, query, CONVINCING)) {
            tracks->items[tracks->count] = (struct pc_picture_track){.id = tracks->next_id++};
            update(&tracks->items[tracks->count++], query);
        }
    }
    make_figures(tracks, queries->figures);
}
