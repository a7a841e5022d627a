#include "render/palette.h"

#include "base/memory.h"
#include "mesh/mesh.h"

/* Most of a mask is runs of one level, so each colour is held this many times over. */
enum { RUN = 16 };

void pc_image_colour_grey(const struct pc_image *grey, pc_vec3 dark, pc_vec3 light,
                          struct pc_image *to)
{
    pc_colour palette[UINT8_MAX + 1][RUN];
    for (int level = 0; level <= UINT8_MAX; level++) {
        pc_colour colour = pc_colour_of(pc_lerp(dark, light, (float)level / UINT8_MAX));
        for (int i = 0; i < RUN; i++)
            palette[level][i] = colour;
    }
    pc_image_shape(to, PC_RGB, grey->full_width, grey->full_height);
    const uint8_t *levels = grey->pixels;
    pc_colour *colours = (pc_colour *)to->pixels;
    for (size_t i = 0, count = pc_image_bytes(grey); i < count; i += RUN)
        if (i + RUN < count && memcmp(&levels[i], &levels[i + 1], RUN) == 0)
            PC_COPY(&colours[i], palette[levels[i]], RUN);
        else
            for (size_t k = i; k < i + RUN && k < count; k++)
                colours[k] = palette[levels[k]][0];
}
