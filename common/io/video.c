#include "io/video.h"

#include "base/memory.h"
#include "io/container.h"
#include "io/frame_pixels.h"
#include "io/timeline.h"

/* No codec shows a frame this many packets after one that it shows later. */
enum { DEEPEST_REORDERING = 64 };

struct pc_video {
    struct pc_container container;
    AVCodecContext *decoder;
    AVFrame *frame;
    struct pc_converter converter;
    char *path;
    struct pc_timeline line;
    int scanned; /* frames that the timeline was asked for */
    int next_frame, next_packet;
    int first_packet;   /* earlier ones are not decoded */
    int64_t first_time; /* earlier frames are not shown */
};

void pc_video_close(struct pc_video *video)
{
    if (!video)
        return;
    pc_converter_free(&video->converter);
    av_frame_free(&video->frame);
    avcodec_free_context(&video->decoder);
    pc_container_close(&video->container);
    pc_timeline_free(&video->line);
    PC_FREE(video->path, video);
}

/* Reads the timeline anew if it is too short for that frame, and far enough for many more. */
static bool knows_time_of(struct pc_video *video, int frame)
{
    int wanted = frame + DEEPEST_REORDERING;
    if (video->scanned < wanted && (!video->scanned || video->line.is_complete)) {
        pc_timeline_free(&video->line);
        video->scanned = video->scanned ? 2 * wanted : wanted;
        pc_read_timeline(video->path, video->scanned, false, &video->line, &(struct pc_error){0});
    }
    return video->line.is_complete && frame < video->line.shown_count;
}

/* Where times allow, it drops the packets before the last key frame, and after that those that no
 * other frame rests on. */
bool pc_video_skip_to(struct pc_video *video, int frame, struct pc_error *err)
{
    if (frame > video->next_frame && knows_time_of(video, frame)) {
        const struct pc_timeline *line = &video->line;
        video->first_time = line->shown_times[video->next_frame = frame];
        for (int i = video->next_packet + 1; i < line->count && i <= frame + DEEPEST_REORDERING;
             i++)
            if (line->is_key[i] && line->times[i] <= video->first_time)
                video->first_packet = i;
        if (video->first_packet > video->next_packet)
            avcodec_flush_buffers(video->decoder);
    }
    while (video->next_frame < frame && pc_video_read(video, PC_AS_STORED, NULL, err))
        continue;
    return !pc_failed(err);
}

struct pc_video *pc_video_open(const char *path, int first, struct pc_error *err)
{
    struct pc_video *video = PC_NEW(struct pc_video, 1);
    video->path = pc_format("%s", path);
    video->first_time = INT64_MIN;
    if (!(video->frame = av_frame_alloc()))
        pc_out_of_memory();
    if (pc_container_open(&video->container, path, err) &&
        (video->decoder = pc_open_decoder(video->container.video, err)) &&
        pc_video_skip_to(video, first, err))
        return video;
    pc_video_close(video);
    return NULL;
}

static int feed_decoder(struct pc_video *video)
{
    struct pc_container *container = &video->container;
    int code;
    do
        code = pc_container_next(container, container->video);
    while (code >= 0 && video->next_packet++ < video->first_packet);
    if (code < 0)
        return code == AVERROR_EOF ? avcodec_send_packet(video->decoder, NULL) : code;
    if (container->packet->flags & AV_PKT_FLAG_CORRUPT)
        return AVERROR_INVALIDDATA;
    bool unseen = container->packet->pts < video->first_time;
    video->decoder->skip_frame = unseen ? AVDISCARD_NONREF : AVDISCARD_DEFAULT;
    return avcodec_send_packet(video->decoder, container->packet);
}

bool pc_video_read(struct pc_video *video, enum pc_view_kind kind, struct pc_image *image,
                   struct pc_error *err)
{
    for (;;) {
        int code = avcodec_receive_frame(video->decoder, video->frame);
        if (code == AVERROR_EOF)
            return false;
        if (code == 0 && video->frame->decode_error_flags)
            code = AVERROR_INVALIDDATA;
        if (code == 0 && video->frame->pts >= video->first_time) {
            video->next_frame++;
            return !image || pc_convert_frame(&video->converter, video->frame, kind, image, err);
        }
        if (code == AVERROR(EAGAIN))
            code = feed_decoder(video);
        if (code < 0)
            return pc_fail_ffmpeg(err, "the video is damaged or cut short", code);
    }
}

/* A JPEG's orientation comes with its frame, and a video's with its stream. */
enum pc_turn pc_video_turn(const struct pc_video *video)
{
    const AVFrameSideData *own = av_frame_get_side_data(video->frame, AV_FRAME_DATA_DISPLAYMATRIX);
    return pc_turn_of_matrix(
        own ? own->data
            : av_stream_get_side_data(video->container.video, AV_PKT_DATA_DISPLAYMATRIX, NULL));
}

bool pc_video_count(const char *path, int *count, struct pc_error *err)
{
    struct pc_timeline line;
    bool opened = pc_read_timeline(path, PC_MAX_FRAME + 1, false, &line, err);
    *count = line.is_complete ? line.shown_count : 0;
    if (opened && !line.is_complete) {
        struct pc_video *video = pc_video_open(path, 0, err);
        while (video && pc_video_read(video, PC_AS_STORED, NULL, err))
            ++*count;
        pc_video_close(video);
    }
    pc_timeline_free(&line);
    return !pc_failed(err);
}
