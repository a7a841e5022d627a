#include "methods/stereo/depth.h"

#include "base/memory.h"

void pc_depth_clear(struct pc_depth_map *map, const struct pc_camera *camera, int level)
{
    map->level = level;
    map->width = ((camera->width - 1) >> level) + 1;
    map->height = ((camera->height - 1) >> level) + 1;
    size_t count = (size_t)map->width * (size_t)map->height;
    PC_RESERVE(map->inverse_depth, count + PC_MAX_LANES);
    PC_ZERO(map->inverse_depth, count + PC_MAX_LANES);
}

void pc_depth_picture(const struct pc_depth_map *map, const struct pc_camera *camera, float *depths)
{
#pragma omp parallel for
    for (int y = 0; y < camera->height; y++)
        for (int x = 0; x < camera->width; x++) {
            float inverse_depth = pc_sample_inverse_depth(map, (float)x, (float)y);
            depths[(ptrdiff_t)y * camera->width + x] = inverse_depth > 0 ? 1 / inverse_depth : 0;
        }
}

void pc_depth_smooth(const struct pc_depth_map *from, float jump, bool grows,
                     struct pc_depth_map *to)
{
    const int width = from->width;
    PC_ZERO(to->inverse_depth, width);
    PC_ZERO(to->inverse_depth + (ptrdiff_t)(from->height - 1) * width, width);
#pragma omp parallel for
    for (int j = 1; j < from->height - 1; j++) {
        PC_DISPATCH(pc_smooth_row_kernel)
        (from, j, jump, grows, to->inverse_depth + (ptrdiff_t)j * width);
    }
}

static float between(float a, float b, float jump)
{
    return pc_minf(a, b) > 0 && fabsf(a - b) <= jump ? (a + b) / 2 : a;
}

void pc_depth_upsample(const struct pc_depth_map *from, float jump, struct pc_depth_map *to)
{
#pragma omp parallel for
    for (int j = 0; j < to->height; j++) {
        float *row = to->inverse_depth + (ptrdiff_t)j * to->width;
        for (int i = 0; i < to->width; i += 2)
            row[i] = between(pc_inverse_depth_at(from, i / 2, j / 2),
                             pc_inverse_depth_at(from, i / 2, (j + 1) / 2), jump);
        for (int i = 1; i < to->width; i += 2)
            row[i] = between(row[i - 1], i + 1 < to->width ? row[i + 1] : 0, jump);
    }
}
