#include "io/image/pnm.h"

#include <ctype.h>

#include "base/memory.h"
#include "image/mask.h"
#include "io/image/label.h"

/* Reads a number of the header and the one byte after it. The first comment goes into `label`. */
static bool read_field(struct pc_reader *reader, long *value, char label[PC_LABEL_SIZE])
{
    const uint8_t *next;
    while (!pc_reader_at_end(reader) && (next = pc_reader_peek(reader, 1)) && *next == '#') {
        const char *comment = pc_reader_line(reader) + 1;
        if (!label[0])
            snprintf(label, PC_LABEL_SIZE, "%s", comment);
    }
    for (*value = 0; (next = pc_reader_take(reader, 1)) && isdigit(*next);)
        *value = *value < 100000000 ? 10 * *value + *next - '0' : *value;
    return next != NULL;
}

static bool read_samples(struct pc_reader *reader, struct pc_image *image, long brightest)
{
    size_t count = pc_image_bytes(image), size = brightest > 255 ? 2 : 1;
    const uint8_t *bytes = pc_reader_take(reader, count * size);
    if (!bytes)
        return false;
    pc_image_shape_window(image, image->kind, image->full_width, image->full_height, image->window);
    if (brightest == 255) {
        PC_COPY(image->pixels, bytes, count);
        return true;
    }
    for (size_t i = 0; i < count; i++) {
        long value = size == 2 ? bytes[2 * i] << 8 | bytes[2 * i + 1] : bytes[i];
        image->pixels[i] = (uint8_t)pc_min((int)((255 * value + brightest / 2) / brightest), 255);
    }
    return true;
}

bool pc_read_pnm(struct pc_reader *reader, struct pc_image *image, bool crop, struct pc_error *err)
{
    const uint8_t *magic = pc_reader_take(reader, 2);
    if (magic && (magic[0] != 'P' || magic[1] < '4' || magic[1] > '6'))
        return pc_fail(err, "this is not a binary PBM, PGM or PPM picture");
    image->kind = !magic || magic[1] == '4' ? PC_MASK : magic[1] == '5' ? PC_GREY : PC_RGB;
    long width, height, brightest = 1;
    char label[PC_LABEL_SIZE] = "";
    if (!magic || !read_field(reader, &width, label) || !read_field(reader, &height, label) ||
        (image->kind != PC_MASK && !read_field(reader, &brightest, label)))
        return pc_reader_cut_short(reader, "the header", err);
    if (!pc_apply_label(image, width, height, label, err))
        return false;
    if (brightest < 1 || brightest > 65535)
        return pc_fail(err, "the brightest value is %ld, not 1 to 65535", brightest);
    if (image->kind != PC_MASK)
        return read_samples(reader, image, brightest) ||
               pc_reader_cut_short(reader, "the pixels", err);

    const uint8_t *bits = pc_reader_take(reader, pc_packed_row_bytes((int)width) * (size_t)height);
    if (!bits)
        return pc_reader_cut_short(reader, "the pixels", err);
    pc_mask_unpack(image, bits, false, crop);
    return true;
}

static void write_bits(struct pc_writer *writer, const struct pc_image *mask)
{
    uint8_t bits[1 << 16];
    size_t row_bytes = pc_packed_row_bytes(mask->window.width);
    int rows_at_once = (int)(sizeof bits / row_bytes);
    struct pc_image band = *mask;
    for (int y = 0; y < mask->window.height; y += rows_at_once) {
        band.pixels = pc_pixel(mask, mask->window.left, mask->window.top + y);
        band.window.height = pc_min(rows_at_once, mask->window.height - y);
        pc_mask_pack(&band, false, bits);
        pc_write(writer, bits, row_bytes * (size_t)band.window.height);
    }
}

bool pc_write_pnm(struct pc_writer *writer, const struct pc_image *image, struct pc_error *err)
{
    struct pc_image placeholder;
    image = pc_nonempty_image(image, &placeholder);
    char label[PC_LABEL_SIZE];
    pc_format_label(image, label);
    pc_print(writer, "P%d\n# %s\n%d %d\n", 4 + (int)image->kind, label, image->window.width,
             image->window.height);
    if (image->kind == PC_MASK) {
        write_bits(writer, image);
    } else {
        pc_print(writer, "255\n");
        pc_write(writer, image->pixels, pc_image_bytes(image));
    }
    return pc_writer_flush(writer, image->frame, err);
}
