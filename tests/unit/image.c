/* Bilinear sampling and exposure gains, against values worked out by hand. */
#include "check.h"
#include "image/gain.h"
#include "image/sample.h"

/* 10 + 20 x + 40 y + 8 x y, which bilinear sampling reproduces exactly. */
static const uint8_t BYTES[3 * 2 + 2] = {10, 30, 50, 50, 78, 106};
static const float FLOATS[3 * 3 + 1] = {10, 30, 50, 50, 78, 106};

static void check_sampling(void)
{
    struct pc_bilinear at = pc_bilinear_at(1.25F, 0.5F);
    CHECK(at.i == 1 && at.j == 0);
    CHECK_NEAR(pc_bilinear_blend(at, 30, 50, 78, 106), 60, 0);
    at = pc_bilinear_at(-0.25F, -1);
    CHECK(at.i == -1 && at.j == -1 && at.u == 0.75F && at.v == 0);

    struct pc_lanes_bilinear inside = pc_lanes_bilinear_inside(1.25F, 0.5F, 3, 2);
    struct pc_lanes_sample sample = pc_lanes_sample_bytes(BYTES, 3, inside);
    CHECK_NEAR(sample.value, 60, 0);
    CHECK_NEAR(sample.per_x, 24, 0);
    CHECK_NEAR(sample.per_y, 50, 0);
    CHECK_NEAR(pc_lanes_sample_floats(FLOATS, 3, inside), 60, 0);

    inside = pc_lanes_bilinear_inside(INFINITY, 7, 3, 2);
    CHECK(inside.i == 1 && inside.j == 0);
    CHECK_NEAR(pc_lanes_sample_bytes(BYTES, 3, inside).value, 106, 0.2);
    CHECK_NEAR(pc_lanes_sample_floats(FLOATS, 3, pc_lanes_bilinear_clamped(9, 7, 2, 1)), 106, 0);
    CHECK_NEAR(pc_lanes_sample_floats(FLOATS, 3, pc_lanes_bilinear_clamped(NAN, -3, 2, 1)), 10, 0);
}

/* Red has outliers in two samples of five, most of green is clipped, and blue is too dark. */
static void check_median_gain(void)
{
    struct pc_gain_ratios ratios = {0};
    for (int i = 0; i < 100; i++) {
        pc_vec3 from = {40 + (float)i, 150 + (float)i, 15};
        pc_vec3 to = {i % 5 < 2 ? 7 : 1.25F * from.x, pc_minf(1.5F * from.y, 255), 30};
        pc_gain_ratios_add(&ratios, from, to);
    }
    pc_vec3 gain = pc_median_gain(&ratios, 20, (pc_vec3){7, 8, 9});
    CHECK_NEAR(pc_distance(gain, (pc_vec3){1.25F, 1.5F, 9}), 0, 1e-6);
    CHECK_NEAR(pc_median_gain(&ratios, 21, (pc_vec3){7, 8, 9}).y, 8, 0);
}

static void check_gain_of_sums(void)
{
    pc_vec3 gain = pc_gain_of_sums((pc_vec3){90, 0, 790}, (pc_vec3){590, 0, 90}, 10);
    CHECK_NEAR(pc_distance(gain, (pc_vec3){6, 1, 0.125F}), 0, 0);
    CHECK_NEAR(pc_distance(pc_limit_gain(gain, 4), (pc_vec3){4, 1, 0.25F}), 0, 0);
}

int main(void)
{
    check_sampling();
    check_median_gain();
    check_gain_of_sums();
}
