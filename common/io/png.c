#include "io/png.h"

#include <libavcodec/avcodec.h>

#include "base/memory.h"

/* Deflate's quickest level: noise leaves the slower ones little to gain. */
enum { COMPRESSION_LEVEL = 1 };

bool pc_write_png(struct pc_writer *writer, const struct pc_image *image, struct pc_error *err)
{
    av_log_set_level(AV_LOG_QUIET);
    const AVCodec *codec = avcodec_find_encoder(AV_CODEC_ID_PNG);
    if (!codec)
        return pc_fail(err, "%s: FFmpeg has no encoder for PNG", writer->name);
    AVCodecContext *encoder = avcodec_alloc_context3(codec);
    AVFrame *frame = av_frame_alloc();
    AVPacket *packet = av_packet_alloc();
    if (!encoder || !frame || !packet)
        pc_out_of_memory();
    frame->width = encoder->width = image->window.width;
    frame->height = encoder->height = image->window.height;
    frame->format = encoder->pix_fmt = image->kind == PC_RGB ? AV_PIX_FMT_RGB24 : AV_PIX_FMT_GRAY8;
    frame->data[0] = image->pixels;
    frame->linesize[0] = frame->width * pc_channels(image);
    encoder->time_base = (AVRational){1, 1};
    encoder->thread_count = 1;
    encoder->compression_level = COMPRESSION_LEVEL;

    AVDictionary *options = NULL;
    av_dict_set(&options, "pred", "up", 0);
    int code = avcodec_open2(encoder, codec, &options);
    if (code >= 0 && (code = avcodec_send_frame(encoder, frame)) >= 0)
        code = avcodec_receive_packet(encoder, packet);
    if (code >= 0)
        pc_write(writer, packet->data, (size_t)packet->size);
    else
        pc_fail(err, "%s: frame %d: cannot write: %s", writer->name, image->frame,
                av_err2str(code));
    av_dict_free(&options);
    av_packet_free(&packet);
    av_frame_free(&frame);
    avcodec_free_context(&encoder);
    return code >= 0 && pc_writer_flush(writer, image->frame, err);
}
