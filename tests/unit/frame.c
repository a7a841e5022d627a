/* The frames that a source gives, and the order that a tracker insists on. It runs beside ./take:
 * two videos of 50 frames a second, of which the second is 1.25 frames late. */
#include "check.h"
#include "tracking/source.h"
#include "tracking/tracker.h"

static void check_times(bool backwards, float given_rate, double rate)
{
    struct pc_error err = {0};
    struct pc_source source = {.backwards = backwards, .rate = given_rate};
    const struct pc_frame *frame = &source.frame;
    CHECK(pc_source_open(&source, &(struct pc_source_paths){.take = "take"}, (struct pc_span){1, 3},
                         &err));
    for (int i = 0; i < 3; i++) {
        CHECK(pc_source_read(&source, &err));
        CHECK(frame->number == (backwards ? 3 - i : 1 + i) && frame->view_count == 2);
        CHECK_NEAR(frame->interval, 1 / rate, 1e-8);
        CHECK_NEAR(frame->time, frame->number / rate, 1e-8);
        CHECK_NEAR(frame->views[0].time, frame->time, 1e-8);
        CHECK_NEAR(frame->views[1].time, frame->time - 0.25 / rate, 1e-8);
        CHECK(strcmp(frame->views[1].camera.name, "cam2") == 0);
        CHECK(frame->views[1].picture->frame == frame->number && !frame->views[1].mask);
    }
    CHECK(!pc_source_read(&source, &err) && !pc_failed(&err));
    pc_source_close(&source);
}

static enum pc_continuity seen;

static bool note_continuity(struct pc_tracker *tracker, const struct pc_frame *frame,
                            struct pc_estimate *estimate, struct pc_error *err)
{
    (void)frame, (void)estimate, (void)err;
    seen = tracker->continuity;
    return true;
}

static void ignore_start(struct pc_tracker *tracker, const struct pc_estimate *start)
{
    (void)tracker, (void)start;
}

static bool steps(struct pc_tracker *tracker, int number)
{
    return pc_tracker_step(tracker, &(struct pc_frame){.number = number}, &(struct pc_estimate){0},
                           &(struct pc_error){0});
}

static void check_sequence(void)
{
    struct pc_tracker tracker = {.step = note_continuity, .restart = ignore_start};
    CHECK(steps(&tracker, 7) && seen == PC_FIRST_FRAME);
    CHECK(!steps(&tracker, 9) && !steps(&tracker, 6) && !steps(&tracker, 7));
    CHECK(steps(&tracker, 8) && seen == PC_NEXT_FRAME);
    pc_tracker_restart(&tracker, 20, &(struct pc_estimate){0});
    CHECK(!steps(&tracker, 21) && steps(&tracker, 20) && seen == PC_RESTARTED);
    tracker.backwards = true;
    CHECK(!steps(&tracker, 21) && steps(&tracker, 19) && seen == PC_NEXT_FRAME);
    tracker.allows_gaps = true;
    CHECK(steps(&tracker, 15));
}

int main(void)
{
    check_times(false, 0, 50);
    check_times(true, 0, 50);
    check_times(false, 200, 200);
    check_sequence();
    return 0;
}
