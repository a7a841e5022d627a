/* A view's weight at a texel is the product of its quality, its pixel's confidence and its patches'
 * weights. Each falls continuously to zero where the view loses the surface, so there are no seams.
 * The blend is a robust mean, which leaves out a highlight, or a limb that the mesh has missed. */
#include "base/memory.h"
#include "methods/texture/tile.h"
#include "methods/texture/view_lanes.h"

static const float TOLERANCE = 60; /* of 255: well above noise and the error of a gain */

enum { IRLS_ROUNDS = 2 };
enum { PREFETCH_STEP = 3 }; /* through a tile's texels: it meets every corner, row and column */

/* Where a view has some texels, before anything of it has been read. */
struct lookup {
    bool is_seen;
    pc_lanes3 at, gain; /* the first as projected */
    pc_floats x, y;     /* in its window, after the shift */
    pc_floats quality, weight;
};

static void prepare(const struct pc_views *views, const struct pc_tile_view *own, int first,
                    pc_lanes3 position, pc_lanes3 normal, struct lookup *lookup)
{
    const struct pc_texture_view *view = &views->items[own->view];
    lookup->is_seen = pc_lanes_find_in_view(view, views->pixel_size, position, normal, &lookup->at,
                                            &lookup->quality);
    if (!lookup->is_seen)
        return;
    pc_floats zero = pc_splat(0), total = zero, right = zero, down = zero;
    pc_lanes3 gain = {zero, zero, zero}, at = lookup->at;
    for (int k = 0; k < own->count; k++) {
        const struct pc_texture_projection *projection = own->projections[k].projection;
        pc_floats weight = pc_load(&own->projections[k].shares[first]) * projection->weight;
        total += weight;
        right += weight * projection->shift.x;
        down += weight * projection->shift.y;
        gain = pc_add_scaled3(gain, pc_splat3(projection->gain), weight);
    }
    pc_floats per_total = 1.0F / (total + 1e-30F);
    pc_mask seen = pc_less(zero, lookup->quality);
    lookup->x = pc_select(seen, at.x - (float)view->window.left + right * per_total, zero);
    lookup->y = pc_select(seen, at.y - (float)view->window.top + down * per_total, zero);
    lookup->gain = pc_scale3(gain, per_total);
    lookup->weight = total;

    const struct pc_raster *depths = &view->depths;
    float per_cell = 1 / (float)depths->shrink;
    pc_lanes_prefetch_words(view->levels->pixels, view->levels->width, view->levels->height,
                            lookup->x, lookup->y, PREFETCH_STEP);
    pc_lanes_prefetch_words(depths->inverse_depth, depths->stride, pc_max(depths->window.height, 2),
                            at.x * per_cell - (float)depths->window.left,
                            at.y * per_cell - (float)depths->window.top, PREFETCH_STEP);
}

/* Gives quality times confidence. */
static pc_floats observe(const struct pc_texture_view *view, const struct lookup *lookup,
                         struct pc_lanes_observation *observation)
{
    pc_floats zero = pc_splat(0);
    *observation = (struct pc_lanes_observation){{zero, zero, zero}, zero, zero};
    if (!lookup->is_seen)
        return zero;
    pc_floats quality = pc_lanes_unless_occluded(view, lookup->at, lookup->quality);
    struct pc_lanes_sample got[4];
    pc_lanes_sample_view(view->levels, lookup->x, lookup->y, got);
    pc_lanes3 gain = pc_scale3(lookup->gain, pc_select(pc_less(zero, quality), pc_splat(1), zero));
    observation->colour = (pc_lanes3){(got[0].value + PC_BLACK_LEVEL) * gain.x,
                                      (got[1].value + PC_BLACK_LEVEL) * gain.y,
                                      (got[2].value + PC_BLACK_LEVEL) * gain.z};
    quality *= got[3].value * (1.0F / 255);
    observation->weight = lookup->weight * quality;
    return pc_select(pc_less(zero, lookup->weight), quality, zero);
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
    struct lookup lookups[PC_MOST_VIEWS];
    pc_floats qualities[PC_MOST_VIEWS];
    int count = tile->view_count;
    for (int first = 0; first < PC_MAX_LANES; first += PC_LANES) {
        pc_lanes3 position = pc_splat3((pc_vec3){0}), normal = position;
        for (int i = 0, posed = -1; i < count; i++) {
            if (posed != views->items[tile->views[i].view].pose) {
                posed = views->items[tile->views[i].view].pose;
                position = interpolate(views->poses[posed].positions, &tile->vertices, first);
                normal = pc_unit3(interpolate(views->poses[posed].normals, &tile->vertices, first));
            }
            prepare(views, &tile->views[i], first, position, normal, &lookups[i]);
        }
        for (int i = 0; i < count; i++)
            qualities[i] =
                observe(&views->items[tile->views[i].view], &lookups[i], &observations[i]);
        pc_floats total, evidence = pc_splat(0);
        store3(tile->colours, first,
               pc_lanes_consensus(observations, count, IRLS_ROUNDS, TOLERANCE, &total));
        for (int i = 0; i < count; i++) {
            const struct pc_lanes_observation *one = &observations[i];
            evidence += qualities[i] * one->agreement;
            store3(tile->views[i].colours, first, one->colour);
            pc_store(&tile->views[i].weights[first], one->weight * one->agreement / total);
        }
        pc_store(&tile->evidence[first], evidence);
    }
}
