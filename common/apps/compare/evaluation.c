#include "apps/compare/evaluation.h"

#include "apps/compare/error_table.h"
#include "base/memory.h"
#include "base/progress.h"
#include "io/camera/calibration.h"
#include "io/mesh/mesh_stream.h"
#include "io/take/footage.h"
#include "io/video/picture_sink.h"

struct evaluation {
    struct pc_cameras cameras;   /* the witnesses first, then their source cameras */
    struct pc_cameras witnesses; /* the first of those */
    struct pc_witness_view *views;
    struct pc_witness_error (*errors)[2];
    int render_count;
    struct pc_witness_render *renders; /* one for each thread */
};

struct files {
    struct pc_footage *pictures, *masks;
    struct pc_mesh_stream *after, *before;
    struct pc_writer *table, *summary;
    struct pc_picture_sink *sheets;
};

/* Drops the cameras that no witness takes colour from, so that their pictures are never decoded. */
static void drop_unused_sources(struct evaluation *e)
{
    bool is_used[PC_MAX_CAMERAS] = {0};
    for (int w = 0; w < e->witnesses.count; w++) {
        struct pc_witness_view witness = pc_witness_choose(&e->cameras, w, e->witnesses.count);
        for (int p = 0; p < witness.source_count; p++)
            is_used[witness.sources[p]] = true;
    }
    int kept = e->witnesses.count;
    for (int c = kept; c < e->cameras.count; c++)
        if (is_used[c])
            e->cameras.items[kept++] = e->cameras.items[c];
    e->cameras.count = kept;
}

/* A witness is never a source of colour. */
static bool choose_cameras(struct evaluation *e, const struct pc_cameras *witnesses,
                           const struct pc_cameras *sources, struct pc_error *err)
{
    int count = witnesses->count;
    struct pc_camera *items = PC_NEW(struct pc_camera, count + sources->count);
    *e = (struct evaluation){.cameras = {count, items}, .witnesses = {count, items}};
    PC_COPY(items, witnesses->items, count);
    for (int c = 0; c < sources->count; c++)
        if (pc_cameras_find(witnesses, sources->items[c].name) < 0)
            items[e->cameras.count++] = sources->items[c];
    if (e->cameras.count == count)
        return pc_fail_usage(err, "every camera is a witness, so none is left to paint the mesh");

    drop_unused_sources(e);
    e->views = PC_NEW(struct pc_witness_view, count);
    for (int w = 0; w < count; w++)
        e->views[w] = pc_witness_choose(&e->cameras, w, e->witnesses.count);
    PC_RESERVE(e->errors, count);
    e->render_count = pc_min(pc_thread_count(), 2 * count);
    e->renders = PC_NEW(struct pc_witness_render, e->render_count);
    return true;
}

/* Adds a row for each witness. `sheet`, if not NULL, gets the error tiles. */
static void evaluate_frame(struct evaluation *e, const struct pc_mesh meshes[2],
                           const struct pc_image_set *pictures, const struct pc_image_set *masks,
                           struct pc_error_table *table, struct pc_image *sheet)
{
    int sequences = table->has_before ? 2 : 1, rows = sequences * e->witnesses.count;
    if (sheet)
        pc_image_shape(sheet, PC_RGB, PC_ERROR_TILES_WIDTH, rows * PC_ERROR_TILE_SIDE);
#pragma omp parallel for schedule(dynamic) num_threads(e->render_count)
    for (int row = 0; row < rows; row++) {
        int w = row / sequences, sequence = (row + 1) % sequences ? PC_BEFORE : PC_AFTER;
        struct pc_witness_render *render = &e->renders[pc_thread_index()];
        const struct pc_image *mask = table->has_masks ? &masks->images[w] : NULL;
        e->errors[w][sequence] = pc_witness_measure(render, &e->views[w], &e->cameras, pictures,
                                                    mask, &meshes[sequence]);
        if (sheet)
            pc_draw_error_tiles(render, &e->cameras.items[w], &meshes[PC_AFTER],
                                &pictures->images[w], mask, row, sheet);
    }
    for (int w = 0; w < e->witnesses.count; w++)
        pc_error_table_add(table, pictures->frame, e->cameras.items[w].name, e->errors[w]);
}

