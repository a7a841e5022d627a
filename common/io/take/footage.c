#include "io/take/footage.h"

#include "base/memory.h"
#include "base/prefetch_queue.h"
#include "io/take/numbering.h"
#include "io/video/clip.h"
#include "io/video/timeline.h"

struct source {
    char *path;
    struct pc_clip *clip; /* opened by the first read, which knows where to start */
    enum pc_read_as kind;
    const struct pc_time_map *map;
    int latest;             /* the camera's own frame that was read last */
    struct pc_image repeat; /* that frame, if the take's next is the same one */
    bool has_frame;
    struct pc_gap gap;
    struct pc_error err;
};

/* Frames differ much in their cost, in a pattern of this length. With a whole pattern queued, there
 * is always something for an idle core to decode. */
enum { MOST_AHEAD = PC_CHEAP_STRIDE };

/* A frame, as it is being decoded. */
struct slot {
    struct pc_image_set views;
    enum { DECODED, ENDED, FAILED } outcomes[PC_MAX_CAMERAS];
    bool was_cheap[PC_MAX_CAMERAS]; /* it came from the cache, and was not converted */
};

struct pc_footage {
    const struct pc_cameras *cameras;
    enum pc_footage_kind kind;
    struct pc_span frames;
    int next_frame;
    struct pc_clock clock;
    const char *shortest;           /* the path of a camera that has ended before another */
    struct source *sources;         /* for each camera */
    struct pc_image_stream *stream; /* or else this */
    struct pc_frame_cache *cache;

    /* Pictures that are read in a row are decoded some frames ahead. */
    struct pc_prefetch_queue *decoder;
    struct slot slots[MOST_AHEAD + 1];
    int prefetched; /* the last frame that has been queued, or -1 */
    bool gains_by_prefetch;

    char *take; /* unless it is a stream */
    struct pc_watch watch;
};

/* A lone mask is of the take's first frame, whatever the camera's delay. */
static const struct pc_time_map *time_map_of(const struct pc_footage *footage, int c)
{
    static const struct pc_time_map plain = {0};
    if (!footage->clock.count || footage->clock.is_plain)
        return &plain;
    struct source *source = &footage->sources[c];
    struct pc_error damage = {0};
    if (!source->map) {
        int count = 0;
        if (footage->kind == PC_FOOTAGE_MASKS && source->kind != PC_AS_ALPHA)
            pc_clip_count(source->path, &count, &damage);
        source->map = count == 1 ? &plain : &footage->clock.maps[c];
    }
    return source->map;
}

static struct pc_caching caching_of(const struct pc_footage *footage, int c)
{
    const struct pc_time_map *map = time_map_of(footage, c);
    struct pc_span frames = pc_frame_cache_expected(footage->cache);
    if (frames.first <= frames.last)
        frames = (struct pc_span){pc_own_frame(map, frames.first), pc_own_frame(map, frames.last)};
    return (struct pc_caching){footage->cache, frames};
}

static void advance(const struct pc_footage *footage, int c, int frame, struct pc_image *image)
{
    struct source *source = &footage->sources[c];
    const struct pc_camera *camera = &footage->cameras->items[c];
    int own = pc_own_frame(time_map_of(footage, c), frame);
    if (pc_lies_past_gap(&source->gap, own)) {
        source->has_frame = pc_fail_gap(source->path, &source->gap, &source->err);
    } else if (source->clip && own == source->latest && source->has_frame) {
        pc_image_copy(image, &source->repeat);
    } else {
        if (!source->clip && own <= PC_MAX_FRAME)
            source->clip = pc_clip_open_cached(source->path, source->kind, own,
                                               caching_of(footage, c), &source->err);
        source->has_frame = source->clip && own <= PC_MAX_FRAME &&
                            pc_clip_read_at(source->clip, own, camera, image, &source->err);
        if (source->has_frame && pc_own_frame(time_map_of(footage, c), frame + 1) == own)
            pc_image_copy(&source->repeat, image);
    }
    source->latest = own;
    image->frame = frame;
}

static struct slot *slot_of(struct pc_footage *footage, int frame)
{
    return &footage->slots[frame % PC_COUNT(footage->slots)];
}

