#include "io/video/cached_video.h"

#include <libavutil/imgutils.h>
#include <sys/stat.h>

#include "base/digest.h"
#include "base/memory.h"
#include "io/file/folder.h"
#include "io/video/plane_delta.h"

enum {
    COUNT_KEY = -2,    /* in place of a frame's number */
    WHOLE_PERIOD = 32, /* one frame in so many stands alone, for readers to start from */
    ALIGNMENT = 64,    /* of rows, and as much as swscale reads past the last */
};

/* The packed planes follow it. */
struct header {
    bool is_delta;
    int format, width, height;
    enum AVColorSpace space;
    enum AVColorRange range;
    enum AVColorPrimaries primaries;
    enum AVColorTransferCharacteristic transfer;
    enum pc_turn turn;
};

struct pc_cached_video {
    struct pc_frame_cache *cache;
    uint64_t identity;
    AVFrame *latest; /* that was put or got */
    int latest_number;
    AVBufferPool *pool;
    int pool_size; /* of each buffer */
    uint8_t *record;
};

struct pc_cached_video *pc_cached_video_open(struct pc_frame_cache *cache, const char *path)
{
    struct stat status;
    if (!cache || stat(path, &status) != 0)
        return NULL;
    const uint64_t place[] = {status.st_dev, status.st_ino};
    struct pc_cached_video *video = PC_NEW(struct pc_cached_video, 1);
    *video = (struct pc_cached_video){
        cache, pc_digest_file_stat(pc_digest(PC_EMPTY_DIGEST, place, sizeof place), path),
        av_frame_alloc(), .latest_number = -1};
    if (!video->latest)
        pc_out_of_memory();
    return video;
}

void pc_cached_video_close(struct pc_cached_video *video)
{
    if (!video)
        return;
    av_frame_free(&video->latest);
    av_buffer_pool_uninit(&video->pool);
    PC_FREE(video->record, video);
}

static struct pc_frame_key key_of(const struct pc_cached_video *video, int number)
{
    return (struct pc_frame_key){video->identity, number};
}

bool pc_cached_video_holds(const struct pc_cached_video *video, int number)
{
    return video && pc_frame_cache_holds(video->cache, key_of(video, number));
}

static void refer(AVFrame *to, const AVFrame *from)
{
    av_frame_unref(to);
    if (av_frame_ref(to, from) < 0)
        pc_out_of_memory();
}

/* `before` may be NULL. */
static struct pc_plane_delta plane_of(const AVFrame *now, const AVFrame *before, int p)
{
    int shift = p == 1 || p == 2 ? av_pix_fmt_desc_get(now->format)->log2_chroma_h : 0;
    return (struct pc_plane_delta){av_image_get_linesize(now->format, now->width, p),
                                   AV_CEIL_RSHIFT(now->height, shift),
                                   now->data[p],
                                   before ? before->data[p] : NULL,
                                   now->linesize[p],
                                   before ? before->linesize[p] : 0};
}

static size_t reserve_record(struct pc_cached_video *video, const AVFrame *frame)
{
    size_t size = sizeof(struct header);
    for (int p = 0; p < av_pix_fmt_count_planes(frame->format); p++) {
        struct pc_plane_delta plane = plane_of(frame, NULL, p);
        size += pc_plane_delta_bound(plane.width, plane.height);
    }
    PC_RESERVE(video->record, size);
    return size;
}

static bool can_be_packed(const AVFrame *frame)
{
    for (int p = 0; p < av_pix_fmt_count_planes(frame->format); p++)
        if (frame->linesize[p] < FFALIGN(plane_of(frame, NULL, p).width, PC_DELTA_BLOCK_WIDTH))
            return false;
    return !(av_pix_fmt_desc_get(frame->format)->flags & AV_PIX_FMT_FLAG_PAL) &&
           av_image_get_buffer_size(frame->format, frame->width, frame->height, ALIGNMENT) > 0;
}

