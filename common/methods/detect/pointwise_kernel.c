#include "base/lanes.h"
#include "math/vector.h"
#include "methods/detect/pointwise.h"

/* A tile's sums, a panel's weights and a pixel's value then just fill AVX2's registers. */
enum { ROWS = PC_LANES == 1 ? 2 : 5, VECTORS = PC_MAX_LANES / PC_LANES };

/* Multiplies up to ROWS pixels by the first `vectors` of a panel, and stores `count` outputs of
 * each. */
static PC_INLINE void multiply_tile(const struct pc_pointwise *layer, const float *panel,
                                    int vectors, const float *input, int rows, float *output,
                                    int count)
{
    const float *pixels[ROWS];
    pc_floats sums[ROWS][VECTORS];
    for (int r = 0; r < ROWS; r++) {
        pixels[r] = input + (ptrdiff_t)pc_min(r, rows - 1) * layer->input_count;
        for (int v = 0; v < vectors; v++)
            sums[r][v] = pc_load(panel + v * PC_LANES);
    }
    for (ptrdiff_t i = 0; i < layer->input_count; i++) {
        panel += PC_MAX_LANES;
#pragma GCC unroll 5
        for (int r = 0; r < ROWS; r++)
#pragma GCC unroll 16
            for (int v = 0; v < vectors; v++)
                sums[r][v] += pixels[r][i] * pc_load(panel + v * PC_LANES);
    }
    float rest[PC_MAX_LANES];
#pragma GCC unroll 5
    for (int r = 0; r < ROWS; r++) {
        bool is_whole = r < rows && count == vectors * PC_LANES;
        float *row = output + (ptrdiff_t)pc_min(r, rows - 1) * layer->output_count;
        for (int v = 0; v < vectors; v++)
            pc_store((is_whole ? row : rest) + v * PC_LANES,
                     pc_lanes_clamp(sums[r][v], layer->low, layer->high));
        for (int o = 0; !is_whole && o < count; o++)
            row[o] = rest[o];
    }
}

void PC_KERNEL(pc_pointwise_kernel)(const struct pc_pointwise *layer, const float *input,
                                    float *output)
{
    enum { HALF = (VECTORS + 1) / 2 };
    for (int pixel = 0; pixel < layer->pixel_count; pixel += ROWS) {
        int rows = pc_min(ROWS, layer->pixel_count - pixel);
        const float *from = input + (ptrdiff_t)pixel * layer->input_count;
        for (int o = 0; o < layer->output_count; o += PC_MAX_LANES) {
            const float *panel = layer->panels + (ptrdiff_t)o * (layer->input_count + 1);
            float *to = output + (ptrdiff_t)pixel * layer->output_count + o;
            int count = pc_min(PC_MAX_LANES, layer->output_count - o);
            if (count <= HALF * PC_LANES)
                multiply_tile(layer, panel, HALF, from, rows, to, count);
            else
                multiply_tile(layer, panel, VECTORS, from, rows, to, count);
        }
    }
}
