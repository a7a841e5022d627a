/* Opening a file with FFmpeg, for io/video/video.h, io/video/timeline.h and io/video/audio.h. */
#pragma once

#include <libavcodec/avcodec.h>

#include "base/error.h"
#include "io/file/compat.h"

/* Starts zeroed. */
struct pc_container {
    AVFormatContext *file;
    AVStream *video;
    AVPacket *packet;
};

/* Close it even on failure. Messages do not name the file. */
bool pc_container_open(struct pc_container *container, const char *path, struct pc_error *err);
void pc_container_close(struct pc_container *container);

/* Reads the stream's next packet, and gives FFmpeg's code. */
int pc_container_next(struct pc_container *container, const AVStream *stream);

/* With one thread. NULL on failure. */
AVCodecContext *pc_open_decoder(const AVStream *stream, struct pc_error *err);

/* Gives false. */
bool pc_fail_ffmpeg(struct pc_error *err, const char *what, int code);
