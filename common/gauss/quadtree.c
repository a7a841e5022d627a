#include "gauss/quadtree.h"

#include "base/memory.h"
#include "gauss/colour.h"

static int root_side(int width, int height)
{
    int side = 1;
    while (side < pc_max(width, height))
        side *= 2;
    return side;
}

int pc_quadtree_depth_for(const struct pc_image *picture, float side)
{
    int whole = __builtin_ctz((unsigned)root_side(picture->full_width, picture->full_height));
    return whole - (int)pc_clampf(roundf(log2f(side)), 0, (float)whole);
}

static void shape_level(struct pc_quadtree_level *level, int side, struct pc_window grid)
{
    level->side = side;
    level->grid = grid;
    PC_RESERVE(level->colours, grid.width * grid.height);
    PC_RESERVE(level->uniform, grid.width * grid.height);
    PC_RESERVE(level->first, grid.width * grid.height + 1);
}

static inline pc_vec3 mean_rgb(const struct pc_image *picture, int left, int top, int width,
                               int height)
{
    int64_t red = 0, green = 0, blue = 0;
    for (int y = top; y < top + height; y++) {
        const uint8_t *pixel = pc_pixel(picture, left, y);
        for (int x = 0; x < width; x++, pixel += 3) {
            red += pixel[0];
            green += pixel[1];
            blue += pixel[2];
        }
    }
    return pc_scale((pc_vec3){(float)red, (float)green, (float)blue}, 1 / (float)(width * height));
}

/* A square that the picture's edge cuts takes the colour of what is left. */
static void fill_leaves(struct pc_quadtree_level *level, const struct pc_image *picture,
                        const struct pc_image *mask)
{
    struct pc_window grid = level->grid, held = picture->window;
    int side = level->side, square = 0;
    for (int row = grid.top; row < grid.top + grid.height; row++) {
        int top = pc_max(row * side, held.top);
        int height = pc_min((row + 1) * side, held.top + held.height) - top;
        for (int column = grid.left; column < grid.left + grid.width; column++, square++) {
            int left = pc_max(column * side, held.left);
            int width = pc_min((column + 1) * side, held.left + held.width) - left;
            level->uniform[square] = !mask || pc_mask_at(mask, left + width / 2, top + height / 2);
            if (!level->uniform[square])
                continue;
            /* The usual size is spelt out, so that the compiler unrolls it. */
            pc_vec3 rgb = width == 2 && height == 2 ? mean_rgb(picture, left, top, 2, 2)
                                                    : mean_rgb(picture, left, top, width, height);
            level->colours[square] = pc_hexcone_from_rgb(rgb);
        }
    }
}

static bool can_fuse(const struct pc_quadtree_level *level, const int children[4], float fuse)
{
    for (int a = 0; a < 4; a++)
        if (!level->uniform[children[a]])
            return false;
    float widest = 0;
    for (int a = 1; a < 4; a++)
        for (int b = 0; b < a; b++)
            widest = pc_maxf(widest, pc_distance_squared(level->colours[children[a]],
                                                         level->colours[children[b]]));
    return widest <= fuse;
}

/* Makes the level above. False if nothing fuses. */
static bool fuse_level(struct pc_quadtree_level *below, struct pc_quadtree_level *above, float fuse)
{
    struct pc_window fine = below->grid, grid = {(fine.left + 1) / 2, (fine.top + 1) / 2, 0, 0};
    grid.width = (fine.left + fine.width) / 2 - grid.left;
    grid.height = (fine.top + fine.height) / 2 - grid.top;
    shape_level(above, 2 * below->side, grid);
    bool any = false;
    for (int row = grid.top, square = 0; row < grid.top + grid.height; row++)
        for (int column = grid.left; column < grid.left + grid.width; column++, square++) {
            int corner = (2 * row - fine.top) * fine.width + 2 * column - fine.left;
            const int children[4] = {corner, corner + 1, corner + fine.width,
                                     corner + fine.width + 1};
            above->uniform[square] = can_fuse(below, children, fuse);
            if (!above->uniform[square])
                continue;
            pc_vec3 sum = {0};
            for (int child = 0; child < 4; child++) {
                sum = pc_add(sum, below->colours[children[child]]);
                below->uniform[children[child]] = false;
            }
            above->colours[square] = pc_scale(sum, 0.25F);
            any = true;
        }
    return any;
}

/* The first pixel's centre is 0, so a square's middle is half a pixel short of half its side. */
static float middle_of(int square, int side)
{
    return ((float)square + 0.5F) * (float)side - 0.5F;
}

static void add_gaussians(struct pc_quadtree *tree, struct pc_quadtree_level *level)
{
    struct pc_window grid = level->grid;
    int square = 0, side = level->side;
    for (int row = grid.top; row < grid.top + grid.height; row++) {
        PC_RESERVE(tree->gaussians, tree->count + grid.width);
        for (int column = grid.left; column < grid.left + grid.width; column++, square++) {
            level->first[square] = tree->count;
            if (level->uniform[square])
                tree->gaussians[tree->count++] =
                    (struct pc_gaussian){middle_of(column, side), middle_of(row, side),
                                         (float)side / 2, level->colours[square]};
        }
    }
    level->first[square] = tree->count;
}

void pc_quadtree_build(struct pc_quadtree *tree, const struct pc_image *picture,
                       const struct pc_image *mask, struct pc_window window,
                       struct pc_quadtree_params params)
{
    tree->count = tree->level_count = 0;
    window = pc_window_overlap(window, picture->window);
    if (window.width == 0)
        return;
    int side = pc_max(root_side(picture->full_width, picture->full_height) >> params.depth, 1);
    struct pc_window grid = {window.left / side, window.top / side, 0, 0};
    grid.width = (window.left + window.width - 1) / side + 1 - grid.left;
    grid.height = (window.top + window.height - 1) / side + 1 - grid.top;
    shape_level(&tree->levels[0], side, grid);
    fill_leaves(&tree->levels[0], picture, mask);

    for (bool fused = true; fused; tree->level_count++) {
        struct pc_quadtree_level *level = &tree->levels[tree->level_count];
        fused = tree->level_count + 1 != params.most_levels && level->grid.width > 1 &&
                level->grid.height > 1 && fuse_level(level, level + 1, params.fuse);
        add_gaussians(tree, level);
    }
}

void pc_quadtree_free(struct pc_quadtree *tree)
{
    for (int l = 0; l < PC_COUNT(tree->levels); l++)
        PC_FREE(tree->levels[l].colours, tree->levels[l].uniform, tree->levels[l].first);
    free(tree->gaussians);
    *tree = (struct pc_quadtree){0};
}

/* How many of `count` squares, from the one numbered `first`, have their middles up to a pixel. */
static int squares_before(float pixel, float per_side, int first, int count)
{
    return (int)pc_clampf((pixel + 0.5F) * per_side + 0.5F - (float)first, 0, (float)count);
}

struct pc_window pc_quadtree_squares_within(const struct pc_quadtree_level *level, pc_vec2 low,
                                            pc_vec2 high)
{
    struct pc_window grid = level->grid;
    float per_side = 1 / (float)level->side;
    int left = squares_before(low.x, per_side, grid.left, grid.width);
    int top = squares_before(low.y, per_side, grid.top, grid.height);
    return (struct pc_window){left, top,
                              squares_before(high.x, per_side, grid.left, grid.width) - left,
                              squares_before(high.y, per_side, grid.top, grid.height) - top};
}
