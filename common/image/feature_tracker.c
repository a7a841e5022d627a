#include "image/feature_tracker.h"

#include "base/memory.h"
#include "math/statistics.h"

enum { COARSEST = PC_KLT_LEVELS - 1 };

/* Correlations: to go on following a feature, and to take it up again. */
static const float LEAST_CORRELATION = 0.8F, SURE_CORRELATION = 0.88F;

/* Texels from where it should be, within which a feature is taken up again. */
static const float REACH = 10;

/* Unseen features are kept up to so many times those that are wanted, and for so many pictures. */
enum { MOST_KEPT = 4, LONGEST_UNSEEN = 1000 };

/* The shift that counts as a camera's motion, over the picture's longer side. It is 6 mm at an
 * actor who is 4 m from a usual lens, and more than a tripod trembles. */
static const float LEAST_SHIFT = 0.0015F;

bool pc_features_load(struct pc_feature_tracker *tracker, const struct pc_image *picture)
{
    return pc_klt_build(&tracker->pyramid, picture, tracker->longest);
}

void pc_feature_tracker_free(struct pc_feature_tracker *tracker)
{
    pc_klt_free(&tracker->pyramid);
    PC_FREE(tracker->features, tracker->before.texels, tracker->matches);
}

static void remember_picture(struct pc_feature_tracker *tracker)
{
    const struct pc_klt_level *level = &tracker->pyramid.levels[COARSEST];
    struct pc_klt_level *before = &tracker->before;
    before->width = level->width, before->height = level->height;
    PC_RESERVE(before->texels, level->width * level->height);
    PC_COPY(before->texels, level->texels, level->width * level->height);
}

static float align(const struct pc_feature_tracker *tracker, const struct pc_tracked_feature *f,
                   const struct pc_affine_motion *motion, int coarsest, pc_vec2 *at)
{
    *at = pc_affine_point(motion, f->at);
    const pc_vec2 axes[] = {pc_affine_vector(motion, f->axes[0]),
                            pc_affine_vector(motion, f->axes[1])};
    return pc_klt_align(&tracker->pyramid, &f->patch, axes, coarsest, at);
}

/* Fills `matches` from every `stride`th feature that was seen, and gives their count. */
static int match(struct pc_feature_tracker *tracker, const struct pc_affine_motion *guess,
                 int coarsest, int stride)
{
    int count = 0;
    PC_RESERVE(tracker->matches, tracker->count);
    for (int i = 0, seen = 0; i < tracker->count; i++) {
        const struct pc_tracked_feature *f = &tracker->features[i];
        pc_vec2 at;
        if (!f->unseen && seen++ % stride == 0 &&
            align(tracker, f, guess, coarsest, &at) > LEAST_CORRELATION)
            tracker->matches[count++] = (struct pc_point_match){f->at, at};
    }
    return count;
}

/* From the guess, or else, as after a knock, from a search over the whole picture. */
static struct pc_affine_motion find_motion(struct pc_feature_tracker *tracker,
                                           struct pc_affine_motion guess)
{
    enum { ENOUGH = 40 };
    int seen = 0;
    for (int i = 0; i < tracker->count; i++)
        seen += !tracker->features[i].unseen;
    int stride = pc_max(seen / ENOUGH, 1), count = match(tracker, &guess, COARSEST - 1, stride);
    int inliers = pc_fit_affine_motion(tracker->matches, count, &guess);
    if (2 * inliers * stride > seen)
        return guess;
    struct pc_affine_motion found = PC_NO_MOTION;
    found.shift = pc_klt_search_shift(&tracker->before, &tracker->pyramid);
    count = match(tracker, &found, COARSEST, stride);
    return pc_fit_affine_motion(tracker->matches, count, &found) > inliers || !inliers ? found
                                                                                       : guess;
}

/* Coarse levels reach further, but an actor nearby drags them along, so they are tried last. */
static bool find_again(const struct pc_feature_tracker *tracker, const struct pc_tracked_feature *f,
                       pc_vec2 *at)
{
    const struct pc_affine_motion *motion = &tracker->motion;
    if (f->unseen)
        return align(tracker, f, motion, 1, at) > SURE_CORRELATION &&
               pc_match_length((struct pc_point_match){pc_affine_point(motion, f->at), *at}) <
                   REACH;
    for (int coarsest = 0; coarsest < COARSEST; coarsest += 2)
        if (align(tracker, f, motion, coarsest, at) > LEAST_CORRELATION)
            return pc_motion_explains(motion, (struct pc_point_match){f->at, *at});
    return false;
}

