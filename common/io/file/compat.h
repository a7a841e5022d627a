/* What differs between the versions of FFmpeg (4.4 on) and of libtiff (4.3 on). No other file tests
 * a library's version. Only what a file calls gets linked, so a reader of TIFF needs no FFmpeg. */
#pragma once

#include <libavformat/avformat.h>
#include <tiffio.h>

/* What an AVIOContext's write callback is given: constant from FFmpeg 7 on. */
#if LIBAVFORMAT_VERSION_MAJOR >= 61
typedef const uint8_t pc_avio_byte;
#else
typedef uint8_t pc_avio_byte;
#endif

/* NULL if the stream has none. FFmpeg 6.1 moved it to the codec's parameters. */
static inline const void *pc_av_display_matrix(const AVStream *stream)
{
#if LIBAVFORMAT_VERSION_INT >= AV_VERSION_INT(60, 16, 100)
    const AVCodecParameters *codec = stream->codecpar;
    const AVPacketSideData *matrix = av_packet_side_data_get(
        codec->coded_side_data, codec->nb_coded_side_data, AV_PKT_DATA_DISPLAYMATRIX);
    return matrix ? matrix->data : NULL;
#else
    return av_stream_get_side_data(stream, AV_PKT_DATA_DISPLAYMATRIX, NULL);
#endif
}

/* An entry of the container's index, or NULL past its end. FFmpeg 5 hid the array. */
static inline const AVIndexEntry *pc_av_index_entry(AVStream *stream, int number)
{
#if LIBAVFORMAT_VERSION_INT >= AV_VERSION_INT(58, 78, 100)
    return avformat_index_get_entry(stream, number);
#else
    return number < stream->nb_index_entries ? &stream->index_entries[number] : NULL;
#endif
}

/* A JPEG's EXIF orientation, or 0. From FFmpeg 5 on, the frame has a display matrix instead. */
static inline long pc_av_exif_orientation(const AVFrame *frame)
{
    const AVDictionaryEntry *tag = av_dict_get(frame->metadata, "Orientation", NULL, 0);
    return tag && LIBAVFORMAT_VERSION_MAJOR < 59 ? strtol(tag->value, NULL, 10) : 0;
}

/* Gives a decoded audio frame the usual channel layout if it names none, and gives `mono` one
 * channel. FFmpeg 5.1 replaced the bit mask by AVChannelLayout. */
static inline void pc_av_set_channel_layouts(AVFrame *decoded, AVFrame *mono)
{
#if LIBAVUTIL_VERSION_INT >= AV_VERSION_INT(57, 28, 100)
    if (decoded->ch_layout.order == AV_CHANNEL_ORDER_UNSPEC)
        av_channel_layout_default(&decoded->ch_layout, decoded->ch_layout.nb_channels);
    av_channel_layout_default(&mono->ch_layout, 1);
#else
    if (!decoded->channel_layout)
        decoded->channel_layout = (uint64_t)av_get_default_channel_layout(decoded->channels);
    mono->channel_layout = AV_CH_LAYOUT_MONO;
#endif
}

/* TIFFFdOpen. From libtiff 4.5 on, a damaged file cannot make it allocate over 2 GB at once. */
static inline TIFF *pc_tiff_fdopen(int descriptor, const char *name, const char *mode)
{
#if TIFFLIB_VERSION >= 20221213
    TIFFOpenOptions *options = TIFFOpenOptionsAlloc();
    TIFFOpenOptionsSetMaxSingleMemAlloc(options, (tmsize_t)1 << 31);
    TIFF *file = TIFFFdOpenExt(descriptor, name, mode, options);
    TIFFOpenOptionsFree(options);
    return file;
#else
    return TIFFFdOpen(descriptor, name, mode);
#endif
}
