#include "methods/texture/bake.h"

#include "base/memory.h"
#include "methods/texture/inpaint.h"
#include "methods/texture/select.h"
#include "methods/texture/tile.h"

/* With less evidence than the first, a texel most likely shows something else. With the second it
 * needs no inpainting. Both are for each frame's worth of views, up to FULL_FRAMES. */
static const float LEAST_EVIDENCE = 0.025F, FAIR_EVIDENCE = 0.1F;
enum { FULL_FRAMES = 4 };

static const float SAME_DETAIL = 8; /* levels of 255 between two views that may be averaged */

void pc_baker_init(struct pc_baker *baker, const struct pc_mesh *mesh, int size, float pixel_size,
                   const struct pc_heads *heads)
{
    baker->colours = PC_NEW(pc_colour, size * size);
    baker->sureness = PC_NEW(uint8_t, size * size);
    pc_image_shape(&baker->texture, PC_RGB, size, size);
#pragma omp parallel sections
    {
#pragma omp section
        pc_texels_find(&baker->texels, mesh, size);
#pragma omp section
        pc_alignment_init(&baker->alignment, mesh, pixel_size, heads);
    }
}

void pc_baker_free(struct pc_baker *baker)
{
    pc_texels_free(&baker->texels);
    pc_alignment_free(&baker->alignment);
    pc_image_free(&baker->texture);
    PC_FREE(baker->colours, baker->sureness);
}

/* Lays the tile over the colours so far. */
static void keep_tile(void *context, const struct pc_texel_tile *tile)
{
    struct pc_baker *baker = context;
    float per_frames = 1 / (float)pc_min(baker->frame_count, FULL_FRAMES);
    for (int lane = 0; lane < PC_MAX_LANES; lane++) {
        int i = tile->places[lane];
        float sure = pc_minf((tile->evidence[lane] * per_frames - LEAST_EVIDENCE) /
                                 (FAIR_EVIDENCE - LEAST_EVIDENCE),
                             1);
        if (i < 0 || !(sure > 0))
            continue;
        pc_vec3 colour = {tile->colours[0][lane] - PC_BLACK_LEVEL,
                          tile->colours[1][lane] - PC_BLACK_LEVEL,
                          tile->colours[2][lane] - PC_BLACK_LEVEL};
        float before = (float)baker->sureness[i] / UINT8_MAX;
        baker->colours[i] = pc_colour_of(pc_lerp(pc_colour_vector(baker->colours[i]), colour,
                                                 sure / (sure + (1 - sure) * before)));
        baker->sureness[i] = (uint8_t)(UINT8_MAX * pc_maxf(sure, before) + 0.5F);
    }
}

/* Bilinear sampling blurs twice: in reading the views, and in drawing the texture. A quarter of the
 * Laplacian undoes that to first order. A texel stays within the range of those round it, so there
 * are no halos. */
static void sharpen_row(const uint8_t *restrict from, int length, uint8_t *restrict to)
{
    for (int k = 3; k < length - 3; k++) {
        uint8_t around[] = {from[k - 3], from[k + 3], from[k - length], from[k + length]};
        int16_t low = from[k], high = low, quarters = (int16_t)(8 * low + 2);
        for (int n = 0; n < 4; n++) {
            low = (int16_t)pc_min(low, around[n]);
            high = (int16_t)pc_max(high, around[n]);
            quarters = (int16_t)(quarters - around[n]);
        }
        to[k] = (uint8_t)pc_clamp(quarters / 4, low, high);
    }
}

/* A texel beside one that no view painted stays as it is. */
static void sharpen(const struct pc_baker *baker, pc_colour *to)
{
    const uint8_t *sureness = baker->sureness;
    int size = baker->texels.size;
    PC_COPY(to, baker->colours, size * size);
#pragma omp parallel for
    for (int y = 1; y < size - 1; y++) {
        sharpen_row((const uint8_t *)&baker->colours[y * size], 3 * size, (uint8_t *)&to[y * size]);
        for (int i = y * size + 1; i < (y + 1) * size - 1; i++)
            if (!sureness[i - 1] || !sureness[i + 1] || !sureness[i - size] || !sureness[i + size])
                to[i] = baker->colours[i];
    }
}

void pc_bake(struct pc_baker *baker, const struct pc_mesh *mesh, const struct pc_views *views)
{
    const struct pc_texels *texels = &baker->texels;
    if (views->count) {
        pc_align_views(&baker->alignment, views);
        pc_choose_blended(&baker->alignment, SAME_DETAIL);
        baker->frame_count = views->pose_count;
        pc_blend_tiles(texels, mesh, views, &baker->alignment, keep_tile, baker);
    }
    sharpen(baker, (pc_colour *)baker->texture.pixels);
    pc_inpaint(texels, mesh, baker->sureness, (pc_colour *)baker->texture.pixels);
    pc_fill_gutters(texels, baker->texture.pixels);
    pc_image_label(&baker->texture, mesh->frame, "");
}
