#include "io/video/video.h"

#include "base/memory.h"
#include "io/image/tiff.h"
#include "io/video/cached_video.h"
#include "io/video/container.h"
#include "io/video/frame_pixels.h"
#include "io/video/timeline.h"

/* No codec reorders frames across this many packets. */
enum { MAX_REORDER_DEPTH = 64 };

struct pc_video {
    struct pc_container container;
    AVCodecContext *decoder;
    AVFrame *frame;
    struct pc_converter converter;
    char *path;
    struct pc_timeline timeline;
    int scanned; /* frames that the timeline was asked for */
    int next_frame, next_packet;
    int first_packet;           /* earlier ones are not decoded */
    int64_t first_time;         /* earlier frames are not shown */
    bool holds_packet;          /* the container's is still to be decoded */
    bool is_unverified;         /* nothing has been shown since a start at a recovery point */
    bool needs_clean_keyframes; /* such a start has failed */

    /* The reader is at `position`. The decoder, at `next_frame`, lags while the cache serves. */
    int position;
    enum pc_turn turn;
    bool was_cached;
    struct pc_caching caching;
    struct pc_cached_video *cached;
};

void pc_video_close(struct pc_video *video)
{
    if (!video)
        return;
    pc_converter_free(&video->converter);
    pc_cached_video_close(video->cached);
    av_frame_free(&video->frame);
    avcodec_free_context(&video->decoder);
    pc_container_close(&video->container);
    pc_timeline_free(&video->timeline);
    PC_FREE(video->path, video);
}

/* Reads the timeline anew if it is too short for that frame, and far enough for many more. */
static bool knows_time_of(struct pc_video *video, int frame)
{
    int wanted = frame + MAX_REORDER_DEPTH;
    if (video->scanned < wanted && (!video->scanned || video->timeline.is_complete)) {
        pc_timeline_free(&video->timeline);
        video->scanned = video->scanned ? 2 * wanted : wanted;
        pc_read_timeline(video->path, video->scanned, false, &video->timeline,
                         &(struct pc_error){0});
    }
    return video->timeline.is_complete && frame < video->timeline.shown_count;
}

/* Goes back to the first packet. */
static bool rewind_video(struct pc_video *video, struct pc_error *err)
{
    pc_container_close(&video->container);
    video->container = (struct pc_container){0};
    video->next_packet = 0;
    video->holds_packet = false;
    return pc_container_open(&video->container, video->path, err);
}

/* Where a seek lands varies with the container, so the packet that comes is looked up by its time.
 */
static bool seek_first_packet(struct pc_video *video, struct pc_error *err)
{
    struct pc_container *container = &video->container;
    const int64_t *times = video->timeline.times;
    int found = -1, early = video->first_packet - MAX_REORDER_DEPTH;
    early -= times[early] == AV_NOPTS_VALUE; /* a second field may have no time */
    int code =
        av_seek_frame(container->file, container->video->index, times[early], AVSEEK_FLAG_BACKWARD);
    while (code >= 0 && (code = pc_container_next(container, container->video)) >= 0 &&
           container->packet->pts == AV_NOPTS_VALUE)
        continue;
    if (code >= 0)
        for (found = video->first_packet; found >= 0 && times[found] != container->packet->pts;)
            found--;
    video->next_packet = found;
    video->holds_packet = true;
    return found >= 0 || rewind_video(video, err);
}

/* Drops the packets before the last one that a frame can be decoded from. */
static bool choose_keyframe(struct pc_video *video, int frame, struct pc_error *err)
{
    const struct pc_timeline *timeline = &video->timeline;
    video->first_time = timeline->shown_times[video->next_frame = frame];
    int end = video->next_packet; /* no key frame after a packet is shown before it */
    while (end < timeline->count && timeline->times[end] <= video->first_time)
        end++;
    for (int i = video->next_packet + 1; i < end; i++) {
        bool may_recover = timeline->keyframes[i] == PC_RECOVERY_POINT &&
                           !video->needs_clean_keyframes && i + MAX_REORDER_DEPTH < end;
        if (may_recover || timeline->keyframes[i] == PC_CLEAN_KEYFRAME)
            video->first_packet = i;
    }
    if (video->first_packet <= video->next_packet)
        return true;
    avcodec_flush_buffers(video->decoder);
    video->is_unverified = timeline->keyframes[video->first_packet] == PC_RECOVERY_POINT;
    return video->first_packet - video->next_packet < 2 * MAX_REORDER_DEPTH ||
           seek_first_packet(video, err);
}

