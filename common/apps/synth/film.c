#include "apps/synth/film.h"

#include <stdio.h>

#include "apps/synth/mistrack.h"
#include "apps/synth/room.h"
#include "apps/synth/scan.h"
#include "apps/synth/shoot.h"
#include "apps/synth/wardrobe.h"
#include "base/memory.h"
#include "io/camera/calibration.h"
#include "io/file/staging.h"
#include "io/mesh/ply.h"
#include "io/skeleton/pose_stream.h"
#include "math/noise.h"

/* The calibration comes last: without it, nothing takes the folder for a take. */
static const char *const TAKE_NAMES[] = {
    "truth", "video",        "images",     "plates",     "masks",           "coarse",
    "scans", "template.ply", "joints.txt", "clicks.txt", "calibration.txt", NULL};

static const float FOLD_HEIGHT = 0.02F;
static const float CLOUD_PERIOD = 3; /* seconds from sun to sun */

enum { RIG_KEY = 1, SENSOR_KEY, SCAN_KEY, MISTRACK_KEY, CLICK_KEY };

/* What the meshes of a take need from frame to frame. */
struct records {
    struct pc_writer *joints;
    struct pc_mistracker mistracker;
    struct pc_mesh scan;
    int *order;
    bool *is_kept; /* each vertex, in the scene without a limb; NULL if no camera wants that */
};

static uint32_t key_for(const struct pc_shoot *shoot, int purpose)
{
    return pc_hash((uint32_t)shoot->params->scene.seed, purpose);
}

/* These two free the path. */
static void save_mesh(char *path, const struct pc_mesh *mesh, struct pc_error *err)
{
    struct pc_writer *writer = pc_writer_open(path, err);
    if (writer)
        pc_write_mesh(writer, mesh, err);
    pc_writer_finish(writer, err);
    free(path);
}

static struct pc_writer *open_text(char *path, struct pc_error *err)
{
    struct pc_writer *writer = pc_writer_open_text(path, err);
    free(path);
    return writer;
}

static void save_calibration(const struct pc_shoot *shoot, struct pc_error *err)
{
    char *path = pc_shoot_path(shoot, err, "calibration.txt");
    pc_save_calibration(path, &shoot->rig, err);
    free(path);
}

struct joint {
    char name[PC_NAME_SIZE];
    pc_vec3 place;
};

static int joint_count(const struct pc_scene *scene)
{
    return scene->actor_count * PC_DANCER_JOINTS;
}

static struct joint joint_of(const struct pc_scene *scene, int number)
{
    const struct pc_performer *actor = &scene->people[number / PC_DANCER_JOINTS];
    int own = number % PC_DANCER_JOINTS;
    struct joint joint = {.place = pc_dancer_joint(&actor->role.physique, actor->bones, own)};
    snprintf(joint.name, sizeof joint.name, "%s%s", actor->role.prefix, pc_dancer_joint_name(own));
    return joint;
}

static void save_first_joints(const struct pc_shoot *shoot, struct pc_error *err)
{
    struct pc_writer *writer = open_text(pc_shoot_path(shoot, err, "joints.txt"), err);
    if (!writer)
        return;
    pc_print(writer, "name x y z\n");
    for (int j = 0; j < joint_count(&shoot->scene); j++) {
        struct joint joint = joint_of(&shoot->scene, j);
        pc_print(writer, "%s %.5f %.5f %.5f\n", joint.name, joint.place.x, joint.place.y,
                 joint.place.z);
    }
    pc_writer_finish(writer, err);
}

