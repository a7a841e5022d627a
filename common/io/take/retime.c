#include "io/take/retime.h"

#include <stdio.h>

#include "base/memory.h"

#define FRAMES_COMMENT "# frames "

/* A camera may lack so many frames at an end, as it does between a detector's turns. */
enum { SLACK_FRAMES = 2 };

/* What to add to a frame's number. False unless that gives the same picture in each of the frames
 * that both clocks have, as it may not for a camera that is faster than the take. */
static bool find_shift(const struct pc_time_map *from, const struct pc_time_map *to,
                       struct pc_span frames, int *shift)
{
    *shift = from->delay - to->delay;
    if (!from->frames && !to->frames)
        return true;
    int count = pc_max(from->count, to->count), own = pc_own_frame(from, frames.first), match = 0;
    if (own < pc_own_frame(to, 0)) {
        while (pc_own_frame(from, match) < pc_own_frame(to, 0))
            match++;
        *shift = -match;
    } else {
        while (pc_own_frame(to, match) < own)
            match++;
        *shift = match - frames.first;
    }
    for (int frame = pc_max(frames.first, -*shift); frame <= pc_min(frames.last, count); frame++) {
        int before = pc_own_frame(from, frame), after = pc_own_frame(to, frame + *shift);
        if (before != after && pc_max(before, after) <= PC_MAX_FRAME)
            return false;
    }
    return true;
}

static struct pc_span find_shifts(struct pc_span frames, const struct pc_clock *from,
                                  const struct pc_clock *to, int *shifts)
{
    struct pc_span covered = PC_ALL_FRAMES;
    for (int c = 0; c < from->count; c++) {
        if (!find_shift(&from->maps[c], &to->maps[c], frames, &shifts[c]))
            return PC_NO_FRAMES;
        covered.first = pc_max(covered.first, frames.first + shifts[c] - SLACK_FRAMES);
        covered.last = pc_min(covered.last, frames.last + shifts[c] + SLACK_FRAMES);
    }
    return covered;
}

/* Each view waits in a ring, for as many frames as its camera's shift is above the least. */
static void copy_shifted(struct pc_keypoint_stream *stream, const struct pc_cameras *cameras,
                         const struct pc_keypoint_names *names, const int *shifts,
                         struct pc_writer *out, struct pc_error *err)
{
    int count = cameras->count, least = shifts[0], most = shifts[0];
    for (int c = 1; c < count; c++)
        least = pc_min(least, shifts[c]), most = pc_max(most, shifts[c]);
    int length = most - least + 1, frame, next = 0, last = -1;
    struct pc_keypoints *views = PC_NEW(struct pc_keypoints, count);
    struct pc_keypoints *ring = PC_NEW(struct pc_keypoints, length * count);
    for (bool has_more = true; has_more && !pc_failed(err);) {
        has_more = pc_read_keypoints(stream, &frame, views, err);
        for (; next < (has_more ? frame + least : last + 1); next++) {
            struct pc_keypoints *due = &ring[(ptrdiff_t)(next % length) * count];
            pc_write_keypoints(out, next, cameras, names, due, err);
            for (int c = 0; c < count; c++)
                due[c].count = 0;
        }
        for (int c = 0; has_more && c < count; c++)
            if (frame + shifts[c] >= 0) {
                struct pc_keypoints *slot = &ring[(frame + shifts[c]) % length * count + c],
                                    spare = *slot;
                *slot = views[c];
                views[c] = spare;
            }
        last = has_more ? pc_min(frame + most, PC_MAX_FRAME) : last;
    }
    for (int c = 0; c < count; c++)
        free(views[c].items);
    for (int i = 0; i < length * count; i++)
        free(ring[i].items);
    PC_FREE(views, ring);
}

bool pc_retime_keypoints(const char *path, const struct pc_cameras *cameras, struct pc_span frames,
                         const struct pc_clock *from, const struct pc_clock *to,
                         struct pc_writer *out, struct pc_error *err)
{
    int *shifts = PC_NEW(int, cameras->count);
    struct pc_span covered = find_shifts(frames, from, to, shifts);
    bool covers_any = covered.first <= covered.last;
    struct pc_keypoint_names *names = pc_keypoint_names_new();
    struct pc_keypoint_stream *stream = pc_keypoint_stream_open(path, cameras, names, frames, err);
    if (covers_any)
        pc_print(out, FRAMES_COMMENT "%d-%d\n", covered.first, covered.last);
    pc_write_keypoint_header(out);
    if (stream && covers_any)
        copy_shifted(stream, cameras, names, shifts, out, err);
    pc_keypoint_stream_close(stream);
    PC_FREE(names, shifts);
    return !pc_failed(err);
}

struct pc_span pc_retimed_frames(const char *path)
{
    struct pc_span frames = PC_NO_FRAMES;
    char line[64], *rest = line + strlen(FRAMES_COMMENT);
    FILE *file = fopen(path, "re");
    if (!file)
        return frames;
    if (fgets(line, sizeof line, file) &&
        strncmp(line, FRAMES_COMMENT, strlen(FRAMES_COMMENT)) == 0)
        pc_parse_span(strsep(&rest, "\n"), &frames);
    fclose(file);
    return frames;
}
