#include "io/video/timeline.h"

#include "base/memory.h"
#include "io/video/container.h"
#include "io/video/frame_pixels.h"
#include "io/video/timeline_cache.h"
#include "math/statistics.h"

static bool is_avi(const struct pc_container *container)
{
    return strcmp(container->file->iformat->name, "avi") == 0;
}

/* The rate of the first few packets, but for gaps; 0 if their times do not say. Where those are
 * rounded, it is the nearest whole or NTSC rate that they allow. */
static double measure_rate(struct pc_container *container)
{
    enum { MOST_STEPS = 128, AVI_STEPS = 8 };
    float steps[MOST_STEPS];
    int count = 0, most = is_avi(container) ? AVI_STEPS : MOST_STEPS;
    int64_t last = AV_NOPTS_VALUE;
    for (int i = 0; i < most && pc_container_next(container, container->video) >= 0; i++) {
        if (last != AV_NOPTS_VALUE && container->packet->dts > last)
            steps[count++] = (float)((double)container->packet->dts - (double)last);
        last = container->packet->dts;
    }
    double usual = pc_quantile(steps, count, 0.25F), ticks = 0, frames = 0;
    for (int i = 0; i < count; i++)
        if (steps[i] < 1.5 * usual)
            ticks += steps[i], frames++;
    double tick = av_q2d(container->video->time_base);
    if (!(ticks * tick > 0))
        return 0;
    double rate = frames / (ticks * tick), whole = round(rate), ntsc = round(rate * 1.001) / 1.001;
    double nearest = fabs(ntsc - rate) < fabs(whole - rate) ? ntsc : whole;
    return ticks != usual * frames && fabs(nearest - rate) < rate / ticks ? nearest : rate;
}

/* MXF, ASF, Ogg and NUT claim no rate. An AVI counts slots of time, and one that H.264 was copied
 * into leaves every other slot empty. */
static void correct_rate(struct pc_container *container, struct pc_video_header *header)
{
    double measured = header->rate == 0 || is_avi(container) ? measure_rate(container) : 0;
    if (measured > 0 && header->rate > 0)
        header->frame_count =
            llround((double)header->frame_count * fmin(measured / header->rate, 1));
    header->rate = measured > 0 ? measured : header->rate;
}

bool pc_video_header(const char *path, struct pc_video_header *header, struct pc_error *err)
{
    struct pc_container container = {0};
    *header = (struct pc_video_header){0};
    if (pc_container_open(&container, path, err)) {
        const AVStream *video = container.video;
        bool swaps = pc_display_matrix_turn(pc_av_display_matrix(video)) & PC_TRANSPOSE;
        AVRational rate = video->avg_frame_rate;
        *header = (struct pc_video_header){
            .width = swaps ? video->codecpar->height : video->codecpar->width,
            .height = swaps ? video->codecpar->width : video->codecpar->height,
            .rate = rate.num > 0 && rate.den > 0 ? av_q2d(rate) : 0,
            .frame_count = video->nb_frames,
            .duration = video->nb_frames      ? 0
                        : video->duration > 0 ? video->duration
                                              : container.file->duration,
        };
        correct_rate(&container, header);
    }
    pc_container_close(&container);
    return !pc_failed(err);
}

/* H.264 also calls its recovery points key frames (open GOPs, intra refresh), but a decoder that
 * starts at one withholds frames after it. Only an IDR picture is a clean start. Its NAL units
 * follow their lengths if the stream has an avcC record, and else the start code 0 0 1. */
static bool is_clean_keyframe(const AVCodecParameters *codec, const AVPacket *packet)
{
    enum { NAL_TYPE_MASK = 31, IDR_SLICE = 5 };
    bool is_key = packet->flags & AV_PKT_FLAG_KEY;
    if (!is_key || codec->codec_id != AV_CODEC_ID_H264)
        return is_key;
    bool has_lengths = codec->extradata_size > 4 && codec->extradata[0] == 1;
    int prefix = has_lengths ? (codec->extradata[4] & 3) + 1 : 3;
    for (int64_t at = 0; at + prefix < packet->size;) {
        int64_t value = 0;
        for (int i = 0; i < prefix; i++)
            value = value << 8 | packet->data[at + i];
        if ((has_lengths || value == 1) && (packet->data[at + prefix] & NAL_TYPE_MASK) == IDR_SLICE)
            return true;
        at += has_lengths ? prefix + value : 1;
    }
    return false;
}

static int by_time(const void *a, const void *b)
{
    int64_t first = *(const int64_t *)a, second = *(const int64_t *)b;
    return (first > second) - (first < second);
}

void pc_timeline_free(struct pc_timeline *timeline)
{
    PC_FREE(timeline->times, timeline->shown_times, timeline->keyframes);
}

static void add_packet(struct pc_timeline *timeline, const struct pc_container *container)
{
    /* AVI has no presentation times: FFmpeg makes them up, in the wrong order if there are
     * B-frames. */
    bool lacks_times = is_avi(container);
    const AVPacket *packet = container->packet;
    bool is_key = is_clean_keyframe(container->video->codecpar, packet);
    int64_t time = lacks_times && !(timeline->is_complete && is_key) ? packet->dts : packet->pts;
    PC_RESERVE(timeline->times, timeline->count + 1);
    PC_RESERVE(timeline->shown_times, timeline->count + 1);
    PC_RESERVE(timeline->keyframes, timeline->count + 1);
    timeline->times[timeline->count] = time;
    timeline->keyframes[timeline->count++] = is_key                            ? PC_CLEAN_KEYFRAME
                                             : packet->flags & AV_PKT_FLAG_KEY ? PC_RECOVERY_POINT
                                                                               : PC_NOT_KEYFRAME;
    if (!(packet->flags & AV_PKT_FLAG_DISCARD))
        timeline->shown_times[timeline->shown_count++] = time;
    timeline->is_complete &= time != AV_NOPTS_VALUE && !(packet->flags & AV_PKT_FLAG_CORRUPT) &&
                             timeline->keyframes[0] == PC_CLEAN_KEYFRAME &&
                             time >= timeline->times[0] && (!lacks_times || is_key);
}

bool pc_read_timeline(const char *path, int frame_count, bool allows_incomplete,
                      struct pc_timeline *timeline, struct pc_error *err)
{
    if (pc_load_cached_timeline(path, timeline))
        return true;
    bool is_whole = frame_count > PC_MAX_FRAME;
    allows_incomplete |= is_whole;
    struct pc_container container = {0};
    bool opened = pc_container_open(&container, path, err);
    *timeline = (struct pc_timeline){.tick = opened ? av_q2d(container.video->time_base) : 0,
                                     .is_complete = opened};
    while (opened && (timeline->is_complete || allows_incomplete) &&
           timeline->shown_count < frame_count) {
        int code = pc_container_next(&container, container.video);
        if (code < 0) {
            timeline->is_complete &= code == AVERROR_EOF;
            break;
        }
        add_packet(timeline, &container);
    }
    pc_container_close(&container);
    if (timeline->shown_count)
        qsort(timeline->shown_times, (size_t)timeline->shown_count, sizeof(int64_t), by_time);
    for (int i = 1; i < timeline->shown_count; i++)
        timeline->is_complete &= timeline->shown_times[i] != timeline->shown_times[i - 1];
    if (opened && is_whole)
        pc_cache_timeline(path, timeline);
    return opened;
}
