/* The lanes run over one patch's samples. So that every width rounds alike, each keeps
 * PC_MAX_LANES partial sums, which are then added in a fixed order. */
#include "image/plane_lanes.h"
#include "methods/patch/grids.h"

/* Zero past the last. */
static inline pc_floats samples_from(int first, int count, const struct pc_plane *plane,
                                     const struct pc_patch_projection *projection, pc_vec2 centre)
{
    pc_floats values = pc_plane_sample(plane, pc_load(&projection->x[first]) + centre.x,
                                       pc_load(&projection->y[first]) + centre.y)
                           .value;
    return pc_select(pc_less(pc_to_floats(pc_lane_numbers()), pc_splat((float)(count - first))),
                     values, pc_splat(0));
}

void PC_KERNEL(pc_patch_ncc_kernel)(const struct pc_patch_projection *projection, int count,
                                    pc_vec2 centre, float sums[3])
{
    const struct pc_plane plane = *projection->plane;
    float parts[3][PC_MAX_LANES];
    for (int part = 0; part < PC_MAX_LANES; part += PC_LANES) {
        pc_floats sum = pc_splat(0), squares = sum, products = sum;
        for (int first = part; first < count; first += PC_MAX_LANES) {
            pc_floats values = samples_from(first, count, &plane, projection, centre);
            sum += values;
            squares += values * values;
            products += values * pc_load_texels(&projection->texture[first]);
        }
        pc_store(&parts[0][part], sum);
        pc_store(&parts[1][part], squares);
        pc_store(&parts[2][part], products);
    }
    for (int k = 0; k < 3; k++)
        sums[k] = pc_lanes_total(parts[k]);
}

void PC_KERNEL(pc_patch_texture_kernel)(const struct pc_patch_projection *projection, int count,
                                        pc_vec2 centre, uint8_t *texture)
{
    const float contrast = 16; /* a deviation: a small marker on plain skin fits in a byte */
    const struct pc_plane plane = *projection->plane;
    float sums[3];
    PC_KERNEL(pc_patch_ncc_kernel)(projection, count, centre, sums);
    float mean = sums[0] / (float)count, variance = sums[1] / (float)count - mean * mean;
    float gain = variance > 0 ? contrast / sqrtf(variance) : 0;
    for (int first = 0; first < pc_padded(count); first += PC_LANES)
        pc_store_texels(&texture[first],
                        (samples_from(first, count, &plane, projection, centre) - mean) * gain);
}
