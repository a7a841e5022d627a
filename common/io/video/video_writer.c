#include "io/video/video_writer.h"

#include <errno.h>
#include <libavcodec/avcodec.h>

#include "base/async.h"
#include "base/memory.h"
#include "image/yuv.h"
#include "io/file/compat.h"
#include "io/file/writer.h"

enum { BUFFER_BYTES = 1 << 16, LARGEST_RATE_TERM = 100000 };

/* The quickest preset, at a quality whose loss stays near a sensor's noise. */
static const char X264_PRESET[] = "ultrafast";
static const char X264_SETTINGS[] = "crf=19:keyint=25:cpu-independent=1";

/* For the eye, a fixed quantiser does as well, and spares the analysis that rate control needs. */
static const char X264_VIEWING_SETTINGS[] = "qp=21:keyint=25:cpu-independent=1";

struct pc_video_writer {
    struct pc_writer *writer;
    AVRational rate;
    bool is_for_viewing;
    int frame_count;
    AVFormatContext *container;
    AVIOContext *output;
    AVCodecContext *encoder; /* started by the first picture, which gives the size */
    AVFrame *frame;
    AVPacket *packet;
    struct pc_async_task task; /* encodes the frame while the caller makes the next */
    int task_code;
};

static int write_bytes(void *opaque, pc_avio_byte *bytes, int count)
{
    struct pc_writer *writer = opaque;
    pc_write(writer, bytes, (size_t)count);
    return writer->failure ? AVERROR(writer->failure) : count;
}

static int64_t seek_bytes(void *opaque, int64_t offset, int whence)
{
    struct pc_writer *writer = opaque;
    if (whence & AVSEEK_SIZE)
        return AVERROR(ENOSYS);
    if (fseeko(writer->file, offset, whence) == 0)
        return ftello(writer->file);
    writer->failure = errno;
    return AVERROR(errno);
}

struct pc_video_writer *pc_video_writer_open(const char *path, double rate, struct pc_error *err)
{
    struct pc_writer *writer = pc_writer_open(path, err);
    if (!writer)
        return NULL;
    av_log_set_level(AV_LOG_QUIET);
    struct pc_video_writer *video = PC_NEW(struct pc_video_writer, 1);
    video->writer = writer;
    video->rate = av_d2q(rate, LARGEST_RATE_TERM);
    video->frame = av_frame_alloc();
    video->packet = av_packet_alloc();
    uint8_t *buffer = av_malloc(BUFFER_BYTES);
    video->output = avio_alloc_context(buffer, BUFFER_BYTES, 1, writer, NULL, write_bytes,
                                       writer->temporary ? seek_bytes : NULL);
    if (!video->frame || !video->packet || !buffer || !video->output)
        pc_out_of_memory();
    return video;
}

void pc_video_writer_allow_loss(struct pc_video_writer *video)
{
    video->is_for_viewing = true;
}

static int start_encoder(struct pc_video_writer *video, int width, int height)
{
    const AVCodec *codec = avcodec_find_encoder_by_name("libx264");
    if (!codec)
        return AVERROR_ENCODER_NOT_FOUND;
    AVCodecContext *encoder = video->encoder = avcodec_alloc_context3(codec);
    if (!encoder)
        pc_out_of_memory();
    encoder->width = video->frame->width = width;
    encoder->height = video->frame->height = height;
    encoder->pix_fmt = (width | height) & 1 ? AV_PIX_FMT_YUV444P : AV_PIX_FMT_YUV420P;
    video->frame->format = encoder->pix_fmt;
    encoder->colorspace = AVCOL_SPC_BT709;
    encoder->color_range = AVCOL_RANGE_MPEG;
    encoder->chroma_sample_location = AVCHROMA_LOC_CENTER;
    encoder->framerate = video->rate;
    encoder->time_base = av_inv_q(video->rate);
    encoder->thread_count = 1;
    encoder->flags |= AV_CODEC_FLAG_GLOBAL_HEADER | AV_CODEC_FLAG_BITEXACT;

    AVDictionary *options = NULL;
    av_dict_set(&options, "preset", X264_PRESET, 0);
    av_dict_set(&options, "x264-params",
                video->is_for_viewing ? X264_VIEWING_SETTINGS : X264_SETTINGS, 0);
    int code = avcodec_open2(encoder, codec, &options);
    av_dict_free(&options);
    return code < 0 ? code : av_frame_get_buffer(video->frame, 0);
}

