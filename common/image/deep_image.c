#include "image/deep_image.h"

#include "image/mask.h"

enum { FULL = 65535, NEARLY_OPAQUE = FULL / 2 };

bool pc_fail_opaque(struct pc_error *err)
{
    return pc_fail(err, "the take has no masks folder, and this picture no alpha to stand in");
}

static int brightest_of(const uint16_t *values, int count)
{
    return count == 1 ? values[0] : pc_max(values[0], pc_max(values[1], values[2]));
}

bool pc_deep_image_convert(const struct pc_deep_image *deep, enum pc_read_as kind,
                           struct pc_image *image, struct pc_error *err)
{
    bool is_mask = kind == PC_AS_MASKS || kind == PC_AS_ALPHA, is_opaque = true;
    pc_image_shape_window(image,
                          is_mask              ? PC_MASK
                          : deep->colours == 3 ? PC_RGB
                                               : PC_GREY,
                          image->full_width, image->full_height, image->window);
    size_t count = (size_t)image->window.width * (size_t)image->window.height;
    size_t step = (size_t)pc_deep_image_channels(deep), colours = (size_t)deep->colours;
    for (size_t i = 0; !is_mask && i < count; i++)
        for (size_t c = 0; c < colours; c++)
            image->pixels[i * colours + c] = (uint8_t)((deep->values[i * step + c] + 128) / 257);
    if (!is_mask)
        return true;

    for (size_t i = 0; deep->has_alpha && is_opaque && i < count; i++)
        is_opaque = deep->values[i * step + colours] > NEARLY_OPAQUE;
    if (is_opaque && kind == PC_AS_ALPHA)
        return pc_fail_opaque(err);
    const uint16_t *levels = deep->values + (is_opaque ? 0 : colours);
    int level_count = is_opaque ? deep->colours : 1, brightest = 0;
    for (size_t i = 0; i < count; i++)
        brightest = pc_max(brightest, brightest_of(levels + i * step, level_count));
    for (size_t i = 0; i < count; i++)
        image->pixels[i] = brightest_of(levels + i * step, level_count) > brightest / 2 ? 255 : 0;
    pc_mask_crop(image);
    return true;
}
