/* A temporal median would keep a subject who covers a pixel more than half the time, so this takes
 * the mode. A block of the stage repeats to within the noise, and a block of a moving subject
 * hardly ever does. Two frames match in a block if they agree there and in the blocks around, and
 * the stage is the frame with the most matches. Consecutive matches count for less: the subject may
 * have paused. Blocks without a clear winner are filled by region growing: each takes a frame whose
 * colour continues that of its solved neighbours. If there is none, the stage was never seen there,
 * and their colour is inpainted. */
#include "methods/segment/stage_estimator.h"

#include <limits.h>

#include "base/memory.h"
#include "image/gain.h"
#include "image/resize.h"
#include "math/statistics.h"

enum { BLOCK = 3, LIMIT_SAMPLES = 1001 };

/* Enough to trust a colour unlike its neighbours: two visits, of three frames in all. */
enum { SEEN_VOTES = 7 };

/* Matching blocks differ by at most this multiple of the median, plus so many levels. */
static const float MATCH_FACTOR = 2, MATCH_SLACK = 1.5F;

/* A winner is clear with this share of all the votes. Colours continue within so many levels. */
static const float SURE_SHARE = 0.5F, LIKE_COLOUR = 40;

/* What the end of a shadow multiplies a colour by, and the angle by which it may turn it. */
static const float LEAST_LIGHT = 1.1F, MOST_LIGHT = 2.2F, SAME_HUE = 0.03F;

void pc_stage_estimator_free(struct pc_stage_estimator *stage)
{
    for (int i = 0; i < stage->count; i++)
        pc_image_free(&stage->thumbnails[i]);
    PC_FREE(stage->stage_frames, stage->hidden_frames, stage->colours);
}

/* The stage fills most of the picture, so the median ratio is the exposure's. */
static pc_vec3 gain_between(const struct pc_image *from, const struct pc_image *to)
{
    enum { SAMPLES = 2000 };
    struct pc_gain_ratios ratios = {0};
    for (long i = 0, pixels = to->full_width * to->full_height; i < SAMPLES; i++) {
        long at = 3 * (i * pixels / SAMPLES);
        const uint8_t *a = &from->pixels[at], *b = &to->pixels[at];
        pc_gain_ratios_add(&ratios, (pc_vec3){a[0], a[1], a[2]}, (pc_vec3){b[0], b[1], b[2]});
    }
    return pc_median_gain(&ratios, 1, (pc_vec3){1, 1, 1});
}

void pc_stage_match_exposure(const struct pc_stage_estimator *stage, int frame,
                             struct pc_image *picture)
{
    uint8_t levels[3][256];
    for (int i = 0; i < 3 * 256; i++)
        levels[i / 256][i % 256] = (uint8_t)pc_minf(
            pc_component(stage->gains[frame], i / 256) * (float)(i % 256) + 0.5F, 255);
    for (uint8_t *at = picture->pixels, *end = at + pc_image_bytes(picture); at < end; at += 3)
        for (int c = 0; c < 3; c++)
            at[c] = levels[c][at[c]];
}

/* A soft mask's outline is rough, so a block is hidden if anyone may be in it or next to it. */
static void mark_hidden(struct pc_stage_estimator *stage, int frame, const struct pc_image *people)
{
    enum { LEAST_BELIEF = 32 };
    for (int y = 0; y < people->full_height; y++)
        for (int x = 0; x < people->full_width; x++)
            for (int n = 0; n < 4 && *pc_pixel(people, x, y) >= LEAST_BELIEF; n++) {
                int column = pc_clamp((x + (n & 1 ? 1 : -1)) / BLOCK, 0, stage->columns - 1);
                int row = pc_clamp((y + (n & 2 ? 1 : -1)) / BLOCK, 0, stage->rows - 1);
                stage->hidden_frames[row * stage->columns + column] |= 1U << frame;
            }
}

void pc_stage_estimator_add(struct pc_stage_estimator *stage, const struct pc_image *picture,
                            const struct pc_image *people)
{
    int frame = stage->count++;
    struct pc_image *thumbnail = &stage->thumbnails[frame], *first = stage->thumbnails;
    pc_image_shrink(picture, PC_STAGE_THUMBNAIL_SIDE, thumbnail);
    stage->gains[frame] = gain_between(thumbnail, first);
    pc_stage_match_exposure(stage, frame, thumbnail);
    stage->columns = (first->full_width + BLOCK - 1) / BLOCK;
    stage->rows = (first->full_height + BLOCK - 1) / BLOCK;
    if (frame == 0)
        stage->hidden_frames = PC_NEW(uint32_t, stage->columns * stage->rows);
    if (people)
        mark_hidden(stage, frame, people);
}

