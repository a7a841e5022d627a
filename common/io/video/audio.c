#include "io/video/audio.h"

#include <libswresample/swresample.h>

#include "base/memory.h"
#include "io/video/container.h"
#include "io/video/timeline.h"
#include "math/vector.h"

struct decoding {
    int rate, max_samples;
    double tick, slowdown;
    SwrContext *resampler;
    AVFrame *frame, *mono;
    struct pc_audio *audio;
};

/* A recorder that was busy leaves a gap in the times. Some files' times are only this exact. */
static const double LEAST_GAP = 0.05;

/* A track is silent below this mean square (-90 dB), and faint below this share of the loudest's
 * (-40 dB). */
static const double SILENCE = 1e-9, FAINT = 1e-4;

static void fill_gap(struct decoding *decoding, double time)
{
    struct pc_audio *audio = decoding->audio;
    double due = fmin((time - audio->start) * decoding->rate, decoding->max_samples);
    int count = (int)fmax(due - audio->count, 0);
    if (count > LEAST_GAP * decoding->rate) {
        count = pc_max(count - (int)swr_get_delay(decoding->resampler, decoding->rate), 0);
        PC_RESERVE(audio->samples, audio->count + count);
        PC_ZERO(audio->samples + audio->count, count);
        audio->count += count;
    }
}

static int add_frame(struct decoding *decoding)
{
    AVFrame *frame = decoding->frame, *mono = decoding->mono;
    struct pc_audio *audio = decoding->audio;
    if (frame->pts != AV_NOPTS_VALUE && swr_is_initialized(decoding->resampler))
        fill_gap(decoding, (double)frame->pts * decoding->tick);
    else if (frame->pts != AV_NOPTS_VALUE)
        audio->start = (double)frame->pts * decoding->tick;
    av_frame_unref(mono);
    mono->format = AV_SAMPLE_FMT_FLT;
    mono->sample_rate = decoding->rate;
    frame->sample_rate = (int)fmin(frame->sample_rate * decoding->slowdown, INT_MAX);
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
                         AVCodecContext *decoder, double slowdown, int rate, int max_samples,
                         struct pc_audio *audio)
{
    struct decoding decoding = {rate,
                                max_samples,
                                av_q2d(track->time_base) / slowdown,
                                slowdown,
                                swr_alloc(),
                                av_frame_alloc(),
                                av_frame_alloc(),
                                audio};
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

/* Gives its variance, having taken out what is not a number or is far beyond full scale. */
static double clean_track(struct pc_audio *audio)
{
    const float loudest = 1e6F;
    double sum = 0, squares = 0, count = pc_max(audio->count, 1);
    for (int i = 0; i < audio->count; i++) {
        float *sample = &audio->samples[i];
        *sample = fabsf(*sample) < loudest ? *sample : 0;
        sum += *sample;
        squares += (double)*sample * *sample;
    }
    return (squares - sum * sum / count) / count;
}

/* The sound of slow motion is either stretched as the pictures are, or left as it was heard. */
static double track_slowdown(const AVStream *track, const AVStream *video, double slowdown)
{
    double heard = (double)track->duration * av_q2d(track->time_base);
    double played = (double)video->duration * av_q2d(video->time_base);
    return heard > 0 && heard * sqrt(slowdown) < played ? 1 : slowdown;
}

/* True if another audio track follows. One that cannot be decoded has no samples. */
static bool read_track(const char *path, int which, double slowdown, int rate, int max_samples,
                       struct pc_audio *audio, struct pc_error *err)
{
    struct pc_container container = {0};
    const AVStream *track = NULL;
    int count = 0;
    if (pc_container_open(&container, path, err))
        for (unsigned i = 0; i < container.file->nb_streams; i++)
            if (container.file->streams[i]->codecpar->codec_type == AVMEDIA_TYPE_AUDIO &&
                count++ == which)
                track = container.file->streams[i];
    AVCodecContext *decoder = track ? pc_open_decoder(track, err) : NULL;
    if (decoder)
        decode_track(&container, track, decoder, track_slowdown(track, container.video, slowdown),
                     rate, max_samples, audio);
    avcodec_free_context(&decoder);
    pc_container_close(&container);
    return count > which + 1;
}

int pc_read_audio(const char *path, int rate, int max_samples,
                  struct pc_audio tracks[PC_MOST_AUDIO_TRACKS], struct pc_error *err)
{
    enum { MOST_READ = 16 };
    struct pc_audio all[MOST_READ] = {0};
    struct pc_error unreadable = {0};
    struct pc_video_header header;
    pc_video_header(path, &header, &(struct pc_error){0});
    double variances[MOST_READ], least = SILENCE;
    int count = 0, kept = 0;
    for (bool has_more = true; has_more && count < MOST_READ; count++) {
        struct pc_error own = {0};
        has_more = read_track(path, count, header.slowdown, rate, max_samples, &all[count], &own);
        pc_merge_error(&unreadable, &own);
        variances[count] = clean_track(&all[count]);
        least = fmax(least, FAINT * variances[count]);
    }
    /* A faint one comes last, since it may be only crosstalk. */
    double start = first_picture_time(path) / header.slowdown;
    for (int is_faint = 0; is_faint < 2; is_faint++)
        for (int i = 0; i < count && kept < PC_MOST_AUDIO_TRACKS; i++)
            if (variances[i] > SILENCE && (variances[i] <= least) == is_faint) {
                tracks[kept++] =
                    (struct pc_audio){all[i].count, all[i].samples, all[i].start - start};
                all[i].samples = NULL;
            }
    for (int i = 0; i < count; i++)
        free(all[i].samples);
    if (!kept && pc_merge_error(err, &unreadable))
        pc_fail_as(err, PC_ERROR_NO_SOUND, "it has no sound");
    if (!kept)
        pc_fail_at(err, "%s", path);
    return kept;
}
