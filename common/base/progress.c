#include "base/progress.h"

#include <stdio.h>
#include <unistd.h>

#include "base/machine.h"

static const double REDRAW_SECONDS = 0.2;

struct pc_progress pc_progress_start(const char *label, struct pc_span frames)
{
    double now = pc_seconds();
    return (struct pc_progress){
        .label = label,
        .total = pc_span_is_open(frames) ? 0 : frames.last - frames.first + 1,
        .started = now,
        .shown = now,
        .on_terminal = isatty(STDERR_FILENO),
    };
}

void pc_progress_step(struct pc_progress *progress)
{
    progress->done++;
    double now = pc_seconds();
    if (!progress->on_terminal || now - progress->shown < REDRAW_SECONDS)
        return;
    progress->shown = now;
    double rate = progress->done / (now - progress->started);
    if (progress->total < progress->done) {
        fprintf(stderr, "\r%s: %d frames, %.1f a second\033[K", progress->label, progress->done,
                rate);
        return;
    }
    int left = (int)((progress->total - progress->done) / rate + 0.5);
    fprintf(stderr, "\r%s: %d of %d frames, %.1f a second, %d:%02d left\033[K", progress->label,
            progress->done, progress->total, rate, left / 60, left % 60);
}

void pc_progress_finish(struct pc_progress *progress)
{
    if (progress->shown > progress->started)
        fprintf(stderr, "\r\033[K");
}
