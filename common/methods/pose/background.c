#include "methods/pose/background.h"

#include "base/memory.h"
#include "image/gain.h"

static int block_count(const struct pc_background *background)
{
    return background->blocks_wide * background->blocks_high;
}

static struct pc_camera_pose pose_of(const struct pc_camera *camera)
{
    return (struct pc_camera_pose){0, camera->camera_from_world, camera->translation};
}

void pc_background_init(struct pc_background *background, const struct pc_cells *cells,
                        const struct pc_camera *camera)
{
    *background = (struct pc_background){
        .tiles = PC_NEW(struct pc_background_tile, cells->count / PC_TILE),
        .gain = {1, 1, 1},
        .blocks_wide = (cells->tiles_wide + PC_BLOCK_TILES - 1) / PC_BLOCK_TILES,
        .blocks_high = (cells->tiles_high + PC_BLOCK_TILES - 1) / PC_BLOCK_TILES,
        .bins = PC_NEW(int32_t, cells->count),
        .inverse_likelihood = PC_NEW(float, cells->count),
    };
    background->counts = pc_allocate((size_t)block_count(background), sizeof *background->counts);
    background->histograms =
        pc_allocate((size_t)block_count(background), sizeof *background->histograms);
    for (int axis = 0; axis < 3; axis++)
        background->colours[axis] = PC_NEW(float, cells->count);
    if (!camera->path.count)
        return;
    background->seen_from = pose_of(camera);
    background->offsets = PC_NEW(pc_vec2, cells->count);
    background->spare_offsets = PC_NEW(pc_vec2, cells->count);
    background->spare_tiles = PC_NEW(struct pc_background_tile, cells->count / PC_TILE);
}

void pc_background_free(struct pc_background *background)
{
    PC_FREE(background->tiles, background->counts, background->histograms, background->colours[0],
            background->colours[1], background->colours[2], background->bins,
            background->inverse_likelihood, background->offsets, background->spare_offsets,
            background->spare_tiles);
}

void pc_background_add_to_checkpoint(struct pc_background *background, const struct pc_cells *cells,
                                     struct pc_checkpoint *checkpoint)
{
    PC_CHECKPOINT_ADD(checkpoint, background->tiles, cells->count / PC_TILE);
    PC_CHECKPOINT_ADD(checkpoint, &background->gain, 1);
    PC_CHECKPOINT_ADD(checkpoint, background->histograms, block_count(background));
    if (background->offsets) {
        PC_CHECKPOINT_ADD(checkpoint, &background->seen_from, 1);
        PC_CHECKPOINT_ADD(checkpoint, background->offsets, cells->count);
    }
}

static void copy_cell(const struct pc_background_tile *from, int from_lane,
                      struct pc_background_tile *to, int lane)
{
    to->count[lane] = from->count[from_lane];
    for (int m = 0; m < PC_MODES; m++) {
        for (int axis = 0; axis < 3; axis++)
            to->modes[m].colour[axis][lane] = from->modes[m].colour[axis][from_lane];
        to->modes[m].variance[lane] = from->modes[m].variance[from_lane];
        to->modes[m].count[lane] = from->modes[m].count[from_lane];
    }
}

/* -1 outside the picture. */
static int nearest_cell(const struct pc_cells *cells, pc_vec2 at)
{
    bool is_inside = at.x > -0.5F && at.x < (float)(cells->tiles_wide * PC_TILE_SIDE) - 0.51F &&
                     at.y > -0.5F && at.y < (float)(cells->tiles_high * PC_TILE_SIDE) - 0.51F;
    return is_inside ? pc_cell_index(cells, (int)(at.x + 0.5F), (int)(at.y + 0.5F)) : -1;
}

/* Gives a cell the spare mixture that is nearest to where its background `was`. */
static void fetch_cell(struct pc_background *background, const struct pc_cells *cells, int cell,
                       pc_vec2 was)
{
    int from = nearest_cell(cells, was);
    if (from < 0)
        return;
    pc_vec2 at = {was.x - background->spare_offsets[from].x,
                  was.y - background->spare_offsets[from].y};
    if ((from = nearest_cell(cells, at)) < 0)
        return;
    pc_vec2 offset = background->spare_offsets[from];
    background->offsets[cell] =
        (pc_vec2){pc_clampf((float)(int)(at.x + 0.5F) + offset.x - was.x, -1, 1),
                  pc_clampf((float)(int)(at.y + 0.5F) + offset.y - was.y, -1, 1)};
    copy_cell(&background->spare_tiles[from / PC_TILE], from % PC_TILE,
              &background->tiles[cell / PC_TILE], cell % PC_TILE);
}

