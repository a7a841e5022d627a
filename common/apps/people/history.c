#include "apps/people/history.h"

#include <errno.h>

#include "base/memory.h"

static bool put(FILE *history, const void *items, size_t size, int count)
{
    return !count || fwrite(items, size, (size_t)count, history) == (size_t)count;
}

static bool get(FILE *history, void *items, size_t size, int count)
{
    return !count || fread(items, size, (size_t)count, history) == (size_t)count;
}

static bool fail_to_write(struct pc_error *err)
{
    return pc_fail_as(err, PC_ERROR_WRITE, "cannot write a temporary file: %s", strerror(errno));
}

bool pc_write_people_frame(FILE *history, const struct pc_people_frame *frame, struct pc_error *err)
{
    const struct pc_person_tracks *tracks = &frame->tracks;
    bool works = put(history, &frame->number, sizeof frame->number, 1) &&
                 put(history, &tracks->count, sizeof tracks->count, 1) &&
                 put(history, tracks->items, sizeof *tracks->items, tracks->count);
    for (const struct pc_keypoints *view = frame->views;
         works && view < frame->views + frame->view_count; view++)
        works = put(history, &view->count, sizeof view->count, 1) &&
                put(history, view->items, sizeof *view->items, view->count);
    return works || fail_to_write(err);
}

bool pc_rewind_people_frames(FILE *history, struct pc_error *err)
{
    return fseek(history, 0, SEEK_SET) == 0 || fail_to_write(err);
}

bool pc_read_people_frame(FILE *history, struct pc_people_frame *frame, struct pc_error *err)
{
    struct pc_person_tracks *tracks = &frame->tracks;
    bool works = get(history, &frame->number, sizeof frame->number, 1) &&
                 get(history, &tracks->count, sizeof tracks->count, 1) &&
                 get(history, tracks->items, sizeof *tracks->items, tracks->count);
    for (struct pc_keypoints *view = frame->views; works && view < frame->views + frame->view_count;
         view++)
        works =
            get(history, &view->count, sizeof view->count, 1) &&
            get(history, PC_RESERVE(view->items, view->count), sizeof *view->items, view->count);
    return ferror(history) ? pc_fail(err, "cannot read a temporary file: %s", strerror(errno))
                           : works;
}
