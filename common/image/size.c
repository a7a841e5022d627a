#include "image/size.h"

#include "base/memory.h"
#include "base/text.h"

/* From one block of a video codec to 4K. */
enum { LEAST_SIDE = 16, GREATEST_SIDE = 4096 };

static bool parse_side(const char *text, int *side)
{
    return text && pc_parse_int(text, side) && *side >= LEAST_SIDE && *side <= GREATEST_SIDE;
}

bool pc_parse_size(const char *text, int *width, int *height, struct pc_error *err)
{
    char *copy = pc_format("%s", text), *rest = copy;
    bool valid = parse_side(strsep(&rest, "x"), width) && parse_side(rest, height);
    free(copy);
    return valid || pc_fail_usage(err, "--size wants WIDTHxHEIGHT, each from %d to %d, not '%s'",
                                  LEAST_SIDE, GREATEST_SIDE, text);
}
