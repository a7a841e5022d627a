#include "image/thumbnail.h"

#include "image/decoded_picture.h"

enum { SIDE = PC_THUMBNAIL_SIDE, BLOCK = 8, SAMPLES = 4 /* along a cell's side */ };

/* A block has detail if its mean step from cell to cell is this share of its level, and more than
 * noise leaves of a level. */
static const float LEAST_CONTRAST = 0.012F, LEAST_STEP = 0.5F;

/* A cell has changed by this share of the picture's range, within limits in levels. */
static const float CHANGE_SHARE = 0.05F, LEAST_CHANGE = 3, MOST_CHANGE = 8;

static bool is_textured(const struct pc_thumbnail *thumbnail, int left, int top)
{
    float steps = 0, levels = 0;
    for (int y = top; y < top + BLOCK - 1; y++)
        for (int x = left; x < left + BLOCK - 1; x++) {
            float cell = thumbnail->cells[y][x];
            steps +=
                fabsf(thumbnail->cells[y][x + 1] - cell) + fabsf(thumbnail->cells[y + 1][x] - cell);
            levels += cell;
        }
    return steps / 2 > pc_maxf(LEAST_CONTRAST * levels, LEAST_STEP * (BLOCK - 1) * (BLOCK - 1));
}

static void summarise(struct pc_thumbnail *thumbnail)
{
    float sum = 0, low = UINT8_MAX, high = 0;
    for (int y = 0; y < SIDE; y++)
        for (int x = 0; x < SIDE; x++) {
            float cell = thumbnail->cells[y][x];
            sum += cell, low = pc_minf(low, cell), high = pc_maxf(high, cell);
        }
    thumbnail->mean = sum / (SIDE * SIDE);
    thumbnail->range = high - low;
    thumbnail->textured = 0;
    for (int top = 0; top < SIDE; top += BLOCK)
        for (int left = 0; left < SIDE; left += BLOCK)
            thumbnail->textured += is_textured(thumbnail, left, top);
}

static int sample_at(int index, int length)
{
    return (2 * index + 1) * length / (2 * SIDE * SAMPLES);
}

static inline void add_lines(const uint8_t *const *lines, int line_count, const int *offsets,
                             int count, int *restrict sums)
{
    for (int i = 0; i < count; i++)
        for (int j = 0; j < line_count; j++)
            sums[i] += lines[j][offsets[i]];
}

static void set_row(struct pc_thumbnail *thumbnail, int row, const int *sums, enum pc_turn turn)
{
    for (int column = 0; column < SIDE; column++) {
        int sum = 0, x = turn & PC_TRANSPOSE ? row : column, y = row + column - x;
        for (int i = 0; i < SAMPLES; i++)
            sum += sums[column * SAMPLES + i];
        thumbnail->cells[turn & PC_FLIP_Y ? SIDE - 1 - y : y][turn & PC_FLIP_X ? SIDE - 1 - x : x] =
            (float)sum / (SAMPLES * SAMPLES);
    }
}

/* Green stands for the brightness. A cell's rows are summed first, as they share their columns. */
static void sample_pixels(const struct pc_image *image, enum pc_turn turn,
                          struct pc_thumbnail *thumbnail)
{
    struct pc_window window = image->window;
    int channels = pc_channels(image), offsets[SIDE * SAMPLES], first = 0, end = 0;
    for (int i = 0; i < SIDE * SAMPLES; i++) {
        int x = sample_at(i, image->full_width) - window.left;
        offsets[i] = x * channels + channels / 2;
        first += x < 0, end += x < window.width;
    }
    for (int row = 0; row < SIDE; row++) {
        const uint8_t *lines[SAMPLES];
        int line_count = 0, sums[SIDE * SAMPLES] = {0};
        for (int j = row * SAMPLES; j < (row + 1) * SAMPLES; j++) {
            int y = sample_at(j, image->full_height);
            if (pc_window_holds(window, window.left, y))
                lines[line_count++] = pc_pixel(image, window.left, y);
        }
        if (line_count == SAMPLES) /* the usual case, which is unrolled */
            add_lines(lines, SAMPLES, offsets + first, end - first, sums + first);
        else
            add_lines(lines, line_count, offsets + first, end - first, sums + first);
        set_row(thumbnail, row, sums, turn);
    }
}

static float source_of(int index, bool flips, float zoom)
{
    const float middle = (SIDE - 1) / 2.0F;
    return pc_clampf(middle + ((float)index - middle) / (flips ? -zoom : zoom), 0, SIDE - 1.001F);
}

/* Converts only the rows that are sampled, as they lie in the planes, and turns the cells. */
static void sample_planes(const struct pc_decoded_picture *decoded, struct pc_thumbnail *thumbnail)
{
    int offsets[SIDE * SAMPLES];
    for (int i = 0; i < SIDE * SAMPLES; i++)
        offsets[i] = 3 * sample_at(i, decoded->width) + 1;
    struct pc_image line = {0};
    for (int row = 0; row < SIDE; row++) {
        int sums[SIDE * SAMPLES] = {0};
        for (int j = row * SAMPLES; j < (row + 1) * SAMPLES; j++) {
            int y = sample_at(j, decoded->height);
            pc_convert_planes(decoded, (struct pc_window){0, y, decoded->width, 1}, &line);
            add_lines((const uint8_t *[]){line.pixels}, 1, offsets, SIDE * SAMPLES, sums);
        }
        set_row(thumbnail, row, sums, decoded->turn);
    }
    pc_image_free(&line);
}