static int feed_decoder(struct pc_video *video)
{
    struct pc_container *container = &video->container;
    int code;
    do {
        code = video->holds_packet ? 0 : pc_container_next(container, container->video);
        video->holds_packet = false;
    } while (code >= 0 && video->next_packet++ < video->first_packet);
    if (code < 0)
        return code == AVERROR_EOF ? avcodec_send_packet(video->decoder, NULL) : code;
    if (container->packet->flags & AV_PKT_FLAG_CORRUPT)
        return AVERROR_INVALIDDATA;
    bool unseen = container->packet->pts < video->first_time && !video->timeline.has_fields;
    video->decoder->skip_frame = unseen ? AVDISCARD_NONREF : AVDISCARD_DEFAULT;
    return avcodec_send_packet(video->decoder, container->packet);
}

static bool restart_at_clean_keyframe(struct pc_video *video, struct pc_error *err)
{
    video->needs_clean_keyframes = true;
    video->is_unverified = false;
    video->first_packet = 0;
    avcodec_flush_buffers(video->decoder);
    return rewind_video(video, err) && choose_keyframe(video, video->next_frame, err);
}

/* The container may know the colours of a stream that does not say. */
static void complete_colours(struct pc_video *video)
{
    const AVCodecParameters *claimed = video->container.video->codecpar;
    AVFrame *frame = video->frame;
    if (frame->color_trc == AVCOL_TRC_UNSPECIFIED)
        frame->color_trc = claimed->color_trc;
    if (frame->color_primaries == AVCOL_PRI_UNSPECIFIED)
        frame->color_primaries = claimed->color_primaries;
}

/* A JPEG's orientation comes with its frame, and a video's with its stream. */
static enum pc_turn find_turn(const struct pc_video *video)
{
    const AVFrameSideData *own = av_frame_get_side_data(video->frame, AV_FRAME_DATA_DISPLAYMATRIX);
    const void *matrix = own ? own->data : pc_av_display_matrix(video->container.video);
    return matrix ? pc_display_matrix_turn(matrix)
                  : pc_orientation_turn(pc_av_exif_orientation(video->frame));
}

static bool decode_next(struct pc_video *video, struct pc_error *err)
{
    for (;;) {
        int code = avcodec_receive_frame(video->decoder, video->frame);
        bool is_due = code == 0 && video->frame->pts >= video->first_time;
        if (code == AVERROR(EAGAIN))
            code = feed_decoder(video);
        else if (code == 0 && video->frame->decode_error_flags)
            code = AVERROR_INVALIDDATA;
        if (video->is_unverified &&
            (code < 0 || (is_due && video->frame->pts != video->first_time))) {
            if (!restart_at_clean_keyframe(video, err))
                return false;
            continue;
        }
        if (code == AVERROR_EOF)
            return false;
        if (code == 0 && is_due)
            break;
        if (code < 0) {
            pc_classify_error(err, PC_ERROR_DAMAGED_VIDEO, video->next_frame);
            return pc_fail_ffmpeg(err, "the video is damaged or cut short", code);
        }
    }
    int number = video->next_frame++;
    video->is_unverified = false;
    video->turn = find_turn(video);
    complete_colours(video);
    if (number == video->position || pc_span_holds(video->caching.expected, number))
        pc_cached_video_put(video->cached, number, video->frame, video->turn);
    return true;
}

static bool is_cached(const struct pc_video *video, int frame)
{
    return pc_cached_video_holds(video->cached, frame);
}

/* True if a later reader would like to find the frame in the cache. */
static bool is_wanted(const struct pc_video *video, int frame)
{
    return pc_span_holds(video->caching.expected, frame) &&
           pc_frame_cache_has_room(video->caching.cache) && !is_cached(video, frame);
}

/* The frames from the key frame before this one until the next. */
static struct pc_span group_of(struct pc_video *video, int frame)
{
    return knows_time_of(video, frame) ? pc_timeline_group(&video->timeline, frame) : PC_ALL_FRAMES;
}