static void save_clicks(const struct pc_shoot *shoot, struct pc_error *err)
{
    struct pc_writer *writer = open_text(pc_shoot_path(shoot, err, "clicks.txt"), err);
    if (!writer)
        return;
    pc_print(writer, "name camera x y\n");
    for (int j = 0; j < joint_count(&shoot->scene); j++)
        for (int c = 0; c < shoot->rig.count; c++) {
            const struct pc_camera *camera = &shoot->rig.cameras[c];
            uint32_t key = pc_hash(pc_hash(key_for(shoot, CLICK_KEY), j), c);
            struct joint joint = joint_of(&shoot->scene, j);
            pc_vec3 click = pc_add_scaled(pc_project(camera, joint.place),
                                          (pc_vec3){pc_normal(key, 0), pc_normal(key, 1), 0},
                                          shoot->params->click_noise);
            if (pc_in_view(camera, click, 0))
                pc_print(writer, "%s %s %.2f %.2f\n", joint.name, camera->name, click.x, click.y);
        }
    pc_writer_finish(writer, err);
}

/* The first frame, with the colour that the cameras see at each vertex. */
static void save_colours(const struct pc_shoot *shoot, struct pc_error *err)
{
    struct pc_mesh mesh = shoot->scene.mesh;
    mesh.has_colours = true;
    mesh.colours = PC_NEW(pc_colour, mesh.vertex_count);
    float footprint = pc_rig_pixel_size(&shoot->rig, pc_rig_focus(&shoot->rig));
    pc_wardrobe_colour_vertices(&(struct pc_wardrobe){&shoot->scene, shoot->lighting.brightness},
                                footprint, mesh.colours);
    save_mesh(pc_shoot_path(shoot, err, "truth/colours.ply"), &mesh, err);
    free(mesh.colours);
}

static void save_scan(const struct pc_shoot *shoot, struct records *records, struct pc_error *err)
{
    const struct pc_film_params *params = shoot->params;
    const struct pc_mesh *mesh = &shoot->scene.mesh;
    uint32_t key = pc_hash(key_for(shoot, SCAN_KEY), params->frames.first + mesh->frame);
    if (params->gives[PC_GIVE_POINTS])
        pc_scan_points(mesh, key, params->scan_noise, &records->scan);
    else
        pc_scan_surface(mesh, key, params->scan_noise, records->order, &records->scan);
    save_mesh(pc_shoot_path(shoot, err, "scans/%06d.ply", mesh->frame), &records->scan, err);
}

static void save_coarse(const struct pc_shoot *shoot, struct records *records, struct pc_error *err)
{
    const struct pc_film_params *params = shoot->params;
    int frame = shoot->scene.mesh.frame, last = params->frames.last - params->frames.first;
    float slide = params->slide * (float)frame / (float)pc_max(last, 1);
    save_mesh(pc_shoot_path(shoot, err, "coarse/%06d.ply", frame),
              pc_mistrack(&records->mistracker, &shoot->scene, key_for(shoot, MISTRACK_KEY), slide,
                          params->coarse_error),
              err);
}

/* Poses and lights the scene, and writes all of the frame that is not a picture. */
static bool stage_frame(struct pc_shoot *shoot, struct records *records, int frame,
                        struct pc_error *err)
{
    const struct pc_film_params *params = shoot->params;
    struct pc_mesh *mesh = &shoot->scene.mesh;
    float time = params->speed * (float)(params->frames.first + frame) / params->rate;
    mesh->frame = frame;
    mesh->has_normals = false;
    if (params->gives[PC_GIVE_COARSE]) {
        pc_scene_pose(&shoot->scene, time, true);
        save_coarse(shoot, records, err);
    }
    pc_scene_pose(&shoot->scene, time, false);
    save_mesh(pc_shoot_path(shoot, err, "truth/mesh/%06d.ply", frame), mesh, err);
    if (frame == 0 && params->gives[PC_GIVE_TEMPLATE])
        save_mesh(pc_shoot_path(shoot, err, "template.ply"), mesh, err);
    if (frame == 0 && params->gives[PC_GIVE_JOINTS])
        save_first_joints(shoot, err);
    if (frame == 0 && params->gives[PC_GIVE_CLICKS])
        save_clicks(shoot, err);
    for (int j = 0; j < joint_count(&shoot->scene); j++) {
        struct joint joint = joint_of(&shoot->scene, j);
        pc_print(records->joints, "%d\t%s\t%.5f\t%.5f\t%.5f\t1\n", frame, joint.name, joint.place.x,
                 joint.place.y, joint.place.z);
    }
    if (records->is_kept) {
        pc_mesh_copy(&shoot->limbless, &shoot->scene.whole);
        pc_mesh_keep_vertices(&shoot->limbless, records->is_kept);
    }

