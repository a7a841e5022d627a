/* The views of a source: its cameras, pictures, masks and keypoints. */
#include "tracking/source.h"

#include "io/camera/calibration.h"
#include "io/file/folder.h"

/* Going backwards, a run of frames is decoded onto the spool and taken off again. A longer run
 * wastes less on decoding from the key frame before it. */
static const double MOST_SPOOLED_BYTES = 4e9;

static void close_images(struct pc_source *source)
{
    pc_footage_close(source->footage);
    pc_image_stream_close(source->mask_stream);
    source->footage = NULL;
    source->mask_stream = NULL;
}

static bool open_images(struct pc_source *source, struct pc_span frames, struct pc_error *err)
{
    const struct pc_source_paths *paths = &source->paths;
    close_images(source);
    source->footage = pc_footage_open_either(paths->take, paths->pictures, PC_FOOTAGE_PICTURES,
                                             &source->cameras, frames, err);
    pc_footage_watch(source->footage, paths->watches);
    if (source->defers_conversion && !source->backwards)
        pc_footage_defer_conversion(source->footage);
    if (source->footage)
        pc_footage_prefetch(source->footage);
    if (source->footage && paths->masks) {
        source->mask_stream = pc_image_stream_open(
            paths->masks, source->has_soft_masks ? PC_AS_SOFT_MASKS : PC_AS_MASKS, frames, err);
        source->masks = &source->mask_set;
    }
    return !pc_failed(err);
}

static bool read_next(struct pc_source *source, struct pc_error *err)
{
    return pc_footage_read(source->footage, &source->pictures, err) &&
           (!source->masks || pc_read_views_at(source->mask_stream, &source->cameras,
                                               source->pictures.frame, &source->mask_set, err));
}

static bool spool_last_unread(struct pc_source *source, struct pc_error *err)
{
    struct pc_span run = source->unread;
    double room = MOST_SPOOLED_BYTES / (3 * pc_cameras_pixels(&source->cameras));
    if (room < run.last - run.first && !pc_is_pipe(source->paths.pictures) &&
        !pc_is_pipe(source->paths.masks))
        run.first = run.last - (int)room;
    source->unread.last = run.first - 1;
    bool goes_on = open_images(source, run, err);
    while (goes_on && read_next(source, err))
        goes_on = pc_spool_push_views(&source->spool, &source->mask_set, err) &&
                  pc_spool_push_views(&source->spool, &source->pictures, err);
    close_images(source);
    return !pc_failed(err);
}

static bool read_previous(struct pc_source *source, struct pc_error *err)
{
    if (!source->spool.size && source->unread.first <= source->unread.last &&
        !spool_last_unread(source, err))
        return false;
    return pc_spool_pop_views(&source->spool, &source->pictures, err) &&
           pc_spool_pop_views(&source->spool, &source->mask_set, err);
}

/* A fault in the take's own offsets.txt is for the reader of its footage to report. */
bool pc_open_clock(const struct pc_source_paths *paths, const struct pc_cameras *cameras,
                   struct pc_clock *clock, struct pc_error *err)
{
    if (paths->offsets && !paths->take)
        return pc_fail_usage(err, "--offsets refines a take's delays, so it wants --take FOLDER");
    if (paths->take)
        pc_read_clock(paths->take, cameras, clock, &(struct pc_error){0});
    return !paths->offsets || pc_refine_clock(clock, paths->offsets, err);
}

void pc_set_view_times(struct pc_frame *frame, const struct pc_clock *clock, float rate)
{
    for (int c = 0; c < frame->view_count; c++) {
        const struct pc_time_map *map = clock->count ? &clock->maps[c] : &(struct pc_time_map){0};
        pc_vec2 readout = pc_frame_readout(map);
        frame->views[c].time = frame->time + pc_frame_lag(map, frame->number) / rate;
        frame->views[c].readout = (pc_vec2){readout.x / rate, readout.y / rate};
    }
}

static bool count_frame(struct pc_source *source)
{
    close_images(source);
    if (source->unread.first > source->unread.last)
        return false;
    source->frame.view_count = 0;
    pc_source_set_time(source, source->unread.first++);
    return true;
}

static bool read_views(struct pc_source *source, struct pc_error *err)
{
    if (source->is_idle && !source->backwards && source->frames.last < PC_ALL_FRAMES.last)
        return count_frame(source);
    if (!(source->backwards ? read_previous : read_next)(source, err))
        return false;
    const struct pc_clock *clock = source->own_clock.count || !source->footage
                                       ? &source->own_clock
                                       : pc_footage_clock(source->footage);
    if (source->rate == 0)
        source->rate = (float)clock->rate;
    struct pc_frame *frame = &source->frame;
    pc_source_set_time(source, source->pictures.frame);
    if (!source->backwards)
        source->unread.first = frame->number + 1;
    pc_cameras_move(&source->cameras, frame->number);
    for (int c = 0; c < frame->view_count; c++) {
        frame->views[c] = (struct pc_view){
            .camera = source->cameras.items[c],
            .picture = &source->pictures.images[c],
            .mask = source->masks ? &source->masks->images[c] : NULL,
            .keypoints = source->keypoints ? &source->keypoints[c] : NULL,
        };
        struct pc_camera *camera = &frame->views[c].camera;
        pc_camera_leave_out(camera, pc_camera_has_gap_at(camera, frame->number));
    }
    pc_set_view_times(frame, clock, source->rate);
    return !source->keypoints ||
           pc_read_keypoints_at(source->keypoint_stream, frame->number, source->keypoints, err);
}

static void close_views(struct pc_source *source)
{
    close_images(source);
    pc_keypoint_stream_close(source->keypoint_stream);
    for (int c = 0; source->keypoints && c < source->cameras.count; c++)
        free(source->keypoints[c].items);
    pc_spool_free(&source->spool);
    pc_clock_free(&source->own_clock);
    pc_image_set_free(&source->pictures);
    pc_image_set_free(&source->mask_set);
    pc_cameras_free(&source->cameras);
    PC_FREE(source->frame.views, source->keypoints, source->keypoint_names);
}

static bool open_keypoints(struct pc_source *source, struct pc_error *err)
{
    source->frame.keypoint_names = source->keypoint_names = pc_keypoint_names_new();
    source->keypoints = PC_NEW(struct pc_keypoints, source->cameras.count);
    source->keypoint_stream = pc_keypoint_stream_open(source->paths.keypoints, &source->cameras,
                                                      source->keypoint_names, source->frames, err);
    return source->keypoint_stream &&
           (!source->backwards || pc_keypoint_stream_reverse(source->keypoint_stream, err));
}

bool pc_source_open(struct pc_source *source, const struct pc_source_paths *paths,
                    struct pc_span frames, struct pc_error *err)
{
    source->paths = *paths;
    source->read_views = read_views;
    source->close_views = close_views;
    source->frames = source->unread = frames;
    if (!pc_read_take_calibration(paths->take, paths->cameras, paths->only, &source->cameras,
                                  err) ||
        !pc_read_paths(paths->take, paths->camera_paths, frames, &source->cameras, err))
        return false;
    if (paths->most_cameras)
        pc_cameras_thin(&source->cameras, paths->most_cameras);
    source->frame.view_count = source->cameras.count;
    source->frame.views = PC_NEW(struct pc_view, source->cameras.count);
    if ((source->backwards || paths->pictures || paths->offsets) &&
        !pc_open_clock(paths, &source->cameras, &source->own_clock, err))
        return false;
    return (!paths->keypoints || open_keypoints(source, err)) &&
           (source->backwards || open_images(source, frames, err));
}
