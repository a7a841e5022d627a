#include "io/video/audio.h"

#include <libswresample/swresample.h>

#include "base/memory.h"
#include "io/video/container.h"
#include "io/video/timeline.h"

struct decoding {
    int rate;
    double tick;
    SwrContext *resampler;
    AVFrame *frame, *mono;
    struct pc_audio *audio;
};

static int add_frame(struct decoding *decoding)
{
    AVFrame *frame = decoding->frame, *mono = decoding->mono;
    struct pc_audio *audio = decoding->audio;
    if (!swr_is_initialized(decoding->resampler) && frame->pts != AV_NOPTS_VALUE)
        audio->start += (double)frame->pts * decoding->tick;
    av_frame_unref(mono);
    mono->format = AV_SAMPLE_FMT_FLT;
    mono->sample_rate = decoding->rate;
    pc_av_set_channel_layouts(frame, mono);
    int code = swr_convert_frame(decoding->resampler, mono, frame);
    if (code >= 0) {
        PC_RESERVE(audio->samples, audio->count + mono->nb_samples);
        PC_COPY(audio->samples + audio->count, mono->data[0], mono->nb_samples);
        audio->count += mono->nb_samples;
    }
    return code;
}

/* Damage ends the sound where it is. */
static void decode_track(struct pc_container *container, const AVStream *track,
                         AVCodecContext *decoder, int rate, int max_samples, struct pc_audio *audio)
{
    struct decoding decoding = {
        rate, av_q2d(track->time_base), swr_alloc(), av_frame_alloc(), av_frame_alloc(), audio};
    if (!decoding.resampler || !decoding.frame || !decoding.mono)
        pc_out_of_memory();
    container->video->discard = AVDISCARD_ALL;
    decoder->pkt_timebase = track->time_base; /* so that times allow for the encoder delay */
    for (int code = 0; code >= 0 && audio->count < max_samples;) {
        code = avcodec_receive_frame(decoder, decoding.frame);
        if (code >= 0)
            code = add_frame(&decoding);
        else if (code == AVERROR(EAGAIN))
            code = avcodec_send_packet(
                decoder, pc_container_next(container, track) < 0 ? NULL : container->packet);
    }
    audio->count = audio->count < max_samples ? audio->count : max_samples;
    swr_free(&decoding.resampler);
    av_frame_free(&decoding.frame);
    av_frame_free(&decoding.mono);
}

static double first_picture_time(const char *path)
{
    enum { PAST_REORDERING = 16 };
    struct pc_timeline timeline;
    pc_read_timeline(path, PAST_REORDERING, true, &timeline, &(struct pc_error){0});
    bool is_known = timeline.shown_count && timeline.shown_times[0] != AV_NOPTS_VALUE;
    double time = is_known ? (double)timeline.shown_times[0] * timeline.tick : 0;
    pc_timeline_free(&timeline);
    return time;
}

bool pc_read_audio(const char *path, int rate, int max_samples, struct pc_audio *audio,
                   struct pc_error *err)
{
    struct pc_container container = {0};
    const AVStream *track = NULL;
    if (pc_container_open(&container, path, err))
        for (unsigned i = container.file->nb_streams; i-- > 0;)
            if (container.file->streams[i]->codecpar->codec_type == AVMEDIA_TYPE_AUDIO)
                track = container.file->streams[i];
    AVCodecContext *decoder = track ? pc_open_decoder(track, err) : NULL;
    if (decoder) {
        audio->start = -first_picture_time(path);
        decode_track(&container, track, decoder, rate, max_samples, audio);
    }
    if (!audio->count)
        pc_fail_as(err, PC_ERROR_NO_SOUND, "it has no sound");
    avcodec_free_context(&decoder);
    pc_container_close(&container);
    return !pc_failed(err) || pc_fail_at(err, "%s", path);
}
