/* The filter of keypoints over time, on a wrist that follows a parabola. */
#include "methods/people/keypoint_filter.h"
#include "base/memory.h"
#include "check.h"
#include "math/noise.h"

enum { FRAME_COUNT = 60, RADIUS = 6 };

/* The wrist in each frame; one with no confidence is not detected. */
typedef struct pc_keypoint series[FRAME_COUNT];

static pc_vec2 truth_at(int frame)
{
    return (pc_vec2){100 + 5.0F * (float)frame, 200 + 0.1F * pc_square((float)frame - 30)};
}

static void detect(series wrists, int first, int last, int step, float noise)
{
    PC_ZERO(wrists, FRAME_COUNT);
    for (int frame = first; frame <= last; frame += step)
        wrists[frame] = (struct pc_keypoint){{truth_at(frame).x + noise * pc_normal(1, frame),
                                              truth_at(frame).y + noise * pc_normal(2, frame)},
                                             .confidence = 0.8F};
}

static void take(struct pc_keypoint_filter *filter, bool ended, series filtered)
{
    int number;
    for (const struct pc_keypoints *views;
         (views = pc_keypoint_filter_take(filter, ended, &number));) {
        CHECK(number >= 0 && number < FRAME_COUNT && views[0].count == 0);
        CHECK(!pc_find_detection(&views[1], 0));
        const struct pc_detection *detection = pc_find_detection(&views[1], 1);
        if (detection) {
            CHECK(detection->points[PC_NOSE].confidence == 0);
            filtered[number] = detection->points[PC_L_WRIST];
        }
    }
}

/* Only the second camera sees only the second person, who is about 400 pixels tall. Frames without
 * a detection are left out, as they are in a file. */
static void run(const series wrists, int radius, series filtered)
{
    struct pc_keypoint_names *names = pc_keypoint_names_new();
    pc_person_number(names, "anna");
    pc_person_number(names, "ben");
    struct pc_keypoint_filter *filter = pc_keypoint_filter_new(2, names, radius);
    struct pc_keypoints views[2] = {0};
    struct pc_keypoint *points = pc_add_detection(&views[1], 1)->points;
    PC_ZERO(filtered, FRAME_COUNT);
    for (int frame = 0; frame < FRAME_COUNT; frame++)
        if (wrists[frame].confidence > 0) {
            points[PC_L_WRIST] = wrists[frame];
            points[PC_L_ANKLE] = (struct pc_keypoint){{250, 620}, .confidence = 0.8F};
            pc_keypoint_filter_add(filter, frame, views);
            take(filter, false, filtered);
        }
    take(filter, true, filtered);
    pc_keypoint_filter_free(filter);
    PC_FREE(names, views[1].items);
}

static float error_at(const series wrists, int frame)
{
    CHECK(wrists[frame].confidence > 0);
    return hypotf(wrists[frame].pixel.x - truth_at(frame).x,
                  wrists[frame].pixel.y - truth_at(frame).y);
}

static void check_values(void)
{
    series wrists, filtered;
    detect(wrists, 0, FRAME_COUNT - 1, 1, 0);
    run(wrists, RADIUS, filtered);
    for (int frame = 0; frame < FRAME_COUNT; frame++) {
        CHECK_NEAR(error_at(filtered, frame), 0, 0.15);
        CHECK_NEAR(filtered[frame].confidence, 0.8, 1e-3);
    }

    float before = 0, after = 0;
    detect(wrists, 0, FRAME_COUNT - 1, 1, 2);
    run(wrists, RADIUS, filtered);
    for (int frame = 0; frame < FRAME_COUNT; frame++) {
        before += error_at(wrists, frame);
        after += error_at(filtered, frame);
    }
    CHECK(after < 0.55F * before);

    run(wrists, 0, filtered);
    for (int frame = 0; frame < FRAME_COUNT; frame++) {
        CHECK(error_at(filtered, frame) == error_at(wrists, frame));
        CHECK_NEAR(filtered[frame].confidence, 0.8, 1e-6);
    }
}

/* Plain least squares would leave 20 pixels of the 100. */
static void check_outlier(void)
{
    series wrists, filtered;
    detect(wrists, 0, FRAME_COUNT - 1, 1, 0);
    wrists[30].pixel.x += 100;
    run(wrists, RADIUS, filtered);
    for (int frame = 0; frame < FRAME_COUNT; frame++)
        CHECK_NEAR(error_at(filtered, frame), 0, 0.3);
    CHECK(filtered[30].confidence < 0.77F);
}

static void check_filling(void)
{
    series wrists, filtered;
    detect(wrists, 10, 49, 3, 0);
    run(wrists, RADIUS, filtered);
    for (int frame = 0; frame < FRAME_COUNT; frame++)
        CHECK(frame < 10 || frame > 49 ? filtered[frame].confidence == 0
                                       : error_at(filtered, frame) < 0.3F);

    /* A gap that the window cannot span stays empty, to its very edges. */
    detect(wrists, 0, FRAME_COUNT - 1, 1, 0);
    PC_ZERO(wrists + 20, 15);
    run(wrists, RADIUS, filtered);
    for (int frame = 0; frame < FRAME_COUNT; frame++)
        CHECK((filtered[frame].confidence > 0) == (wrists[frame].confidence > 0));
}

/* The right arm is hidden, and so has little confidence. In two frames of a few the sides are
 * swapped, which would give it the left arm's place. */
static void check_swapped_sides(void)
{
    struct pc_keypoint_names *names = pc_keypoint_names_new();
    pc_person_number(names, "anna");
    struct pc_keypoint_filter *filter = pc_keypoint_filter_new(1, names, RADIUS);
    struct pc_keypoints view = {0};
    struct pc_keypoint *points = pc_add_detection(&view, 0)->points;
    int taken = 0;
    for (int frame = 0, number; frame < FRAME_COUNT; frame++) {
        bool is_swapped = frame == 0 || frame == 30 || frame == 31;
        pc_vec2 wrist = truth_at(frame);
        for (int side = 0; side < 2; side++) {
            float x = wrist.x - 120.0F * (float)side;
            points[PC_L_SHOULDER + (side ^ is_swapped)] =
                (struct pc_keypoint){{x, 100}, .confidence = 0.9F};
            points[PC_L_WRIST + (side ^ is_swapped)] =
                (struct pc_keypoint){{x, wrist.y}, .confidence = side ? 0.2F : 0.8F};
            points[PC_L_ANKLE + side] = (struct pc_keypoint){{x, 500}, .confidence = 0.8F};
        }
        pc_keypoint_filter_add(filter, frame, &view);
        for (const struct pc_keypoints *views;
             (views = pc_keypoint_filter_take(filter, false, &number)); taken++)
            for (int side = 0; side < 2; side++) {
                float x = truth_at(number).x - 120.0F * (float)side;
                CHECK_NEAR(views->items->points[PC_L_WRIST + side].pixel.x, x, 0.5);
                CHECK_NEAR(views->items->points[PC_L_ANKLE + side].pixel.x, x, 0.5);
            }
    }
    CHECK(taken == FRAME_COUNT - RADIUS);
    pc_keypoint_filter_free(filter);
    PC_FREE(names, view.items);
}

int main(void)
{
    check_values();
    check_outlier();
    check_filling();
    check_swapped_sides();
    return 0;
}
