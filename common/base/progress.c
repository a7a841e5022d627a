#include "base/progress.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/machine.h"

static const double REDRAW_SECONDS = 0.2;

struct pc_progress pc_progress_start(const char *label, struct pc_span frames)
{
    double now = pc_seconds();
    int total = pc_span_is_open(frames) ? 0 : frames.last - frames.first + 1, marks = 0;
    const char *expected = getenv(PC_PROGRESS_VARIABLE);
    if (expected)
        pc_parse_int(expected, &marks);
    return (struct pc_progress){
        .label = label,
        .total = total,
        .step_count = total,
        .marks_owed = marks,
        .started = now,
        .shown = now,
        .on_terminal = isatty(STDERR_FILENO),
    };
}

static void draw(const struct pc_progress *progress, double seconds)
{
    if (progress->step_count < progress->done) {
        fprintf(stderr, "\r%s: %d frames, %.1f a second\033[K", progress->label, progress->done,
                progress->done / seconds);
        return;
    }
    double frames = (double)progress->done * progress->total / progress->step_count;
    long left = (long)((progress->total - frames) * seconds / frames) + (frames < progress->total);
    fprintf(stderr, "\r%s: %d of %d frames, %.1f a second, %ld:%02ld left\033[K", progress->label,
            (int)frames, progress->total, frames / seconds, left / 60, left % 60);
}

void pc_progress_step(struct pc_progress *progress)
{
    progress->done++;
    if (progress->marks_owed > 0) {
        progress->marks_owed--;
        fputc(PC_PROGRESS_MARK, stderr);
    }
    double now = pc_seconds();
    if (progress->on_terminal && now - progress->shown >= REDRAW_SECONDS) {
        progress->shown = now;
        draw(progress, now - progress->started);
    }
}

void pc_progress_finish(struct pc_progress *progress)
{
    if (progress->shown > progress->started)
        fprintf(stderr, "\r\033[K");
}
