#include "apps/check/distance_map.h"

#include "base/memory.h"
#include "image/mask.h"
#include "math/statistics.h"

enum { CELLS_ACROSS = 160 };

/* Change counts from this multiple of its median, plus so many levels. */
static const float CHANGE_FACTOR = 4, CHANGE_SLACK = 8;

static float border_share(const struct pc_image *mask)
{
    int covered = 0, width = mask->full_width, height = mask->full_height;
    for (int x = 0; x < width; x++)
        covered += pc_mask_at(mask, x, 0) + pc_mask_at(mask, x, height - 1);
    for (int y = 0; y < height; y++)
        covered += pc_mask_at(mask, 0, y) + pc_mask_at(mask, width - 1, y);
    return (float)covered / (float)(2 * (width + height));
}

/* One of the two sweeps of a chamfer transform. */
static void sweep(struct pc_distance_map *map, int way)
{
    const float straight = (float)map->step, diagonal = 1.414F * straight;
    int columns = map->columns, rows = map->rows;
    for (int j = 0; j < rows; j++)
        for (int i = 0; i < columns; i++) {
            float *cell = &map->distances[way > 0 ? j * columns + i : (rows - j) * columns - 1 - i];
            if (i > 0)
                *cell = pc_minf(*cell, cell[-way] + straight);
            for (int side = -(i > 0); j > 0 && side <= (i + 1 < columns); side++)
                *cell = pc_minf(*cell, cell[way * (side - columns)] + (side ? diagonal : straight));
        }
}

/* Half the samples are from the outline, where a fault shows first. */
static void take_samples(struct pc_distance_map *map, int inside_count)
{
    pc_vec2 *inside = PC_NEW(pc_vec2, inside_count), *outline = PC_NEW(pc_vec2, inside_count);
    int count = 0, outline_count = 0, columns = map->columns;
    pc_vec2 sum = {0};
    for (int cell = 0; cell < columns * map->rows; cell++) {
        const float *distance = &map->distances[cell];
        if (*distance > 0)
            continue;
        int i = cell % columns, j = cell / columns, half = map->step / 2;
        pc_vec2 at = {(float)(map->box.left + i * map->step + half),
                      (float)(map->box.top + j * map->step + half)};
        inside[count++] = at;
        sum = (pc_vec2){sum.x + at.x, sum.y + at.y};
        if (i == 0 || i + 1 == columns || distance[-1] > 0 || distance[1] > 0)
            outline[outline_count++] = at;
    }
    map->centroid = (pc_vec2){sum.x / (float)count, sum.y / (float)count};
    float radii[PC_SILHOUETTE_SAMPLES];
    for (int s = 0; s < PC_SILHOUETTE_SAMPLES; s++) {
        pc_vec2 at = s % 2 ? outline[(2 * s + 1) * outline_count / (2 * PC_SILHOUETTE_SAMPLES)]
                           : inside[(2 * s + 1) * count / (2 * PC_SILHOUETTE_SAMPLES)];
        map->samples[s] = at;
        radii[s] = hypotf(at.x - map->centroid.x, at.y - map->centroid.y);
    }
    map->radius = pc_quantile(radii, PC_SILHOUETTE_SAMPLES, 0.95F) + (float)map->step;
    PC_FREE(inside, outline);
}

void pc_distance_map_of_mask(const struct pc_image *mask, struct pc_distance_map *map)
{
    struct pc_window own = mask->window;
    struct pc_window box = map->box = pc_window_grown(own, pc_max(own.width, own.height) / 10);
    int step = map->step = pc_max(box.width, box.height) / CELLS_ACROSS + 1, inside = 0;
    map->columns = box.width / step + 1;
    map->rows = box.height / step + 1;
    PC_RESERVE(map->distances, map->columns * map->rows);
    for (int cell = 0; cell < map->columns * map->rows; cell++) {
        bool is_inside = pc_mask_at(mask, box.left + cell % map->columns * step + step / 2,
                                    box.top + cell / map->columns * step + step / 2);
        map->distances[cell] = is_inside ? 0 : PC_MAX_IMAGE_SIDE;
        inside += is_inside;
    }
    map->area =
        (float)inside * (float)(step * step) / (float)(mask->full_width * mask->full_height);
    if (!inside)
        return;
    map->border_share = border_share(mask);
    sweep(map, 1);
    sweep(map, -1);
    take_samples(map, inside);
}

void pc_distance_map_of_change(const struct pc_image *before, const struct pc_image *after,
                               int width, int height, struct pc_distance_map *map)
{
    int columns = after->full_width, count = columns * after->full_height;
    float *changes = PC_NEW(float, count), *sorted = PC_NEW(float, count);
    for (int i = 0; i < 3 * count; i++)
        changes[i / 3] = pc_maxf(changes[i / 3], (float)abs(after->pixels[i] - before->pixels[i]));
    PC_COPY(sorted, changes, count);
    float least = CHANGE_FACTOR * pc_quantile(sorted, count, 0.5F) + CHANGE_SLACK;
    for (int i = 0; i < count; i++) /* a lone cell is noise */
        sorted[i] = i > columns && i + columns < count && changes[i] > least &&
                    (changes[i - 1] > least) + (changes[i + 1] > least) +
                            (changes[i - columns] > least) + (changes[i + columns] > least) >=
                        2;
    struct pc_image mask = {0};
    pc_image_shape(&mask, PC_MASK, width, height);
    for (int y = 0; y < height; y++) {
        const float *row = &sorted[y * after->full_height / height * columns];
        for (int x = 0; x < width; x++)
            mask.pixels[y * width + x] = row[x * columns / width] > 0 ? 255 : 0;
    }
    pc_mask_crop(&mask);
    pc_distance_map_of_mask(&mask, map);
    pc_image_free(&mask);
    PC_FREE(changes, sorted);
}