void pc_background_follow(struct pc_background *background, const struct pc_cells *cells,
                          const struct pc_camera *camera, float depth)
{
    struct pc_camera before = *camera;
    pc_camera_place(&before, background->seen_from.camera_from_world,
                    background->seen_from.translation);
    background->seen_from = pose_of(camera);
    int tile_count = cells->count / PC_TILE;
    PC_COPY(background->spare_tiles, background->tiles, tile_count);
    PC_COPY(background->spare_offsets, background->offsets, cells->count);
    PC_ZERO(background->tiles, tile_count);
    PC_ZERO(background->offsets, cells->count);
    float side = (float)cells->side;
    for (int tile = 0; tile < tile_count; tile++) {
        int left = tile % cells->tiles_wide * PC_TILE_SIDE,
            top = tile / cells->tiles_wide * PC_TILE_SIDE;
        pc_vec3 now = {((float)left + 0.5F * PC_TILE_SIDE) * side - 0.5F,
                       ((float)top + 0.5F * PC_TILE_SIDE) * side - 0.5F, depth};
        pc_vec3 then = pc_project(&before, pc_unproject(camera, now));
        for (int lane = 0; then.z > 0 && lane < PC_TILE; lane++) {
            int x = left + lane % PC_TILE_SIDE, y = top + lane / PC_TILE_SIDE;
            fetch_cell(
                background, cells, tile * PC_TILE + lane,
                (pc_vec2){(float)x + (then.x - now.x) / side, (float)y + (then.y - now.y) / side});
        }
    }
}

/* From the cells' present colours to their dominant modes, where they have one. */
void pc_background_find_gain(struct pc_background *background, const struct pc_cells *cells,
                             struct pc_window tiles, struct pc_window actors)
{
    enum { SAMPLES = 512, ENOUGH = 16 };
    const float most = 10;
    struct pc_gain_ratios ratios = {0};
    int count = tiles.width * tiles.height * PC_TILE;
    for (int i = 0, stride = (count / SAMPLES + 1) | 1; i < count; i += stride) {
        int x = tiles.left + i / PC_TILE % tiles.width, y = tiles.top + i / PC_TILE / tiles.width;
        int t = y * cells->tiles_wide + x, lane = i % PC_TILE;
        if (pc_window_holds(actors, x, y))
            continue;
        const struct pc_background_tile *tile = &background->tiles[t];
        const struct pc_mode *mode =
            &tile->modes[tile->modes[1].count[lane] > tile->modes[0].count[lane]];
        pc_vec3 known = {mode->colour[0][lane], mode->colour[1][lane], mode->colour[2][lane]};
        if (mode->count[lane] > tile->count[lane] / 2)
            pc_gain_ratios_add(&ratios, pc_cell_rgb(cells, t * PC_TILE + lane),
                               pc_rgb_of_log_ycc(known));
    }
    background->gain = pc_limit_gain(pc_median_gain(&ratios, ENOUGH, background->gain), most);
}

void pc_background_evaluate(struct pc_background *background, const struct pc_cells *cells,
                            const struct pc_palette *palette, struct pc_window tiles)
{
    for (int row = 0; row < tiles.height; row++) {
        struct pc_cell_run run = pc_row_of_tiles(cells->tiles_wide, tiles, row);
        PC_DISPATCH(pc_background_kernel)(background, cells, palette, run);
    }
}

/* Smooths the counts over nearby blocks, and over similar colours. */
static void smooth_histogram(struct pc_background *background, const struct pc_palette *palette,
                             int x, int y)
{
    enum { REACH = 2 };
    float sums[PC_BINS] = {0}, total = 1;
    for (int j = pc_max(y - REACH, 0); j <= pc_min(y + REACH, background->blocks_high - 1); j++)
        for (int i = pc_max(x - REACH, 0); i <= pc_min(x + REACH, background->blocks_wide - 1);
             i++) {
            float weight = pc_square(2.0F / (float)(2 + (i - x) * (i - x) + (j - y) * (j - y)));
            for (int bin = 0; bin < PC_BINS; bin++)
                sums[bin] += weight * background->counts[j * background->blocks_wide + i][bin];
        }
    for (int bin = 0; bin < PC_BINS; bin++)
        total += sums[bin];
    for (int bin = 0; bin < PC_BINS; bin++)
        sums[bin] /= total;
    pc_palette_blur(palette, sums, background->histograms[y * background->blocks_wide + x]);
}

void pc_background_update(struct pc_background *background, const struct pc_cells *cells,
                          const struct pc_palette *palette, struct pc_window tiles,
                          const float *clear)
{
    for (int row = 0; row < tiles.height; row++) {
        struct pc_cell_run run = pc_row_of_tiles(cells->tiles_wide, tiles, row);
        PC_DISPATCH(pc_modes_kernel)(background, cells, run, clear);
    }
    if (tiles.width * tiles.height * PC_TILE < cells->count)
        return;
    PC_ZERO(background->counts, block_count(background));
    for (int tile = 0; tile < cells->count / PC_TILE; tile++) {
        float *counts = background->counts[pc_block_of_tile(background, cells, tile)];
        for (int cell = tile * PC_TILE; cell < (tile + 1) * PC_TILE; cell++)
            counts[background->bins[cell]] += clear[cell] > 0.5F;
    }
    for (int y = 0; y < background->blocks_high; y++)
        for (int x = 0; x < background->blocks_wide; x++)
            smooth_histogram(background, palette, x, y);
}

void pc_background_reset(struct pc_background *background, const struct pc_cells *cells)
{
    PC_ZERO(background->tiles, cells->count / PC_TILE);
}