static void store(struct pc_cached_video *video, int number, const AVFrame *frame,
                  enum pc_turn turn)
{
    const AVFrame *latest = video->latest;
    const struct header header = {
        .is_delta = number % WHOLE_PERIOD && video->latest_number == number - 1 &&
                    latest->format == frame->format && latest->width == frame->width &&
                    latest->height == frame->height && pc_cached_video_holds(video, number - 1),
        frame->format,
        frame->width,
        frame->height,
        frame->colorspace,
        frame->color_range,
        frame->color_primaries,
        frame->color_trc,
        turn};
    reserve_record(video, frame);
    memcpy(video->record, &header, sizeof header);
    uint8_t *end = video->record + sizeof header;
    for (int p = 0; p < av_pix_fmt_count_planes(frame->format); p++)
        end = pc_pack_plane_delta(plane_of(frame, header.is_delta ? latest : NULL, p), end);
    pc_frame_cache_put(video->cache, key_of(video, number), video->record,
                       (size_t)(end - video->record));
}

void pc_cached_video_put(struct pc_cached_video *video, int number, const AVFrame *frame,
                         enum pc_turn turn)
{
    if (!video || !pc_frame_cache_has_room(video->cache) || !can_be_packed(frame))
        return;
    if (!pc_cached_video_holds(video, number))
        store(video, number, frame, turn);
    refer(video->latest, frame);
    video->latest_number = number;
}

static void take_buffer(struct pc_cached_video *video, const struct header *header, AVFrame *frame)
{
    int size = av_image_get_buffer_size(header->format, header->width, header->height, ALIGNMENT);
    if (size != video->pool_size) {
        av_buffer_pool_uninit(&video->pool);
        video->pool = av_buffer_pool_init((size_t)(video->pool_size = size) + ALIGNMENT, NULL);
    }
    if (!video->pool || !(frame->buf[0] = av_buffer_pool_get(video->pool)))
        pc_out_of_memory();
    av_image_fill_arrays(frame->data, frame->linesize, frame->buf[0]->data,
                         frame->format = header->format, frame->width = header->width,
                         frame->height = header->height, ALIGNMENT);
}

/* Makes that frame the latest, by way of those that it differs from. `frame` is empty, and is left
 * so. */
static bool restore(struct pc_cached_video *video, int number, AVFrame *frame,
                    struct header *header)
{
    struct pc_frame_key key = key_of(video, number);
    if (!pc_frame_cache_get(video->cache, key, header, sizeof *header) ||
        (header->is_delta && video->latest_number != number - 1 &&
         !restore(video, number - 1, frame, &(struct header){0})))
        return false;
    const AVFrame *before = header->is_delta ? video->latest : NULL;
    bool is_in_place = before && av_frame_is_writable(video->latest);
    if (is_in_place)
        refer(frame, before);
    else
        take_buffer(video, header, frame);
    size_t size = reserve_record(video, frame);
    bool is_read = pc_frame_cache_get(video->cache, key, video->record, size);
    if (is_read) {
        const uint8_t *packed = video->record + sizeof *header;
        for (int p = 0; p < av_pix_fmt_count_planes(frame->format); p++)
            packed = pc_unpack_plane_delta(plane_of(frame, before, p), packed);
        refer(video->latest, frame);
        video->latest_number = number;
    }
    av_frame_unref(frame);
    return is_read;
}

bool pc_cached_video_get(struct pc_cached_video *video, int number, AVFrame *frame,
                         enum pc_turn *turn)
{
    struct header header;
    av_frame_unref(frame);
    if (!video || !restore(video, number, frame, &header))
        return false;
    refer(frame, video->latest);
    frame->colorspace = header.space;
    frame->color_range = header.range;
    frame->color_primaries = header.primaries;
    frame->color_trc = header.transfer;
    *turn = header.turn;
    return true;
}

bool pc_cached_video_get_count(const struct pc_cached_video *video, int *count)
{
    return video &&
           pc_frame_cache_get(video->cache, key_of(video, COUNT_KEY), count, sizeof *count);
}

void pc_cached_video_put_count(struct pc_cached_video *video, int count)
{
    if (video)
        pc_frame_cache_put(video->cache, key_of(video, COUNT_KEY), &count, sizeof count);
}
