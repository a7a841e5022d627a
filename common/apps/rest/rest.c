#include "apps/rest/rest.h"

#include "apps/rest/key_frames.h"
#include "apps/rest/phantoms.h"
#include "apps/rest/start_frame.h"
#include "base/memory.h"
#include "io/image/image_stream.h"
#include "io/take/footage.h"

enum {
    STILL_FRAMES = 4,
    PICTURE_MARGIN = 8, /* pixels */
    LONGEST_SKIP = 250, /* frames: encoders put no more between those that can be sought */
};

/* Of all the key frames' pictures together. Frames past it give their outlines alone. */
static const size_t MOST_PICTURE_BYTES = 200000000;

/* Copies the windows round the masks, and returns their size in bytes. */
static size_t keep_pictures(struct pc_image_set *pictures, struct pc_carve_frame *frame)
{
    size_t bytes = 0;
    for (int c = 0; c < pictures->count; c++) {
        struct pc_image *picture = &pictures->images[c];
        struct pc_window own = frame->masks.images[c].window;
        pc_image_crop(picture, pc_window_grown(own, PICTURE_MARGIN));
        bytes += pc_image_bytes(picture);
    }
    pc_image_set_copy(&frame->pictures, pictures);
    return bytes;
}

/* Reads forwards, or seeks if the frame is far on. */
static bool read_pictures(const struct pc_rest_job *job, struct pc_footage **footage,
                          struct pc_span left, struct pc_image_set *pictures, struct pc_error *err)
{
    if (*footage && left.first - pictures->frame > LONGEST_SKIP) {
        pc_footage_close(*footage);
        *footage = NULL;
    }
    if (!*footage) {
        *footage = pc_footage_open(job->take, PC_FOOTAGE_PICTURES, job->cameras, left, err);
        pc_footage_defer_conversion(*footage);
    }
    return *footage && pc_footage_read_at(*footage, left.first, pictures, err);
}

/* The frames rise, but for the first, which is read in its turn. */
static bool read_views(const struct pc_rest_job *job, struct pc_carve_frame *frames, int count,
                       struct pc_error *err)
{
    int before = 0;
    while (before + 1 < count && frames[before + 1].number < frames[0].number)
        before++;
    struct pc_span left = {frames[before > 0].number,
                           pc_max(frames[0].number, frames[count - 1].number)};
    struct pc_image_stream *masks = pc_image_stream_open(job->masks, PC_AS_MASKS, left, err);
    struct pc_footage *footage = NULL;
    struct pc_image_set pictures = {0};
    size_t bytes = 0;
    for (int n = 0; n < count && !pc_failed(err); n++) {
        struct pc_carve_frame *frame = &frames[n < before ? n + 1 : n == before ? 0 : n];
        left.first = frame->number;
        pc_cameras_at(job->cameras, frame->number, &frame->cameras);
        pc_cameras_use(&frame->cameras, frame->number);
        bool has_room = bytes < MOST_PICTURE_BYTES || frame == frames;
        if (pc_read_views_at(masks, job->cameras, frame->number, &frame->masks, err) && job->take &&
            job->carve.depth > 0 && has_room && read_pictures(job, &footage, left, &pictures, err))
            bytes += keep_pictures(&pictures, frame);
    }
    pc_image_set_free(&pictures);
    pc_footage_close(footage);
    pc_image_stream_close(masks);
    return !pc_failed(err);
}

static void carve(const struct pc_rest_job *job, const struct pc_first_pass *pass,
                  struct pc_mesh *surface, struct pc_warnings *warnings, struct pc_error *err)
{
    const float speck = 0.01F;
    struct pc_warp warp;
    pc_warp_init(&warp, &pass->mesh);
    bool *chosen = PC_NEW(bool, pass->count);
    pc_choose_rest_frames(pass, &warp, job->cameras, job->key_frames, chosen);
    bool *is_still = PC_NEW(bool, pass->count);
    pc_choose_still_frames(pass, pc_min(job->key_frames, STILL_FRAMES), is_still);
    struct pc_carve_frame *frames = PC_NEW(struct pc_carve_frame, 1 + pass->count);
    frames[0] = (struct pc_carve_frame){
        .number = pass->origin, .positions = pass->mesh.positions, .is_still = true};
    int count = 1;
    for (int k = 0; k < pass->count; k++)
        if (chosen[k] || is_still[k])
            frames[count++] = (struct pc_carve_frame){.number = pass->items[k].number,
                                                      .positions = pass->items[k].positions,
                                                      .is_still = is_still[k]};
    const struct pc_carve_input input = {&pass->hull, &warp, pass->is_tracked, count, frames};
    if (read_views(job, frames, count, err)) {
        pc_carve(&input, job->carve, surface);
        if (pc_drop_phantoms(&input, surface) > speck)
            pc_warnings_add(
                warnings,
                "a small piece of frame %d is not found in other frames, and is left out "
                "as a shadow would be; REST=off keeps it",
                pass->origin);
    }

    for (int k = 0; k < count; k++) {
        pc_cameras_free(&frames[k].cameras);
        pc_image_set_free(&frames[k].masks);
        pc_image_set_free(&frames[k].pictures);
    }
    pc_warp_free(&warp);
    PC_FREE(chosen, is_still, frames);
}

bool pc_make_rest_shape(const struct pc_rest_job *job, struct pc_mesh *surface,
                        struct pc_warnings *warnings, struct pc_error *err)
{
    struct pc_first_pass pass = {.hulls = job->hulls, .frames = job->frames, .rate = job->rate};
    int start = pc_choose_start_frame(job->hulls, &pass.frames, job->origin, err);
    start = job->start < 0 ? start : job->start;
    pass.origin = job->origin < 0 ? pass.frames.first : job->origin;
    if (!pc_span_holds(pass.frames, pass.origin) || !pc_span_holds(pass.frames, start))
        pc_fail(err, "%s: the hulls are of frames %d-%d, which leaves out frame %d", job->hulls,
                pass.frames.first, pass.frames.last,
                pc_span_holds(pass.frames, pass.origin) ? start : pass.origin);
    if (!pc_failed(err) && pc_run_first_pass(&pass, start, err)) {
        if (pass.count == 0 && pass.frames.last > pass.frames.first)
            pc_warnings_add(
                warnings, "the first pass lost the subject, so the template is from frame %d alone",
                pass.origin);
        carve(job, &pass, surface, warnings, err);
    }
    if (!pc_failed(err) && surface->triangle_count == 0)
        pc_fail(err, "%s: frame %d: the hull lies outside the masks of %s", job->hulls, pass.origin,
                job->masks);
    pc_first_pass_free(&pass);
    return !pc_failed(err);
}
