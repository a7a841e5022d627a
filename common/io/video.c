#include "io/video.h"

#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
#include <libavutil/pixdesc.h>
#include <libswscale/swscale.h>

#include "base/memory.h"

/* No codec shows a frame this many packets after one that it shows later. */
enum { DEEPEST_REORDERING = 64 };

struct pc_video {
    AVFormatContext *container;
    AVStream *stream;
    AVCodecContext *decoder;
    AVPacket *packet;
    AVFrame *frame;
    struct SwsContext *converter;
    int converted[3];    /* the width, height and pixel format that it was made for */
    int packets_to_drop; /* before the key frame that decoding starts from */
    int64_t first_time;  /* earlier frames are not shown */
};

/* When each packet is shown, in the file's order. */
struct timeline {
    int count, shown_count;
    int64_t *times, *shown_times; /* the second sorted, and without those that an edit hides */
    bool *is_key;
    bool is_complete; /* every packet has a time of its own, so packets and frames pair off */
};

static bool fail_with(struct pc_error *err, const char *what, int code)
{
    return pc_fail(err, "%s: %s", what, av_err2str(code));
}

void pc_video_close(struct pc_video *video)
{
    if (!video)
        return;
    sws_freeContext(video->converter);
    av_frame_free(&video->frame);
    av_packet_free(&video->packet);
    avcodec_free_context(&video->decoder);
    avformat_close_input(&video->container);
    free(video);
}

static bool open_container(struct pc_video *video, const char *path, struct pc_error *err)
{
    av_log_set_level(AV_LOG_QUIET);
    /* A path is a file: never a URL, a pattern, or a playlist that leads to the network. */
    char *url = pc_format("file:%s", path);
    AVDictionary *options = NULL;
    av_dict_set(&options, "protocol_whitelist", "file", 0);
    av_dict_set(&options, "pattern_type", "none", 0);
    int code = avformat_open_input(&video->container, url, NULL, &options);
    av_dict_free(&options);
    free(url);
    if (code < 0)
        return fail_with(err, "cannot open it as a video or picture", code);

    /* Probing decodes a frame, so do it only where the header leaves the stream unknown. */
    for (int probed = 0; probed < 2 && !video->stream; probed++) {
        if (probed)
            avformat_find_stream_info(video->container, NULL);
        int index = av_find_best_stream(video->container, AVMEDIA_TYPE_VIDEO, -1, -1, NULL, 0);
        if (index >= 0 && (probed || video->container->streams[index]->codecpar->width > 0))
            video->stream = video->container->streams[index];
    }
    if (!video->stream)
        return pc_fail(err, "there is no video in it");
    video->packet = av_packet_alloc();
    video->frame = av_frame_alloc();
    video->first_time = INT64_MIN;
    if (!video->packet || !video->frame)
        pc_out_of_memory();
    return true;
}

static bool open_decoder(struct pc_video *video, struct pc_error *err)
{
    const AVCodecParameters *parameters = video->stream->codecpar;
    const AVCodec *codec = avcodec_find_decoder(parameters->codec_id);
    if (!codec)
        return pc_fail(err, "FFmpeg has no decoder for %s", avcodec_get_name(parameters->codec_id));
    if (!(video->decoder = avcodec_alloc_context3(codec)))
        pc_out_of_memory();
    int code = avcodec_parameters_to_context(video->decoder, parameters);
    video->decoder->thread_count = 1;
    video->decoder->max_pixels = (int64_t)PC_MAX_IMAGE_SIDE * PC_MAX_IMAGE_SIDE;
    if (code >= 0)
        code = avcodec_open2(video->decoder, codec, NULL);
    return code >= 0 || fail_with(err, "cannot start its decoder", code);
}

/* An EBML size: its first byte's leading zeros count the bytes to follow. -1 if it is left open. */
static int64_t read_ebml_size(AVIOContext *file)
{
    int first = avio_r8(file), marker = 0x80, more = 0;
    for (; marker > 1 && !(first & marker); marker >>= 1)
        more++;
    int64_t size = first & (marker - 1), all_ones = marker - 1;
    for (; more > 0; more--) {
        size = size << 8 | avio_r8(file);
        all_ones = all_ones << 8 | 255;
    }
    return size == all_ones ? -1 : size;
}