static void decode(void *context, int frame, int c)
{
    struct pc_footage *footage = context;
    struct slot *slot = slot_of(footage, frame);
    const struct source *source = &footage->sources[c];
    if (!pc_failed(&source->err))
        advance(footage, c, frame, &slot->views.images[c]);
    slot->outcomes[c] = pc_failed(&source->err) ? FAILED : source->has_frame ? DECODED : ENDED;
    slot->was_cheap[c] = pc_clip_was_cached(source->clip) && slot->views.images[c].decoded;
}

/* Masks count as their pictures do, so either may be what the other is paired with. */
static void find_gaps(struct pc_footage *footage)
{
    struct pc_listing all, masks;
    pc_list_take_footage(footage->take, PC_FOOTAGE_PICTURES, &all);
    pc_list_take_footage(footage->take, PC_FOOTAGE_MASKS, &masks);
    for (int i = 0; i < masks.count; i++)
        pc_listing_add(&all, masks.paths[i]);
    char *paths[PC_MAX_CAMERAS];
    struct pc_gap gaps[PC_MAX_CAMERAS];
    for (int c = 0; c < footage->cameras->count; c++)
        paths[c] = footage->sources[c].path;
    pc_find_gaps(paths, footage->cameras->count, &all, footage->clock.is_plain, gaps);
    for (int c = 0; c < footage->cameras->count; c++)
        footage->sources[c].gap = gaps[c];
    pc_listing_free(&all);
    pc_listing_free(&masks);
}

struct pc_footage *pc_footage_open_either(const char *take, const char *path,
                                          enum pc_footage_kind kind,
                                          const struct pc_cameras *cameras, struct pc_span frames,
                                          struct pc_error *err)
{
    struct pc_footage *footage = PC_NEW(struct pc_footage, 1);
    *footage = (struct pc_footage){.cameras = cameras,
                                   .kind = kind,
                                   .frames = frames,
                                   .next_frame = frames.first,
                                   .prefetched = -1,
                                   .take = take && !path ? pc_format("%s", take) : NULL,
                                   .sources = PC_NEW(struct source, cameras->count)};
    footage->decoder = pc_prefetch_queue_new(cameras->count, decode, footage);
    if (!path && kind == PC_FOOTAGE_PICTURES)
        footage->cache = pc_frame_cache_open();
    if (path)
        footage->stream = pc_image_stream_open(path, pc_footage_view_kind(NULL, kind), frames, err);
    else if (!take)
        pc_fail_usage(err, "wants --take FOLDER, or a stream of %s; see --help",
                      pc_footage_kind_name(kind));
    for (int c = 0; !path && !pc_failed(err) && c < cameras->count; c++) {
        footage->sources[c].path = pc_footage_path(take, kind, cameras->items[c].name, err);
        footage->sources[c].kind = pc_footage_view_kind(take, kind);
    }
    if (!path && !pc_failed(err) && kind != PC_FOOTAGE_PLATES &&
        pc_read_clock(take, cameras, &footage->clock, err))
        find_gaps(footage);
    if (!pc_failed(err))
        return footage;
    pc_footage_close(footage);
    return NULL;
}

struct pc_footage *pc_footage_open(const char *take, enum pc_footage_kind kind,
                                   const struct pc_cameras *cameras, struct pc_span frames,
                                   struct pc_error *err)
{
    return pc_footage_open_either(take, NULL, kind, cameras, frames, err);
}

static void finish_groups(const struct pc_footage *footage)
{
#pragma omp parallel for schedule(dynamic) if (pc_frame_cache_has_room(footage->cache))
    for (int c = 0; c < footage->cameras->count; c++)
        if (!pc_failed(&footage->sources[c].err))
            pc_clip_finish_group(footage->sources[c].clip);
}

void pc_footage_close(struct pc_footage *footage)
{
    if (!footage)
        return;
    pc_prefetch_queue_free(footage->decoder);
    finish_groups(footage);
    for (int i = 0; i < PC_COUNT(footage->slots); i++)
        pc_image_set_free(&footage->slots[i].views);
    for (int c = 0; c < footage->cameras->count; c++) {
        pc_clip_close(footage->sources[c].clip);
        pc_image_free(&footage->sources[c].repeat);
        free(footage->sources[c].path);
    }
    pc_frame_cache_close(footage->cache);
    pc_clock_free(&footage->clock);
    pc_image_stream_close(footage->stream);
    pc_watch_free(&footage->watch);
    PC_FREE(footage->take, footage->sources, footage);
}