static bool open_files(const struct pc_evaluation_params *params, const struct evaluation *e,
                       struct files *files, struct pc_error *err)
{
    bool has_masks = params->masks || pc_take_has_masks(params->take, &e->witnesses);
    files->pictures =
        pc_footage_open(params->take, PC_FOOTAGE_PICTURES, &e->cameras, params->frames, err);
    if (has_masks)
        files->masks = pc_footage_open_either(params->take, params->masks, PC_FOOTAGE_MASKS,
                                              &e->witnesses, params->frames, err);
    files->after = pc_mesh_stream_open(params->input, params->frames, err);
    if (params->before)
        files->before = pc_mesh_stream_open(params->before, params->frames, err);
    files->table = pc_writer_open_text(params->output, err);
    if (params->summary)
        files->summary = pc_writer_open_text(params->summary, err);
    if (params->sheet)
        files->sheets = pc_picture_sink_open(params->sheet, params->rate, err);
    return !pc_failed(err);
}

static void close_files(struct files *files, struct pc_error *err)
{
    pc_picture_sink_finish(files->sheets, err);
    pc_writer_finish(files->table, err);
    pc_writer_finish(files->summary, err);
    pc_mesh_stream_close(files->before);
    pc_mesh_stream_close(files->after);
    pc_footage_close(files->masks);
    pc_footage_close(files->pictures);
}

static void evaluate(const struct pc_evaluation_params *params, struct evaluation *e,
                     const struct files *files, struct pc_error *err)
{
    struct pc_error_table table = {files->table, .has_before = files->before,
                                   .has_masks = files->masks};
    struct pc_mesh meshes[2] = {0};
    struct pc_image_set pictures = {0}, masks = {0};
    struct pc_image sheet = {0};
    struct pc_progress progress = pc_progress_start("pc-evaluate", params->frames);
    while (pc_read_mesh(files->after, &meshes[PC_AFTER], err)) {
        int frame = meshes[PC_AFTER].frame;
        if ((files->before && !pc_read_mesh_at(files->before, frame, &meshes[PC_BEFORE], err)) ||
            (files->masks && !pc_footage_read_at(files->masks, frame, &masks, err)) ||
            !pc_footage_read_at(files->pictures, frame, &pictures, err))
            break;
        evaluate_frame(e, meshes, &pictures, &masks, &table, files->sheets ? &sheet : NULL);
        pc_image_label(&sheet, frame, "");
        if (pc_writer_flush(files->table, frame, err) && files->sheets)
            pc_write_picture(files->sheets, &sheet, err);
        pc_progress_step(&progress);
    }
    pc_progress_finish(&progress);
    if (!pc_failed(err) && table.counts[PC_FLOW_COLUMN] == 0)
        pc_fail(err,
                "%s%s%s: no frame has a surface that a witness and another camera both see; "
                "meshes must be in metres, in the calibration's world",
                pc_mesh_stream_name(files->after), params->before ? " or " : "",
                params->before ? params->before : "");
    if (!pc_failed(err) && files->summary)
        pc_error_table_summarise(&table, files->summary);
    pc_mesh_free(&meshes[PC_AFTER]);
    pc_mesh_free(&meshes[PC_BEFORE]);
    pc_image_set_free(&pictures);
    pc_image_set_free(&masks);
    pc_image_free(&sheet);
}

bool pc_evaluate_held_out(const struct pc_evaluation_params *params, struct pc_error *err)
{
    struct pc_cameras witnesses = {0}, sources = {0};
    struct evaluation e = {0};
    struct files files = {0};
    if (pc_read_take_calibration(params->take, params->cameras, params->witness, &witnesses, err) &&
        pc_read_take_calibration(params->take, params->cameras, params->only, &sources, err) &&
        choose_cameras(&e, &witnesses, &sources, err) && open_files(params, &e, &files, err))
        evaluate(params, &e, &files, err);
    close_files(&files, err);
    for (int r = 0; r < e.render_count; r++)
        pc_witness_render_free(&e.renders[r]);
    PC_FREE(e.cameras.items, e.views, e.errors, e.renders, witnesses.items, sources.items);
    return !pc_failed(err);
}
