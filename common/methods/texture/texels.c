#include "methods/texture/texels.h"

#include "base/memory.h"
#include "methods/texture/plane.h"

static const float EDGE_SLACK = 1e-4F; /* against pinholes along shared edges */
static const float LEAST_AREA = 1e-6F; /* in texels; a smaller triangle is taken for a point */

enum { RINGS = 2 }; /* of texels round a chart: a bilinear lookup reaches 1.4 */

/* Gives the triangle's box, in texels. */
static pc_box map_triangle(const pc_vec2 uvs[3], int size, struct pc_texel_map *map)
{
    pc_vec2 p[3], tile = {floorf((uvs[0].x + uvs[1].x + uvs[2].x) / 3),
                          floorf((uvs[0].y + uvs[1].y + uvs[2].y) / 3)};
    for (int c = 0; c < 3; c++)
        p[c] = (pc_vec2){(uvs[c].x - tile.x) * (float)size - 0.5F,
                         (1 - (uvs[c].y - tile.y)) * (float)size - 0.5F};
    float area = pc_doubled_area(p[0], p[1], p[2]),
          inverse = fabsf(area) > LEAST_AREA ? 1 / area : 0;
    *map = (struct pc_texel_map){p[0],
                                 {(p[2].y - p[0].y) * inverse, (p[0].x - p[2].x) * inverse},
                                 {(p[0].y - p[1].y) * inverse, (p[1].x - p[0].x) * inverse}};
    return pc_plane_box(inverse != 0 ? p : (pc_vec2[]){p[0], p[0], p[0]});
}

static void rasterise(struct pc_texels *texels, int t, pc_box box)
{
    float last = (float)texels->size - 1;
    int left = (int)ceilf(pc_maxf(box.low.x, 0)), right = (int)pc_minf(box.high.x, last);
    for (int y = (int)ceilf(pc_maxf(box.low.y, 0)); y <= (int)pc_minf(box.high.y, last); y++)
        for (int x = left; x <= right; x++) {
            pc_vec3 weights = pc_texel_weights(&texels->maps[t], x, y);
            int32_t *owner = &texels->triangles[y * texels->size + x];
            if (*owner < 0 && pc_minf(weights.x, pc_minf(weights.y, weights.z)) >= -EDGE_SLACK)
                *owner = t;
        }
}

/* Dilates by one texel. A new owner t waits as -2 - t, so that it is not passed on at once. */
static void dilate(struct pc_texels *texels)
{
    static const int steps[][2] = {{-1, 0},  {1, 0},  {0, -1}, {0, 1},
                                   {-1, -1}, {1, -1}, {-1, 1}, {1, 1}};
    int size = texels->size;
    int32_t *owners = texels->triangles;
    for (int y = 0; y < size; y++)
        for (int x = 0; x < size; x++)
            for (int k = 0; owners[y * size + x] == -1 && k < PC_COUNT(steps); k++) {
                int32_t other = owners[pc_clamp(y + steps[k][1], 0, size - 1) * size +
                                       pc_clamp(x + steps[k][0], 0, size - 1)];
                if (other >= 0)
                    owners[y * size + x] = -2 - other;
            }
    for (int i = 0; i < size * size; i++)
        owners[i] = owners[i] < -1 ? -2 - owners[i] : owners[i];
}

void pc_texels_find(struct pc_texels *texels, const struct pc_mesh *mesh, int size)
{
    texels->size = size;
    PC_RESERVE(texels->triangles, size * size);
    PC_RESERVE(texels->maps, mesh->triangle_count);
    pc_fill_bytes(texels->triangles, -1, (size_t)size * (size_t)size * sizeof(int32_t));
    for (int t = 0; t < mesh->triangle_count; t++)
        rasterise(texels, t, map_triangle(&mesh->uvs[3 * t], size, &texels->maps[t]));
    /* A chart may be too thin to hold the centre of any texel. */
    for (int t = 0; t < mesh->triangle_count; t++) {
        pc_vec2 corner = texels->maps[t].origin;
        int32_t *owner = &texels->triangles[pc_clamp((int)(corner.y + 0.5F), 0, size - 1) * size +
                                            pc_clamp((int)(corner.x + 0.5F), 0, size - 1)];
        *owner = *owner < 0 ? t : *owner;
    }
    for (int ring = 0; ring < RINGS; ring++)
        dilate(texels);
}

void pc_texels_free(struct pc_texels *texels)
{
    PC_FREE(texels->triangles, texels->maps);
    *texels = (struct pc_texels){0};
}

/* The texels of a square that have a triangle. */
struct block {
    pc_vec3 sum;
    float count;
};

static void paint_block(const struct pc_texels *texels, uint8_t *pixels, int left, int top,
                        int side, pc_colour colour)
{
    for (int y = top; y < pc_min(top + side, texels->size); y++)
        for (int x = left; x < pc_min(left + side, texels->size); x++)
            memcpy(&pixels[3 * (y * texels->size + x)], &colour, sizeof colour);
}

/* Fills the empty quarters of a block that has any colour. */
/* NOLINTNEXTLINE(misc-no-recursion): as deep as there are mip maps */
static struct block fill_block(const struct pc_texels *texels, uint8_t *pixels, int left, int top,
                               int side)
{
    struct block whole = {0};
    bool is_empty[4];
    int half = side / 2;
    for (int k = 0; k < 4; k++) {
        int x = left + k % 2 * half, y = top + k / 2 * half, i = y * texels->size + x;
        struct block part = {0};
        if (pc_max(x, y) < texels->size && half > 1)
            part = fill_block(texels, pixels, x, y, half);
        else if (pc_max(x, y) < texels->size && texels->triangles[i] >= 0)
            part = (struct block){{pixels[3 * i], pixels[3 * i + 1], pixels[3 * i + 2]}, 1};
        whole = (struct block){pc_add(whole.sum, part.sum), whole.count + part.count};
        is_empty[k] = part.count == 0;
    }
    for (int k = 0; k < 4 && whole.count > 0; k++)
        if (is_empty[k])
            paint_block(texels, pixels, left + k % 2 * half, top + k / 2 * half, half,
                        pc_colour_of(pc_scale(whole.sum, 1 / whole.count)));
    return whole;
}

void pc_fill_gutters(const struct pc_texels *texels, uint8_t *pixels)
{
    int side = 2;
    while (side < texels->size)
        side *= 2;
    fill_block(texels, pixels, 0, 0, side);
}
