#include "math/lanes3.h"
#include "methods/track/colour_term.h"

/* Between normals: the far side of a thin limb, or what lies against it, has no say. */
static const float LEAST_COSINE = 0.3F;

struct sums {
    pc_floats weight;
    pc_lanes3 colour, slope, moments[3];
};

static PC_INLINE void add_point(struct sums *sums, pc_lanes3 position, pc_lanes3 normal,
                                const struct pc_surfel *point, float scale)
{
    pc_lanes3 offset = pc_sub3(pc_splat3(point->position), position);
    pc_floats facing =
        pc_lanes_max(pc_dot3(pc_splat3(point->normal), normal) - LEAST_COSINE, pc_splat(0));
    pc_floats closeness = pc_lanes_max(1.0F - scale * pc_dot3(offset, offset), pc_splat(0));
    pc_floats root = point->area * facing * closeness, weight = root * closeness;
    pc_lanes3 slope = pc_scale3(offset, root);
    sums->weight += weight;
    sums->colour = pc_add_scaled3(sums->colour, pc_splat3(point->colour), weight);
    sums->slope = pc_add3(sums->slope, slope);
    sums->moments[0] = pc_add_scaled3(sums->moments[0], slope, pc_splat(point->colour.x));
    sums->moments[1] = pc_add_scaled3(sums->moments[1], slope, pc_splat(point->colour.y));
    sums->moments[2] = pc_add_scaled3(sums->moments[2], slope, pc_splat(point->colour.z));
}

/* Each lane has a surfel. It takes the mean of the colours c_i under the kernel w = (1 - d^2 /
 * width^2)^2, and its exact gradient, sum grad w_i (c_i - mean) / sum w_i. */
void PC_KERNEL(pc_sample_colours)(const struct pc_surfel *surfels, int count, float width,
                                  const struct pc_surfel *points, const int *near, int near_count,
                                  struct pc_colour_sample *samples)
{
    float scale = 1 / (width * width);
    for (int first = 0; first < count; first += PC_LANES) {
        pc_vec3 positions[PC_LANES], normals[PC_LANES], colours[PC_LANES], rows[3][PC_LANES];
        for (int i = 0; i < PC_LANES; i++) {
            positions[i] = surfels[pc_min(first + i, count - 1)].position;
            normals[i] = surfels[pc_min(first + i, count - 1)].normal;
        }
        pc_lanes3 position = pc_load3(positions), normal = pc_load3(normals);
        struct sums sums = {0};
        for (int i = 0; i < near_count; i++)
            add_point(&sums, position, normal, &points[near[i]], scale);

        pc_floats cover =
            sums.weight * (scale / ((1 - LEAST_COSINE) * PC_PI / 3)); /* 1 on a plane */
        pc_mask is_seen = pc_at_most(pc_splat(0.05F), cover);
        pc_floats inverse = pc_select(is_seen, 1.0F / sums.weight, pc_splat(0));
        pc_lanes3 mean = pc_scale3(sums.colour, inverse);
        const pc_floats channels[] = {mean.x, mean.y, mean.z};
        for (int c = 0; c < 3; c++) {
            pc_lanes3 row = pc_add_scaled3(sums.moments[c], sums.slope, -channels[c]);
            row = pc_add_scaled3(row, normal, -pc_dot3(row, normal));
            pc_store3(rows[c], pc_scale3(row, 4 * scale * inverse));
        }
        float covers[PC_LANES];
        pc_store3(colours, mean);
        pc_store(covers, pc_select(is_seen, pc_lanes_min(2.0F * cover, pc_splat(1)), pc_splat(0)));
        for (int i = 0; i < pc_min(PC_LANES, count - first); i++)
            samples[first + i] = (struct pc_colour_sample){
                positions[i], colours[i], {rows[0][i], rows[1][i], rows[2][i]}, covers[i]};
    }
}
