#include "io/take/keypoint_source.h"

#include "base/memory.h"
#include "io/camera/keypoint_stream.h"
#include "io/file/folder.h"

struct pc_keypoint_source {
    struct pc_keypoint_stream *stream; /* or else */
    struct pc_keypoint_folder *folder;
    const struct pc_cameras *cameras;
    int next_frame;
};

/* A stream's chunks are named by their first frames. */
static bool is_stream(const char *path)
{
    if (strcmp(path, "-") == 0 || !pc_is_folder(path))
        return true;
    struct pc_listing tables;
    bool has_chunk = false;
    pc_list_folder(path, "tsv", &tables, &(struct pc_error){0});
    for (int i = 0; i < tables.count; i++)
        has_chunk |= pc_file_number(tables.paths[i]) >= 0;
    pc_listing_free(&tables);
    return has_chunk;
}

struct pc_keypoint_source *
pc_keypoint_source_open(const char *path, const char *take, const struct pc_cameras *cameras,
                        struct pc_keypoint_names *names, struct pc_span frames,
                        struct pc_warnings *warnings, struct pc_error *err)
{
    struct pc_keypoint_source *source = PC_NEW(struct pc_keypoint_source, 1);
    source->cameras = cameras;
    source->next_frame = frames.first;
    if (!is_stream(path))
        source->folder = pc_keypoint_folder_open(path, take, cameras, names, frames, warnings, err);
    else if (pc_has_extension(path, "json"))
        pc_fail_usage(err, "%s: give the folder that has every camera's files", path);
    else
        source->stream = pc_keypoint_stream_open(path, cameras, names, frames, err);
    if (source->stream || source->folder)
        return source;
    free(source);
    return NULL;
}

void pc_keypoint_source_close(struct pc_keypoint_source *source)
{
    if (!source)
        return;
    pc_keypoint_stream_close(source->stream);
    pc_keypoint_folder_close(source->folder);
    free(source);
}

static bool read_next(struct pc_keypoint_source *source, int *frame, struct pc_keypoints *views,
                      struct pc_error *err)
{
    if (source->stream)
        return pc_read_keypoints(source->stream, frame, views, err);
    while ((*frame = source->next_frame++) <= pc_keypoint_folder_frames(source->folder).last &&
           pc_read_keypoint_folder(source->folder, *frame, views, err))
        for (int c = 0; c < source->cameras->count; c++)
            if (views[c].count)
                return true;
    return false;
}

bool pc_next_keypoints(struct pc_keypoint_source *source, int *frame, struct pc_keypoints *views,
                       struct pc_error *err)
{
    if (pc_failed(err) || !read_next(source, frame, views, err))
        return false;
    for (int c = 0; c < source->cameras->count; c++)
        if (pc_camera_has_gap_at(&source->cameras->items[c], *frame))
            views[c].count = 0;
    return true;
}
