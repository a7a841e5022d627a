#include "io/file/name_pattern.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { WIDEST_NUMBER = 20 };

bool pc_name_from_pattern(const char *pattern, int frame, const char *camera, char name[PATH_MAX],
                          struct pc_error *err)
{
    bool has_frame = false;
    size_t length = 0;
    for (const char *at = pattern; *at; at++) {
        char text[WIDEST_NUMBER + 1] = {*at};
        const char *piece = text;
        if (*at == '%' && *++at == 's') {
            if (!*camera || *camera == '.' || strchr(camera, '/'))
                return pc_fail(err, "frame %d has no camera name fit for the %%s of '%s'", frame,
                               pattern);
            piece = camera;
        } else if (text[0] == '%' && *at != '%') {
            long width = strtol(at, NULL, 10);
            at += strspn(at, "0123456789");
            if (*at != 'd' || width > WIDEST_NUMBER)
                return pc_fail_usage(err, "'%s' may hold only %%d, %%06d, %%s and %%%%", pattern);
            snprintf(text, sizeof text, "%0*d", (int)width, frame);
            has_frame = true;
        }
        length += (size_t)snprintf(name + length, PATH_MAX - length, "%s", piece);
        if (length >= PATH_MAX)
            return pc_fail_usage(err, "the pattern gives a name of %d bytes or more", PATH_MAX);
    }
    return has_frame || pc_fail_usage(err, "'%s' has no %%06d or %%d for the frame", pattern);
}