void pc_features_follow(struct pc_feature_tracker *tracker)
{
    enum { EAGER = 8 }; /* pictures, after which a feature is sought in only one of so many */
    tracker->motion = find_motion(tracker, tracker->motion);
    for (struct pc_tracked_feature *f = tracker->features; f < tracker->features + tracker->count;
         f++) {
        pc_vec2 at;
        bool is_seen = (f->unseen < EAGER || f->unseen % EAGER == 0) && find_again(tracker, f, &at);
        f->unseen = is_seen ? 0 : f->unseen + 1;
        f->at = is_seen ? at : pc_affine_point(&tracker->motion, f->at);
        for (int axis = 0; axis < 2; axis++)
            f->axes[axis] = pc_affine_vector(&tracker->motion, f->axes[axis]);
    }
    remember_picture(tracker);
}

/* When there are too many, the youngest unseen ones go: the oldest tie the take to its start. */
static void forget_features(struct pc_feature_tracker *tracker)
{
    int kept = 0, room = MOST_KEPT * tracker->wanted;
    for (int i = 0; i < tracker->count; i++) {
        const struct pc_tracked_feature *f = &tracker->features[i];
        bool is_recent = f->unseen < 4;
        if (is_recent || (f->unseen < LONGEST_UNSEEN && room-- > 0))
            memmove(&tracker->features[kept++], f, sizeof *f);
    }
    tracker->count = kept;
}

void pc_features_replenish(struct pc_feature_tracker *tracker)
{
    const struct pc_klt_level *level = tracker->pyramid.levels;
    int side = pc_max((int)sqrtf((float)(level->width * level->height) / (float)tracker->wanted),
                      2 * PC_KLT_RADIUS);
    int across = (level->width + side - 1) / side, down = (level->height + side - 1) / side;
    bool *is_taken = PC_NEW(bool, across *down);
    forget_features(tracker);
    int seen = 0;
    for (const struct pc_tracked_feature *f = tracker->features;
         f < tracker->features + tracker->count; f++)
        if (!f->unseen)
            seen++, is_taken[(int)f->at.y / side * across + (int)f->at.x / side] = true;
    for (int cell = 0; cell < across * down && 4 * seen < 5 * tracker->wanted; cell++) {
        struct pc_window window = {cell % across * side, cell / across * side, side, side};
        pc_vec2 at;
        if (is_taken[cell] || !pc_klt_find_corner(&tracker->pyramid, window, &at))
            continue;
        PC_RESERVE(tracker->features, tracker->count + 1);
        struct pc_tracked_feature *f = &tracker->features[tracker->count++];
        f->id = tracker->next_id++, f->unseen = 0, f->at = at;
        f->axes[0] = (pc_vec2){1, 0}, f->axes[1] = (pc_vec2){0, 1};
        pc_klt_cut(&tracker->pyramid, at, &f->patch);
        seen++;
    }
    free(is_taken);
    if (!tracker->before.texels)
        tracker->motion = PC_NO_MOTION;
    remember_picture(tracker);
}

/* Between the tenth that are lowest and the tenth that are highest. */
static float spread_of(float *values, int count)
{
    return pc_quantile(values, count, 0.9F) - pc_quantile(values, count, 0.1F);
}

/* True if the matches that a motion explains have gone far enough, and lie across more of the
 * picture than an actor does. */
static bool is_whole_picture(const struct pc_feature_tracker *tracker, int match_count,
                             const struct pc_affine_motion *motion, float least_shift)
{
    const struct pc_klt_level *level = tracker->pyramid.levels;
    float *xs = PC_NEW(float, 3 * match_count), *ys = xs + match_count, *shifts = ys + match_count;
    int count = 0;
    for (const struct pc_point_match *m = tracker->matches; m < tracker->matches + match_count; m++)
        if (pc_motion_explains(motion, *m))
            xs[count] = m->from.x, ys[count] = m->from.y, shifts[count++] = pc_match_length(*m);
    bool is_whole = pc_quantile(shifts, count, 0.5F) > least_shift &&
                    spread_of(xs, count) > 0.5F * (float)level->width &&
                    spread_of(ys, count) > 0.2F * (float)level->height;
    free(xs);
    return is_whole;
}

bool pc_features_have_moved(struct pc_feature_tracker *tracker)
{
    enum { FEWEST = 10 };
    const struct pc_klt_level *level = tracker->pyramid.levels;
    float least_shift = LEAST_SHIFT * (float)pc_max(level->width, level->height);
    int count = match(tracker, &PC_NO_MOTION, 0, 1), stayed = 0, near = 0;
    for (int i = 0; i < count; i++) {
        stayed += pc_match_length(tracker->matches[i]) < least_shift / 2;
        near += pc_match_length(tracker->matches[i]) < least_shift;
    }
    if (tracker->count < FEWEST || 2 * near > tracker->count || 8 * stayed > tracker->count)
        return false;
    struct pc_affine_motion motion = find_motion(tracker, PC_NO_MOTION);
    count = match(tracker, &motion, 1, 1);
    int moved = pc_fit_affine_motion(tracker->matches, count, &motion);
    tracker->motion = motion;
    return moved >= FEWEST && 4 * moved > tracker->count && moved > 6 * stayed &&
           is_whole_picture(tracker, count, &motion, least_shift);
}
