#include "image/mask.h"

#include <endian.h>

#include "base/memory.h"

static const uint64_t EACH_BYTE = 0x0101010101010101U;

void pc_image_to_mask(struct pc_image *image)
{
    if (image->kind == PC_MASK)
        return;
    uint8_t *pixels = image->pixels, brightest = 0;
    size_t count = pc_image_bytes(image) / (size_t)pc_channels(image);
    if (image->kind == PC_RGB)
        for (size_t i = 0; i < count; i++)
            pixels[i] =
                (uint8_t)pc_max(pixels[3 * i], pc_max(pixels[3 * i + 1], pixels[3 * i + 2]));
    for (size_t i = 0; i < count; i++)
        brightest = pixels[i] > brightest ? pixels[i] : brightest;
    for (size_t i = 0; i < count; i++)
        pixels[i] = pixels[i] > brightest / 2 ? 255 : 0;
    image->kind = PC_MASK;
}

static bool is_blank(const uint8_t *bytes, int count, uint8_t blank)
{
    return count == 0 || (bytes[0] == blank && memcmp(bytes, bytes + 1, (size_t)count - 1) == 0);
}

/* The box around the bytes of a table that differ from `blank`. Of the last byte in a row, only
 * `last_bits` count. */
static struct pc_window marked_box(const uint8_t *table, int width, int height, uint8_t blank,
                                   uint8_t last_bits)
{
    int left = width, right = 0, top = height, bottom = 0;
    for (int y = 0; y < height && width > 0; y++) {
        const uint8_t *row = table + (size_t)y * (size_t)width;
        if ((row[width - 1] ^ blank) & last_bits) {
            left = pc_min(left, width - 1);
            right = width;
        } else if (is_blank(row, width - 1, blank)) {
            continue;
        }
        while (!is_blank(row, left, blank))
            left--;
        while (right < width - 1 && !is_blank(row + right, width - 1 - right, blank))
            right++;
        top = pc_min(top, y);
        bottom = y + 1;
    }
    return bottom ? (struct pc_window){left, top, right - left, bottom - top}
                  : (struct pc_window){0};
}

void pc_mask_crop(struct pc_image *mask)
{
    struct pc_window box =
        marked_box(mask->pixels, mask->window.width, mask->window.height, 0, 255);
    box.left += mask->window.left;
    box.top += mask->window.top;
    pc_image_crop(mask, box);
}

void pc_mask_uncrop(struct pc_image *mask)
{
    struct pc_window old = mask->window;
    pc_image_shape(mask, PC_MASK, mask->full_width, mask->full_height);
    uint8_t *filled = mask->pixels + pc_image_bytes(mask);
    for (int y = old.height - 1; y >= 0; y--) {
        uint8_t *row = pc_pixel(mask, old.left, old.top + y);
        memmove(row, mask->pixels + (size_t)y * (size_t)old.width, (size_t)old.width);
        PC_ZERO(row + old.width, filled - row - old.width);
        filled = row;
    }
    PC_ZERO(mask->pixels, filled - mask->pixels);
}

long pc_mask_area(const struct pc_image *mask)
{
    long area = 0;
    for (size_t i = 0, count = pc_image_bytes(mask); i < count; i++)
        area += mask->pixels[i] & 1;
    return area;
}

void pc_mask_pack(const struct pc_image *mask, bool subject_bit, uint8_t *restrict bits)
{
    struct pc_window window = mask->window;
    int row_bytes = (int)pc_packed_row_bytes(window.width);
    uint8_t blank = subject_bit ? 0 : 255;
    for (int y = 0; y < window.height && row_bytes > 0; y++, bits += row_bytes) {
        const uint8_t *row = pc_pixel(mask, window.left, window.top + y);
        for (int i = 0; i < row_bytes; i++) {
            uint64_t eight;
            memcpy(&eight, row + 8 * i, sizeof eight);
            /* Each pixel keeps the bit of its place, and the bytes are then folded into one. */
            eight = le64toh(eight) & 0x0102040810204080U;
            eight |= eight >> 32, eight |= eight >> 16, eight |= eight >> 8;
            bits[i] = (uint8_t)eight ^ blank;
        }
        bits[row_bytes - 1] &= (uint8_t)(255U << (8 * row_bytes - window.width));
    }
}

void pc_mask_from_runs(struct pc_image *mask, const struct pc_mask_run *runs, int count, bool crop)
{
    struct pc_window whole = mask->window, box = whole;
    if (crop) {
        int left = whole.width, right = 0;
        for (int i = 0; i < count; i++)
            left = pc_min(left, runs[i].start), right = pc_max(right, runs[i].end);
        box = count ? (struct pc_window){whole.left + left, whole.top + runs[0].row, right - left,
                                         runs[count - 1].row - runs[0].row + 1}
                    : (struct pc_window){0};
    }
    pc_image_shape_window(mask, PC_MASK, mask->full_width, mask->full_height, box);
    PC_ZERO(mask->pixels, pc_image_bytes(mask));
    for (const struct pc_mask_run *run = runs; run < runs + count; run++)
        memset(pc_pixel(mask, whole.left + run->start, whole.top + run->row), 255,
               (size_t)(run->end - run->start));
}

void pc_mask_unpack(struct pc_image *mask, const uint8_t *bits, bool subject_bit, bool crop)
{
    struct pc_window whole = mask->window;
    int row_bytes = (int)pc_packed_row_bytes(whole.width);
    uint8_t blank = subject_bit ? 0 : 255;
    struct pc_window bytes = {0, 0, row_bytes, whole.height};
    if (crop)
        bytes = marked_box(bits, row_bytes, whole.height, blank,
                           (uint8_t)(255U << (8 * row_bytes - whole.width)));
    struct pc_window box = {whole.left + 8 * bytes.left, whole.top + bytes.top, 8 * bytes.width,
                            bytes.height};
    box = pc_window_overlap(box, whole);
    pc_image_shape_window(mask, PC_MASK, mask->full_width, mask->full_height, box);

    for (int y = 0; y < box.height; y++) {
        const uint8_t *from = bits + (size_t)(bytes.top + y) * (size_t)row_bytes + bytes.left;
        uint8_t *row = pc_pixel(mask, box.left, box.top + y);
        for (int i = 0; i < bytes.width; i++) {
            /* The product moves bit 7 - i to the top of byte i. What spills past a row, the next
             * one overwrites. */
            uint64_t ones = (uint8_t)(from[i] ^ blank) * 0x8040201008040201U >> 7 & EACH_BYTE;
            uint64_t eight = htole64(ones * 255);
            memcpy(row + 8 * i, &eight, sizeof eight);
        }
    }
}

long pc_shared_area(const struct pc_image *first, const struct pc_image *second)
{
    struct pc_window shared = pc_window_overlap(first->window, second->window);
    long both = 0;
    for (int y = shared.top; y < shared.top + shared.height; y++) {
        const uint8_t *a = pc_pixel(first, shared.left, y), *b = pc_pixel(second, shared.left, y);
        for (int i = 0; i < shared.width; i++)
            both += a[i] & b[i] & 1;
    }
    return both;
}
