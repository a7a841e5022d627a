#include "io/footage.h"

#include <stdatomic.h>

#include "base/errand.h"
#include "base/machine.h"
#include "base/memory.h"
#include "io/clip.h"
#include "io/clock.h"
#include "io/names.h"

/* Where each kind may be, in the order of preference. */
static const char *const FOLDERS[][3] = {{"video", "images"}, {"masks"}, {"plates"}};

struct source {
    char *path;
    struct pc_clip *clip; /* opened by the first read, which knows where to start */
    enum pc_view_kind kind;
    const struct pc_beat *beat;
    int latest;             /* the camera's own frame that was read last */
    struct pc_image repeat; /* that frame, if the take's next is the same one */
    bool has_frame;
    struct pc_error err;
};

struct pc_footage {
    const struct pc_rig *rig;
    enum pc_footage_kind kind;
    struct pc_span frames;
    int next_frame;
    struct pc_clock clock;
    const char *shortest;           /* the path of a camera that has ended before another */
    struct source *sources;         /* for each camera */
    struct pc_image_stream *stream; /* or else this */

    /* Pictures that are read in a row are decoded a frame ahead, on cores that the caller leaves
     * idle. */
    bool has_read;
    struct pc_errand errand;
    struct pc_views ahead, *decoding;
    atomic_int next_camera;
};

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

static bool is_alpha(const char *take)
{
    return !pc_take_has(take, PC_FOOTAGE_MASKS) && pc_take_has(take, PC_FOOTAGE_PICTURES);
}

static enum pc_view_kind view_kind(const char *take, enum pc_footage_kind kind)
{
    return kind != PC_FOOTAGE_MASKS ? PC_AS_PICTURES
           : take && is_alpha(take) ? PC_AS_ALPHA
                                    : PC_AS_MASKS;
}

bool pc_take_has_masks(const char *take, const struct pc_rig *rig)
{
    if (!is_alpha(take))
        return pc_take_has(take, PC_FOOTAGE_MASKS);
    struct pc_error opaque = {0};
    struct pc_image mask = {0};
    char *path = pc_footage_path(take, PC_FOOTAGE_MASKS, rig->cameras[0].name, &opaque);
    struct pc_clip *clip = path ? pc_clip_open(path, PC_AS_ALPHA, 0, &opaque) : NULL;
    bool has = clip && pc_clip_read(clip, rig->cameras, &mask, &opaque);
    pc_clip_close(clip);
    pc_image_free(&mask);
    free(path);
    return has;
}

void pc_list_take_footage(const char *take, enum pc_footage_kind kind, struct pc_listing *listing)
{
    char *folder = pc_format(
        "%s/%s", take, pc_take_has(take, kind) ? folder_present(take, kind) : FOLDERS[kind][0]);
    pc_list_footage(folder, listing);
    free(folder);
}

char *pc_footage_path(const char *take, enum pc_footage_kind kind, const char *camera,
                      struct pc_error *err)
{
    if (kind == PC_FOOTAGE_MASKS && is_alpha(take))
        kind = PC_FOOTAGE_PICTURES;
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
    *footage = (struct pc_footage){.rig = rig,
                                   .kind = kind,
                                   .frames = frames,
                                   .next_frame = frames.first,
                                   .errand.is_humble = true,
                                   .sources = PC_NEW(struct source, rig->count)};
    if (path)
        footage->stream = pc_image_stream_open(path, view_kind(NULL, kind), frames, err);
    else if (!take)
        pc_fail_usage(err, "wants --take FOLDER, or a stream of %s; see --help",
                      kind == PC_FOOTAGE_PICTURES ? "pictures" : FOLDERS[kind][0]);
    for (int c = 0; !path && !pc_failed(err) && c < rig->count; c++) {
        footage->sources[c].path = pc_footage_path(take, kind, rig->cameras[c].name, err);
        footage->sources[c].kind = view_kind(take, kind);
    }
    if (!path && !pc_failed(err) && kind != PC_FOOTAGE_PLATES)
        pc_read_clock(take, rig, &footage->clock, err);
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
    pc_errand_free(&footage->errand);
    pc_views_free(&footage->ahead);
    for (int c = 0; c < footage->rig->count; c++) {
        pc_clip_close(footage->sources[c].clip);
        pc_image_free(&footage->sources[c].repeat);
        free(footage->sources[c].path);
    }
    pc_clock_free(&footage->clock);
    pc_image_stream_close(footage->stream);
    PC_FREE(footage->sources, footage);
}

