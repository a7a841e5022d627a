#include "io/video/frame_pixels.h"

#include <libavutil/pixdesc.h>
#include <libswscale/swscale.h>

#include "base/memory.h"
#include "image/decoded_picture.h"
#include "image/mask.h"

/* A codec's noise, or a black that is flagged with the wrong range, stays under this. */
enum { LOSSY_BLACK = 32 };

/* Without these, swscale's bytes depend on the processor. They make it many times slower, so planar
 * video goes through image/from_yuv.h instead. */
static const int SAME_EVERYWHERE = SWS_BILINEAR | SWS_BITEXACT | SWS_ACCURATE_RND;

void pc_converter_free(struct pc_converter *converter)
{
    sws_freeContext(converter->scaler);
    PC_FREE(converter->samples.values, converter->row);
}

static bool is_hdr(const AVFrame *frame)
{
    return frame->color_trc == AVCOL_TRC_ARIB_STD_B67 || frame->color_trc == AVCOL_TRC_SMPTE2084;
}

/* Any other primaries of HDR are taken for BT.2020's. */
static pc_mat3 bt709_from(enum AVColorPrimaries primaries)
{
    static const pc_mat3 bt2020 = {{1.660491F, -0.587641F, -0.072850F},
                                   {-0.124550F, 1.132900F, -0.008349F},
                                   {-0.018151F, -0.100579F, 1.118730F}};
    static const pc_mat3 p3 = {{1.224940F, -0.224940F, 0},
                               {-0.042057F, 1.042057F, 0},
                               {-0.019638F, -0.078636F, 1.098274F}};
    return primaries == AVCOL_PRI_BT709      ? PC_IDENTITY
           : primaries == AVCOL_PRI_SMPTE432 ? p3
                                             : bt2020;
}

/* Three planes of bytes, or of 16-bit words in this machine's order, as decoders give them. */
static bool is_planar(const AVPixFmtDescriptor *format)
{
    bool is_native = !(format->flags & AV_PIX_FMT_FLAG_BE) == !AV_HAVE_BIGENDIAN;
    const AVComponentDescriptor *last = &format->comp[2];
    return format->nb_components >= 3 && format->log2_chroma_w <= 1 &&
           last->plane != format->comp[0].plane && last->plane != format->comp[1].plane &&
           !last->shift && !(format->flags & AV_PIX_FMT_FLAG_FLOAT) &&
           (last->depth == 8 || (last->step == 2 && is_native));
}

/* Swscale's four factors are in 2^-16, and take chroma of the limited range to 8 bits. */
static void set_yuv_matrix(const AVFrame *frame, struct pc_yuv_planes *yuv)
{
    bool is_implied = frame->colorspace == AVCOL_SPC_UNSPECIFIED && is_hdr(frame);
    const int *k = sws_getCoefficients(is_implied ? SWS_CS_BT2020 : (int)frame->colorspace);
    bool is_full = frame->color_range == AVCOL_RANGE_JPEG;
    float step = (float)(1 << (yuv->depth - 8)), most = 256 * step - 1;
    float luma = 1 / (is_full ? most : 219 * step);
    float chroma = 224.0F / 255 / 65536 / (is_full ? most : 224 * step);
    yuv->rgb_from_yuv = (pc_mat3){{luma, 0, chroma * (float)k[0]},
                                  {luma, -chroma * (float)k[2], -chroma * (float)k[3]},
                                  {luma, chroma * (float)k[1], 0}};
    yuv->zero = pc_scale((pc_vec3){is_full ? 0 : 16, 128, 128}, step);
}

static struct pc_yuv_planes planes_of(const AVFrame *frame, const AVPixFmtDescriptor *format,
                                      bool maps_tones)
{
    struct pc_yuv_planes yuv = {.depth = format->comp[0].depth,
                                .x_shift = format->log2_chroma_w,
                                .y_shift = format->log2_chroma_h,
                                .bt709_from_own = bt709_from(frame->color_primaries)};
    if (maps_tones)
        yuv.transfer = frame->color_trc == AVCOL_TRC_SMPTE2084 ? PC_PQ : PC_HLG;
    for (int c = 0; c < 3; c++) {
        yuv.planes[c] = frame->data[format->comp[c].plane];
        yuv.strides[c] = frame->linesize[format->comp[c].plane];
    }
    float unit = 1 / (float)((1 << yuv.depth) - 1);
    if (format->flags & AV_PIX_FMT_FLAG_RGB)
        yuv.rgb_from_yuv = (pc_mat3){{unit, 0, 0}, {0, unit, 0}, {0, 0, unit}};
    else
        set_yuv_matrix(frame, &yuv);
    return yuv;
}

struct held_frame {
    struct pc_decoded_picture decoded;
    AVFrame *frame;
};

