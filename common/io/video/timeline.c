#include "io/video/timeline.h"

#include "base/memory.h"
#include "base/text.h"
#include "io/video/container.h"
#include "io/video/frame_pixels.h"
#include "io/video/timeline_cache.h"
#include "math/statistics.h"

static bool is_avi(const struct pc_container *container)
{
    return strcmp(container->file->iformat->name, "avi") == 0;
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

struct pc_span pc_timeline_group(const struct pc_timeline *timeline, int frame)
{
    int64_t time = timeline->shown_times[frame], start = INT64_MIN, end = INT64_MAX;
    for (int i = 0; i < timeline->count && end == INT64_MAX; i++)
        if (timeline->keyframes[i] != PC_NOT_KEYFRAME)
            *(timeline->times[i] <= time ? &start : &end) = timeline->times[i];
    struct pc_span group = {frame, frame};
    while (group.first > 0 && timeline->shown_times[group.first - 1] >= start)
        group.first--;
    while (group.last + 1 < timeline->shown_count && timeline->shown_times[group.last + 1] < end)
        group.last++;
    return group;
}

/* Starts zeroed. */
struct scan {
    struct pc_container *container;
    AVCodecParserContext *parser; /* for H.264 alone: other parsers join a frame's fields */
    AVCodecContext *codec;
    enum AVPictureStructure unpaired; /* the last packet's, if that may be a first field */
    int64_t *decode_times;            /* of the frames that are shown */
    bool lacks_times;
};

static void start_parser(struct scan *scan)
{
    const AVCodecParameters *parameters = scan->container->video->codecpar;
    if (parameters->codec_id != AV_CODEC_ID_H264 ||
        !(scan->parser = av_parser_init(AV_CODEC_ID_H264)))
        return;
    scan->parser->flags |= PARSER_FLAG_COMPLETE_FRAMES;
    if (!(scan->codec = avcodec_alloc_context3(NULL)) ||
        avcodec_parameters_to_context(scan->codec, parameters) < 0)
        pc_out_of_memory();
}

/* The parser tells of a packet's first slice, so packets that hold both fields are all alike. */
static bool is_second_field(struct scan *scan)
{
    const AVPacket *packet = scan->container->packet;
    if (!scan->parser || !packet->size)
        return false;
    av_parser_parse2(scan->parser, scan->codec, &(uint8_t *){0}, &(int){0}, packet->data,
                     packet->size, AV_NOPTS_VALUE, AV_NOPTS_VALUE, -1);
    enum AVPictureStructure own = scan->parser->picture_structure;
    bool is_field =
        own == AV_PICTURE_STRUCTURE_TOP_FIELD || own == AV_PICTURE_STRUCTURE_BOTTOM_FIELD;
    bool is_second = is_field && scan->unpaired && own != scan->unpaired;
    scan->unpaired = is_field && !is_second ? own : AV_PICTURE_STRUCTURE_UNKNOWN;
    return is_second;
}

static void add_frame(struct scan *scan, struct pc_timeline *timeline)
{
    const AVPacket *packet = scan->container->packet;
    bool is_key = is_clean_keyframe(scan->container->video->codecpar, packet);
    timeline->keyframes[timeline->count] = is_key                            ? PC_CLEAN_KEYFRAME
                                           : packet->flags & AV_PKT_FLAG_KEY ? PC_RECOVERY_POINT
                                                                             : PC_NOT_KEYFRAME;
    /* AVI has no presentation times: FFmpeg makes them up, in the wrong order if there are
     * B-frames. */
    scan->lacks_times |= packet->pts == AV_NOPTS_VALUE || (is_avi(scan->container) && !is_key);
    if (!(packet->flags & AV_PKT_FLAG_DISCARD)) {
        PC_RESERVE(scan->decode_times, timeline->shown_count + 1);
        scan->decode_times[timeline->shown_count] = packet->dts;
        timeline->shown_times[timeline->shown_count++] = packet->pts;
    }
    timeline->is_complete &= !scan->lacks_times && timeline->keyframes[0] == PC_CLEAN_KEYFRAME &&
                             packet->pts >= timeline->times[0];
}

static void add_packet(struct scan *scan, struct pc_timeline *timeline)
{
    const AVPacket *packet = scan->container->packet;
    PC_RESERVE(timeline->times, timeline->count + 1);
    PC_RESERVE(timeline->shown_times, timeline->count + 1);
    PC_RESERVE(timeline->keyframes, timeline->count + 1);
    timeline->times[timeline->count] = packet->pts;
    if (is_second_field(scan)) {
        timeline->keyframes[timeline->count] = PC_NOT_KEYFRAME;
        timeline->has_fields = true;
        timeline->is_complete &= packet->pts != timeline->times[timeline->count - 1];
    } else {
        add_frame(scan, timeline);
    }
    timeline->is_complete &= !(packet->flags & AV_PKT_FLAG_CORRUPT);
    timeline->count++;
}

/* Frames are shown at the pace at which they are decoded, from the first one's own time on. */
static void show_as_decoded(const struct scan *scan, struct pc_timeline *timeline)
{
    int64_t *shown = timeline->shown_times, first = shown[0], start = scan->decode_times[0];
    uint64_t delay =
        first == AV_NOPTS_VALUE || start == AV_NOPTS_VALUE ? 0 : (uint64_t)first - (uint64_t)start;
    for (int i = 0; i < timeline->shown_count; i++)
        shown[i] = scan->decode_times[i] == AV_NOPTS_VALUE
                       ? AV_NOPTS_VALUE
                       : (int64_t)((uint64_t)scan->decode_times[i] + delay);
}

static void scan_packets(struct pc_container *container, int frame_count, bool allows_incomplete,
                         struct pc_timeline *timeline)
{
    struct scan scan = {.container = container};
    start_parser(&scan);
    *timeline =
        (struct pc_timeline){.tick = av_q2d(container->video->time_base), .is_complete = true};
    while ((timeline->is_complete || allows_incomplete) && timeline->shown_count < frame_count) {
        int code = pc_container_next(container, container->video);
        if (code < 0) {
            timeline->is_complete &= code == AVERROR_EOF;
            break;
        }
        add_packet(&scan, timeline);
    }
    if (timeline->shown_count && scan.lacks_times)
        show_as_decoded(&scan, timeline);
    if (timeline->shown_count)
        qsort(timeline->shown_times, (size_t)timeline->shown_count, sizeof(int64_t), by_time);
    for (int i = 1; i < timeline->shown_count; i++)
        timeline->is_complete &= timeline->shown_times[i] != timeline->shown_times[i - 1];
    av_parser_close(scan.parser);
    avcodec_free_context(&scan.codec);
    free(scan.decode_times);
}

bool pc_read_timeline(const char *path, int frame_count, bool allows_incomplete,
                      struct pc_timeline *timeline, struct pc_error *err)
{
    if (pc_load_cached_timeline(path, timeline))
        return true;
    bool is_whole = frame_count > PC_MAX_FRAME;
    struct pc_container container = {0};
    bool opened = pc_container_open(&container, path, err);
    *timeline = (struct pc_timeline){0};
    if (opened)
        scan_packets(&container, frame_count, allows_incomplete || is_whole, timeline);
    pc_container_close(&container);
    if (opened && is_whole)
        pc_cache_timeline(path, timeline);
    return opened;
}

/* The rate of the frames, but for gaps; 0 if their times do not say. Where those are rounded, it is
 * the nearest whole or NTSC rate that they allow. */
static double measure_rate(const struct pc_timeline *timeline)
{
    const int64_t *times = timeline->shown_times;
    float *steps = PC_NEW(float, timeline->shown_count + 1);
    int count = 0;
    for (int i = 1; i < timeline->shown_count; i++)
        if (times[i - 1] != AV_NOPTS_VALUE && times[i] > times[i - 1])
            steps[count++] = (float)((double)times[i] - (double)times[i - 1]);
    double usual = pc_quantile(steps, count, 0.25F), ticks = 0, frames = 0;
    for (int i = 0; i < count; i++)
        if (steps[i] < 1.5 * usual)
            ticks += steps[i], frames++;
    free(steps);
    if (!(ticks * timeline->tick > 0))
        return 0;
    double rate = frames / (ticks * timeline->tick);
    double whole = round(rate), ntsc = round(rate * 1.001) / 1.001;
    double nearest = fabs(ntsc - rate) < fabs(whole - rate) ? ntsc : whole;
    return ticks != usual * frames && fabs(nearest - rate) < rate / ticks ? nearest : rate;
}

/* Android notes the rate at which it filmed, in ordinary videos too, which may fall short of it. */
static double find_slowdown(double filmed, double played)
{
    double ratio = played > 0 ? filmed / played : 0, whole = round(ratio);
    return whole >= 2 && fabs(ratio - whole) < 0.02 * whole ? whole : ratio > 3 ? ratio : 1;
}

/* MXF, ASF, Ogg and NUT claim no rate. An AVI counts slots of time, and one that H.264 was copied
 * into leaves every other slot empty. Any container may count H.264's fields. */
static void correct_rate(struct pc_container *container, struct pc_video_header *header)
{
    enum { MANY_FRAMES = 128, FEW_FRAMES = 8 };
    const AVDictionaryEntry *tag =
        av_dict_get(container->file->metadata, "com.android.capture.fps", NULL, 0);
    double filmed = 0;
    bool may_be_slow = tag && pc_parse_double(tag->value, &filmed) && filmed > 1.5 * header->rate;
    bool is_doubted = header->rate == 0 || is_avi(container) || may_be_slow;
    if (!is_doubted && container->video->codecpar->codec_id != AV_CODEC_ID_H264)
        return;
    struct pc_timeline start;
    scan_packets(container, header->rate == 0 ? MANY_FRAMES : FEW_FRAMES, true, &start);
    double measured = is_doubted || start.has_fields ? measure_rate(&start) : 0;
    if (measured > 0 && header->rate > 0)
        header->frame_count =
            llround((double)header->frame_count * fmin(measured / header->rate, 1));
    header->slowdown = find_slowdown(filmed, measured);
    header->rate = measured > 0 ? measured * header->slowdown : header->rate;
    header->is_steady &= !start.has_fields;
    pc_timeline_free(&start);
}

/* That spares reading the packets of most MP4, MOV and AVI files. */
static bool has_steady_index(AVStream *video)
{
    int count = 0;
    uint64_t last = 0, step = 0;
    for (const AVIndexEntry *entry; (entry = pc_av_index_entry(video, count)); count++) {
        if (count > 1 && (uint64_t)entry->timestamp - last != step)
            return false;
        step = (uint64_t)entry->timestamp - last;
        last = (uint64_t)entry->timestamp;
    }
    return video->nb_frames > 0 && count >= video->nb_frames;
}

bool pc_video_header(const char *path, struct pc_video_header *header, struct pc_error *err)
{
    struct pc_container container = {0};
    *header = (struct pc_video_header){.slowdown = 1};
    if (pc_container_open(&container, path, err)) {
        AVStream *video = container.video;
        enum pc_turn turn = pc_display_matrix_turn(pc_av_display_matrix(video));
        AVRational rate = video->avg_frame_rate;
        *header = (struct pc_video_header){
            .width = turn & PC_TRANSPOSE ? video->codecpar->height : video->codecpar->width,
            .height = turn & PC_TRANSPOSE ? video->codecpar->width : video->codecpar->height,
            .turn = turn,
            .rate = rate.num > 0 && rate.den > 0 ? av_q2d(rate) : 0,
            .slowdown = 1,
            .is_steady = has_steady_index(video),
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
