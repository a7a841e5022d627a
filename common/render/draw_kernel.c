/* Adaptive supersampling. The mesh is rasterised at half-pixel steps, so each pixel has nine
 * samples: its centre, the middles of its sides and its corners. Where no depth edge divides them,
 * the centre alone is shaded. At an outline each is, and the trapezoid rule gives the mean over
 * the pixel. Samples wait in a batch, to be shaded one in each lane. */
#include "math/lanes3.h"
#include "render/draw.h"

/* Samples further apart in depth than this many pixel widths lie on different surfaces. */
static const float DEPTH_EDGE = 8;

enum { SAMPLES = 9, RUN = 128 };
enum { EMPTY, INSIDE, OUTLINE };

struct canvas {
    const struct pc_raster *raster;
    const struct pc_mesh *mesh;
    const struct pc_shader *shader;
    float pixel_angle;

    /* For each sample. A pixel's samples follow one another. */
    struct pc_fragments fragments;
    float x[PC_FRAGMENT_BATCH], y[PC_FRAGMENT_BATCH], inverse_depth[PC_FRAGMENT_BATCH];
    float coverage[PC_FRAGMENT_BATCH]; /* of its pixel */
    uint8_t *pixels[PC_FRAGMENT_BATCH];
};

/* Perspective-correct: a corner's weight is the opposite area, over the corner's depth. */
static void find_barycentrics(struct canvas *canvas, int first)
{
    struct pc_fragments *fragments = &canvas->fragments;
    pc_ints vertices[3];
    pc_gather_triples(canvas->mesh->triangles, &fragments->triangles[first], 1, vertices);
    pc_lanes3 corners[3];
    for (int c = 0; c < 3; c++) {
        pc_store_ints(&fragments->corners[c][first], vertices[c]);
        corners[c] = pc_gather3(canvas->raster->projected, &fragments->corners[c][first], 1);
        corners[c].x -= pc_load(&canvas->x[first]);
        corners[c].y -= pc_load(&canvas->y[first]);
    }
    pc_floats weights[3];
    for (int c = 0; c < 3; c++) {
        pc_lanes3 a = corners[(c + 1) % 3], b = corners[(c + 2) % 3];
        weights[c] = (a.x * b.y - b.x * a.y) / corners[c].z;
    }
    pc_floats sum = weights[0] + weights[1] + weights[2], inverse = 1.0F / sum;
    for (int c = 0; c < 3; c++)
        pc_store(&fragments->weights[c][first], pc_lanes_clamp(weights[c] * inverse, 0, 1));
    pc_store(&fragments->facings[first],
             pc_select(pc_less(pc_splat(0), sum), pc_splat(-1), pc_splat(1)));
    pc_store(&fragments->footprints[first],
             canvas->pixel_angle / pc_load(&canvas->inverse_depth[first]));
}

static void flush(struct canvas *canvas)
{
    struct pc_fragments *fragments = &canvas->fragments;
    for (int first = 0; first < fragments->count; first += PC_LANES)
        find_barycentrics(canvas, first);
    canvas->shader->shade(canvas->shader->context, fragments);

    for (int f = 0; f < fragments->count;) {
        uint8_t *pixel = canvas->pixels[f];
        float sums[3] = {0}, uncovered = 1;
        for (; f < fragments->count && canvas->pixels[f] == pixel; f++) {
            float share = canvas->coverage[f] * canvas->shader->opacity;
            for (int c = 0; c < 3; c++)
                sums[c] += share * fragments->colours[c][f];
            uncovered -= share;
        }
        for (int c = 0; c < 3; c++)
            pixel[c] = (uint8_t)pc_clampf(sums[c] + uncovered * (float)pixel[c] + 0.5F, 0, 255);
    }
    fragments->count = 0;
}

