#include "methods/segment/guided_filter.h"

#include "base/memory.h"
#include "image/sample.h"
#include "math/float4.h"
#include "math/matrix.h"

/* The root of epsilon, in levels: a weaker edge is noise, and the mask is only smoothed there. */
static const float LEAST_CONTRAST = 6;

/* A square whose mean is within so many levels of 0 or 255 has no outline. */
static const float FLAT = 3;

struct pc_guided_cell {
    float area, mask_sum;
    bool has_moments, is_on_outline;
    pc_float4 moments[4]; /* the sums of (I, p) times red, green, blue and 1 */
    pc_float4 model;      /* (a, b) */
};

static struct pc_guided_cell *cell_at(const struct pc_guided_filter *filter, int i, int j)
{
    return &filter->cells[pc_clamp(j, 0, filter->rows - 1) * filter->columns +
                          pc_clamp(i, 0, filter->columns - 1)];
}

static struct pc_window pixels_of(const struct pc_guided_filter *filter, struct pc_window window,
                                  int i, int j)
{
    int side = filter->side;
    return pc_window_overlap(
        window, (struct pc_window){window.left + i * side, window.top + j * side, side, side});
}

/* About mid-grey, which keeps the sums of squares small. */
static pc_float4 centred(const uint8_t *rgb, float last)
{
    return (pc_float4){rgb[0], rgb[1], rgb[2], last} - (pc_float4){128, 128, 128, 0};
}

static void sum_mask(struct pc_guided_filter *filter, const struct pc_image *mask)
{
    struct pc_window window = mask->window;
    for (int y = 0; y < window.height; y++) {
        const uint8_t *row = pc_pixel(mask, window.left, window.top + y);
        struct pc_guided_cell *cell = cell_at(filter, 0, y / filter->side);
        for (int x = 0; x < window.width; cell++) {
            int sum = 0, end = pc_min(x + filter->side, window.width);
            cell->area += (float)(end - x);
            while (x < end)
                sum += row[x++];
            cell->mask_sum += (float)sum;
        }
    }
}

static const pc_float4 *moments_of(struct pc_guided_filter *filter, const struct pc_image *picture,
                                   const struct pc_image *mask, int i, int j)
{
    i = pc_clamp(i, 0, filter->columns - 1);
    j = pc_clamp(j, 0, filter->rows - 1);
    struct pc_guided_cell *cell = cell_at(filter, i, j);
    if (cell->has_moments)
        return cell->moments;
    cell->has_moments = true;
    struct pc_window box = pixels_of(filter, mask->window, i, j);
    for (int y = box.top; y < box.top + box.height; y++)
        for (int x = box.left; x < box.left + box.width; x++) {
            pc_float4 pixel = centred(pc_pixel(picture, x, y), *pc_pixel(mask, x, y));
            for (int k = 0; k < 3; k++)
                cell->moments[k] += pixel[k] * pixel;
            cell->moments[3] += pixel;
        }
    return cell->moments;
}

/* a = (cov(I, I) + epsilon)^-1 cov(I, p), and b = mean(p) - a . mean(I). */
static void fit_model(struct pc_guided_filter *filter, const struct pc_image *picture,
                      const struct pc_image *mask, int i, int j)
{
    struct pc_guided_cell *cell = cell_at(filter, i, j);
    float area = 0, mask_sum = 0;
    for (int n = 0; n < 9; n++) {
        const struct pc_guided_cell *near = cell_at(filter, i + n % 3 - 1, j + n / 3 - 1);
        area += near->area;
        mask_sum += near->mask_sum;
    }
    cell->model = (pc_float4){0, 0, 0, mask_sum / area};
    cell->is_on_outline = mask_sum > FLAT * area && mask_sum < (255 - FLAT) * area;
    if (!cell->is_on_outline)
        return;

    pc_float4 rows[4] = {0};
    for (int n = 0; n < 9; n++) {
        const pc_float4 *sums = moments_of(filter, picture, mask, i + n % 3 - 1, j + n / 3 - 1);
        for (int k = 0; k < 4; k++)
            rows[k] += sums[k];
    }
    pc_float4 mean = rows[3] / area;
    for (int k = 0; k < 3; k++) {
        rows[k] = rows[k] / area - mean[k] * mean;
        rows[k][k] += pc_square(LEAST_CONTRAST);
    }
    pc_vec3 a;
    if (pc_solve3((pc_mat3){pc_vec3_of(rows[0]), pc_vec3_of(rows[1]), pc_vec3_of(rows[2])},
                  (pc_vec3){rows[0][3], rows[1][3], rows[2][3]}, &a))
        cell->model = (pc_float4){a.x, a.y, a.z, mean[3] - pc_dot(a, pc_vec3_of(mean))};
}

static void apply_models(const struct pc_guided_filter *filter, const struct pc_image *picture,
                         struct pc_image *mask, struct pc_window box)
{
    float scale = 1 / (float)filter->side;
    for (int y = box.top; y < box.top + box.height; y++)
        for (int x = box.left; x < box.left + box.width; x++) {
            struct pc_bilinear at =
                pc_bilinear_at(((float)(x - mask->window.left) + 0.5F) * scale - 0.5F,
                               ((float)(y - mask->window.top) + 0.5F) * scale - 0.5F);
            pc_float4 above = cell_at(filter, at.i, at.j)->model * (1 - at.u) +
                              cell_at(filter, at.i + 1, at.j)->model * at.u;
            pc_float4 below = cell_at(filter, at.i, at.j + 1)->model * (1 - at.u) +
                              cell_at(filter, at.i + 1, at.j + 1)->model * at.u;
            pc_float4 model = above + (below - above) * at.v;
            float value = pc_float4_sum(model * centred(pc_pixel(picture, x, y), 1));
            *pc_pixel(mask, x, y) = (uint8_t)pc_clampf(value + 0.5F, 0, 255);
        }
}

void pc_guided_filter(struct pc_guided_filter *filter, const struct pc_image *picture, int side,
                      struct pc_image *mask)
{
    filter->side = side;
    int columns = filter->columns = (mask->window.width + side - 1) / side;
    int rows = filter->rows = (mask->window.height + side - 1) / side;
    PC_RESERVE(filter->cells, columns * rows);
    PC_ZERO(filter->cells, columns * rows);
    sum_mask(filter, mask);
    for (int j = 0; j < rows; j++)
        for (int i = 0; i < columns; i++)
            fit_model(filter, picture, mask, i, j);
    for (int j = 0; j < rows; j++)
        for (int i = 0; i < columns; i++)
            if (cell_at(filter, i, j)->is_on_outline)
                apply_models(filter, picture, mask, pixels_of(filter, mask->window, i, j));
}