struct pc_window pc_stage_block(const struct pc_stage_estimator *stage, int block, int width,
                                int height)
{
    int across = stage->thumbnails[0].full_width, down = stage->thumbnails[0].full_height;
    int x = block % stage->columns * BLOCK, y = block / stage->columns * BLOCK;
    int left = x * width / across, top = y * height / down;
    return (struct pc_window){left, top, pc_min(x + BLOCK, across) * width / across - left,
                              pc_min(y + BLOCK, down) * height / down - top};
}

/* The mean absolute difference in each block. */
static void compare(const struct pc_stage_estimator *stage, int i, int j, float *differences)
{
    const struct pc_image *a = &stage->thumbnails[i], *b = &stage->thumbnails[j];
    uint16_t sums[3 * (PC_STAGE_THUMBNAIL_SIDE + BLOCK)];
    for (int row = 0; row < stage->rows; row++) {
        PC_ZERO(sums, PC_COUNT(sums));
        for (int y = row * BLOCK; y < pc_min((row + 1) * BLOCK, a->full_height); y++) {
            const uint8_t *p = pc_pixel(a, 0, y), *q = pc_pixel(b, 0, y);
            for (int k = 0; k < 3 * a->full_width; k++)
                sums[k] = (uint16_t)(sums[k] + abs(p[k] - q[k]));
        }
        for (int column = 0; column < stage->columns; column++) {
            int sum = 0;
            for (int k = 0; k < 3 * BLOCK; k++)
                sum += sums[3 * BLOCK * column + k];
            differences[row * stage->columns + column] = (float)sum / (3 * BLOCK * BLOCK);
        }
    }
}

/* The frames in which the block and those around it match frame i's. */
static uint32_t matches_around(const struct pc_stage_estimator *stage, const uint32_t *matches,
                               int block, int i)
{
    int column = block % stage->columns, row = block / stage->columns;
    uint32_t shared = UINT32_MAX;
    for (int y = pc_max(row - 1, 0); y <= pc_min(row + 1, stage->rows - 1); y++)
        for (int x = pc_max(column - 1, 0); x <= pc_min(column + 1, stage->columns - 1); x++)
            shared &= matches[(y * stage->columns + x) * PC_MAX_STAGE_FRAMES + i];
    return shared;
}

/* Each frame counts one, and each separate visit more. */
static int votes_of(uint32_t frames)
{
    enum { FOR_A_VISIT = 2 };
    return __builtin_popcount(frames) + FOR_A_VISIT * __builtin_popcount(frames & ~(frames << 1));
}

static uint32_t *find_matches(const struct pc_stage_estimator *stage)
{
    int block_count = stage->columns * stage->rows;
    uint32_t *matches = PC_NEW(uint32_t, block_count * PC_MAX_STAGE_FRAMES);
    float *differences = PC_NEW(float, block_count), sample[LIMIT_SAMPLES];
    for (int i = 0; i < stage->count; i++)
        for (int j = 0; j <= i; j++) {
            compare(stage, i, j, differences);
            for (long s = 0; s < LIMIT_SAMPLES; s++)
                sample[s] = differences[s * block_count / LIMIT_SAMPLES];
            float limit = MATCH_FACTOR * pc_quantile(sample, LIMIT_SAMPLES, 0.5F) + MATCH_SLACK;
            for (int block = 0; block < block_count; block++) {
                uint32_t is_match = differences[block] <= limit &&
                                    !(stage->hidden_frames[block] & (1U << i | 1U << j));
                matches[block * PC_MAX_STAGE_FRAMES + i] |= is_match << j;
                matches[block * PC_MAX_STAGE_FRAMES + j] |= is_match << i;
            }
        }
    free(differences);
    return matches;
}

static pc_vec3 colour_of(const struct pc_stage_estimator *stage, int block, int i)
{
    const struct pc_image *thumbnail = &stage->thumbnails[i];
    int x = block % stage->columns * BLOCK, y = block / stage->columns * BLOCK;
    return pc_sample_rgb(thumbnail, (float)x + (BLOCK - 1) / 2.0F, (float)y + (BLOCK - 1) / 2.0F);
}