static void stretch_luma(const struct pc_yuv_planes *yuv, struct pc_thumbnail *thumbnail)
{
    float black = yuv->zero.x, gain = UINT8_MAX * yuv->rgb_from_yuv.y.x;
    for (int y = 0; y < SIDE; y++)
        for (int x = 0; x < SIDE; x++)
            thumbnail->cells[y][x] =
                pc_clampf(gain * (thumbnail->cells[y][x] - black), 0, UINT8_MAX);
}

void pc_thumbnail_of(const struct pc_image *image, struct pc_thumbnail *thumbnail)
{
    struct pc_image luma;
    if (pc_borrow_luma(image, &luma)) {
        sample_pixels(&luma, image->decoded->turn, thumbnail);
        stretch_luma(&image->decoded->yuv, thumbnail);
    } else if (image->decoded) {
        sample_planes(image->decoded, thumbnail);
    } else {
        sample_pixels(image, PC_UNTURNED, thumbnail);
    }
    summarise(thumbnail);
}

void pc_thumbnail_warp(const struct pc_thumbnail *from, enum pc_turn flips, float zoom,
                       struct pc_thumbnail *to)
{
    int lefts[SIDE];
    float across[SIDE], line[SIDE];
    for (int column = 0; column < SIDE; column++) {
        float x = source_of(column, flips & PC_FLIP_X, zoom);
        lefts[column] = (int)x, across[column] = x - (float)lefts[column];
    }
    for (int row = 0; row < SIDE; row++) {
        float y = source_of(row, flips & PC_FLIP_Y, zoom), down = y - floorf(y);
        const float *above = from->cells[(int)y], *below = from->cells[(int)y + 1];
        for (int i = 0; i < SIDE; i++)
            line[i] = above[i] + down * (below[i] - above[i]);
        for (int column = 0; column < SIDE; column++) {
            const float *pair = &line[lefts[column]];
            to->cells[row][column] = pair[0] + across[column] * (pair[1] - pair[0]);
        }
    }
    to->mean = from->mean, to->range = from->range, to->textured = from->textured;
}

static inline float step_within(float from, float to, float limit)
{
    return pc_clampf(to - from, -limit, limit);
}

/* Gradients are clipped, or an actor's outline would outweigh the whole background.
 * Each column has its own sums, so that the loop is vectorised without reordering any. */
float pc_thumbnail_correlation(const struct pc_thumbnail *a, const struct pc_thumbnail *b)
{
    enum { STEP = 2 }; /* cells; a gradient over one is mostly aliasing */
    const float clip_share = 0.04F;
    float a_limit = clip_share * a->range, b_limit = clip_share * b->range;
    float products[SIDE] = {0}, a_squares[SIDE] = {0}, b_squares[SIDE] = {0};
    for (int y = 0; y < SIDE - STEP; y++)
        for (int x = 0; x < SIDE - STEP; x++) {
            float ax = step_within(a->cells[y][x], a->cells[y][x + STEP], a_limit);
            float ay = step_within(a->cells[y][x], a->cells[y + STEP][x], a_limit);
            float bx = step_within(b->cells[y][x], b->cells[y][x + STEP], b_limit);
            float by = step_within(b->cells[y][x], b->cells[y + STEP][x], b_limit);
            products[x] += ax * bx + ay * by;
            a_squares[x] += ax * ax + ay * ay;
            b_squares[x] += bx * bx + by * by;
        }
    float product = 0, a_square = 1, b_square = 1;
    for (int x = 0; x < SIDE; x++)
        product += products[x], a_square += a_squares[x], b_square += b_squares[x];
    return product / sqrtf(a_square * b_square);
}

struct pc_thumbnail_change pc_thumbnail_change(const struct pc_thumbnail *before,
                                               const struct pc_thumbnail *after)
{
    float least = pc_clampf(CHANGE_SHARE * after->range, LEAST_CHANGE, MOST_CHANGE), sum = 0;
    int count = 0, xs = 0, ys = 0, squares = 0;
    for (int y = 0; y < SIDE; y++)
        for (int x = 0; x < SIDE; x++) {
            float difference = fabsf(after->cells[y][x] - before->cells[y][x]);
            sum += difference;
            if (difference > least)
                count++, xs += x, ys += y, squares += x * x + y * y;
        }
    float share = 1 / (float)pc_max(count, 1), x = (float)xs * share, y = (float)ys * share;
    return (struct pc_thumbnail_change){sum / (SIDE * SIDE),
                                        count,
                                        {(x + 0.5F) / SIDE, (y + 0.5F) / SIDE},
                                        sqrtf(pc_maxf((float)squares * share - x * x - y * y, 0)) /
                                            SIDE};
}
