#include "methods/corners/junction.h"

#include <stdlib.h>

#include "methods/corners/luma.h"
#include "solve/cholesky.h"

/* In squares: how far each edge is followed, and how far a junction is sought. */
static const float ARM = 0.45F, SEARCH_STEP = 0.07F, MOST_SHIFT = 0.3F;

static const float LEAST_WIDTH = 3, MARKER_WIDTH = 20; /* of a square, in texels */
static const float LEAST_CONTRAST = 4;                 /* grey levels */
static const float WEAKEST_ARM = 0.3F;                 /* of the mean contrast */

/* What half a turn may change, as a share of the deviation of the brightness. */
static const float ROUGH_ASYMMETRY = 0.6F, FINE_ASYMMETRY = 0.45F;

static float length(pc_vec2 a)
{
    return sqrtf(a.x * a.x + a.y * a.y);
}

float pc_patch_width(const struct pc_board_patch *patch)
{
    return fabsf(pc_patch_area(patch)) / pc_maxf(length(patch->across), length(patch->down));
}

int pc_patch_level(const struct pc_board_patch *patch)
{
    int level = 0;
    while (level + 1 < PC_PYRAMID_LEVELS &&
           pc_patch_width(patch) >= MARKER_WIDTH * (float)(2 << level))
        level++;
    return level;
}

/* The white between a square's side and its marker, in squares. */
static float margin_of(const struct pc_board *board)
{
    return board->marker_bits ? (float)(1 - board->marker / board->square) / 2 : 0.3F;
}

/* The pixel that is `along` one of the two lines through the origin, and `aside` from it. */
static pc_vec2 arm_pixel(const struct pc_board_patch *patch, int line, float along, float aside)
{
    return line ? pc_patch_pixel(patch, aside, along) : pc_patch_pixel(patch, along, aside);
}

/* The pixels that a square spans at a right angle to that line. */
static float width_across(const struct pc_board_patch *patch, int line)
{
    return fabsf(pc_patch_area(patch)) / length(line ? patch->down : patch->across);
}

/* The contrast across one of the four edges. */
static float arm_contrast(const struct pc_pyramid *pyramid, int level, float margin,
                          const struct pc_board_patch *patch, int arm)
{
    static const float alongs[] = {0.2F, 0.4F};
    int line = arm / 2;
    float way = arm % 2 ? -1 : 1, texel = (float)(1 << level) / width_across(patch, line);
    float aside = way * pc_maxf(margin / 2, pc_minf(texel, 0.25F)), sum = 0;
    for (int i = 0; i < 2; i++)
        sum += pc_luma_at(pyramid, level, arm_pixel(patch, line, way * alongs[i], aside)) -
               pc_luma_at(pyramid, level, arm_pixel(patch, line, way * alongs[i], -aside));
    return sum / 2;
}

float pc_junction_contrast(const struct pc_pyramid *pyramid, const struct pc_board *board,
                           const struct pc_board_patch *patch)
{
    float mean = 0;
    for (int arm = 0; arm < 4; arm++)
        mean += arm_contrast(pyramid, pc_patch_level(patch), margin_of(board), patch, arm) / 4;
    return mean;
}

static float luma_and_gradient(const struct pc_pyramid *pyramid, int level, pc_vec2 at,
                               pc_vec2 *gradient)
{
    float half = (float)(1 << level) / 2;
    float a = pc_luma_at(pyramid, level, (pc_vec2){at.x - half, at.y - half});
    float b = pc_luma_at(pyramid, level, (pc_vec2){at.x + half, at.y - half});
    float c = pc_luma_at(pyramid, level, (pc_vec2){at.x - half, at.y + half});
    float d = pc_luma_at(pyramid, level, (pc_vec2){at.x + half, at.y + half});
    *gradient = (pc_vec2){(b + d - a - c) / (4 * half), (c + d - a - b) / (4 * half)};
    return (a + b + c + d) / 4;
}

static bool is_inside(const struct pc_pyramid *pyramid, pc_vec2 pixel, float margin)
{
    return pixel.x >= margin && pixel.y >= margin &&
           pixel.x <= (float)pyramid->window.width - 1 - margin &&
           pixel.y <= (float)pyramid->window.height - 1 - margin;
}

struct symmetry_sums {
    double hessian[4 * 4], gradient[4]; /* by c, then g */
    double count, squares, luma, luma_squares;
};

static void add_pair(const struct pc_pyramid *pyramid, int level,
                     const struct pc_board_patch *patch, float u, float v,
                     struct symmetry_sums *sums)
{
    pc_vec2 here = pc_patch_pixel(patch, u, v), there = pc_patch_pixel(patch, -u, -v), slopes[2];
    if (!is_inside(pyramid, here, 0.5F) || !is_inside(pyramid, there, 0.5F))
        return;
    float a = luma_and_gradient(pyramid, level, here, &slopes[0]);
    float b = luma_and_gradient(pyramid, level, there, &slopes[1]);
    const float row[4] = {slopes[0].x - slopes[1].x, slopes[0].y - slopes[1].y, -u * (a + b),
                          -v * (a + b)};
    for (int i = 0; i < 4; i++) {
        for (int j = 0; j <= i; j++)
            sums->hessian[4 * i + j] += row[i] * row[j];
        sums->gradient[i] -= row[i] * (a - b);
    }
    sums->count++;
    sums->squares += (a - b) * (a - b);
    sums->luma += (a + b) / 2;
    sums->luma_squares += (a * a + b * b) / 2;
}