/* FFmpeg ends a cut Matroska file as it ends a whole one, so ask its segment how long it is. */
static bool is_cut_matroska(const AVFormatContext *container)
{
    enum { ID_BYTES = 4, SEGMENT_ID = 0x18538067 };
    AVIOContext *file = container->pb;
    if (!strstr(container->iformat->name, "matroska") || avio_seek(file, ID_BYTES, SEEK_SET) < 0)
        return false;
    avio_skip(file, read_ebml_size(file));
    int64_t size = avio_rb32(file) == SEGMENT_ID ? read_ebml_size(file) : -1;
    bool is_cut = size > avio_size(file) - avio_tell(file);
    avio_seek(file, avio_size(file), SEEK_SET);
    return is_cut;
}

static int next_packet(struct pc_video *video)
{
    int code;
    do {
        av_packet_unref(video->packet);
        code = av_read_frame(video->container, video->packet);
    } while (code >= 0 && video->packet->stream_index != video->stream->index);
    return code == AVERROR_EOF && is_cut_matroska(video->container) ? AVERROR_INVALIDDATA : code;
}

/* H.264 also calls its recovery points key frames (open groups, intra refresh), but a decoder that
 * starts at one withholds frames after it. Only an IDR picture is a clean start. Its units follow
 * their lengths if the stream has an avcC record, and else the start code 0 0 1. */
