/* Colours, overlaps and the quadtree's bins. */
#include "check.h"
#include "gauss/colour.h"
#include "sheet.h"

static float distance(pc_vec3 rgb, pc_vec3 other)
{
    return pc_distance(pc_hexcone_from_rgb(rgb), pc_hexcone_from_rgb(other));
}

static void check_colours(void)
{
    CHECK_NEAR(distance((pc_vec3){0, 0, 0}, (pc_vec3){255, 255, 255}), 1, 1e-6);
    CHECK(distance((pc_vec3){255, 2, 0}, (pc_vec3){255, 0, 2}) < 0.02);         /* hue wraps */
    CHECK(distance((pc_vec3){101, 100, 100}, (pc_vec3){100, 101, 101}) < 0.01); /* and fades */
    for (int i = 0; i < 100; i++) {
        pc_vec3 rgb = {i * 37 % 256, i * 101 % 256, i * 199 % 256};
        CHECK_NEAR(pc_distance(pc_rgb_from_hexcone(pc_hexcone_from_rgb(rgb)), rgb), 0, 1e-4);
    }
    CHECK(pc_wendland(0) == 1 && pc_wendland(0.5F) == 0.1875F && pc_wendland(1.5F) == 0);
}

static float overlap(float sigma, float image_sigma, bool normalised)
{
    float factor = pc_overlap_model_factor(sigma, normalised) *
                   pc_overlap_image_factor(image_sigma, normalised);
    return pc_overlap_of(factor, 0, sigma * sigma, image_sigma * image_sigma, normalised).value;
}

/* The paper's figure 4: only the normalised overlap peaks where the sizes agree. */
static void check_overlaps(void)
{
    CHECK_NEAR(overlap(5, 5, true), 1, 1e-6);
    CHECK_NEAR(overlap(10, 5, true), 0.8, 1e-6);
    CHECK_NEAR(overlap(10, 5, false), 1.6, 1e-6);
}

/* The squares tile a window once, and the bins give just the Gaussians within a box. */
static void check_quadtree(void)
{
    struct pc_image picture = {0};
    struct pc_quadtree tree = {0};
    struct pc_window window = {6, 10, 70, 54};
    pc_vec2 low = {20.2F, -5}, high = {51.7F, 40.1F};
    sheet_paint(&picture, 100);
    pc_quadtree_build(&tree, &picture, NULL, window, (struct pc_quadtree_params){6, 0.2F, 0});
    CHECK(tree.level_count >= 3);

    float area = 0;
    int inside = 0, binned = 0;
    for (int i = 0; i < tree.count; i++) {
        struct pc_gaussian at = tree.gaussians[i];
        area += pc_square(2 * at.sigma);
        inside += at.x > low.x && at.y > low.y && at.x < high.x && at.y < high.y;
    }
    for (const struct pc_quadtree_level *level = tree.levels;
         level < tree.levels + tree.level_count; level++) {
        struct pc_window box = pc_quadtree_squares_within(level, low, high);
        for (int row = box.top; row < box.top + box.height; row++)
            binned += pc_quadtree_first(level, box.left + box.width, row) -
                      pc_quadtree_first(level, box.left, row);
    }
    CHECK(area == window.width * window.height);
    CHECK(inside > 10 && binned == inside);
    pc_quadtree_free(&tree);
    pc_image_free(&picture);
}

int main(void)
{
    check_colours();
    check_overlaps();
    check_quadtree();
}
