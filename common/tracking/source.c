#include "tracking/source.h"

#include <sys/stat.h>

#include "io/camera/calibration.h"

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
    if (source->footage)
        pc_footage_prefetch(source->footage);
    if (source->footage && paths->masks) {
        source->mask_stream = pc_image_stream_open(paths->masks, PC_AS_MASKS, frames, err);
        source->masks = &source->mask_set;
    }
    return !pc_failed(err);
}

bool pc_source_open(struct pc_source *source, const struct pc_source_paths *paths,
                    struct pc_span frames, struct pc_error *err)
{
    source->paths = *paths;
    source->frames = source->unread = frames;
    if (!pc_read_take_calibration(paths->take, paths->cameras, paths->only, &source->cameras, err))
        return false;
    source->frame.view_count = source->cameras.count;
    source->frame.views = PC_NEW(struct pc_view, source->cameras.count);
    if (paths->take && (source->backwards || paths->pictures))
        pc_read_clock(paths->take, &source->cameras, &source->own_clock, &(struct pc_error){0});
    return source->backwards || open_images(source, frames, err);
}

bool pc_source_add_scans(struct pc_source *source, const char *path, struct pc_error *err)
{
    bool may_lack = source->frame.view_count > 0;
    source->scans = pc_mesh_stream_open(path, source->frames, err);
    return source->scans &&
           (!source->backwards || pc_mesh_stream_reverse(source->scans, may_lack, err));
}

bool pc_source_open_scans(struct pc_source *source, const char *path, struct pc_span frames,
                          struct pc_error *err)
{
    source->frames = frames;
    return pc_source_add_scans(source, path, err);
}

bool pc_source_add_poses(struct pc_source *source, const char *path, const struct pc_skeleton *body,
                         struct pc_error *err)
{
    source->poses = pc_pose_stream_open(path, body, source->frames, err);
    return source->poses && (!source->backwards || pc_pose_stream_reverse(source->poses, err));
}

void pc_source_close(struct pc_source *source)
{
    close_images(source);
    pc_mesh_stream_close(source->scans);
    pc_pose_stream_close(source->poses);
    pc_mesh_free(&source->scan);
    pc_pose_frame_free(&source->pose);
    pc_spool_free(&source->spool);
    pc_clock_free(&source->own_clock);
    pc_image_set_free(&source->pictures);
    pc_image_set_free(&source->mask_set);
    pc_cameras_free(&source->cameras);
    free(source->frame.views);
}

static bool read_next(struct pc_source *source, struct pc_error *err)
{
    return pc_footage_read(source->footage, &source->pictures, err) &&
           (!source->masks || pc_read_views_at(source->mask_stream, &source->cameras,
                                               source->pictures.frame, &source->mask_set, err));
}

static bool is_pipe(const char *path)
{
    struct stat about;
    return path && (stat(path, &about) != 0 || !(S_ISREG(about.st_mode) || S_ISDIR(about.st_mode)));
}

static bool spool_last_unread(struct pc_source *source, struct pc_error *err)
{
    struct pc_span run = source->unread;
    double room = MOST_SPOOLED_BYTES / (3 * pc_cameras_pixels(&source->cameras));
    if (room < run.last - run.first && !is_pipe(source->paths.pictures) &&
        !is_pipe(source->paths.masks))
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

static void fill_frame(struct pc_source *source, int number)
{
    const struct pc_clock *clock = source->own_clock.count || !source->footage
                                       ? &source->own_clock
                                       : pc_footage_clock(source->footage);
    float rate = source->rate > 0  ? source->rate
                 : clock->rate > 0 ? (float)clock->rate
                                   : PC_USUAL_RATE;
    struct pc_frame *frame = &source->frame;
    frame->interval = (float)(source->has_read ? pc_max(abs(number - frame->number), 1) : 1) / rate;
    frame->number = number;
    frame->time = number / (double)rate;
    for (int c = 0; c < frame->view_count; c++)
        frame->views[c] = (struct pc_view){
            .camera = source->cameras.items[c],
            .time = frame->time + (clock->count ? pc_frame_lag(&clock->maps[c], number) / rate : 0),
            .picture = &source->pictures.images[c],
            .mask = source->masks ? &source->masks->images[c] : NULL,
        };
    source->has_read = true;
}

bool pc_source_read(struct pc_source *source, struct pc_error *err)
{
    struct pc_frame *frame = &source->frame;
    bool has_views = frame->view_count > 0;
    if (has_views ? !(source->backwards ? read_previous : read_next)(source, err)
                  : !pc_read_mesh(source->scans, &source->scan, err))
        return false;
    fill_frame(source, has_views ? source->pictures.frame : source->scan.frame);
    if (source->scans) {
        frame->scan =
            has_views ? pc_find_mesh_at(source->scans, frame->number, err) : &source->scan;
        frame->scan_name = pc_mesh_stream_name(source->scans);
    }
    if (source->poses && pc_read_pose_at(source->poses, frame->number, &source->pose, err))
        frame->given_pose = &source->pose;
    return !pc_failed(err);
}
