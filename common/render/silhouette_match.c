/* From each contour edge, a short search along its normal finds the mask's border, with no
 * rasterising. An inner contour, such as an arm's before the trunk, finds a stretch of border that
 * an outer one is closer to, and is dropped. */
#include "render/silhouette_match.h"

#include "base/memory.h"

enum { MIN_CELL = 3, BYTES_A_SEARCH = 256 /* that it brings into the cache */ };

/* In edge lengths: neighbours along the true outline differ in their residuals by about this. */
static const float OUTERMOST_SLACK = 0.15F;

static int cell_of(float pixel, float scale)
{
    return (int)(pixel * scale);
}

void pc_match_silhouette(struct pc_contours *contours, const struct pc_contour_mesh *contour_mesh,
                         const struct pc_camera *camera, const struct pc_image *mask, float reach,
                         float edge_length)
{
    int count = pc_image_bytes(mask) ? pc_find_contours(contours, contour_mesh, camera, reach) : 0;

    /* Cells about an edge long, so that the true outline has an edge in each. Their grid is the
     * picture's, so that it does not matter how the mask is cropped. */
    float distance = count ? pc_distance(camera->centre, contours->middles[0]) : 1;
    float scale = 1 / pc_maxf(edge_length * pc_camera_focal(camera) / distance, MIN_CELL);
    struct pc_window box = pc_window_grown(mask->window, 2 * MIN_CELL);
    int left = cell_of((float)box.left, scale), top = cell_of((float)box.top, scale);
    int width = cell_of((float)(box.left + box.width), scale) - left + 1,
        cells = width * (cell_of((float)(box.top + box.height), scale) - top + 1);
    float *min_residuals = PC_RESERVE(contours->min_residuals, cells);
    for (int cell = 0; cell < cells; cell++)
        min_residuals[cell] = INFINITY;

    /* The searches come in no order, and would wait for most lines of a mask that is this small. */
    if (pc_image_bytes(mask) < (size_t)count * BYTES_A_SEARCH)
        pc_prefetch(mask->pixels, (int)pc_image_bytes(mask));

    int kept = 0;
    for (int first = 0; first < count; first += PC_MAX_LANES) {
        struct pc_border_crossings crossings;
        int lanes = pc_min(count - first, PC_MAX_LANES);
        PC_DISPATCH(pc_border_crossing_kernel)
        (camera, mask, &contours->starts[first], &contours->probes[first], lanes, &crossings);
        for (unsigned found = crossings.found; found; found &= found - 1) {
            int i = __builtin_ctz(found);
            struct pc_contour_edge *edge = &contours->edges[kept++];
            *edge = contours->edges[first + i];
            edge->residual = crossings.share[i] * reach;
            edge->cell = (cell_of(crossings.y[i], scale) - top) * width +
                         cell_of(crossings.x[i], scale) - left;
            min_residuals[edge->cell] = pc_minf(min_residuals[edge->cell], edge->residual);
        }
    }

    contours->count = 0;
    for (int i = 0; i < kept; i++) {
        struct pc_contour_edge edge = contours->edges[i];
        contours->edges[contours->count] = edge;
        contours->count +=
            edge.residual <= pc_maxf(min_residuals[edge.cell] + OUTERMOST_SLACK * edge_length, 0);
    }
}