static void free_held_frame(struct pc_decoded_picture *decoded)
{
    struct held_frame *held = (struct held_frame *)decoded;
    av_frame_free(&held->frame);
    free(held);
}

static void hold_planes(const AVFrame *frame, const AVPixFmtDescriptor *format, bool maps_tones,
                        struct pc_image *image)
{
    struct held_frame *held = PC_NEW(struct held_frame, 1);
    if (!(held->frame = av_frame_clone(frame)))
        pc_out_of_memory();
    held->decoded =
        (struct pc_decoded_picture){planes_of(held->frame, format, maps_tones), frame->width,
                                    frame->height, .users = 1, .free = free_held_frame};
    pc_image_shape_window(image, PC_RGB, frame->width, frame->height, (struct pc_window){0});
    image->decoded = &held->decoded;
}

static void convert_planes(const AVFrame *frame, const AVPixFmtDescriptor *format, bool maps_tones,
                           struct pc_image *image)
{
    struct pc_yuv_planes yuv = planes_of(frame, format, maps_tones);
    pc_image_shape(image, PC_RGB, frame->width, frame->height);
    pc_yuv_to_rgb(&yuv, image);
}

static bool convert_by_swscale(struct pc_converter *converter, const AVFrame *frame,
                               struct pc_image *image, struct pc_error *err)
{
    const int shape[] = {frame->width, frame->height, frame->format, (int)frame->colorspace,
                         (int)frame->color_range};
    if (memcmp(shape, converter->made_for, sizeof shape) != 0) {
        sws_freeContext(converter->scaler);
        converter->scaler =
            sws_getContext(frame->width, frame->height, frame->format, frame->width, frame->height,
                           AV_PIX_FMT_RGB24, SAME_EVERYWHERE, NULL, NULL, NULL);
        if (!converter->scaler)
            return pc_fail(err, "cannot convert %s pixels", av_get_pix_fmt_name(frame->format));
        const int *matrix = sws_getCoefficients((int)frame->colorspace);
        sws_setColorspaceDetails(converter->scaler, matrix, frame->color_range == AVCOL_RANGE_JPEG,
                                 matrix, 1, 0, 1 << 16, 1 << 16);
        PC_COPY(converter->made_for, shape, PC_COUNT(shape));
    }
    /* The fast converters skip the last pixels of a row that has no room for a whole vector. */
    int padded_width = FFALIGN(frame->width, 16);
    pc_image_shape(image, PC_RGB, padded_width, frame->height);
    uint8_t *const planes[4] = {image->pixels};
    const int strides[4] = {3 * padded_width};
    sws_scale(converter->scaler, (const uint8_t *const *)frame->data, frame->linesize, 0,
              frame->height, planes, strides);
    if (padded_width != frame->width)
        pc_image_crop(image, (struct pc_window){0, 0, frame->width, frame->height});
    image->full_width = frame->width;
    return true;
}

static void unpack_palette(struct pc_deep_image *samples, const AVFrame *frame)
{
    static const int shifts[] = {16, 8, 0, 24};
    uint16_t *to = samples->values;
    for (int y = 0; y < frame->height; y++)
        for (int x = 0; x < frame->width; x++) {
            uint32_t entry;
            memcpy(&entry,
                   frame->data[1] + 4 * frame->data[0][(ptrdiff_t)y * frame->linesize[0] + x], 4);
            for (int c = 0; c < 4; c++)
                *to++ = (uint16_t)((entry >> shifts[c] & 255) * 257);
        }
}

/* Of luma and chroma, only the luma. */
static void unpack(struct pc_converter *converter, const AVFrame *frame,
                   const AVPixFmtDescriptor *format)
{
    struct pc_deep_image *samples = &converter->samples;
    samples->colours = format->flags & (AV_PIX_FMT_FLAG_RGB | AV_PIX_FMT_FLAG_PAL) ? 3 : 1;
    samples->has_alpha = format->flags & (AV_PIX_FMT_FLAG_ALPHA | AV_PIX_FMT_FLAG_PAL);
    size_t channels = (size_t)pc_deep_image_channels(samples), width = (size_t)frame->width;
    PC_RESERVE(samples->values, channels * width * (size_t)frame->height);
    PC_RESERVE(converter->row, width);
    if (format->flags & AV_PIX_FMT_FLAG_PAL) {
        unpack_palette(samples, frame);
        return;
    }
    for (int y = 0; y < frame->height; y++)
        for (int c = 0; c < (int)channels; c++) {
            int component = c < samples->colours ? c : format->nb_components - 1;
            float gain = 65535 / (float)((1 << format->comp[component].depth) - 1);
            av_read_image_line2(converter->row, (const uint8_t **)frame->data, frame->linesize,
                                format, 0, y, component, frame->width, 0, sizeof(uint16_t));
            uint16_t *to = samples->values + (size_t)y * width * channels + c;
            for (size_t x = 0; x < width; x++)
                to[x * channels] = (uint16_t)pc_minf(converter->row[x] * gain + 0.5F, 65535);
        }
}