void pc_footage_defer_conversion(struct pc_footage *footage)
{
    for (int c = 0; footage && c < footage->cameras->count; c++)
        if (footage->sources[c].kind == PC_AS_PICTURES)
            footage->sources[c].kind = PC_AS_DECODED;
}

const struct pc_clock *pc_footage_clock(const struct pc_footage *footage)
{
    return &footage->clock;
}

/* Cameras are stopped by hand. But among numbered pictures or pages, one too few is one lost. */
static bool may_end_early(const struct pc_footage *footage, int c)
{
    return pc_clip_is_video(footage->sources[c].path) || !footage->clock.is_plain;
}

/* Gives the frame's slot the caller's used pictures to decode into, unless it has some. */
static void prepare_slot(struct pc_footage *footage, int frame, struct pc_image_set *spent)
{
    struct pc_image_set *views = &slot_of(footage, frame)->views;
    if (!views->images) {
        *views = *spent;
        *spent = (struct pc_image_set){0};
    }
    pc_image_set_shape(views, footage->cameras->count);
    views->frame = frame;
}

static int frames_ahead(const struct pc_footage *footage)
{
    return footage->stream || footage->kind != PC_FOOTAGE_PICTURES
               ? 0
               : pc_min(pc_spare_frames(footage->cameras), MOST_AHEAD);
}

static void restart_prefetch(struct pc_footage *footage, int frame, struct pc_image_set *spent)
{
    pc_prefetch_queue_skip_to(footage->decoder, frame);
    prepare_slot(footage, footage->prefetched = frame, spent);
}

void pc_footage_prefetch(struct pc_footage *footage)
{
    int frame = footage->next_frame;
    if (frame <= footage->prefetched || frame > footage->frames.last || !frames_ahead(footage))
        return;
    restart_prefetch(footage, frame, &(struct pc_image_set){0});
    pc_prefetch_queue_allow(footage->decoder, frame);
}

/* Damage that only decoding ahead has met, in a frame that is then passed over, must not count. */
static void forget_damage(struct pc_footage *footage)
{
    pc_prefetch_queue_skip_to(footage->decoder, footage->next_frame);
    footage->prefetched = -1;
    for (struct source *source = footage->sources;
         source < footage->sources + footage->cameras->count; source++) {
        pc_clip_close(source->clip);
        source->clip = NULL;
        source->err = (struct pc_error){0};
    }
}

static bool has_failed(const struct pc_footage *footage, const struct slot *slot)
{
    for (int c = 0; c < footage->cameras->count; c++)
        if (slot->outcomes[c] == FAILED)
            return true;
    return false;
}

/* Such frames are quicker to update in place when they are due than to copy ahead of time. */
static bool was_cheap(const struct pc_footage *footage, const struct slot *slot)
{
    for (int c = 0; c < footage->cameras->count; c++)
        if (!slot->was_cheap[c])
            return false;
    return true;
}

static const struct slot *fetch(struct pc_footage *footage, int frame, struct pc_image_set *views)
{
    struct slot *slot = slot_of(footage, frame);
    bool wastes = frame > footage->next_frame && footage->prefetched >= footage->next_frame;
    if (frame > footage->prefetched)
        restart_prefetch(footage, frame, views);
    if (footage->gains_by_prefetch && frame == footage->next_frame && frames_ahead(footage)) {
        while (footage->prefetched < pc_min(frame + frames_ahead(footage), footage->frames.last))
            prepare_slot(footage, ++footage->prefetched, views);
        pc_prefetch_queue_allow(footage->decoder, footage->prefetched);
    }
    pc_prefetch_queue_finish(footage->decoder, frame);
    if (wastes && has_failed(footage, slot)) {
        forget_damage(footage);
        return fetch(footage, frame, views);
    }
    pc_image_set_free(views);
    *views = slot->views;
    slot->views = (struct pc_image_set){0};
    footage->gains_by_prefetch = !was_cheap(footage, slot);
    footage->next_frame = frame + 1;
    return slot;
}

static void blacken(struct pc_image *image)
{
    if (image->decoded)
        pc_image_shape(image, PC_RGB, image->full_width, image->full_height);
    PC_ZERO(image->pixels, pc_image_bytes(image));
}

