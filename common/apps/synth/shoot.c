#include "apps/synth/shoot.h"

#include <stdarg.h>
#include <stdio.h>

#include "base/memory.h"
#include "io/file/folder.h"

enum { PLATE_SHOT = -1 };

char *pc_shoot_path(const struct pc_shoot *shoot, struct pc_error *err, const char *format, ...)
{
    char name[2 * PC_NAME_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(name, sizeof name, format, arguments);
    va_end(arguments);
    char *path = pc_format("%s/%s", shoot->folder, name), *last_slash = strrchr(path, '/');
    *last_slash = '\0';
    pc_make_folder(path, err);
    *last_slash = '/';
    return path;
}

static const char *picture_extension(const struct pc_film_params *params)
{
    return params->format == PC_FORMAT_PNG ? "png" : "tif";
}

static struct pc_picture_sink *open_sink(const struct pc_shoot *shoot, struct pc_station *station,
                                         const char *folder, const char *extension)
{
    char *path = pc_shoot_path(shoot, &station->err, "%s/%s.%s", folder, station->view.camera->name,
                               extension);
    struct pc_picture_sink *sink = pc_picture_sink_open(path, shoot->params->rate, &station->err);
    free(path);
    return sink;
}

static void film_plate(const struct pc_shoot *shoot, int camera)
{
    struct pc_station *station = &shoot->stations[camera];
    if (shoot->scene.whole.triangle_count > 0)
        pc_synth_draw(&station->view, &shoot->scene, &shoot->lighting, &station->picture);
    else
        pc_image_copy(&station->picture, &station->view.room);
    pc_sensor_expose(&shoot->sensor, camera, PLATE_SHOT, 0, &station->picture);
    pc_image_label(&station->picture, 0, station->view.camera->name);
    struct pc_picture_sink *sink =
        open_sink(shoot, station, "plates", picture_extension(shoot->params));
    if (sink)
        pc_write_picture(sink, &station->picture, &station->err);
    pc_picture_sink_finish(sink, &station->err);
}

void pc_station_open(const struct pc_shoot *shoot, int camera)
{
    struct pc_station *station = &shoot->stations[camera];
    const bool *gives = shoot->params->gives;
    station->view.camera = &shoot->rig.cameras[camera];
    if (gives[PC_GIVE_VIDEO] || gives[PC_GIVE_IMAGES] || gives[PC_GIVE_PLATES] ||
        shoot->params->mask_shadows)
        pc_synth_view_start(&station->view, &shoot->lighting, &shoot->params->scene);
    station->true_masks = open_sink(shoot, station, "truth/masks", "tif");
    if (gives[PC_GIVE_MASKS])
        station->masks = open_sink(shoot, station, "masks", "tif");
    if (gives[PC_GIVE_VIDEO])
        station->video = open_sink(shoot, station, "video", "mp4");
    if (gives[PC_GIVE_PLATES])
        film_plate(shoot, camera);
}

static void film_masks(const struct pc_shoot *shoot, struct pc_station *station)
{
    int shown = shoot->scene.mesh.vertex_count;
    pc_synth_draw_mask(&station->view, &shoot->scene.whole, shown, &station->mask);
    pc_image_label(&station->mask, shoot->scene.mesh.frame, station->view.camera->name);
    if (!pc_write_picture(station->true_masks, &station->mask, &station->err) || !station->masks)
        return;
    if (station->is_limbless)
        pc_synth_draw_mask(&station->view, &shoot->limbless, shown - shoot->limb_vertices,
                           &station->mask);
    if (shoot->params->mask_shadows)
        pc_synth_mask_shadow(&station->view, &shoot->lighting, &station->mask);
    pc_write_picture(station->masks, &station->mask, &station->err);
}

void pc_station_film(const struct pc_shoot *shoot, int camera)
{
    struct pc_station *station = &shoot->stations[camera];
    const struct pc_film_params *params = shoot->params;
    film_masks(shoot, station);
    if (!station->video && !params->gives[PC_GIVE_IMAGES])
        return;

    int frame = shoot->scene.mesh.frame, shot = params->frames.first + frame;
    const char *name = station->view.camera->name;
    pc_synth_draw(&station->view, &shoot->scene, &shoot->lighting, &station->picture);
    pc_sensor_expose(&shoot->sensor, camera, shot, (float)shot / params->rate, &station->picture);
    pc_image_label(&station->picture, frame, name);
    if (station->video)
        pc_write_picture(station->video, &station->picture, &station->err);
    if (params->gives[PC_GIVE_IMAGES]) {
        char *path = pc_shoot_path(shoot, &station->err, "images/%s/%06d.%s", name, frame,
                                   picture_extension(params));
        pc_save_picture(path, &station->picture, &station->err);
        free(path);
    }
}

void pc_station_finish(struct pc_station *station)
{
    pc_picture_sink_finish(station->video, &station->err);
    pc_picture_sink_finish(station->masks, &station->err);
    pc_picture_sink_finish(station->true_masks, &station->err);
    pc_synth_view_free(&station->view);
    pc_image_free(&station->picture);
    pc_image_free(&station->mask);
}