static int start_container(struct pc_video_writer *video)
{
    int code = avformat_alloc_output_context2(&video->container, NULL, "mp4", NULL);
    if (code < 0)
        return code;
    video->container->pb = video->output;
    video->container->flags |= AVFMT_FLAG_BITEXACT | AVFMT_FLAG_CUSTOM_IO;
    AVStream *stream = avformat_new_stream(video->container, NULL);
    if (!stream || avcodec_parameters_from_context(stream->codecpar, video->encoder) < 0)
        pc_out_of_memory();
    stream->time_base = video->encoder->time_base;
    stream->avg_frame_rate = video->rate;

    /* A pipe cannot go back to fill in an index, so it gets fragments. */
    AVDictionary *options = NULL;
    if (!video->output->seekable)
        av_dict_set(&options, "movflags", "frag_keyframe+empty_moov", 0);
    code = avformat_write_header(video->container, &options);
    av_dict_free(&options);
    return code;
}

/* A NULL frame drains the encoder. */
static int encode(struct pc_video_writer *video, const AVFrame *frame)
{
    int code = avcodec_send_frame(video->encoder, frame);
    while (code >= 0 && (code = avcodec_receive_packet(video->encoder, video->packet)) >= 0) {
        video->packet->duration = 1;
        av_packet_rescale_ts(video->packet, video->encoder->time_base,
                             video->container->streams[0]->time_base);
        code = av_write_frame(video->container, video->packet);
        av_packet_unref(video->packet);
    }
    return code == AVERROR(EAGAIN) || code == AVERROR_EOF ? video->output->error : code;
}

static bool check(const struct pc_video_writer *video, int code, struct pc_error *err)
{
    return code >= 0 || pc_fail_as(err, PC_ERROR_WRITE, "%s: frame %d: cannot write: %s",
                                   video->writer->name, video->frame_count, av_err2str(code));
}

static void encode_frame(void *context)
{
    struct pc_video_writer *video = context;
    video->task_code = encode(video, video->frame);
}

static bool finish_frame(struct pc_video_writer *video, struct pc_error *err)
{
    if (!pc_async_wait(&video->task))
        return true;
    video->frame_count += video->task_code >= 0;
    return check(video, video->task_code, err);
}

bool pc_video_write(struct pc_video_writer *video, const struct pc_image *picture,
                    struct pc_error *err)
{
    AVFrame *frame = video->frame;
    int width = picture->window.width, height = picture->window.height;
    if (!finish_frame(video, err))
        return false;
    if (!video->encoder && !(check(video, start_encoder(video, width, height), err) &&
                             check(video, start_container(video), err)))
        return false;
    if (width != frame->width || height != frame->height)
        return pc_fail(err, "%s: frame %d is %d x %d, but the video is %d x %d",
                       video->writer->name, video->frame_count, width, height, frame->width,
                       frame->height);
    if (av_frame_make_writable(frame) < 0)
        pc_out_of_memory();
    pc_rgb_to_yuv(picture, frame->format == AV_PIX_FMT_YUV420P ? PC_YUV_HALVED : PC_YUV_VIDEO,
                  frame->data, frame->linesize);
    frame->pts = video->frame_count;
    pc_async_start(&video->task, 1, encode_frame, video);
    return true;
}

bool pc_video_writer_finish(struct pc_video_writer *video, struct pc_error *err)
{
    if (!video)
        return !pc_failed(err);
    finish_frame(video, err);
    pc_async_free(&video->task);
    if (!video->frame_count)
        pc_fail(err, "%s: there is no frame to put in it", video->writer->name);
    if (!pc_failed(err) && check(video, encode(video, NULL), err))
        check(video, av_write_trailer(video->container), err);
    avformat_free_context(video->container);
    av_freep(&video->output->buffer);
    avio_context_free(&video->output);
    avcodec_free_context(&video->encoder);
    av_frame_free(&video->frame);
    av_packet_free(&video->packet);
    pc_writer_finish(video->writer, err);
    free(video);
    return !pc_failed(err);
}
