/* A view's weight at a texel is the product of its quality, its pixel's confidence and its patches'
 * weights. Each falls continuously to zero where the view loses the surface, so there are no seams.
 * The blend is a robust mean, which leaves out a highlight, or a limb that the mesh has missed. */
#include "base/memory.h"
#include "methods/texture/tile.h"
#include "methods/texture/view_lanes.h"

static const float TOLERANCE = 60; /* of 255: well above noise and the error of a gain */

enum { IRLS_ROUNDS = 2 };

/* Gives quality times confidence. */
static pc_floats observe(const struct pc_views *views, const struct pc_tile_view *own, int first,
                         pc_lanes3 position, pc_lanes3 normal,
                         struct pc_lanes_observation *observation)
{
    const struct pc_texture_view *view = &views->items[own->view];
    pc_floats x, y, quality, zero = pc_splat(0);
    *observation = (struct pc_lanes_observation){{zero, zero, zero}, zero, zero};
    if (!pc_lanes_find_in_view(view, views->pixel_size, position, normal, &x, &y, &quality))
        return zero;

    pc_floats total = zero, right = zero, down = zero;
    pc_lanes3 gain = {zero, zero, zero};
    for (int k = 0; k < own->count; k++) {
        const struct pc_texture_projection *projection = own->projections[k].projection;
        pc_floats weight = pc_load(&own->projections[k].shares[first]) * projection->weight;
        total += weight;
        right += weight * projection->shift.x;
        down += weight * projection->shift.y;
        gain = pc_add_scaled3(gain, pc_splat3(projection->gain), weight);
    }
    pc_floats per_total = 1.0F / (total + 1e-30F);
    struct pc_lanes_sample got[4];
    pc_lanes_sample_view(view->levels, x + right * per_total, y + down * per_total, got);
    gain = pc_scale3(gain, pc_select(pc_less(zero, quality), per_total, zero));
    observation->colour = (pc_lanes3){(got[0].value + PC_BLACK_LEVEL) * gain.x,
                                      (got[1].value + PC_BLACK_LEVEL) * gain.y,
                                      (got[2].value + PC_BLACK_LEVEL) * gain.z};
    quality *= got[3].value * (1.0F / 255);
    observation->weight = total * quality;
    return pc_select(pc_less(zero, total), quality, zero);
}

static pc_lanes3 interpolate(const pc_vec3 *values, const struct pc_tile_shares *vertices,
                             int first)
{
    pc_lanes3 sum = pc_splat3((pc_vec3){0});
    for (int k = 0; k < vertices->count; k++)
        sum = pc_add_scaled3(sum, pc_splat3(values[vertices->items[k]]),
                             pc_load(&vertices->shares[k][first]));
    return sum;
}

static void store3(float to[3][PC_MAX_LANES], int first, pc_lanes3 value)
{
    pc_store(&to[0][first], value.x);
    pc_store(&to[1][first], value.y);
    pc_store(&to[2][first], value.z);
}

void PC_KERNEL(pc_blend_tile_kernel)(struct pc_texel_tile *tile, const struct pc_views *views)
{
    struct pc_lanes_observation observations[PC_MOST_VIEWS];
    pc_floats qualities[PC_MOST_VIEWS];
    for (int first = 0; first < PC_MAX_LANES; first += PC_LANES) {
        pc_lanes3 position = pc_splat3((pc_vec3){0}), normal = position;
        for (int i = 0, posed = -1; i < tile->view_count; i++) {
            if (posed != views->items[tile->views[i].view].pose) {
                posed = views->items[tile->views[i].view].pose;
                position = interpolate(views->poses[posed].positions, &tile->vertices, first);
                normal = pc_unit3(interpolate(views->poses[posed].normals, &tile->vertices, first));
            }
            qualities[i] =
                observe(views, &tile->views[i], first, position, normal, &observations[i]);
        }
        pc_floats total, evidence = pc_splat(0);
        store3(tile->colours, first,
               pc_lanes_consensus(observations, tile->view_count, IRLS_ROUNDS, TOLERANCE, &total));
        for (int i = 0; i < tile->view_count; i++) {
            const struct pc_lanes_observation *one = &observations[i];
            evidence += qualities[i] * one->agreement;
            store3(tile->views[i].colours, first, one->colour);
            pc_store(&tile->views[i].weights[first], one->weight * one->agreement / total);
        }
        pc_store(&tile->evidence[first], evidence);
    }
}