static bool is_clean_start(const AVCodecParameters *codec, const AVPacket *packet)
{
    enum { UNIT_TYPE_BITS = 31, IDR_SLICE = 5 };
    bool is_key = packet->flags & AV_PKT_FLAG_KEY;
    if (!is_key || codec->codec_id != AV_CODEC_ID_H264)
        return is_key;
    bool has_lengths = codec->extradata_size > 4 && codec->extradata[0] == 1;
    int prefix = has_lengths ? (codec->extradata[4] & 3) + 1 : 3;
    for (int64_t at = 0; at + prefix < packet->size;) {
        int64_t value = 0;
        for (int i = 0; i < prefix; i++)
            value = value << 8 | packet->data[at + i];
        if ((has_lengths || value == 1) &&
            (packet->data[at + prefix] & UNIT_TYPE_BITS) == IDR_SLICE)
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

static void free_timeline(struct timeline *line)
{
    PC_FREE(line->times, line->shown_times, line->is_key);
}

/* Reads packets, without decoding them, until `enough` are shown. */
static bool scan(const char *path, int enough, struct timeline *line, struct pc_error *err)
{
    struct pc_video *video = PC_NEW(struct pc_video, 1);
    bool opened = open_container(video, path, err);
    *line = (struct timeline){.is_complete = opened};
    while (line->is_complete && line->shown_count < enough) {
        int code = next_packet(video);
        if (code < 0) {
            line->is_complete = code == AVERROR_EOF;
            break;
        }
        const AVPacket *packet = video->packet;
        PC_RESERVE(line->times, line->count + 1);
        PC_RESERVE(line->shown_times, line->count + 1);
        PC_RESERVE(line->is_key, line->count + 1);
        line->times[line->count] = packet->pts;
        line->is_key[line->count++] = is_clean_start(video->stream->codecpar, packet);
        if (!(packet->flags & AV_PKT_FLAG_DISCARD))
            line->shown_times[line->shown_count++] = packet->pts;
        /* AVI has no such times: FFmpeg makes them up, in the wrong order if frames are. */
        line->is_complete =
            packet->pts != AV_NOPTS_VALUE && !(packet->flags & AV_PKT_FLAG_CORRUPT) &&
            line->is_key[0] && packet->pts >= line->times[0] &&
            (strcmp(video->container->iformat->name, "avi") != 0 || line->is_key[line->count - 1]);
    }
    pc_video_close(video);
    if (line->shown_count)
        qsort(line->shown_times, (size_t)line->shown_count, sizeof(int64_t), by_time);
    for (int i = 1; i < line->shown_count; i++)
        line->is_complete &= line->shown_times[i] != line->shown_times[i - 1];
    return opened;
}

/* Starts from the last key frame before `first` where times allow, and else from the beginning. */
static bool seek(struct pc_video *video, const char *path, int first, struct pc_error *err)
{
    struct timeline line;
    if (scan(path, first + DEEPEST_REORDERING, &line, err) && line.is_complete &&
        line.shown_times && first < line.shown_count) {
        video->first_time = line.shown_times[first];
        for (int i = 0; i < line.count; i++)
            if (line.is_key[i] && line.times[i] <= video->first_time)
                video->packets_to_drop = i;
    } else {
        while (!pc_failed(err) && first > 0 && pc_video_read(video, NULL, err))
            first--;
    }
    free_timeline(&line);
    return !pc_failed(err);
}

struct pc_video *pc_video_open(const char *path, int first, struct pc_error *err)
{
    struct pc_video *video = PC_NEW(struct pc_video, 1);
    if (open_container(video, path, err) && open_decoder(video, err) &&
        (first == 0 || seek(video, path, first, err)))
        return video;
    pc_video_close(video);
    return NULL;
}

static int feed_decoder(struct pc_video *video)
{
    int code = next_packet(video);
    for (; code >= 0 && video->packets_to_drop > 0; video->packets_to_drop--)
        code = next_packet(video);
    if (code < 0)
        return code == AVERROR_EOF ? avcodec_send_packet(video->decoder, NULL) : code;
    if (video->packet->flags & AV_PKT_FLAG_CORRUPT)
        return AVERROR_INVALIDDATA;
    bool unseen = video->packet->pts < video->first_time;
    video->decoder->skip_frame = unseen ? AVDISCARD_NONREF : AVDISCARD_DEFAULT;
    return avcodec_send_packet(video->decoder, video->packet);
}

static bool convert(struct pc_video *video, struct pc_image *image, struct pc_error *err)
{
    const AVFrame *frame = video->frame;
    if (frame->width > PC_MAX_IMAGE_SIDE || frame->height > PC_MAX_IMAGE_SIDE)
        return pc_fail(err, "a picture of %d x %d is over the limit of %d a side", frame->width,
                       frame->height, PC_MAX_IMAGE_SIDE);
    const int shape[3] = {frame->width, frame->height, frame->format};
    if (memcmp(shape, video->converted, sizeof shape) != 0) {
        sws_freeContext(video->converter);
        video->converter =
            sws_getContext(frame->width, frame->height, frame->format, frame->width, frame->height,
                           AV_PIX_FMT_RGB24, SWS_BILINEAR, NULL, NULL, NULL);
        if (!video->converter)
            return pc_fail(err, "cannot convert %s pixels", av_get_pix_fmt_name(frame->format));
        const int *matrix = sws_getCoefficients((int)frame->colorspace);
        sws_setColorspaceDetails(video->converter, matrix, frame->color_range == AVCOL_RANGE_JPEG,
                                 matrix, 1, 0, 1 << 16, 1 << 16);
        PC_COPY(video->converted, shape, 3);
    }
    /* The fast converters skip the last pixels of a row that has no room for a whole vector. */
    int padded_width = FFALIGN(frame->width, 16);
    pc_image_shape(image, PC_RGB, padded_width, frame->height);
    uint8_t *const planes[4] = {image->pixels};
    const int strides[4] = {3 * padded_width};
    sws_scale(video->converter, (const uint8_t *const *)frame->data, frame->linesize, 0,
              frame->height, planes, strides);
    if (padded_width != frame->width)
        pc_image_crop(image, (struct pc_window){0, 0, frame->width, frame->height});
    image->full_width = frame->width;
    return true;
}

bool pc_video_read(struct pc_video *video, struct pc_image *image, struct pc_error *err)
{
    for (;;) {
        int code = avcodec_receive_frame(video->decoder, video->frame);
        if (code == AVERROR_EOF)
            return false;
        if (code == 0 && video->frame->decode_error_flags)
            code = AVERROR_INVALIDDATA;
        if (code == 0 && video->frame->pts >= video->first_time)
            return !image || convert(video, image, err);
        if (code == AVERROR(EAGAIN))
            code = feed_decoder(video);
        if (code < 0)
            return fail_with(err, "the video is damaged or cut short", code);
    }
}

double pc_video_rate(const struct pc_video *video)
{
    AVRational rate = video->stream->avg_frame_rate;
    return rate.num > 0 && rate.den > 0 ? av_q2d(rate) : 0;
}

bool pc_video_count(const char *path, int *count, struct pc_error *err)
{
    struct timeline line;
    bool opened = scan(path, PC_MAX_FRAME + 1, &line, err);
    *count = line.is_complete ? line.shown_count : 0;
    if (opened && !line.is_complete) {
        struct pc_video *video = pc_video_open(path, 0, err);
        while (video && pc_video_read(video, NULL, err))
            ++*count;
        pc_video_close(video);
    }
    free_timeline(&line);
    return !pc_failed(err);
}
