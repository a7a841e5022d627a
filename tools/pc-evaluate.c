/* pc-evaluate: measure meshes in cameras that had no part in making them. */
#include "apps/compare/evaluation.h"
#include "base/options.h"
#include "base/progress.h"
#include "io/camera/calibration.h"
#include "io/mesh/mesh_stream.h"
#include "io/take/footage.h"
#include "io/video/picture_sink.h"

struct settings {
    const char *take, *cameras, *witness, *only, *masks, *input, *before;
    const char *output, *summary, *sheet;
    struct pc_span frames;
    float rate;
};

struct files {
    struct pc_footage *pictures, *masks;
    struct pc_mesh_stream *after, *before;
    struct pc_writer *table, *summary;
    struct pc_picture_sink *sheets;
};

static bool open_files(const struct settings *s, const struct pc_evaluation *evaluation,
                       struct files *files, struct pc_error *err)
{
    bool has_masks = s->masks || pc_take_has_masks(s->take, &evaluation->witnesses);
    files->pictures =
        pc_footage_open(s->take, PC_FOOTAGE_PICTURES, &evaluation->cameras, s->frames, err);
    if (!pc_failed(err) && has_masks)
        files->masks = pc_footage_open_either(s->take, s->masks, PC_FOOTAGE_MASKS,
                                              &evaluation->witnesses, s->frames, err);
    if (!pc_failed(err))
        files->after = pc_mesh_stream_open(s->input, s->frames, err);
    if (!pc_failed(err) && s->before)
        files->before = pc_mesh_stream_open(s->before, s->frames, err);
    if (!pc_failed(err))
        files->table = pc_writer_open_text(s->output, err);
    if (!pc_failed(err) && s->summary)
        files->summary = pc_writer_open_text(s->summary, err);
    if (!pc_failed(err) && s->sheet)
        files->sheets = pc_picture_sink_open(s->sheet, s->rate, err);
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

static void evaluate(const struct settings *s, struct pc_evaluation *evaluation,
                     const struct files *files, struct pc_error *err)
{
    struct pc_error_table table = {files->table, .has_before = files->before,
                                   .has_masks = files->masks};
    struct pc_mesh meshes[2] = {0};
    struct pc_image_set pictures = {0}, masks = {0};
    struct pc_image sheet = {0};
    struct pc_progress progress = pc_progress_start("pc-evaluate", s->frames);
    while (!pc_failed(err) && pc_read_mesh(files->after, &meshes[PC_AFTER], err)) {
        int frame = meshes[PC_AFTER].frame;
        if ((files->before && !pc_read_mesh_at(files->before, frame, &meshes[PC_BEFORE], err)) ||
            (files->masks && !pc_footage_read_at(files->masks, frame, &masks, err)) ||
            !pc_footage_read_at(files->pictures, frame, &pictures, err))
            break;
        pc_evaluate_held_out(evaluation, meshes, &pictures, &masks, &table,
                             files->sheets ? &sheet : NULL);
        pc_image_label(&sheet, frame, "");
        if (pc_writer_flush(files->table, frame, err) && files->sheets)
            pc_write_picture(files->sheets, &sheet, err);
        pc_progress_step(&progress);
    }
    pc_progress_finish(&progress);
    if (!pc_failed(err) && !pc_error_table_has_flow(&table))
        pc_fail(err,
                "%s%s%s: no frame has a surface that a witness and another camera both see; "
                "meshes must be in metres, in the calibration's world",
                pc_mesh_stream_name(files->after), s->before ? " or " : "",
                s->before ? s->before : "");
    if (!pc_failed(err) && files->summary)
        pc_error_table_summarise(&table, files->summary);
    pc_mesh_free(&meshes[PC_AFTER]);
    pc_mesh_free(&meshes[PC_BEFORE]);
    pc_image_set_free(&pictures);
    pc_image_set_free(&masks);
    pc_image_free(&sheet);
}

int main(int argc, char **argv)
{
    struct settings s = {.input = "-", .output = "-", .frames = PC_ALL_FRAMES, .rate = 25};
    const struct pc_option options[] = {
        PC_REQUIRED("take", &s.take, "FOLDER", "the take, for its calibration, pictures and masks"),
        PC_TEXT("cameras", &s.cameras, "FILE", "the calibration, in place of the take's"),
        PC_REQUIRED("witness", &s.witness, "NAMES", "the cameras that were left out, as cam2,cam5"),
        PC_TEXT("only", &s.only, "NAMES", "paint the meshes only from these cameras"),
        PC_TEXT("masks", &s.masks, "PATH", "the witnesses' masks, in place of the take's"),
        PC_INPUT(&s.input, "the meshes to measure"),
        PC_TEXT("before", &s.before, "PATH", "earlier meshes, to set beside them"),
        PC_FRAMES("frames", &s.frames, "only these frames"),
        PC_OUTPUT(&s.output, "the table, with a row for each frame and witness"),
        PC_TEXT("summary", &s.summary, "FILE", "the means of its rows"),
        PC_TEXT("sheet", &s.sheet, "FILE", "a picture of the errors in each frame"),
        PC_NUMBER("fps", &s.rate, 1, 1000, "frames a second, if that is an .mp4"),
        PC_END,
    };
    struct pc_command command = {.name = "pc-evaluate",
                                 .summary = "measure meshes in cameras that were left out",
                                 .options = options};
    struct pc_error err = {0};
    struct pc_cameras witnesses = {0}, sources = {0};
    struct pc_evaluation evaluation = {0};
    struct files files = {0};
    if (pc_parse_options(argc, argv, &command, &err) &&
        pc_read_take_calibration(s.take, s.cameras, s.witness, &witnesses, &err) &&
        pc_read_take_calibration(s.take, s.cameras, s.only, &sources, &err) &&
        pc_evaluation_start(&evaluation, &witnesses, &sources, &err) &&
        open_files(&s, &evaluation, &files, &err))
        evaluate(&s, &evaluation, &files, &err);
    close_files(&files, &err);
    pc_evaluation_free(&evaluation);
    pc_cameras_free(&witnesses);
    pc_cameras_free(&sources);
    return pc_report(command.name, &err);
}
