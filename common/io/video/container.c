#include "io/video/container.h"

#include "base/memory.h"
#include "image/image.h"

bool pc_fail_ffmpeg(struct pc_error *err, const char *what, int code)
{
    return pc_fail(err, "%s: %s", what, av_err2str(code));
}

void pc_container_close(struct pc_container *container)
{
    av_packet_free(&container->packet);
    avformat_close_input(&container->file);
}

bool pc_container_open(struct pc_container *container, const char *path, struct pc_error *err)
{
    av_log_set_level(AV_LOG_QUIET);
    /* A path is a file: never a URL, a pattern, or a playlist that leads to the network. */
    char *url = pc_format("file:%s", path);
    AVDictionary *options = NULL;
    av_dict_set(&options, "protocol_whitelist", "file", 0);
    av_dict_set(&options, "pattern_type", "none", 0);
    int code = avformat_open_input(&container->file, url, NULL, &options);
    av_dict_free(&options);
    free(url);
    if (code < 0)
        return pc_fail_ffmpeg(err, "cannot open it as a video or picture", code);

    /* Probing decodes a frame, so do it only where the header leaves the stream unknown. */
    for (int probed = 0; probed < 2 && !container->video; probed++) {
        if (probed)
            avformat_find_stream_info(container->file, NULL);
        int index = av_find_best_stream(container->file, AVMEDIA_TYPE_VIDEO, -1, -1, NULL, 0);
        if (index >= 0 && (probed || container->file->streams[index]->codecpar->width > 0))
            container->video = container->file->streams[index];
    }
    if (!container->video)
        return pc_fail(err, "there is no video in it");
    if (!(container->packet = av_packet_alloc()))
        pc_out_of_memory();
    const AVCodecParameters *claimed = container->video->codecpar;
    return pc_check_picture_size(pc_max(claimed->width, 1), pc_max(claimed->height, 1), err);
}

AVCodecContext *pc_open_decoder(const AVStream *stream, struct pc_error *err)
{
    const AVCodecParameters *parameters = stream->codecpar;
    const AVCodec *codec = avcodec_find_decoder(parameters->codec_id);
    if (!codec) {
        pc_fail(err, "FFmpeg has no decoder for %s", avcodec_get_name(parameters->codec_id));
        return NULL;
    }
    AVCodecContext *decoder = avcodec_alloc_context3(codec);
    if (!decoder)
        pc_out_of_memory();
    int code = avcodec_parameters_to_context(decoder, parameters);
    decoder->thread_count = 1;
    decoder->max_pixels = (int64_t)PC_MAX_IMAGE_SIDE * PC_MAX_IMAGE_SIDE;
    if (code >= 0 && (code = avcodec_open2(decoder, codec, NULL)) >= 0)
        return decoder;
    pc_fail_ffmpeg(err, "cannot start its decoder", code);
    avcodec_free_context(&decoder);
    return NULL;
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

/* FFmpeg 4.4 hands over the packet in which an AVI was cut as a sound one. The size that it should
 * have stands just before it. */
static bool is_cut_avi_packet(const AVFormatContext *container, const AVPacket *packet)
{
    enum { SIZE_BYTES = 4 };
    AVIOContext *file = container->pb;
    int64_t end = packet->pos + packet->size;
    if (strcmp(container->iformat->name, "avi") != 0 || end != avio_tell(file) ||
        end != avio_size(file) || avio_seek(file, packet->pos - SIZE_BYTES, SEEK_SET) < 0)
        return false;
    bool is_cut = avio_rl32(file) > (unsigned)packet->size;
    avio_seek(file, end, SEEK_SET);
    return is_cut;
}

int pc_container_next(struct pc_container *container, const AVStream *stream)
{
    int code;
    do {
        av_packet_unref(container->packet);
        code = av_read_frame(container->file, container->packet);
    } while (code >= 0 && container->packet->stream_index != stream->index);
    if (code >= 0 && is_cut_avi_packet(container->file, container->packet))
        container->packet->flags |= AV_PKT_FLAG_CORRUPT;
    return code == AVERROR_EOF && is_cut_matroska(container->file) ? AVERROR_INVALIDDATA : code;
}
