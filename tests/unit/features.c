/* Features are followed to parts of a pixel and without drift, and only a camera's motion counts as
 * that. */
#include "check.h"
#include "image/feature_tracker.h"
#include "mottle.h"

enum { WIDTH = 320, HEIGHT = 240 };

/* The pattern is seen through this. Outside `part` it stands still. */
static struct pc_affine_motion view;
static struct pc_window part;

static pc_vec2 flow(float x, float y)
{
    pc_vec2 at = pc_affine_point(&view, (pc_vec2){x, y});
    return pc_window_holds(part, (int)x, (int)y) ? (pc_vec2){at.x - x, at.y - y} : (pc_vec2){0};
}

static void show(struct pc_feature_tracker *tracker, pc_vec2 shift, float roll, float gain)
{
    struct pc_image picture = {0};
    view = (struct pc_affine_motion){{{cosf(roll), sinf(roll)}, {-sinf(roll), cosf(roll)}}, shift};
    mottle_draw(&picture, WIDTH, HEIGHT, flow, gain, 2);
    CHECK(pc_features_load(tracker, &picture));
    pc_image_free(&picture);
}

static struct pc_feature_tracker start(void)
{
    struct pc_feature_tracker tracker = PC_MOTION_DETECTOR;
    part = (struct pc_window){0, 0, WIDTH, HEIGHT};
    show(&tracker, (pc_vec2){0}, 0, 1);
    pc_features_replenish(&tracker);
    CHECK(tracker.count > 50);
    return tracker;
}

/* How many of the first features are seen; each must be on its own point of the pattern. */
static int count_true(const struct pc_feature_tracker *tracker, const pc_vec2 *firsts, int count)
{
    int seen = 0;
    for (int i = 0; i < tracker->count; i++) {
        const struct pc_tracked_feature *f = &tracker->features[i];
        if (f->id >= count || f->unseen)
            continue;
        CHECK_NEAR(
            pc_match_length((struct pc_point_match){pc_affine_point(&view, f->at), firsts[f->id]}),
            0, 0.3);
        seen++;
    }
    return seen;
}

/* Half of the first picture goes out of view and comes back, and then the camera is knocked. */
static void check_pan_and_knock(void)
{
    struct pc_feature_tracker tracker = start();
    pc_vec2 firsts[128] = {0};
    int count = tracker.count;
    for (int i = 0; i < count; i++)
        firsts[i] = tracker.features[i].at;
    for (int frame = 1; frame <= 30; frame++) {
        float out = pc_square(sinf(PC_PI * pc_minf((float)frame / 22, 1)));
        show(&tracker, (pc_vec2){160 * out, -13 * out}, 0.1F * out, 1 - 0.3F * out);
        pc_features_follow(&tracker);
        CHECK(count_true(&tracker, firsts, count) > count / 4);
        pc_features_replenish(&tracker);
    }
    CHECK(count_true(&tracker, firsts, count) > 9 * count / 10);
    show(&tracker, (pc_vec2){-61.3F, 40.6F}, 0.02F, 1);
    pc_features_follow(&tracker);
    CHECK(count_true(&tracker, firsts, count) > count / 2);
    pc_feature_tracker_free(&tracker);
}

static bool has_moved(struct pc_feature_tracker *tracker, pc_vec2 shift, float roll, float gain)
{
    show(tracker, shift, roll, gain);
    return pc_features_have_moved(tracker);
}

static void check_detector(void)
{
    struct pc_feature_tracker tracker = start();
    CHECK(!has_moved(&tracker, (pc_vec2){0}, 0, 0.5F));
    CHECK(!has_moved(&tracker, (pc_vec2){0.2F, 0.1F}, 0, 1));
    CHECK(!has_moved(&tracker, (pc_vec2){0}, 0, 0)); /* the light goes out */
    CHECK(has_moved(&tracker, (pc_vec2){0.8F, 0.3F}, 0, 0.6F));
    CHECK(has_moved(&tracker, (pc_vec2){2.4F, -3.2F}, 0.02F, 1)); /* a roll about the middle */
    CHECK(has_moved(&tracker, (pc_vec2){70, -25}, 0, 1));
    part = (struct pc_window){30, 0, WIDTH - 60, HEIGHT}; /* an actor all but fills the picture */
    CHECK(!has_moved(&tracker, (pc_vec2){3, 1}, 0, 1));
    pc_feature_tracker_free(&tracker);
}

int main(void)
{
    check_pan_and_knock();
    check_detector();
    return 0;
}
