#include "image/size.h"

#include "base/memory.h"
#include "base/text.h"

static bool parse_within(const char *text, int least, int most, int *width, int *height,
                         struct pc_error *err)
{
    char *copy = pc_format("%s", text), *rest = copy;
    bool valid = pc_parse_int(strsep(&rest, "xX"), width) && rest && pc_parse_int(rest, height) &&
                 *width >= least && *height >= least && *width <= most && *height <= most;
    free(copy);
    return valid || pc_fail_usage(err, "--size wants WIDTHxHEIGHT, each from %d to %d, not '%s'",
                                  least, most, text);
}

bool pc_parse_size(const char *text, int *width, int *height, struct pc_error *err)
{
    enum { CODEC_BLOCK = 16, WIDTH_OF_4K = 4096 };
    return parse_within(text, CODEC_BLOCK, WIDTH_OF_4K, width, height, err);
}

bool pc_parse_any_size(const char *text, int *width, int *height, struct pc_error *err)
{
    return parse_within(text, 1, PC_MAX_IMAGE_SIDE, width, height, err);
}