    pc_mesh_update_normals(mesh);
    float seconds = (float)(params->frames.first + frame) / params->rate;
    shoot->lighting.overcast =
        params->clouds * pc_smoothstep(0.2F, 0.8F, pc_square(sinf(PC_PI * seconds / CLOUD_PERIOD)));
    pc_lighting_update(&shoot->lighting, &shoot->scene.whole);
    if (frame == 0)
        save_colours(shoot, err);
    if (params->gives[PC_GIVE_SCANS] || params->gives[PC_GIVE_POINTS])
        save_scan(shoot, records, err);
    return !pc_failed(err);
}

static bool for_each_camera(const struct pc_shoot *shoot,
                            void (*work)(const struct pc_shoot *, int), struct pc_error *err)
{
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < shoot->rig.count; c++)
        work(shoot, c);
    for (int c = 0; c < shoot->rig.count; c++)
        pc_merge_error(err, &shoot->stations[c].err);
    return !pc_failed(err);
}

static bool choose_limbless(struct pc_shoot *shoot, struct records *records, struct pc_error *err)
{
    struct pc_rig chosen = {shoot->rig.count, PC_NEW(struct pc_camera, shoot->rig.count)};
    PC_COPY(chosen.cameras, shoot->rig.cameras, chosen.count);
    if (pc_rig_select(&chosen, shoot->params->limbless_cameras, err))
        for (int c = 0; c < chosen.count; c++)
            shoot->stations[pc_rig_find(&shoot->rig, chosen.cameras[c].name)].is_limbless = true;
    pc_rig_free(&chosen);
    records->is_kept = PC_NEW(bool, shoot->scene.rest.vertex_count);
    for (int v = 0; v < shoot->scene.rest.vertex_count; v++) {
        records->is_kept[v] = !pc_scene_in_limb(&shoot->scene, v);
        shoot->limb_vertices += !records->is_kept[v];
    }
    return !pc_failed(err) || pc_fail_at(err, "--drop-limb");
}

static void run(struct pc_shoot *shoot, struct pc_progress *progress, struct pc_error *err)
{
    const struct pc_film_params *params = shoot->params;
    struct records records = {.order = PC_NEW(int, shoot->scene.rest.vertex_count)};
    if (params->scene.shape == PC_SCENE_FIGURE &&
        (records.joints = open_text(pc_shoot_path(shoot, err, "truth/joints.tsv"), err)))
        pc_write_positions_header(records.joints);
    save_calibration(shoot, err);
    pc_scene_vacate(&shoot->scene); /* for the plates */
    pc_lighting_update(&shoot->lighting, &shoot->scene.whole);

    bool going = (!params->limbless_cameras || choose_limbless(shoot, &records, err)) &&
                 for_each_camera(shoot, pc_station_open, err);
    for (int frame = 0; going && frame <= params->frames.last - params->frames.first; frame++) {
        going = stage_frame(shoot, &records, frame, err) &&
                for_each_camera(shoot, pc_station_film, err);
        pc_progress_step(progress);
    }

    for (int c = 0; c < shoot->rig.count; c++) {
        pc_merge_error(&shoot->stations[c].err, err);
        pc_station_finish(&shoot->stations[c]);
        pc_merge_error(err, &shoot->stations[c].err);
    }
    pc_writer_finish(records.joints, err);
    pc_mistracker_free(&records.mistracker);
    pc_mesh_free(&records.scan);
    PC_FREE(records.order, records.is_kept);
}

