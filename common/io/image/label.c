#include "io/image/label.h"

#include <stdio.h>
#include <string.h>

#include "base/text.h"

void pc_format_label(const struct pc_image *image, char label[PC_LABEL_SIZE])
{
    struct pc_window window = image->window;
    size_t length = (size_t)snprintf(label, PC_LABEL_SIZE, "frame %d", pc_max(image->frame, 0));
    if (image->camera[0])
        length +=
            (size_t)snprintf(label + length, PC_LABEL_SIZE - length, " camera %s", image->camera);
    if (window.width != image->full_width || window.height != image->full_height)
        snprintf(label + length, PC_LABEL_SIZE - length, " window %d %d %d %d", window.left,
                 window.top, image->full_width, image->full_height);
}

static bool parse_window(char **words, struct pc_image *image)
{
    struct pc_window *window = &image->window;
    return pc_parse_int(words[0], &window->left) && pc_parse_int(words[1], &window->top) &&
           pc_parse_int(words[2], &image->full_width) &&
           pc_parse_int(words[3], &image->full_height) && window->left >= 0 && window->top >= 0 &&
           image->full_width > 0 && image->full_height > 0 &&
           image->full_width <= PC_MAX_IMAGE_SIDE && image->full_height <= PC_MAX_IMAGE_SIDE &&
           window->left <= image->full_width - window->width &&
           window->top <= image->full_height - window->height;
}

bool pc_apply_label(struct pc_image *image, long width, long height, const char *label,
                    struct pc_error *err)
{
    char text[PC_LABEL_SIZE], *words[9], **word = words;
    snprintf(text, sizeof text, "%s", label);
    char **end = words + pc_min(pc_split_words(text, words, 9), 9);
    int frame = -1;
    if (end - word >= 2 && strcmp(word[0], "frame") == 0 && pc_parse_int(word[1], &frame))
        word += 2;
    bool named = end - word >= 2 && strcmp(word[0], "camera") == 0;
    pc_image_label(image, frame >= 0 && frame <= PC_MAX_FRAME ? frame : -1, named ? word[1] : "");
    word += named ? 2 : 0;

    if (!pc_check_picture_size(width, height, err))
        return false;
    image->full_width = (int)width;
    image->full_height = (int)height;
    image->window = (struct pc_window){0, 0, (int)width, (int)height};
    if (end - word == 5 && strcmp(word[0], "window") == 0 && !parse_window(word + 1, image))
        return pc_fail(err, "the window in '%s' does not lie within its picture", label);
    return true;
}

const struct pc_image *pc_nonempty_image(const struct pc_image *image, struct pc_image *placeholder)
{
    static const uint8_t blank[8];
    if (pc_image_bytes(image) > 0)
        return image;
    *placeholder = *image;
    placeholder->window = (struct pc_window){0, 0, 1, 1};
    placeholder->pixels = (uint8_t *)blank;
    return placeholder;
}
