#include "image/plane_lanes.h"
#include "methods/patch/texture_cache.h"

/* Samples are read a run at a time, and then compared with one slot after another: all the sums at
 * once would not fit in the registers. */
enum { RUN = 32 };

/* In texels. Triangles are small enough for the projection to be linear across them. */
struct triangles {
    pc_floats x[3], y[3]; /* corner 0, and the edges from it */
};

static inline struct triangles project_triangles(const struct pc_batch_view *view, int lane)
{
    struct triangles triangles;
    for (int c = 0; c < 3; c++) {
        pc_ints at = 3 * pc_load_ints(&view->batch->corners[c][lane]);
        triangles.x[c] =
            (pc_gather(&view->projected->x, at) - view->plane->left) * view->plane->scale;
        triangles.y[c] =
            (pc_gather(&view->projected->y, at) - view->plane->top) * view->plane->scale;
        triangles.x[c] -= c ? triangles.x[0] : pc_splat(0);
        triangles.y[c] -= c ? triangles.y[0] : pc_splat(0);
    }
    return triangles;
}

static inline struct pc_lanes_sample sample(const struct pc_plane *plane,
                                            const struct triangles *triangles, pc_vec2 at)
{
    return pc_plane_sample(plane, triangles->x[0] + at.x * triangles->x[1] + at.y * triangles->x[2],
                           triangles->y[0] + at.x * triangles->y[1] + at.y * triangles->y[2]);
}

void PC_KERNEL(pc_batch_sample_kernel)(const struct pc_batch_view *view, uint8_t *texels)
{
    const struct pc_plane plane = *view->plane;
    for (int lane = 0; lane < PC_TRIANGLE_LANES; lane += PC_LANES) {
        struct triangles triangles = project_triangles(view, lane);
        for (int s = 0; s < view->sample_count; s++)
            pc_store_texels(&texels[s * PC_TRIANGLE_LANES + lane],
                            sample(&plane, &triangles, view->barycentrics[s]).value);
    }
}

static inline void add_to(float *sum, pc_floats more, bool is_first)
{
    pc_store(sum, is_first ? more : pc_load(sum) + more);
}

static PC_INLINE void match_run(const struct pc_batch_view *view, const struct triangles *triangles,
                                int lane, int first, const uint8_t *const texels[PC_MATCH_COUNT],
                                struct pc_batch_sums *sums)
{
    const struct pc_plane plane = *view->plane;
    const pc_vec2 *barycentrics = &view->barycentrics[first];
    const pc_floats zero = pc_splat(0);
    int count = pc_min(view->sample_count - first, RUN);
    struct pc_lanes_sample found[RUN];
    pc_floats xx = zero, xy = zero, yy = zero, squares = zero;
    for (int s = 0; s < count; s++) {
        struct pc_lanes_sample p = found[s] = sample(&plane, triangles, barycentrics[s]);
        xx += p.per_x * p.per_x;
        xy += p.per_x * p.per_y;
        yy += p.per_y * p.per_y;
        squares += p.value * p.value;
    }
    add_to(&sums->xx[lane], xx, first == 0);
    add_to(&sums->xy[lane], xy, first == 0);
    add_to(&sums->yy[lane], yy, first == 0);
    for (int slot = 0; slot < PC_MATCH_COUNT; slot++) {
        pc_floats ssd = zero, energy = squares, x[3] = {zero, zero, zero},
                  y[3] = {zero, zero, zero};
        for (int s = 0; s < count; s++) {
            pc_floats texture =
                pc_load_texels(&texels[slot][(first + s) * PC_TRIANGLE_LANES + lane]);
            pc_floats residual = found[s].value - texture;
            pc_floats along_x = residual * found[s].per_x, along_y = residual * found[s].per_y;
            ssd += residual * residual;
            energy += texture * texture;
            x[0] += along_x;
            y[0] += along_y;
            x[1] += barycentrics[s].x * along_x;
            y[1] += barycentrics[s].x * along_y;
            x[2] += barycentrics[s].y * along_x;
            y[2] += barycentrics[s].y * along_y;
        }
        x[0] -= x[1] + x[2];
        y[0] -= y[1] + y[2];
        add_to(&sums->slots[slot].ssd[lane], ssd, first == 0);
        add_to(&sums->slots[slot].energy[lane], energy, first == 0);
        for (int c = 0; c < 3; c++) {
            add_to(&sums->slots[slot].x[c][lane], x[c], first == 0);
            add_to(&sums->slots[slot].y[c][lane], y[c], first == 0);
        }
    }
}

void PC_KERNEL(pc_batch_ssd_kernel)(const struct pc_batch_view *view,
                                    const uint8_t *const texels[PC_MATCH_COUNT],
                                    struct pc_batch_sums *sums)
{
    for (int lane = 0; lane < PC_TRIANGLE_LANES; lane += PC_LANES) {
        struct triangles triangles = project_triangles(view, lane);
        for (int first = 0; first < view->sample_count; first += RUN)
            match_run(view, &triangles, lane, first, texels, sums);
    }
}