/* A lone mask is of the take's first frame, whatever the camera's delay. */
static const struct pc_beat *beat_of(const struct pc_footage *footage, int c)
{
    static const struct pc_beat plain = {0};
    if (!footage->clock.count || footage->clock.is_plain)
        return &plain;
    struct source *source = &footage->sources[c];
    struct pc_error damage = {0};
    if (!source->beat) {
        int count = 0;
        if (footage->kind == PC_FOOTAGE_MASKS && source->kind != PC_AS_ALPHA)
            pc_clip_count(source->path, &count, &damage);
        source->beat = count == 1 ? &plain : &footage->clock.beats[c];
    }
    return source->beat;
}

static void advance(const struct pc_footage *footage, int c, int frame, struct pc_image *image)
{
    struct source *source = &footage->sources[c];
    const struct pc_camera *camera = &footage->rig->cameras[c];
    int own = pc_own_frame(beat_of(footage, c), frame);
    if (source->clip && own == source->latest && source->has_frame) {
        pc_image_copy(image, &source->repeat);
    } else {
        if (!source->clip && own <= PC_MAX_FRAME)
            source->clip = pc_clip_open(source->path, source->kind, own, &source->err);
        source->has_frame = source->clip && own <= PC_MAX_FRAME &&
                            pc_clip_read_at(source->clip, own, camera, image, &source->err);
        if (source->has_frame && pc_own_frame(beat_of(footage, c), frame + 1) == own)
            pc_image_copy(&source->repeat, image);
    }
    source->latest = own;
    image->frame = frame;
}

/* Cameras are stopped by hand. But among numbered pictures or pages, one too few is one lost. */
static bool may_end_early(const struct pc_footage *footage, int c)
{
    return pc_clip_is_video(footage->sources[c].path) || !footage->clock.is_plain;
}

/* Any number of threads may join in. */
static void decode(void *context)
{
    struct pc_footage *footage = context;
    struct pc_views *views = footage->decoding;
#pragma omp parallel
    for (int c; (c = atomic_fetch_add(&footage->next_camera, 1)) < views->count;)
        advance(footage, c, views->frame, &views->images[c]);
}

static void begin_decoding(struct pc_footage *footage, int frame, struct pc_views *views)
{
    pc_views_shape(views, footage->rig->count);
    views->frame = frame;
    footage->decoding = views;
    footage->next_camera = 0;
}

static void fetch(struct pc_footage *footage, int frame, struct pc_views *views)
{
    if (footage->errand.is_pending && footage->next_camera < footage->rig->count)
        decode(footage);
    if (pc_errand_wait(&footage->errand) && footage->ahead.frame == frame) {
        struct pc_views used = *views;
        *views = footage->ahead;
        footage->ahead = used;
    } else {
        begin_decoding(footage, frame, views);
        decode(footage);
    }
}

static bool read_frame(struct pc_footage *footage, int frame, bool required, struct pc_views *views,
                       struct pc_error *err)
{
    int count = footage->rig->count;
    bool is_in_a_row = footage->has_read && frame == footage->next_frame;
    fetch(footage, frame, views);
    footage->has_read = true;
    footage->next_frame = frame + 1;

