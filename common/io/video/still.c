#include "io/video/still.h"

#include <libavcodec/avcodec.h>

#include "base/memory.h"
#include "image/yuv.h"

/* Deflate's quickest level: noise leaves the slower ones little to gain. */
enum { COMPRESSION_LEVEL = 1 };

static AVFrame *new_frame(const struct pc_image *image, enum AVPixelFormat format)
{
    AVFrame *frame = av_frame_alloc();
    if (!frame)
        pc_out_of_memory();
    frame->width = image->window.width;
    frame->height = image->window.height;
    frame->format = format;
    return frame;
}

/* Frees the frame. */
static bool encode(struct pc_writer *writer, enum AVCodecID id, AVFrame *frame, int number,
                   struct pc_error *err)
{
    const AVCodec *codec = avcodec_find_encoder(id);
    AVCodecContext *encoder = avcodec_alloc_context3(codec);
    AVPacket *packet = av_packet_alloc();
    if (!encoder || !packet)
        pc_out_of_memory();
    encoder->width = frame->width;
    encoder->height = frame->height;
    encoder->pix_fmt = frame->format;
    encoder->sample_aspect_ratio = frame->sample_aspect_ratio = (AVRational){1, 1};
    encoder->time_base = (AVRational){1, 1};
    encoder->thread_count = 1;
    encoder->compression_level = COMPRESSION_LEVEL;
    encoder->flags |= frame->quality ? AV_CODEC_FLAG_QSCALE : 0;

    AVDictionary *options = NULL;
    if (id == AV_CODEC_ID_PNG)
        av_dict_set(&options, "pred", "up", 0);
    int code = codec ? avcodec_open2(encoder, codec, &options) : AVERROR_ENCODER_NOT_FOUND;
    if (code >= 0 && (code = avcodec_send_frame(encoder, frame)) >= 0)
        code = avcodec_receive_packet(encoder, packet);
    if (code >= 0)
        pc_write(writer, packet->data, (size_t)packet->size);
    else
        pc_fail_as(err, PC_ERROR_WRITE, "%s: frame %d: cannot write: %s", writer->name, number,
                   av_err2str(code));
    av_dict_free(&options);
    av_packet_free(&packet);
    av_frame_free(&frame);
    avcodec_free_context(&encoder);
    return code >= 0 && pc_writer_flush(writer, number, err);
}

bool pc_write_png(struct pc_writer *writer, const struct pc_image *image, struct pc_error *err)
{
    av_log_set_level(AV_LOG_QUIET);
    AVFrame *frame = new_frame(image, image->kind == PC_RGB ? AV_PIX_FMT_RGB24 : AV_PIX_FMT_GRAY8);
    frame->data[0] = image->pixels;
    frame->linesize[0] = frame->width * pc_channels(image);
    return encode(writer, AV_CODEC_ID_PNG, frame, image->frame, err);
}

bool pc_write_jpeg(struct pc_writer *writer, const struct pc_image *image, int quantiser,
                   struct pc_error *err)
{
    av_log_set_level(AV_LOG_QUIET);
    AVFrame *frame = new_frame(image, AV_PIX_FMT_YUVJ444P);
    if (av_frame_get_buffer(frame, 0) < 0)
        pc_out_of_memory();
    pc_rgb_to_yuv(image, PC_YUV_JPEG, frame->data, frame->linesize);
    frame->quality = quantiser * FF_QP2LAMBDA;
    return encode(writer, AV_CODEC_ID_MJPEG, frame, image->frame, err);
}
