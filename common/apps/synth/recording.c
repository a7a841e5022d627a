#include "apps/synth/recording.h"

#include <stdarg.h>
#include <stdio.h>

#include "base/memory.h"
#include "io/file/folder.h"

enum { PLATE_SHOT = -1 };

struct pc_path pc_recording_path(const struct pc_recording *recording, struct pc_error *err,
                                 const char *format, ...)
{
    char name[2 * PC_NAME_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(name, sizeof name, format, arguments);
    va_end(arguments);
    struct pc_path path;
    snprintf(path.text, sizeof path.text, "%s/%s", recording->folder, name);
    pc_make_folder_for(path.text, err);
    return path;
}

static const char *picture_extension(const struct pc_synth_params *params)
{
    return params->format == PC_FORMAT_PNG ? "png" : "tif";
}

static struct pc_picture_sink *open_sink(const struct pc_recording *recording,
                                         struct pc_recorder *recorder, const char *folder,
                                         const char *extension)
{
    struct pc_path path = pc_recording_path(recording, &recorder->err, "%s/%s.%s", folder,
                                            recorder->view.camera->name, extension);
    return pc_picture_sink_open(path.text, recording->params->rate, &recorder->err);
}

static void write_plate(const struct pc_recording *recording, int camera)
{
    struct pc_recorder *recorder = &recording->recorders[camera];
    if (recording->scene.whole.triangle_count > 0)
        pc_synth_draw(&recorder->view, &recording->scene, &recording->lighting, &recorder->picture);
    else
        pc_image_copy(&recorder->picture, &recorder->view.room);
    pc_sensor_expose(&recording->sensor, camera, PLATE_SHOT, 0, &recorder->picture);
    pc_image_label(&recorder->picture, 0, recorder->view.camera->name);
    struct pc_picture_sink *sink =
        open_sink(recording, recorder, "plates", picture_extension(recording->params));
    if (sink)
        pc_write_picture(sink, &recorder->picture, &recorder->err);
    pc_picture_sink_finish(sink, &recorder->err);
}

void pc_recorder_open(const struct pc_recording *recording, int camera)
{
    struct pc_recorder *recorder = &recording->recorders[camera];
    const bool *gives = recording->params->gives;
    recorder->view.camera = &recording->cameras.items[camera];
    if (gives[PC_GIVE_VIDEO] || gives[PC_GIVE_IMAGES] || gives[PC_GIVE_PLATES] ||
        recording->params->mask_shadows)
        pc_synth_view_start(&recorder->view, &recording->lighting, &recording->params->scene);
    recorder->true_masks = open_sink(recording, recorder, "truth/masks", "tif");
    if (gives[PC_GIVE_MASKS])
        recorder->masks = open_sink(recording, recorder, "masks", "tif");
    if (gives[PC_GIVE_VIDEO])
        recorder->video = open_sink(recording, recorder, "video", "mp4");
    if (gives[PC_GIVE_PLATES])
        write_plate(recording, camera);
}

static void write_masks(const struct pc_recording *recording, struct pc_recorder *recorder)
{
    int shown = recording->scene.mesh.vertex_count;
    pc_synth_draw_mask(&recorder->view, &recording->scene.whole, shown, &recorder->mask);
    pc_image_label(&recorder->mask, recording->scene.mesh.frame, recorder->view.camera->name);
    if (!pc_write_picture(recorder->true_masks, &recorder->mask, &recorder->err) ||
        !recorder->masks)
        return;
    if (recorder->is_limbless)
        pc_synth_draw_mask(&recorder->view, &recording->limbless, shown - recording->limb_vertices,
                           &recorder->mask);
    if (recording->params->mask_shadows)
        pc_synth_mask_shadow(&recorder->view, &recording->lighting, &recorder->mask);
    pc_write_picture(recorder->masks, &recorder->mask, &recorder->err);
}

void pc_recorder_write(const struct pc_recording *recording, int camera)
{
    struct pc_recorder *recorder = &recording->recorders[camera];
    const struct pc_synth_params *params = recording->params;
    if (recorder->moves && recorder->view.floor_places)
        pc_synth_view_start(&recorder->view, &recording->lighting, &params->scene);
    write_masks(recording, recorder);
    if (!recorder->video && !params->gives[PC_GIVE_IMAGES])
        return;

    int frame = recording->scene.mesh.frame, shot = params->frames.first + frame;
    const char *name = recorder->view.camera->name;
    pc_synth_draw(&recorder->view, &recording->scene, &recording->lighting, &recorder->picture);
    pc_sensor_expose(&recording->sensor, camera, shot, (float)shot / params->rate,
                     &recorder->picture);
    pc_image_label(&recorder->picture, frame, name);
    if (recorder->video)
        pc_write_picture(recorder->video, &recorder->picture, &recorder->err);
    if (params->gives[PC_GIVE_IMAGES]) {
        struct pc_path path = pc_recording_path(recording, &recorder->err, "images/%s/%06d.%s",
                                                name, frame, picture_extension(params));
        pc_save_picture(path.text, &recorder->picture, &recorder->err);
    }
}

void pc_recorder_finish(struct pc_recorder *recorder)
{
    pc_picture_sink_finish(recorder->video, &recorder->err);
    pc_picture_sink_finish(recorder->masks, &recorder->err);
    pc_picture_sink_finish(recorder->true_masks, &recorder->err);
    pc_synth_view_free(&recorder->view);
    pc_image_free(&recorder->picture);
    pc_image_free(&recorder->mask);
}