/* Brings the decoder to the reader. Where times allow, it starts from a key frame, and skips
 * non-reference frames unless they are wanted. */
static bool catch_up(struct pc_video *video, struct pc_error *err)
{
    if (!video->decoder && !(pc_container_open(&video->container, video->path, err) &&
                             (video->decoder = pc_open_decoder(video->container.video, err))))
        return false;
    int start = video->position;
    if (start > video->next_frame && is_wanted(video, start - 1))
        for (int first = pc_max(group_of(video, start).first, video->next_frame);
             start > first && is_wanted(video, start - 1);)
            start--;
    if (start > video->next_frame && knows_time_of(video, start) &&
        !choose_keyframe(video, start, err))
        return false;
    while (video->next_frame < video->position && decode_next(video, err))
        continue;
    return !pc_failed(err);
}

bool pc_video_skip_to(struct pc_video *video, int frame, struct pc_error *err)
{
    video->position = pc_max(video->position, frame);
    return is_cached(video, video->position) || catch_up(video, err);
}

struct pc_video *pc_video_open_cached(const char *path, int first, struct pc_caching caching,
                                      struct pc_error *err)
{
    struct pc_video *video = PC_NEW(struct pc_video, 1);
    *video = (struct pc_video){.frame = av_frame_alloc(),
                               .path = pc_format("%s", path),
                               .first_time = INT64_MIN,
                               .caching = caching,
                               .cached = pc_cached_video_open(caching.cache, path)};
    if (!video->frame)
        pc_out_of_memory();
    if (pc_video_skip_to(video, first, err))
        return video;
    pc_video_close(video);
    return NULL;
}

struct pc_video *pc_video_open(const char *path, int first, struct pc_error *err)
{
    return pc_video_open_cached(path, first, (struct pc_caching){0}, err);
}

bool pc_video_read(struct pc_video *video, enum pc_read_as kind, struct pc_image *image,
                   struct pc_error *err)
{
    if (image && image->decoded) /* planes that nobody holds can become the next frame in place */
        pc_image_crop(image, (struct pc_window){0});
    video->was_cached =
        pc_cached_video_get(video->cached, video->position, video->frame, &video->turn);
    if (!video->was_cached && !(catch_up(video, err) && decode_next(video, err)))
        return false;
    video->position++;
    return !image || pc_convert_frame(&video->converter, video->frame, kind, image, err);
}

/* Any damage is for the reader of those frames to report. */
void pc_video_finish_group(struct pc_video *video)
{
    if (!is_cached(video, video->next_frame - 1) || !is_wanted(video, video->next_frame))
        return;
    int last = group_of(video, video->next_frame - 1).last;
    while (video->next_frame <= last && is_wanted(video, video->next_frame) &&
           decode_next(video, &(struct pc_error){0}))
        continue;
}

bool pc_video_was_cached(const struct pc_video *video)
{
    return video->was_cached;
}

enum pc_turn pc_video_turn(const struct pc_video *video)
{
    return video->turn;
}

const char *pc_video_tag(const struct pc_video *video, const char *name)
{
    const AVDictionaryEntry *tag = av_dict_get(video->frame->metadata, name, NULL, 0);
    return tag ? tag->value : NULL;
}

static void count_by_decoding(const char *path, struct pc_frame_cache *cache, int *count,
                              struct pc_error *err)
{
    struct pc_video *video =
        pc_video_open_cached(path, 0, (struct pc_caching){cache, PC_ALL_FRAMES}, err);
    if (video && !pc_cached_video_get_count(video->cached, count) && catch_up(video, err)) {
        while (decode_next(video, err))
            ++*count;
        if (!pc_failed(err))
            pc_cached_video_put_count(video->cached, *count);
    }
    pc_video_close(video);
}

bool pc_video_count(const char *path, struct pc_frame_cache *cache, int *count,
                    struct pc_error *err)
{
    struct pc_timeline timeline;
    bool opened = pc_read_timeline(path, PC_MAX_FRAME + 1, false, &timeline, err);
    *count = timeline.is_complete ? timeline.shown_count : 0;
    if (opened && !timeline.is_complete)
        count_by_decoding(path, cache, count, err);
    pc_timeline_free(&timeline);
    return !pc_failed(err);
}