/* Chooses among the frames whose colour there is near one of some others, if any are given. Returns
 * the frames in which the blocks around agree too. */
static uint32_t choose_frames(struct pc_stage_estimator *stage, const uint32_t *matches, int block,
                              const pc_vec3 *near, int near_count)
{
    enum { AROUND_WEIGHT = 8 }; /* the block's own matches break a tie */
    uint32_t support = stage->stage_frames[block] = 0;
    for (int i = 0, most = 0; i < stage->count; i++) {
        uint32_t own = matches[block * PC_MAX_STAGE_FRAMES + i],
                 around = matches_around(stage, matches, block, i);
        int votes = AROUND_WEIGHT * votes_of(around) + votes_of(own);
        bool fits = !near_count;
        for (int n = 0; votes > most && n < near_count; n++)
            fits |= __builtin_popcount(own) > 1 &&
                    pc_distance(colour_of(stage, block, i), near[n]) < LIKE_COLOUR;
        if (fits && votes > most) {
            most = votes, support = around;
            stage->stage_frames[block] = own;
            stage->colours[block] = colour_of(stage, block, i);
        }
    }
    return support;
}

/* A shadow repeats as exactly as the stage, so the same colour in more light wins if it is seen. */
static void prefer_unshadowed(struct pc_stage_estimator *stage, const uint32_t *matches, int block)
{
    for (int i = 0; i < stage->count; i++) {
        uint32_t own = matches[block * PC_MAX_STAGE_FRAMES + i];
        if (own & stage->stage_frames[block] || __builtin_popcount(own) < 2)
            continue;
        pc_vec3 known = stage->colours[block], other = colour_of(stage, block, i);
        float light = pc_length(other) / pc_length(known);
        if (light > LEAST_LIGHT && light < MOST_LIGHT &&
            pc_distance(pc_unit(other), pc_unit(known)) < SAME_HUE) {
            stage->stage_frames[block] = own;
            stage->colours[block] = other;
        }
    }
}

/* Solves the open blocks that touch ones solved before this round. False if there are none. */
static bool grow_region(struct pc_stage_estimator *stage, const uint32_t *matches, int *rounds,
                        int round)
{
    bool has_grown = false;
    for (int block = 0; block < stage->columns * stage->rows; block++) {
        int column = block % stage->columns, count = 0;
        const int sides[] = {column ? block - 1 : -1, column + 1 < stage->columns ? block + 1 : -1,
                             block - stage->columns, block + stage->columns};
        pc_vec3 near[PC_COUNT(sides)], sum = {0};
        for (int s = 0; rounds[block] > round && s < PC_COUNT(sides); s++)
            if (sides[s] >= 0 && sides[s] < stage->columns * stage->rows &&
                rounds[sides[s]] < round)
                sum = pc_add(sum, near[count++] = stage->colours[sides[s]]);
        if (!count)
            continue;
        choose_frames(stage, matches, block, near, count);
        if (!stage->stage_frames[block] &&
            votes_of(choose_frames(stage, matches, block, NULL, 0)) < SEEN_VOTES) {
            stage->stage_frames[block] = 0;
            stage->colours[block] = pc_scale(sum, 1 / (float)count);
        }
        rounds[block] = round;
        has_grown = true;
    }
    return has_grown;
}

void pc_stage_estimator_solve(struct pc_stage_estimator *stage)
{
    int block_count = stage->columns * stage->rows, *rounds = PC_NEW(int, block_count);
    uint32_t *matches = find_matches(stage);
    stage->stage_frames = PC_NEW(uint32_t, block_count);
    stage->colours = PC_NEW(pc_vec3, block_count);
    for (int block = 0; block < block_count; block++)
        rounds[block] = (float)votes_of(choose_frames(stage, matches, block, NULL, 0)) <
                                SURE_SHARE * (float)(stage->count + 2)
                            ? INT_MAX
                            : 0;
    for (int round = 1; grow_region(stage, matches, rounds, round);)
        round++;
    for (int block = 0; block < block_count; block++)
        prefer_unshadowed(stage, matches, block);
    PC_FREE(matches, rounds);
}