static bool check(const struct pc_film_params *params, struct pc_error *err)
{
    if (pc_span_is_open(params->frames))
        return pc_fail_usage(err, "--frames wants an end, as in 0-49: the dance has none");
    if (params->scene.shape != PC_SCENE_FIGURE &&
        (params->gives[PC_GIVE_JOINTS] || params->gives[PC_GIVE_CLICKS] ||
         params->limbless_cameras))
        return pc_fail_usage(err, "only a figure has joints to give, or a limb to drop");
    const struct pc_actors_params *cast = &params->scene.cast;
    if (params->scene.shape != PC_SCENE_FIGURE &&
        (cast->variant || cast->trousers || cast->partner || cast->leaves || cast->bystanders ||
         params->scene.outdoor || params->scene.grass > 0))
        return pc_fail_usage(err, "--variant, --trousers, --partner, --leave, --bystanders, "
                                  "--outdoor and --grass need --shape figure");
    if (cast->partner && (params->scene.ball || params->slide > 0))
        return pc_fail_usage(err, "--partner takes neither --ball nor --slide");
    if (params->scene.shape == PC_SCENE_GEM && (params->scene.ball || params->scene.plain))
        return pc_fail_usage(err,
                             "a gem has its own colours, and takes neither --ball nor --plain");
    if (params->scene.shape == PC_SCENE_FACE
            ? params->scene.ball || params->scene.plain || params->scene.relief > 0
            : params->scene.complexion != PC_SKIN_PLAIN)
        return pc_fail_usage(
            err, "--skin needs --shape face, which takes no --ball, --plain or --relief");
    if (params->scene.shape != PC_SCENE_GEM && params->scene.scatter > 0)
        return pc_fail_usage(err, "--scatter needs --shape gem");
    if (!params->gives[PC_GIVE_COARSE] && (params->slide > 0 || params->coarse_error > 0))
        return pc_fail_usage(err, "--slide and --coarse-error need coarse in --give");
    if (!params->gives[PC_GIVE_MASKS] && (params->mask_shadows || params->limbless_cameras))
        return pc_fail_usage(err, "--mask-shadows and --drop-limb need masks in --give");
    return params->shadows || !params->mask_shadows ||
           pc_fail_usage(err, "give --mask-shadows or --no-shadows, not both");
}

bool pc_film(const struct pc_film_params *params, const char *folder, struct pc_progress *progress,
             struct pc_error *err)
{
    struct pc_staging staging = {0};
    if (!check(params, err) || !pc_staging_open(&staging, folder, TAKE_NAMES, err))
        return pc_staging_finish(&staging, err);

    struct pc_scene_params scene = params->scene;
    if (isnan(scene.relief))
        scene.relief = scene.shape == PC_SCENE_FIGURE ? FOLD_HEIGHT : 0;

    struct pc_shoot shoot = {params, staging.path,
                             .stations = PC_NEW(struct pc_station, params->views)};
    pc_scene_build(&shoot.scene, &scene);
    if (scene.shape == PC_SCENE_FACE)
        pc_room_pairs(key_for(&shoot, RIG_KEY), params->views, params->width, params->height,
                      pc_add(PC_FACE_PLACE, (pc_vec3){0, 0, 0.06F}), pc_scene_span(&shoot.scene),
                      params->distortion, &shoot.rig);
    else
        pc_room_rig(key_for(&shoot, RIG_KEY), params->views, params->width, params->height,
                    pc_scene_span(&shoot.scene), params->distortion, &shoot.rig);
    if (params->sensor.unequal)
        pc_room_mix_cameras(key_for(&shoot, RIG_KEY), &shoot.rig);
    pc_room_change_lenses(params->lens, &shoot.rig);
    pc_lighting_start(&shoot.lighting, params->shadows);
    pc_sensor_start(&shoot.sensor, &params->sensor, key_for(&shoot, SENSOR_KEY));

    run(&shoot, progress, err);

    pc_sensor_free(&shoot.sensor);
    pc_lighting_free(&shoot.lighting);
    pc_rig_free(&shoot.rig);
    pc_scene_free(&shoot.scene);
    pc_mesh_free(&shoot.limbless);
    free(shoot.stations);
    return pc_staging_finish(&staging, err);
}