    const struct source *ended = NULL;
    bool goes_on = false, is_ragged = false;
    for (int c = 0; c < count; c++) {
        const struct source *source = &footage->sources[c];
        if (!pc_merge_error(err, &source->err))
            return false;
        goes_on |= source->has_frame;
        is_ragged |= !source->has_frame && !may_end_early(footage, c);
        ended = ended || source->has_frame ? ended : source;
    }
    if (ended && (required || (goes_on && is_ragged)))
        pc_fail(err, "%s: it ends before frame %d", ended->path, frame);
    footage->shortest = ended && goes_on ? ended->path : NULL;
    if (!ended && is_in_a_row && frame < footage->frames.last &&
        footage->kind == PC_FOOTAGE_PICTURES && pc_can_overlap_frames(footage->rig)) {
        begin_decoding(footage, frame + 1, &footage->ahead);
        pc_errand_start(&footage->errand, pc_thread_count() / 2, decode, footage);
    }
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

static void tell_of_clock(const struct pc_footage *footage, struct pc_remarks *remarks)
{
    for (int c = 0; c < footage->clock.count && footage->kind == PC_FOOTAGE_PICTURES; c++) {
        const struct pc_beat *beat = &footage->clock.beats[c];
        if (beat->frames)
            pc_remark(remarks,
                      "%s: it runs at %s%.4g frames a second; the take runs at %.4g, on the "
                      "nearest frames",
                      footage->sources[c].path, beat->is_steady ? "" : "a varying rate of about ",
                      beat->rate, footage->clock.rate);
    }
}

void pc_footage_remark(const struct pc_footage *footage, struct pc_remarks *remarks)
{
    tell_of_clock(footage, remarks);
    if (footage->shortest)
        pc_remark(remarks, "%s: it ends before frame %d, so the other cameras do too",
                  footage->shortest, footage->next_frame - 1);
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

static void compare_lengths(const struct pc_footage *footage, struct pc_footage_facts *facts,
                            struct pc_error *err)
{
    const struct pc_rig *rig = footage->rig;
    struct source *sources = footage->sources;
    int counts[PC_MAX_CAMERAS] = {0}, longest = 0, shortest = 0;
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < rig->count; c++) {
        pc_clip_count(sources[c].path, &counts[c], &sources[c].err);
        counts[c] = pc_frames_within(beat_of(footage, c), counts[c]);
    }
    for (int c = 0; c < rig->count; c++) {
        pc_merge_error(err, &sources[c].err);
        longest = counts[c] > counts[longest] ? c : longest;
        shortest = counts[c] < counts[shortest] ? c : shortest;
    }
    facts->frame_count = counts[shortest];
    facts->shortest = shortest;
    facts->rate = footage->clock.rate;
    if (footage->kind == PC_FOOTAGE_PLATES || counts[shortest] == counts[longest] || pc_failed(err))
        return;
    facts->is_ragged = !may_end_early(footage, shortest);
    if (facts->is_ragged)
        pc_fail(err, "%s: it ends before frame %d, but camera %s has %d frames",
                sources[shortest].path, counts[shortest], rig->cameras[longest].name,
                counts[longest]);
    else
        pc_remark(facts->remarks,
                  "%s: it ends before frame %d, while camera %s has %d frames; the common frames "
                  "0-%d are used",
                  sources[shortest].path, counts[shortest], rig->cameras[longest].name,
                  counts[longest], counts[shortest] - 1);
}

bool pc_footage_survey(const char *take, enum pc_footage_kind kind, const struct pc_rig *rig,
                       struct pc_footage_facts *facts, struct pc_error *err)
{
    struct pc_footage *footage = pc_footage_open(take, kind, rig, PC_ALL_FRAMES, err);
    struct pc_views views = {0};
    if (footage && pc_footage_read(footage, &views, err)) {
        tell_of_clock(footage, facts->remarks);
        compare_lengths(footage, facts, err);
    }
    pc_views_free(&views);
    pc_footage_close(footage);
    return !pc_failed(err);
}