/* Samples are a texel apart, but no more than `most` each way. Returns the asymmetry. */
static float make_symmetric(const struct pc_pyramid *pyramid, const struct pc_board *board,
                            int level, int most, float close_enough, struct pc_board_patch *patch)
{
    enum { MOST_STEPS = 8 };
    const double light_damping = 1.05;
    float texel = (float)(1 << level), reach = margin_of(board), asymmetry = INFINITY;
    if (board->marker_bits)
        reach += (1 - 2 * reach) / (float)(board->marker_bits + 2) / 4;
    for (int step = 0; step < MOST_STEPS; step++) {
        struct symmetry_sums sums = {0};
        for (int line = 0; line < 2; line++) {
            float arm_texels = ARM * length(line ? patch->down : patch->across) / texel;
            int alongs = pc_clamp((int)arm_texels, 3, most);
            int asides = pc_clamp((int)(2 * reach * width_across(patch, line) / texel), 4, most);
            for (int i = 0; i < alongs; i++)
                for (int j = 0; j < asides; j++) {
                    /* Each row is staggered, lest all samples fall alike between the texels. */
                    float stagger = 0.618F * (float)i + 0.5F;
                    float along = ARM * ((float)i + 0.5F) / (float)alongs;
                    float aside =
                        reach * (2 * ((float)j + stagger - floorf(stagger)) / (float)asides - 1);
                    add_pair(pyramid, level, patch, line ? aside : along, line ? along : aside,
                             &sums);
                }
        }
        sums.hessian[4 * 2 + 2] *= light_damping;
        sums.hessian[4 * 3 + 3] *= light_damping;
        if (!pc_cholesky_factorise(sums.hessian, 4))
            return INFINITY;
        pc_cholesky_solve(sums.hessian, 4, sums.gradient);
        pc_vec2 shift = {(float)sums.gradient[0], (float)sums.gradient[1]};
        patch->origin = (pc_vec2){patch->origin.x + shift.x, patch->origin.y + shift.y};
        asymmetry =
            (float)sqrt(sums.squares / (sums.luma_squares - sums.luma * sums.luma / sums.count));
        if (length(shift) < close_enough * texel)
            break;
    }
    return asymmetry;
}

/* How far the origin is from a pixel, in squares. */
static float squares_from(const struct pc_board_patch *patch, pc_vec2 pixel)
{
    float x = patch->origin.x - pixel.x, y = patch->origin.y - pixel.y;
    return pc_maxf(fabsf(x * patch->down.y - y * patch->down.x),
                   fabsf(x * patch->across.y - y * patch->across.x)) /
           fabsf(pc_patch_area(patch));
}

/* The mean contrast, if all four edges have their share of it. */
static float whole_contrast(const struct pc_pyramid *pyramid, int level, float margin, float sign,
                            const struct pc_board_patch *patch)
{
    float mean = 0, weakest = INFINITY;
    for (int arm = 0; arm < 4 && weakest >= WEAKEST_ARM * LEAST_CONTRAST; arm++) {
        float contrast = sign * arm_contrast(pyramid, level, margin, patch, arm);
        mean += contrast / 4;
        weakest = pc_minf(weakest, contrast);
    }
    return mean >= LEAST_CONTRAST && weakest >= WEAKEST_ARM * mean ? mean : 0;
}

float pc_find_junction(const struct pc_pyramid *pyramid, const struct pc_board *board, float sign,
                       struct pc_board_patch *patch)
{
    enum { STEPS = 3, ROUGH_SAMPLES = 5 };
    if (!is_inside(pyramid, patch->origin, 0) || !(pc_patch_width(patch) >= LEAST_WIDTH))
        return 0;
    const struct pc_board_patch start = *patch;
    int level = pc_patch_level(patch);
    float margin = margin_of(board), best = 0;
    /* Outwards, as far as the first ring that has one. */
    for (int ring = 0; ring <= STEPS && best == 0; ring++)
        for (int j = -ring; j <= ring; j++)
            for (int i = -ring; i <= ring; i += abs(j) == ring ? 1 : 2 * ring) {
                struct pc_board_patch trial = start;
                trial.origin =
                    pc_patch_pixel(&start, SEARCH_STEP * (float)i, SEARCH_STEP * (float)j);
                float contrast = whole_contrast(pyramid, level, margin, sign, &trial);
                if (contrast > best)
                    best = contrast, *patch = trial;
            }
    if (best == 0 ||
        !(make_symmetric(pyramid, board, level, ROUGH_SAMPLES, 0.1F, patch) < ROUGH_ASYMMETRY) ||
        squares_from(patch, start.origin) > MOST_SHIFT)
        return 0;
    return whole_contrast(pyramid, level, margin, sign, patch);
}

bool pc_polish_junction(const struct pc_pyramid *pyramid, const struct pc_board *board,
                        struct pc_board_patch *patch)
{
    enum { FINE_SAMPLES = 14 };
    const float least_margin = 4; /* pixels to the picture's border */
    pc_vec2 start = patch->origin;
    int level = pc_max(pc_patch_level(patch) - 1, 0);
    return make_symmetric(pyramid, board, level, FINE_SAMPLES, 0.02F, patch) < FINE_ASYMMETRY &&
           squares_from(patch, start) < SEARCH_STEP &&
           is_inside(pyramid, patch->origin, least_margin);
}
