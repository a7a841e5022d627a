#include "io/footage.h"

#include "base/memory.h"
#include "io/clip.h"
#include "io/folder.h"

/* Where each kind may be, in the order of preference. */
static const char *const FOLDERS[][3] = {{"video", "images"}, {"masks"}, {"plates"}};

struct source {
    char *path;
    struct pc_clip *clip; /* opened by the first read, which knows where to start */
    bool has_frame;
    struct pc_error err;
};

struct pc_footage {
    const struct pc_rig *rig;
    enum pc_view_kind kind;
    struct pc_span frames;
    int next_frame;
    struct source *sources;         /* for each camera */
    struct pc_image_stream *stream; /* or else this */
};

static enum pc_view_kind view_kind(enum pc_footage_kind kind)
{
    return kind == PC_FOOTAGE_MASKS ? PC_AS_MASKS : PC_AS_PICTURES;
}

/* The first of the kind's folders that is there, or NULL. */
static const char *folder_present(const char *take, enum pc_footage_kind kind)
{
    const char *found = NULL;
    for (const char *const *name = FOLDERS[kind]; *name && !found; name++) {
        char *folder = pc_format("%s/%s", take, *name);
        found = pc_is_folder(folder) ? *name : NULL;
        free(folder);
    }
    return found;
}

bool pc_take_has(const char *take, enum pc_footage_kind kind)
{
    return folder_present(take, kind) != NULL;
}

char *pc_footage_path(const char *take, enum pc_footage_kind kind, const char *camera,
                      struct pc_error *err)
{
    char *path = NULL;
    for (const char *const *name = FOLDERS[kind]; *name && !path; name++) {
        char *folder = pc_format("%s/%s", take, *name);
        path = pc_find_by_stem(folder, camera);
        free(folder);
    }
    const char *present = folder_present(take, kind);
    if (!path && present)
        pc_fail(err, "%s/%s: camera %s is missing: there is no %s.* or %s/", take, present, camera,
                camera, camera);
    else if (!path)
        pc_fail(err, "%s: there is no %s folder in it", take, FOLDERS[kind][0]);
    return path;
}

struct pc_footage *pc_footage_open_either(const char *take, const char *path,
                                          enum pc_footage_kind kind, const struct pc_rig *rig,
                                          struct pc_span frames, struct pc_error *err)
{
    struct pc_footage *footage = PC_NEW(struct pc_footage, 1);
    *footage = (struct pc_footage){
        rig, view_kind(kind), frames, frames.first, PC_NEW(struct source, rig->count), NULL};
    if (path)
        footage->stream = pc_image_stream_open(path, footage->kind, frames, err);
    else if (!take)
        pc_fail_usage(err, "wants --take FOLDER, or a stream of %s; see --help",
                      kind == PC_FOOTAGE_PICTURES ? "pictures" : FOLDERS[kind][0]);
    for (int c = 0; !path && !pc_failed(err) && c < rig->count; c++)
        footage->sources[c].path = pc_footage_path(take, kind, rig->cameras[c].name, err);
    if (!pc_failed(err))
        return footage;
    pc_footage_close(footage);
    return NULL;
}

struct pc_footage *pc_footage_open(const char *take, enum pc_footage_kind kind,
                                   const struct pc_rig *rig, struct pc_span frames,
                                   struct pc_error *err)
{
    return pc_footage_open_either(take, NULL, kind, rig, frames, err);
}

void pc_footage_close(struct pc_footage *footage)
{
    if (!footage)
        return;
    for (int c = 0; c < footage->rig->count; c++) {
        pc_clip_close(footage->sources[c].clip);
        free(footage->sources[c].path);
    }
    pc_image_stream_close(footage->stream);
    PC_FREE(footage->sources, footage);
}

static void advance(const struct pc_footage *footage, int c, int frame, struct pc_image *image)
{
    struct source *source = &footage->sources[c];
    const struct pc_camera *camera = &footage->rig->cameras[c];
    int passed = source->clip ? frame - footage->next_frame : 0;
    if (!source->clip)
        source->clip = pc_clip_open(source->path, footage->kind, frame, &source->err);
    source->has_frame = source->clip != NULL;
    for (; source->has_frame && passed >= 0; passed--)
        source->has_frame = pc_clip_read(source->clip, camera, passed ? NULL : image, &source->err);
}

static bool read_frame(struct pc_footage *footage, int frame, bool required, struct pc_views *views,
                       struct pc_error *err)
{
    int count = footage->rig->count;
    pc_views_shape(views, count);
    views->frame = frame;
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < count; c++)
        advance(footage, c, frame, &views->images[c]);
    footage->next_frame = frame + 1;

    const struct source *ended = NULL;
    for (int c = 0; c < count; c++) {
        const struct source *source = &footage->sources[c];
        if (!pc_merge_error(err, &source->err))
            return false;
        required |= source->has_frame;
        ended = ended || source->has_frame ? ended : source;
    }
    if (ended && required)
        pc_fail(err, "%s: it ends before frame %d", ended->path, frame);
    return !ended;
}

bool pc_footage_read(struct pc_footage *footage, struct pc_views *views, struct pc_error *err)
{
    if (footage->stream)
        return pc_read_views(footage->stream, footage->rig, views, err);
    int frame = footage->next_frame;
    bool required = frame == footage->frames.first || !pc_span_is_open(footage->frames);
    return frame <= footage->frames.last && read_frame(footage, frame, required, views, err);
}

bool pc_footage_read_at(struct pc_footage *footage, int frame, struct pc_views *views,
                        struct pc_error *err)
{
    if (footage->stream)
        return pc_read_views_at(footage->stream, footage->rig, frame, views, err);
    if (frame < footage->next_frame)
        return pc_fail(err, "frame %d comes after frame %d; frames must rise", frame,
                       footage->next_frame - 1);
    return read_frame(footage, frame, true, views, err);
}

bool pc_footage_survey(const char *take, enum pc_footage_kind kind, const struct pc_rig *rig,
                       struct pc_footage_facts *facts, struct pc_error *err)
{
    struct pc_footage *footage = pc_footage_open(take, kind, rig, PC_ALL_FRAMES, err);
    struct pc_views views = {0};
    if (footage && pc_footage_read(footage, &views, err)) {
        struct source *sources = footage->sources;
        int counts[PC_MAX_CAMERAS] = {0}, longest = 0, shortest = 0;
#pragma omp parallel for schedule(dynamic)
        for (int c = 0; c < rig->count; c++)
            pc_clip_count(sources[c].path, &counts[c], &sources[c].err);
        for (int c = 0; c < rig->count; c++) {
            pc_merge_error(err, &sources[c].err);
            longest = counts[c] > counts[longest] ? c : longest;
            shortest = counts[c] < counts[shortest] ? c : shortest;
        }
        *facts = (struct pc_footage_facts){counts[shortest], pc_clip_rate(sources[0].clip)};
        if (kind != PC_FOOTAGE_PLATES && counts[shortest] < counts[longest])
            pc_fail(err, "%s: it ends before frame %d, but camera %s has %d frames",
                    sources[shortest].path, counts[shortest], rig->cameras[longest].name,
                    counts[longest]);
    }
    pc_views_free(&views);
    pc_footage_close(footage);
    return !pc_failed(err);
}
