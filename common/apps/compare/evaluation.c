#include "apps/compare/evaluation.h"

#include "apps/compare/error_tiles.h"
#include "base/memory.h"

/* Drops the cameras that no witness takes colour from, so that their pictures are never decoded. */
static void drop_unused_sources(struct pc_evaluation *evaluation, const bool *is_source)
{
    bool is_used[PC_MAX_CAMERAS] = {0};
    for (int w = 0; w < evaluation->witnesses.count; w++) {
        struct pc_witness_view witness = pc_witness_choose(&evaluation->cameras, w, is_source);
        for (int p = 0; p < witness.source_count; p++)
            is_used[witness.sources[p]] = true;
    }
    int kept = evaluation->witnesses.count;
    for (int c = kept; c < evaluation->cameras.count; c++)
        if (is_used[c])
            evaluation->cameras.items[kept++] = evaluation->cameras.items[c];
    evaluation->cameras.count = kept;
}

bool pc_evaluation_start(struct pc_evaluation *evaluation, const struct pc_cameras *witnesses,
                         const struct pc_cameras *sources, struct pc_error *err)
{
    int count = witnesses->count;
    struct pc_camera *items = PC_NEW(struct pc_camera, count + sources->count);
    *evaluation = (struct pc_evaluation){.cameras = {count, items}, .witnesses = {count, items}};
    PC_COPY(items, witnesses->items, count);
    bool is_source[PC_MAX_CAMERAS] = {0};
    for (int c = 0; c < sources->count; c++)
        if (pc_cameras_find(witnesses, sources->items[c].name) < 0) {
            is_source[evaluation->cameras.count] = true;
            items[evaluation->cameras.count++] = sources->items[c];
        }
    if (evaluation->cameras.count == count)
        return pc_fail_usage(err, "every camera is a witness, so none is left to paint the mesh");

    drop_unused_sources(evaluation, is_source);
    evaluation->views = PC_NEW(struct pc_witness_view, count);
    for (int w = 0; w < count; w++)
        evaluation->views[w] = pc_witness_choose(&evaluation->cameras, w, is_source);
    PC_RESERVE(evaluation->errors, count);
    evaluation->render_count = pc_min(pc_thread_count(), 2 * count);
    evaluation->renders = PC_NEW(struct pc_witness_render, evaluation->render_count);
    return true;
}

void pc_evaluation_free(struct pc_evaluation *evaluation)
{
    for (int h = 0; h < evaluation->render_count; h++)
        pc_witness_render_free(&evaluation->renders[h]);
    pc_cameras_free(&evaluation->cameras);
    PC_FREE(evaluation->views, evaluation->errors, evaluation->renders);
}

void pc_evaluate_held_out(struct pc_evaluation *evaluation, const struct pc_mesh meshes[2],
                          const struct pc_image_set *pictures, const struct pc_image_set *masks,
                          struct pc_error_table *table, struct pc_image *sheet)
{
    int sequences = table->has_before ? 2 : 1, rows = sequences * evaluation->witnesses.count;
    if (sheet)
        pc_image_shape(sheet, PC_RGB, PC_ERROR_TILES_WIDTH, rows * PC_ERROR_TILE_SIDE);
#pragma omp parallel for schedule(dynamic) num_threads(evaluation->render_count)
    for (int row = 0; row < rows; row++) {
        int w = row / sequences, sequence = (row + 1) % sequences ? PC_BEFORE : PC_AFTER;
        struct pc_witness_render *render = &evaluation->renders[pc_thread_index()];
        const struct pc_image *mask = table->has_masks ? &masks->images[w] : NULL;
        evaluation->errors[w][sequence] = pc_witness_measure(
            render, &evaluation->views[w], &evaluation->cameras, pictures, mask, &meshes[sequence]);
        if (sheet)
            pc_draw_error_tiles(render, &evaluation->cameras.items[w], &meshes[PC_AFTER],
                                &pictures->images[w], mask, row, sheet);
    }
    for (int w = 0; w < evaluation->witnesses.count; w++)
        pc_error_table_add(table, pictures->frame, evaluation->cameras.items[w].name,
                           evaluation->errors[w]);
}