static void clear_if_dark(struct pc_image *image)
{
    uint8_t brightest = 0;
    for (size_t i = 0, count = pc_image_bytes(image); i < count; i++)
        brightest = image->pixels[i] > brightest ? image->pixels[i] : brightest;
    if (brightest < LOSSY_BLACK)
        PC_ZERO(image->pixels, pc_image_bytes(image));
}

/* Swscale would take deep RGB through YUV, and drops alpha. */
bool pc_convert_frame(struct pc_converter *converter, const AVFrame *frame, enum pc_read_as kind,
                      struct pc_image *image, struct pc_error *err)
{
    if (!pc_check_picture_size(frame->width, frame->height, err))
        return false;
    const AVPixFmtDescriptor *format = av_pix_fmt_desc_get(frame->format);
    bool is_mask = kind == PC_AS_MASKS || kind == PC_AS_ALPHA;
    bool is_yuv = !(format->flags & AV_PIX_FMT_FLAG_RGB) && format->nb_components >= 3;
    bool is_plain = !(format->flags & (AV_PIX_FMT_FLAG_FLOAT | AV_PIX_FMT_FLAG_BAYER));
    bool has_alpha = format->flags & (AV_PIX_FMT_FLAG_ALPHA | AV_PIX_FMT_FLAG_PAL);
    bool is_deep = !is_yuv && (format->comp[0].depth > 8 || format->nb_components == 2);
    bool maps_tones = is_hdr(frame) && !is_mask && is_planar(format);
    if (is_plain && !maps_tones && (is_deep || (is_mask && has_alpha))) {
        unpack(converter, frame, format);
        image->full_width = frame->width;
        image->full_height = frame->height;
        image->window = (struct pc_window){0, 0, frame->width, frame->height};
        return pc_deep_image_convert(&converter->samples, kind, image, err);
    }
    if (kind == PC_AS_ALPHA)
        return pc_fail_opaque(err);
    if (is_planar(format) && kind == PC_AS_DECODED)
        hold_planes(frame, format, maps_tones, image);
    else if (is_planar(format))
        convert_planes(frame, format, maps_tones, image);
    else if (!convert_by_swscale(converter, frame, image, err))
        return false;
    if (is_mask && is_yuv)
        clear_if_dark(image);
    return true;
}

/* It takes (x, y) to (m0 x + m3 y, m1 x + m4 y). */
enum pc_turn pc_display_matrix_turn(const void *matrix)
{
    int32_t m[9] = {1};
    if (matrix)
        memcpy(m, matrix, sizeof m);
    bool swaps = llabs(m[1]) > llabs(m[0]);
    return (swaps ? PC_TRANSPOSE : 0) | (m[swaps ? 3 : 0] < 0 ? PC_FLIP_X : 0) |
           (m[swaps ? 1 : 4] < 0 ? PC_FLIP_Y : 0);
}

void pc_rescale(struct pc_image *image, int width, int height)
{
    if (image->kind == PC_MASK)
        pc_mask_uncrop(image);
    enum AVPixelFormat format = image->kind == PC_RGB ? AV_PIX_FMT_RGB24 : AV_PIX_FMT_GRAY8;
    struct pc_image scaled = {0};
    int padded_width = FFALIGN(width, 16), channels = pc_channels(image);
    pc_image_shape(&scaled, image->kind, padded_width, height);
    struct SwsContext *scaler =
        sws_getContext(image->window.width, image->window.height, format, width, height, format,
                       SAME_EVERYWHERE | SWS_FULL_CHR_H_INT | SWS_FULL_CHR_H_INP, NULL, NULL, NULL);
    PC_ZERO(scaled.pixels, pc_image_bytes(&scaled));
    if (scaler)
        sws_scale(scaler, (const uint8_t *[4]){image->pixels},
                  (int[4]){channels * image->window.width}, 0, image->window.height,
                  (uint8_t *[4]){scaled.pixels}, (int[4]){channels * padded_width});
    sws_freeContext(scaler);
    pc_image_crop(&scaled, (struct pc_window){0, 0, width, height});
    scaled.full_width = width;
    for (size_t i = 0; image->kind == PC_MASK && i < pc_image_bytes(&scaled); i++)
        scaled.pixels[i] = scaled.pixels[i] > 127 ? 255 : 0;
    if (scaled.kind == PC_MASK)
        pc_mask_crop(&scaled);
    pc_image_free(image);
    *image = scaled;
}