static bool read_frame(struct pc_footage *footage, int frame, bool required,
                       struct pc_image_set *views, struct pc_error *err)
{
    const struct slot *slot = fetch(footage, frame, views);
    const struct source *ended = NULL;
    bool goes_on = false, is_ragged = false;
    for (int c = 0; c < footage->cameras->count; c++) {
        const struct source *source = &footage->sources[c];
        if (slot->outcomes[c] == FAILED)
            return pc_merge_error(err, &source->err);
        bool has_frame = slot->outcomes[c] == DECODED;
        goes_on |= has_frame;
        is_ragged |= !has_frame && !may_end_early(footage, c);
        ended = ended || has_frame ? ended : source;
        if (has_frame && footage->kind != PC_FOOTAGE_PLATES &&
            pc_camera_has_gap_at(&footage->cameras->items[c], frame))
            blacken(&views->images[c]);
    }
    if (ended && (required || (goes_on && is_ragged)))
        pc_fail(err, "%s: it ends before frame %d", ended->path, frame);
    footage->shortest = ended && goes_on ? ended->path : NULL;
    return !ended && !pc_failed(err);
}

void pc_footage_watch(struct pc_footage *footage, struct pc_watches watches)
{
    if (footage)
        footage->watch.wanted = watches;
}

static bool watch_earlier(struct pc_footage *footage, int frame, struct pc_error *err)
{
    struct pc_image_set views = {0};
    struct pc_footage *start = pc_footage_open(footage->take, footage->kind, footage->cameras,
                                               (struct pc_span){frame, frame}, err);
    if (footage->sources[0].kind == PC_AS_DECODED)
        pc_footage_defer_conversion(start);
    if (start && pc_footage_read(start, &views, err))
        pc_watch_views(&footage->watch, footage->cameras, footage->clock.rate, &views, false, err);
    pc_footage_close(start);
    pc_image_set_free(&views);
    return !pc_failed(err);
}

/* Masks have no background, so only the frame before says what they should show. */
static bool watch(struct pc_footage *footage, const struct pc_image_set *views,
                  struct pc_error *err)
{
    struct pc_watch *watch = &footage->watch;
    if (!watch->wanted.motion && !watch->wanted.faults)
        return true;
    return (watch->has_started || !footage->take || views->frame == 0 ||
            watch_earlier(footage, footage->kind == PC_FOOTAGE_MASKS ? views->frame - 1 : 0,
                          err)) &&
           pc_watch_views(watch, footage->cameras, footage->clock.rate, views,
                          views->frame == footage->frames.last, err);
}

bool pc_footage_read(struct pc_footage *footage, struct pc_image_set *views, struct pc_error *err)
{
    if (pc_failed(err))
        return false;
    if (footage->stream)
        return pc_read_views(footage->stream, footage->cameras, views, err) &&
               watch(footage, views, err);
    int frame = footage->next_frame;
    bool required = frame == footage->frames.first || !pc_span_is_open(footage->frames);
    return frame <= footage->frames.last && read_frame(footage, frame, required, views, err) &&
           watch(footage, views, err);
}

static void remark_on_drops(const char *path, const struct pc_time_map *map,
                            struct pc_warnings *warnings)
{
    struct pc_span longest = {0, -1};
    int total = 0;
    for (struct pc_span run = pc_dropped_frames(map, 0); run.first <= run.last;
         run = pc_dropped_frames(map, run.last + 1)) {
        total += run.last - run.first + 1;
        longest = run.last - run.first > longest.last - longest.first ? run : longest;
    }
    if (total)
        pc_warnings_add(warnings,
                        "%s: it dropped %d of the take's frames, the longest run being %d-%d; its "
                        "nearest pictures stand in",
                        path, total, longest.first, longest.last);
}

static void remark_on_clock(const struct pc_footage *footage, struct pc_warnings *warnings)
{
    if (footage->clock.has_empty_offsets)
        pc_warnings_add(warnings,
                        "%s/offsets.txt: there are no delays in it, so the cameras are taken to "
                        "have started together",
                        footage->take);
    for (int c = 0; c < footage->clock.count; c++)
        if (footage->sources[c].gap.is_shared) {
            pc_remark_on_gap(footage->sources[c].path, &footage->sources[c].gap, warnings);
            break;
        }
    for (int c = 0; c < footage->clock.count && footage->kind == PC_FOOTAGE_PICTURES; c++) {
        const struct pc_time_map *map = &footage->clock.maps[c];
        const char *path = footage->sources[c].path;
        if (map->slowdown > 1)
            pc_warnings_add(warnings,
                            "%s: it is marked as slow motion, so it is taken at the %.4g frames a "
                            "second that it was filmed at, not the %.4g that it plays at",
                            path, map->rate, map->rate / map->slowdown);
        if (map->frames)
            pc_warnings_add(warnings,
                            "%s: it runs at %s%.4g frames a second; the take runs at %.4g, on the "
                            "nearest frames",
                            path, map->is_steady ? "" : "a varying rate of about ", map->rate,
                            footage->clock.rate);
        remark_on_drops(path, map, warnings);
    }
}

