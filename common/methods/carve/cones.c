#include "methods/carve/cones.h"

#include "base/memory.h"
#include "methods/carve/volume.h"

static const float CELL_SIZE = 0.6F; /* in voxels */
static const float FAR = PC_MAX_IMAGE_SIDE;
enum { MARGIN = 2 * PC_VOLUME_BAND, MOST_SHRINK = 64, BATCH = 2048 };

/* Each cell's share of subject, less a half. Past the picture's border the mask goes on as it is
 * there: that border is no outline. */
static void find_levels(const struct pc_mask_cone *cone, const struct pc_image *mask, float *levels)
{
    struct pc_window box = cone->window, own = mask->window;
    int shrink = cone->shrink, width = box.width * shrink;
    int left = own.left - box.left * shrink, right = left + own.width;
    int *sums = PC_NEW(int, width);
    for (int j = 0; j < box.height; j++) {
        PC_ZERO(sums, width);
        for (int n = 0; n < shrink && own.width > 0; n++) {
            int y = pc_clamp((box.top + j) * shrink + n, 0, mask->full_height - 1);
            if (!pc_window_holds(own, own.left, y))
                continue;
            const uint8_t *pixels = pc_pixel(mask, own.left, y);
#pragma omp simd
            for (int x = 0; x < own.width; x++)
                sums[left + x] += pixels[x] & 1;
        }
        for (int x = 0; x < left && own.left == 0; x++)
            sums[x] = sums[left];
        for (int x = right; x < width && own.left + own.width == mask->full_width; x++)
            sums[x] = sums[right - 1];
        float *row = &levels[j * box.width], share = 1 / (float)(shrink * shrink);
        for (int n = 1; n < shrink; n++)
            for (int i = 0; i < box.width; i++)
                sums[i * shrink] += sums[i * shrink + n];
        for (int i = 0; i < box.width; i++)
            row[i] = (float)sums[i * shrink] * share - 0.5F;
    }
    free(sums);
}

/* A cell on the outline starts from its coverage, which places the outline within it. The others of
 * its row are then so far along that row. */
static void measure_row(const float *levels, int width, float *restrict distances)
{
    int on_outline = 0;
#pragma omp simd reduction(| : on_outline)
    for (int i = 0; i < width; i++) {
        int inside = (levels[i] > 0) + (levels[i - 1] > 0) + (levels[i + 1] > 0) +
                     (levels[i - width] > 0) + (levels[i + width] > 0);
        int is_on = (inside > 0) & (inside < 5);
        float own = fabsf(levels[i]);
        distances[i] = is_on ? own : FAR;
        on_outline |= is_on;
    }
    for (int i = 0, last = -1; on_outline && i <= width; i++) {
        if (i < width && distances[i] == FAR)
            continue;
        float left = last < 0 ? FAR : distances[last] - (float)last,
              right = i < width ? distances[i] + (float)i : 2 * FAR;
#pragma omp simd
        for (int n = last + 1; n < i; n++)
            distances[n] = pc_minf(left + (float)n, right - (float)n);
        last = i;
    }
}

/* A chamfer path may take its steps along the row first. Two of these sweeps add the rest. */
static void sweep(float *distances, int width, int height, int way)
{
    const float diagonal = 1.414F;
    for (int j = 1; j < height; j++) {
        float *restrict row = &distances[(way > 0 ? j : height - 1 - j) * width];
        const float *restrict before = row - way * width;
#pragma omp simd
        for (int i = 1; i < width - 1; i++)
            row[i] = pc_minf(pc_minf(row[i], before[i] + 1),
                             pc_minf(before[i - 1], before[i + 1]) + diagonal);
        row[0] = pc_minf(row[0], row[1] + 1);
        row[width - 1] = pc_minf(row[width - 1], row[width - 2] + 1);
    }
}

static void transform(struct pc_mask_cone *cone, const struct pc_image *mask, float unit)
{
    int shrink = cone->shrink;
    struct pc_window box = mask->window;
    box = cone->window =
        pc_window_grown((struct pc_window){box.left / shrink, box.top / shrink,
                                           box.width / shrink + 2, box.height / shrink + 2},
                        MARGIN);
    int count = box.width * box.height;
    float *levels = PC_NEW(float, count), *distances = PC_RESERVE(cone->distances, count);
    find_levels(cone, mask, levels);
    for (int i = 0; i < box.width; i++)
        distances[i] = distances[count - 1 - i] = FAR;
    for (int j = 1; j + 1 < box.height; j++)
        measure_row(&levels[j * box.width], box.width, &distances[j * box.width]);
    sweep(distances, box.width, box.height, 1);
    sweep(distances, box.width, box.height, -1);
    for (int n = 0; n < count; n++)
        distances[n] *= levels[n] > 0 ? unit : -unit;
    free(levels);
}

void pc_mask_cones_set(struct pc_mask_cones *cones, const struct pc_cameras *cameras,
                       const struct pc_image_set *masks, pc_vec3 middle)
{
    cones->cameras = cameras;
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < cameras->count; c++) {
        const struct pc_camera *camera = &cameras->items[c];
        float pixels = cones->voxel * pc_camera_focal(camera) / pc_distance(camera->centre, middle);
        struct pc_mask_cone *cone = &cones->items[c];
        cone->shrink = (int)pc_clampf(CELL_SIZE * pixels + 0.5F, 1, MOST_SHRINK);
        transform(cone, &masks->images[c],
                  (float)cone->shrink / (pc_camera_focal(camera) * cones->voxel));
    }
}

void pc_mask_cones_free(struct pc_mask_cones *cones)
{
    for (int c = 0; c < PC_MAX_CAMERAS; c++)
        free(cones->items[c].distances);
}

void pc_mask_cones_sample(const struct pc_mask_cones *cones, struct pc_cone_query query,
                          const pc_vec3 *points, int count, float *values)
{
#pragma omp parallel for schedule(dynamic)
    for (int first = 0; first < count; first += BATCH)
        PC_DISPATCH(pc_cone_depth_kernel)
    (cones, query, points + first, pc_min(BATCH, count - first), values + first);
}