static inline void add_sample(struct canvas *canvas, int i, int j, float share, uint8_t *pixel)
{
    const struct pc_raster *raster = canvas->raster;
    int cell = pc_raster_cell(raster, i, j), f = canvas->fragments.count;
    if (raster->triangles[cell] < 0)
        return;
    canvas->fragments.triangles[f] = raster->triangles[cell];
    canvas->inverse_depth[f] = raster->inverse_depth[cell];
    canvas->x[f] = (float)i;
    canvas->y[f] = (float)j;
    canvas->coverage[f] = share;
    canvas->pixels[f] = pixel;
    canvas->fragments.count++;
}

static void add_outline(struct canvas *canvas, int i, int j, uint8_t *pixel)
{
    for (int down = -1; down <= 1; down++)
        for (int across = -1; across <= 1; across++)
            if (pc_window_holds(canvas->raster->window, i + across, j + down))
                add_sample(canvas, i + across, j + down,
                           (down ? 0.25F : 0.5F) * (across ? 0.25F : 0.5F), pixel);
}

/* For a run of pixels from (left, y), by the range of inverse depth among their samples. */
static void classify(const struct canvas *canvas, int left, int y, int kinds[RUN])
{
    const struct pc_raster *raster = canvas->raster;
    struct pc_window cells =
        pc_window_overlap(raster->window, (struct pc_window){2 * left, 2 * y, 2 * RUN + 1, 3});
    float least[2 * RUN + 2] = {0}, most[2 * RUN + 2] = {0};
    if (cells.width) {
        const float *above = &raster->inverse_depth[pc_raster_cell(raster, cells.left, cells.top)];
        const float *middle = above + cells.height / 2 * raster->stride;
        const float *below = above + (cells.height - 1) * raster->stride;
        float ceiling = cells.height == 3 ? INFINITY : 0; /* a row outside the window is empty */
        float *lows = least + cells.left - 2 * left, *highs = most + cells.left - 2 * left;
        for (int i = 0; i < cells.width; i++) {
            lows[i] = pc_minf(pc_minf(above[i], middle[i]), pc_minf(below[i], ceiling));
            highs[i] = pc_maxf(pc_maxf(above[i], middle[i]), below[i]);
        }
    }
    float tolerance = DEPTH_EDGE * canvas->pixel_angle;
    for (int x = 0; x < RUN; x++) {
        float low = pc_minf(pc_minf(least[2 * x], least[2 * x + 1]), least[2 * x + 2]);
        float high = pc_maxf(pc_maxf(most[2 * x], most[2 * x + 1]), most[2 * x + 2]);
        kinds[x] = high == 0 ? EMPTY : high - low < tolerance * low ? INSIDE : OUTLINE;
    }
}

void PC_KERNEL(pc_draw_kernel)(const struct pc_raster *raster, float focal,
                               const struct pc_mesh *mesh, const struct pc_shader *shader,
                               struct pc_image *picture)
{
    struct canvas canvas = {raster, mesh, shader, .pixel_angle = 1 / focal};
    struct pc_window cells = raster->window;
    int right = pc_min((cells.left + cells.width) / 2, picture->full_width - 1);
    int bottom = pc_min((cells.top + cells.height) / 2, picture->full_height - 1);
    for (int y = pc_max(cells.top - 1, 0) / 2; y <= bottom; y++)
        for (int left = pc_max(cells.left - 1, 0) / 2; left <= right; left += RUN) {
            int kinds[RUN];
            classify(&canvas, left, y, kinds);
            for (int x = left; x <= pc_min(right, left + RUN - 1); x++) {
                if (kinds[x - left] == EMPTY)
                    continue;
                if (kinds[x - left] == INSIDE)
                    add_sample(&canvas, 2 * x + 1, 2 * y + 1, 1, pc_pixel(picture, x, y));
                else
                    add_outline(&canvas, 2 * x + 1, 2 * y + 1, pc_pixel(picture, x, y));
                if (canvas.fragments.count > PC_FRAGMENT_BATCH - SAMPLES)
                    flush(&canvas);
            }
        }
    flush(&canvas);
}
