#include "tracking/source.h"

#include <sys/stat.h>

#include "io/camera/calibration.h"

/* Going backwards, a run of frames is decoded onto the spool and taken off again. A longer run
 * wastes less on decoding from the key frame before it. */
static const double MOST_SPOOLED_BYTES = 4e9;

static void close_sources(struct pc_source *source)
{
    pc_footage_close(source->footage);
    pc_image_stream_close(source->mask_stream);
    source->footage = NULL;
    source->mask_stream = NULL;
}

static bool open_sources(struct pc_source *source, struct pc_span frames, struct pc_error *err)
{
    const struct pc_source_paths *paths = &source->paths;
    close_sources(source);
    source->footage = pc_footage_open_either(paths->take, paths->pictures, PC_FOOTAGE_PICTURES,
                                             &source->cameras, frames, err);
    if (source->footage)
        pc_footage_prefetch(source->footage);
    if (source->footage && paths->masks) {
        source->mask_stream = pc_image_stream_open(paths->masks, PC_AS_MASKS, frames, err);
        source->masks = &source->mask_views;
    }
    return !pc_failed(err);
}

bool pc_source_open(struct pc_source *source, const struct pc_source_paths *paths,
                    struct pc_span frames, struct pc_error *err)
{
    source->paths = *paths;
    source->unread = frames;
    return pc_read_take_calibration(paths->take, paths->cameras, paths->only, &source->cameras,
                                    err) &&
           (source->backwards || open_sources(source, frames, err));
}

void pc_source_close(struct pc_source *source)
{
    close_sources(source);
    pc_spool_free(&source->spool);
    pc_image_set_free(&source->pictures);
    pc_image_set_free(&source->mask_views);
    pc_cameras_free(&source->cameras);
}

static bool read_next(struct pc_source *source, struct pc_error *err)
{
    return pc_footage_read(source->footage, &source->pictures, err) &&
           (!source->masks || pc_read_views_at(source->mask_stream, &source->cameras,
                                               source->pictures.frame, &source->mask_views, err));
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
    bool goes_on = open_sources(source, run, err);
    while (goes_on && read_next(source, err))
        goes_on = pc_spool_push_views(&source->spool, &source->mask_views, err) &&
                  pc_spool_push_views(&source->spool, &source->pictures, err);
    close_sources(source);
    return !pc_failed(err);
}

static bool read_previous(struct pc_source *source, struct pc_error *err)
{
    if (!source->spool.size && source->unread.first <= source->unread.last &&
        !spool_last_unread(source, err))
        return false;
    return pc_spool_pop_views(&source->spool, &source->pictures, err) &&
           pc_spool_pop_views(&source->spool, &source->mask_views, err);
}

bool pc_source_read(struct pc_source *source, struct pc_error *err)
{
    if (!(source->backwards ? read_previous : read_next)(source, err))
        return false;
    source->frame = source->pictures.frame;
    return true;
}
