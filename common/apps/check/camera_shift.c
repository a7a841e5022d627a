/* Block matching by the sum of absolute differences (SAD) of gradients, so that exposure does not
 * matter. Blocks with a distinct minimum vote for having moved or stayed. A subject moves only some
 * of them, and not alike. */
#include "apps/check/camera_shift.h"

#include "base/memory.h"
#include "math/statistics.h"

enum { BLOCKS_ACROSS = 8, REACH = 20, SKIP = 2 };

/* A block has moved if its least SAD is under this share of the SAD at no shift. */
static const float SAD_RATIO = 0.65F;
/* Of all the blocks, and of those that vote. */
static const float LEAST_MOVED = 0.25F, LEAST_MAJORITY = 0.7F;

/* Two bytes a pixel. */
static uint8_t *gradients_of(const struct pc_image *picture)
{
    int width = picture->full_width, count = width * picture->full_height;
    uint8_t *gradients = PC_NEW(uint8_t, 2 * count);
    for (int i = width; i < count - width; i++)
        for (int axis = 0; axis < 2; axis++) {
            const uint8_t *a = &picture->pixels[3 * (i + (axis ? width : 1))],
                          *b = &picture->pixels[3 * (i - (axis ? width : 1))];
            gradients[2 * i + axis] =
                (uint8_t)pc_clamp(128 + a[0] + a[1] + a[2] - b[0] - b[1] - b[2], 0, 255);
        }
    return gradients;
}

static int block_sad(const uint8_t *before, const uint8_t *after, int width, struct pc_window block,
                     int x, int y)
{
    int sum = 0;
    for (int row = block.top; row < block.top + block.height; row += SKIP) {
        const uint8_t *a = before + 2 * (row * width + block.left),
                      *b = after + 2 * ((row + y) * width + block.left + x);
        for (int i = 0; i < 2 * block.width; i++)
            sum += abs(a[i] - b[i]);
    }
    return sum;
}

/* False if the SAD has no distinct minimum, as on a plain wall. */
static bool match_block(const uint8_t *before, const uint8_t *after, int width,
                        struct pc_window block, pc_vec2 *shift)
{
    int unshifted = block_sad(before, after, width, block, 0, 0), least = unshifted;
    float mean = 0;
    pc_vec2 best = *shift = (pc_vec2){0};
    bool is_static = true; /* the usual case, which needs no full search */
    for (int i = 0; i < 4 && is_static; i++)
        is_static = (float)unshifted < SAD_RATIO * (float)block_sad(before, after, width, block,
                                                                    i % 2 ? 2 : -2, i / 2 ? 2 : -2);
    if (is_static)
        return true;
    for (int y = -REACH; y <= REACH; y++)
        for (int x = -REACH; x <= REACH; x++) {
            int sum = block_sad(before, after, width, block, x, y);
            mean += (float)sum / pc_square(2 * REACH + 1);
            if (sum < least)
                least = sum, best = (pc_vec2){(float)x, (float)y};
        }
    *shift = (float)least < SAD_RATIO * (float)unshifted ? best : (pc_vec2){0};
    return (float)least < SAD_RATIO * mean;
}

float pc_background_shift(const struct pc_image *before, const struct pc_image *after)
{
    enum { BLOCK_COUNT = BLOCKS_ACROSS * BLOCKS_ACROSS };
    int width = before->full_width, across = (width - 2 * REACH) / BLOCKS_ACROSS;
    int down = (before->full_height - 2 * REACH) / BLOCKS_ACROSS, voters = 0, moved = 0;
    if (across < 4 || down < 4)
        return 0;
    uint8_t *a = gradients_of(before), *b = gradients_of(after);
    pc_vec2 shifts[BLOCK_COUNT];
    float xs[BLOCK_COUNT], ys[BLOCK_COUNT];
    for (int i = 0; i < BLOCK_COUNT; i++) {
        struct pc_window block = {REACH + i % BLOCKS_ACROSS * across,
                                  REACH + i / BLOCKS_ACROSS * down, across, down};
        if (match_block(a, b, width, block, &shifts[voters]))
            xs[voters] = shifts[voters].x, ys[voters] = shifts[voters].y, voters++;
    }
    PC_FREE(a, b);
    pc_vec2 median = {pc_quantile(xs, voters, 0.5F), pc_quantile(ys, voters, 0.5F)};
    float length = hypotf(median.x, median.y);
    for (int i = 0; i < voters; i++)
        moved += hypotf(shifts[i].x - median.x, shifts[i].y - median.y) < length / 2;
    return (float)moved >= LEAST_MOVED * BLOCK_COUNT &&
                   (float)moved >= LEAST_MAJORITY * (float)voters
               ? length
               : 0;
}
