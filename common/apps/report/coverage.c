#include "apps/report/coverage.h"

#include "base/memory.h"
#include "io/video/web_page.h"

enum { CELLS_ACROSS = 120, MOST_POINTS = 200, MOST_PATH_STEPS = 100 };

/* Round the plan, as a share of its longer side. */
static const float MARGIN = 0.12F;

static pc_vec3 on_page(const struct pc_camera_coverage *coverage, pc_vec3 world)
{
    return pc_apply(coverage->page_from_world, pc_sub(world, coverage->origin));
}

static bool sees(const struct pc_camera *camera, pc_vec3 world)
{
    return pc_in_view(camera, pc_project(camera, world), 0);
}

json_t *pc_whereabouts_json(struct pc_camera_coverage *coverage, const struct pc_cameras *cameras,
                            const pc_vec3 *points, int count)
{
    int stride = count / MOST_POINTS + 1, camera_count = 0;
    pc_box box = PC_EMPTY_BOX;
    pc_vec3 mean = {0};
    for (int i = 0; i < count; i++) {
        box = pc_box_with(box, on_page(coverage, points[i]));
        mean = pc_add_scaled(mean, on_page(coverage, points[i]), 1 / (float)count);
    }
    if (!count || !pc_is_finite(mean))
        return json_null();
    for (int c = 0; c < cameras->count; c++) {
        int balance = 0;
        for (int i = 0; i < count; i += stride)
            balance += sees(&cameras->items[c], points[i]) ? 1 : -1;
        camera_count += balance >= 0;
    }
    coverage->box = pc_box_with(pc_box_with(coverage->box, box.low), box.high);
    coverage->height = pc_maxf(coverage->height, box.high.y - box.low.y);
    return json_pack("[ffi]", mean.x, mean.z, camera_count);
}

/* Widens the box to hold the camera wherever it goes. */
static json_t *path_json(const struct pc_camera_coverage *coverage, struct pc_camera camera,
                         int first, int last, pc_box *box)
{
    json_t *path = json_array();
    *box = pc_box_with(*box, on_page(coverage, camera.centre));
    for (int frame = first; camera.path.count && frame <= last;
         frame += (last - first) / MOST_PATH_STEPS + 1) {
        pc_camera_move(&camera, frame);
        pc_vec3 at = on_page(coverage, camera.centre);
        *box = pc_box_with(*box, at);
        json_array_append_new(path, json_pack("[ff]", at.x, at.z));
    }
    return path;
}

/* Row by row from `corner`: the cameras that see both a cell's middle and `height` above it. */
static json_t *counts_json(const struct pc_camera_coverage *coverage,
                           const struct pc_cameras *cameras, pc_vec3 corner, float cell,
                           int columns, int rows, float height)
{
    uint8_t *counts = PC_NEW(uint8_t, columns * rows);
    for (int row = 0; row < rows; row++)
        for (int column = 0; column < columns; column++) {
            pc_vec3 at =
                pc_add_scaled(corner, (pc_vec3){(float)column + 0.5F, 0, (float)row + 0.5F}, cell);
            pc_vec3 foot =
                pc_add(pc_apply_transposed(coverage->page_from_world, at), coverage->origin);
            pc_vec3 head = pc_add_scaled(foot, coverage->page_from_world.y, height);
            int count = 0;
            for (int c = 0; c < cameras->count; c++)
                count += sees(&cameras->items[c], foot) && sees(&cameras->items[c], head);
            counts[row * columns + column] = (uint8_t)pc_min(count, UINT8_MAX);
        }
    json_t *text = pc_bytes_json("", counts, (size_t)columns * (size_t)rows);
    free(counts);
    return text;
}

json_t *pc_plan_json(const struct pc_camera_coverage *coverage, const struct pc_cameras *cameras,
                     int first, int last)
{
    pc_box box = coverage->box;
    if (!cameras->count || !(coverage->height > 0))
        return json_null();
    json_t *paths = json_array();
    for (int c = 0; c < cameras->count; c++)
        json_array_append_new(paths, path_json(coverage, cameras->items[c], first, last, &box));
    pc_vec3 sides = pc_sub(box.high, box.low), middle = pc_box_middle(box);
    float longest = pc_maxf(pc_maxf(sides.x, sides.z), coverage->height);
    float cell = (1 + 2 * MARGIN) * longest / CELLS_ACROSS;
    int columns = CELLS_ACROSS,
        rows = pc_clamp((int)((sides.z + 2 * MARGIN * longest) / cell), columns / 2, columns);
    pc_vec3 corner = {middle.x - cell * (float)columns / 2, coverage->box.low.y,
                      middle.z - cell * (float)rows / 2};
    return json_pack("{so sf si si sf so so so}", "corner", pc_vector_json(corner), "cell", cell,
                     "columns", columns, "rows", rows, "height", coverage->height, "paths", paths,
                     "floor", counts_json(coverage, cameras, corner, cell, columns, rows, 0),
                     "whole",
                     counts_json(coverage, cameras, corner, cell, columns, rows, coverage->height));
}