void pc_footage_remark(const struct pc_footage *footage, struct pc_warnings *warnings)
{
    remark_on_clock(footage, warnings);
    if (footage->shortest)
        pc_warnings_add(warnings, "%s: it ends before frame %d, so the other cameras do too",
                        footage->shortest, footage->next_frame - 1);
}

bool pc_footage_read_at(struct pc_footage *footage, int frame, struct pc_image_set *views,
                        struct pc_error *err)
{
    if (footage->stream)
        return pc_read_views_at(footage->stream, footage->cameras, frame, views, err) &&
               watch(footage, views, err);
    if (frame < footage->next_frame)
        return pc_fail(err, "frame %d comes after frame %d; frames must rise", frame,
                       footage->next_frame - 1);
    return read_frame(footage, frame, true, views, err) && watch(footage, views, err);
}

static void compare_lengths(const struct pc_footage *footage, struct pc_footage_info *info,
                            struct pc_error *err)
{
    const struct pc_cameras *cameras = footage->cameras;
    struct source *sources = footage->sources;
    int counts[PC_MAX_CAMERAS] = {0}, longest = 0, shortest = 0;
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < cameras->count; c++) {
        pc_clip_count_cached(sources[c].path, footage->cache, &counts[c], &sources[c].err);
        if (pc_lies_past_gap(&sources[c].gap, counts[c] - 1)) {
            pc_fail_gap(sources[c].path, &sources[c].gap, &sources[c].err);
            counts[c] = sources[c].gap.frame;
        }
        counts[c] = pc_frames_within(time_map_of(footage, c), counts[c]);
    }
    for (int c = 0; c < cameras->count; c++) {
        pc_merge_error(err, &sources[c].err);
        longest = counts[c] > counts[longest] ? c : longest;
        shortest = counts[c] < counts[shortest] ? c : shortest;
    }
    info->frame_count = counts[shortest];
    info->shortest = shortest;
    info->rate = footage->clock.rate;
    if (footage->kind == PC_FOOTAGE_PLATES || counts[shortest] == counts[longest] || pc_failed(err))
        return;
    info->is_ragged = !may_end_early(footage, shortest);
    if (info->is_ragged)
        pc_fail(err, "%s: it ends before frame %d, but camera %s has %d frames",
                sources[shortest].path, counts[shortest], cameras->items[longest].name,
                counts[longest]);
    else
        pc_warnings_add(
            info->warnings,
            "%s: it ends before frame %d, while camera %s has %d frames; the common frames "
            "0-%d are used",
            sources[shortest].path, counts[shortest], cameras->items[longest].name, counts[longest],
            counts[shortest] - 1);
}

/* True if every camera's header promises a first frame of the right size. */
static bool do_headers_fit(const struct pc_footage *footage)
{
    for (int c = 0; c < footage->cameras->count; c++) {
        const struct pc_camera *camera = &footage->cameras->items[c];
        const char *path = footage->sources[c].path;
        struct pc_video_header header;
        if (footage->kind != PC_FOOTAGE_PICTURES || !pc_clip_is_video(path) ||
            !pc_video_header(path, &header, &(struct pc_error){0}) ||
            header.width != camera->width || header.height != camera->height ||
            header.frame_count <= pc_own_frame(time_map_of(footage, c), 0))
            return false;
    }
    return true;
}

bool pc_footage_probe(const char *take, enum pc_footage_kind kind, const struct pc_cameras *cameras,
                      struct pc_footage_info *info, struct pc_error *err)
{
    struct pc_footage *footage = pc_footage_open(take, kind, cameras, PC_ALL_FRAMES, err);
    struct pc_image_set views = {0};
    pc_footage_defer_conversion(footage);
    if (footage &&
        ((!info->decodes && do_headers_fit(footage)) || pc_footage_read(footage, &views, err))) {
        remark_on_clock(footage, info->warnings);
        compare_lengths(footage, info, err);
    }
    pc_image_set_free(&views);
    pc_footage_close(footage);
    return !pc_failed(err);
}
