#include "apps/detect/views.h"

/* Of a track's fit. Under the first it gets more cameras; under the second its crops are guesses.
 */
static const float SURE_FIT = 0.75F, ROUGH_FIT = 0.6F;

/* Under this fit a person counts as fast, if the frames are far apart. If only two cameras show
 * them, no third outvotes a mistake: they count as fast anyway, and get the network in reserve. */
static const float GOOD_FIT = 0.91F;

/* A camera is asked if it shows this share of the person, and of what the second best shows. */
static const float LEAST_VISIBLE = 0.25F, LEAST_OF_SECOND_BEST = 0.7F;

/* Someone with under this share of the most prominent person's prominence is in the background, and
 * gets only this share of the rate. */
static const float BACKGROUND = 0.35F;

/* The whole rate is for landmarks that move so many of the track's sizes in a second. Slower ones
 * are as well interpolated from a share of it. */
static const float FAST = 1.5F, SLOW_SHARE = 2.0F / 3;

/* On average in a frame, of someone fast who is followed well: more add little. */
static const float ENOUGH_VIEWS = 3.6F;

/* Someone whose predictions fail gets the views of so many seconds in each frame. */
static const float URGENT = 0.1F;

enum { MOST_VIEWS = 5 }; /* in one frame, unless all are wanted */

static float prominence_of(const struct pc_person_track *track, const struct pc_frame *frame)
{
    return pc_track_is_fresh(track) ? pc_track_prominence(track, frame) : 0;
}

static bool is_in_background(const struct pc_person_tracks *tracks, int t,
                             const struct pc_frame *frame)
{
    float own = pc_track_prominence(&tracks->items[t], frame);
    for (int other = 0; other < tracks->count; other++)
        if (own < BACKGROUND * prominence_of(&tracks->items[other], frame))
            return true;
    return false;
}

static float share_of_rate(const struct pc_person_track *track)
{
    float speed = 0, count = 0;
    for (int i = 0; i < PC_HUMAN_LANDMARKS; i++)
        if (track->points[i].is_known) {
            speed += pc_length(track->points[i].velocity);
            count++;
        }
    return pc_clampf(speed / (pc_maxf(count, 1) * FAST * track->size), SLOW_SHARE, 1);
}

/* Returns their number. */
static int find_clear_views(const struct pc_queries *queries, const struct pc_frame *frame, int t,
                            bool *is_clear)
{
    float shares[PC_MAX_CAMERAS], best = 0, second = 0;
    for (int c = 0; c < frame->view_count; c++) {
        shares[c] = pc_visible_share(&queries->figures[c], t, &frame->views[c].camera);
        second = pc_maxf(second, pc_minf(best, shares[c]));
        best = pc_maxf(best, shares[c]);
    }
    int count = 0;
    for (int c = 0; c < frame->view_count; c++)
        count += is_clear[c] = shares[c] >= pc_maxf(LEAST_VISIBLE, LEAST_OF_SECOND_BEST * second);
    return count;
}

/* Adds the query in up to `most` of the cameras that are wanted, from the turn `*next` on. */
static void query_in_turn(struct pc_queries *queries, const struct pc_frame *frame,
                          struct pc_query query, const bool *is_wanted, int most, int *next)
{
    for (int step = 0; step < frame->view_count && most > 0; step++) {
        query.camera = pc_camera_in_turn(*next, frame->view_count);
        query.crop = pc_figure_crop(&queries->figures[query.camera].items[query.figure]);
        pc_vary_query(&query, *next / frame->view_count, !queries->with_masks);
        *next = (*next + 1) % (PC_QUERY_VARIANTS * frame->view_count);
        if (is_wanted[query.camera] &&
            pc_crop_is_usable(query.crop, &frame->views[query.camera].camera)) {
            pc_add_query(queries, query);
            most--;
        }
    }
}

/* A mask is wanted of every view, however little of the person it shows. */
static void query_masks(struct pc_queries *queries, const struct pc_frame *frame, int t,
                        const bool *is_clear)
{
    bool is_wanted[PC_MAX_CAMERAS];
    for (int c = 0; c < frame->view_count; c++)
        is_wanted[c] =
            !is_clear[c] && pc_visible_share(&queries->figures[c], t, &frame->views[c].camera) > 0;
    query_in_turn(queries, frame,
                  (struct pc_query){PC_QUERY_PERSON, .figure = t, .is_for_mask = true}, is_wanted,
                  frame->view_count, &(int){0});
}

void pc_query_views(struct pc_queries *queries, const struct pc_frame *frame,
                    const struct pc_person_tracks *tracks, int t, float rate,
                    struct pc_view_turns *turns)
{
    const struct pc_person_track *track = &tracks->items[t];
    bool is_clear[PC_MAX_CAMERAS], is_minor = is_in_background(tracks, t, frame);
    bool fits_poorly = !is_minor && track->fit > 0 && track->fit < GOOD_FIT;
    bool is_hard =
        find_clear_views(queries, frame, t, is_clear) <= 2 && fits_poorly && !queries->with_masks;
    int count = frame->view_count;
    if (rate > 0) {
        bool is_sure =
            track->fit > SURE_FIT && track->unconfirmed < 3.5F * pc_maxf(frame->interval, 1 / rate);
        float most = rate * frame->interval;
        float share = is_hard || (fits_poorly && most > ENOUGH_VIEWS) ? 1 : share_of_rate(track);
        turns->credit += (is_minor ? BACKGROUND : 1) * share * pc_minf(most, ENOUGH_VIEWS);

        /* In pairs, which can be triangulated and keep two cores busy. */
        count = pc_min(2 * (int)pc_minf(turns->credit / 2 + 1e-3F, (float)count), count);
        turns->credit = pc_minf(turns->credit - (float)count, 2);
        if (!is_sure)
            count = pc_max(count, is_minor ? 2 : (int)pc_clampf(URGENT * rate, 2, MOST_VIEWS));
    }
    query_in_turn(queries, frame,
                  (struct pc_query){PC_QUERY_PERSON, .figure = t, .is_hard = is_hard,
                                    .is_rough = track->fit < ROUGH_FIT},
                  is_clear, count, &turns->next);
    if (queries->with_masks)
        query_masks(queries, frame, t, is_clear);
}

void pc_query_other_views(struct pc_queries *queries, const struct pc_frame *frame,
                          const struct pc_person_tracks *tracks, int t,
                          const struct pc_keypoints *keypoints)
{
    bool is_clear[PC_MAX_CAMERAS], is_wanted[PC_MAX_CAMERAS];
    int most = queries->with_masks ? frame->view_count : MOST_VIEWS;
    find_clear_views(queries, frame, t, is_clear);
    for (int c = 0; c < frame->view_count; c++) {
        bool has_seen = pc_find_detection(&keypoints[c], tracks->items[t].id) != NULL;
        is_wanted[c] = is_clear[c] && !has_seen;
        is_clear[c] |= has_seen;
        most -= has_seen && !queries->with_masks;
    }
    query_in_turn(queries, frame, (struct pc_query){PC_QUERY_PERSON, .figure = t}, is_wanted, most,
                  &(int){0});
    if (queries->with_masks)
        query_masks(queries, frame, t, is_clear);
}
