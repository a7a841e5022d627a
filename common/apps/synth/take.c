#include "apps/synth/take.h"

#include "apps/synth/material.h"
#include "apps/synth/recording.h"
#include "apps/synth/scan.h"
#include "base/memory.h"
#include "io/camera/calibration.h"
#include "io/camera/paths_file.h"
#include "io/file/staging.h"
#include "io/mesh/ply.h"
#include "io/skeleton/joints_file.h"
#include "io/skeleton/pose_stream.h"
#include "math/noise.h"

/* The calibration comes last: without it, nothing takes the folder for a take. */
static const char *const TAKE_NAMES[] = {
    "truth", "video",        "images",     "plates",     "masks",           "coarse",
    "scans", "template.ply", "joints.txt", "clicks.txt", "calibration.txt", NULL};

static const float FOLD_HEIGHT = 0.02F;
static const float CLOUD_PERIOD = 3; /* seconds from sun to sun */

enum { CAMERA_KEY = 1, SENSOR_KEY, SCAN_KEY, TRACKING_ERROR_KEY, CLICK_KEY };

static uint32_t key_for(const struct pc_recording *recording, int purpose)
{
    return pc_hash((uint32_t)recording->params->scene.seed, purpose);
}

static void save_mesh(struct pc_path path, const struct pc_mesh *mesh, struct pc_error *err)
{
    struct pc_writer *writer = pc_writer_open(path.text, err);
    pc_write_mesh(writer, mesh, err);
    pc_writer_finish(writer, err);
}

/* The actors' joints, as the scene is posed. */
static int find_joints(const struct pc_scene *scene, struct pc_landmark *joints)
{
    int count = 0;
    for (const struct pc_scene_person *actor = scene->people;
         actor < scene->people + scene->actor_count; actor++)
        for (int j = 0; j < PC_DANCER_JOINTS; j++)
            joints[count++] = pc_dancer_joint(actor->character.prefix, &actor->character.physique,
                                              actor->bones, j);
    return count;
}

static void save_clicks(const struct pc_recording *recording, const struct pc_landmarks *joints,
                        struct pc_error *err)
{
    struct pc_writer *writer =
        pc_writer_open_text(pc_recording_path(recording, err, "clicks.txt").text, err);
    if (!writer)
        return;
    pc_print(writer, "name camera x y\n");
    for (int j = 0; j < joints->count; j++)
        for (int c = 0; c < recording->cameras.count; c++) {
            const struct pc_camera *camera = &recording->cameras.items[c];
            uint32_t key = pc_hash(pc_hash(key_for(recording, CLICK_KEY), j), c);
            const struct pc_landmark joint = joints->items[j];
            pc_vec3 click = pc_add_scaled(pc_project(camera, joint.place),
                                          (pc_vec3){pc_normal(key, 0), pc_normal(key, 1), 0},
                                          recording->params->click_noise);
            if (pc_in_view(camera, click, 0))
                pc_print(writer, "%s %s %.2f %.2f\n", joint.name, camera->name, click.x, click.y);
        }
    pc_writer_finish(writer, err);
}

/* The first frame, with the colour that the cameras see at each vertex. */
static void save_colours(const struct pc_recording *recording, struct pc_error *err)
{
    struct pc_mesh mesh = recording->scene.mesh;
    mesh.has_colours = true;
    mesh.colours = PC_NEW(pc_colour, mesh.vertex_count);
    float footprint =
        pc_cameras_pixel_size(&recording->cameras, pc_cameras_focus(&recording->cameras));
    pc_materials_colour_vertices(
        &(struct pc_materials){&recording->scene, recording->lighting.brightness}, footprint,
        mesh.colours);
    save_mesh(pc_recording_path(recording, err, "truth/colours.ply"), &mesh, err);
    free(mesh.colours);
}

static void save_scan(const struct pc_recording *recording, struct pc_error *err)
{
    const struct pc_synth_params *params = recording->params;
    const struct pc_mesh *mesh = &recording->scene.mesh;
    uint32_t key = pc_hash(key_for(recording, SCAN_KEY), params->frames.first + mesh->frame);
    struct pc_mesh scan = {0};
    if (params->gives[PC_GIVE_POINTS])
        pc_scan_points(mesh, key, params->scan_noise, &scan);
    else
        pc_scan_surface(mesh, key, params->scan_noise, &scan);
    save_mesh(pc_recording_path(recording, err, "scans/%06d.ply", mesh->frame), &scan, err);
    pc_mesh_free(&scan);
}

static void save_coarse(struct pc_recording *recording, struct pc_error *err)
{
    const struct pc_synth_params *params = recording->params;
    int frame = recording->scene.mesh.frame, last = params->frames.last - params->frames.first;
    float slide = params->slide * (float)frame / (float)pc_max(last, 1);
    save_mesh(pc_recording_path(recording, err, "coarse/%06d.ply", frame),
              pc_add_tracking_error(&recording->tracking_error, &recording->scene,
                                    key_for(recording, TRACKING_ERROR_KEY), slide,
                                    params->coarse_error),
              err);
}

/* Poses and lights the scene, and writes all of the frame that is not a picture. */
static bool prepare_frame(struct pc_recording *recording, int frame, struct pc_error *err)
{
    const struct pc_synth_params *params = recording->params;
    struct pc_mesh *mesh = &recording->scene.mesh;
    float time = params->speed * (float)(params->frames.first + frame) / params->rate;
    mesh->frame = frame;
    mesh->has_normals = false;
    if (params->gives[PC_GIVE_COARSE]) {
        pc_scene_pose(&recording->scene, time, true);
        save_coarse(recording, err);
    }
    pc_scene_pose(&recording->scene, time, false);
    save_mesh(pc_recording_path(recording, err, "truth/mesh/%06d.ply", frame), mesh, err);
    if (frame == 0 && params->gives[PC_GIVE_TEMPLATE])
        save_mesh(pc_recording_path(recording, err, "template.ply"), mesh, err);
    struct pc_landmark items[PC_MAX_ACTORS * PC_DANCER_JOINTS];
    struct pc_landmarks joints = {find_joints(&recording->scene, items), items};
    if (frame == 0 && params->gives[PC_GIVE_JOINTS])
        pc_write_joints(pc_recording_path(recording, err, "joints.txt").text, &joints, err);
    if (frame == 0 && params->gives[PC_GIVE_CLICKS])
        save_clicks(recording, &joints, err);
    for (const struct pc_landmark *joint = items; joint < items + joints.count; joint++)
        pc_print(recording->joints, "%d\t%s\t%.5f\t%.5f\t%.5f\t1\n", frame, joint->name,
                 joint->place.x, joint->place.y, joint->place.z);
    if (recording->is_kept) {
        pc_mesh_copy(&recording->limbless, &recording->scene.whole);
        pc_mesh_keep_vertices(&recording->limbless, recording->is_kept);
    }

    pc_mesh_update_normals(mesh);
    float seconds = (float)(params->frames.first + frame) / params->rate;
    recording->lighting.overcast =
        params->clouds * pc_smoothstep(0.2F, 0.8F, pc_square(sinf(PC_PI * seconds / CLOUD_PERIOD)));
    pc_lighting_update(&recording->lighting, &recording->scene.whole);
    if (frame == 0)
        save_colours(recording, err);
    if (params->gives[PC_GIVE_SCANS] || params->gives[PC_GIVE_POINTS])
        save_scan(recording, err);
    return !pc_failed(err);
}

static bool for_each_camera(const struct pc_recording *recording,
                            void (*work)(const struct pc_recording *, int), struct pc_error *err)
{
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < recording->cameras.count; c++)
        work(recording, c);
    for (int c = 0; c < recording->cameras.count; c++)
        pc_merge_error(err, &recording->recorders[c].err);
    return !pc_failed(err);
}

/* `names` is as for pc_cameras_select. */
static void mark_cameras(const struct pc_cameras *cameras, const char *names, bool *is_named,
                         struct pc_error *err)
{
    struct pc_cameras chosen = {0};
    pc_cameras_at(cameras, 0, &chosen);
    pc_cameras_select(&chosen, names, err);
    for (int c = 0; c < cameras->count; c++)
        is_named[c] = pc_cameras_find(&chosen, cameras->items[c].name) >= 0;
    pc_cameras_free(&chosen);
}

static bool choose_moving(struct pc_recording *recording, struct pc_error *err)
{
    bool is_named[PC_MAX_CAMERAS];
    mark_cameras(&recording->cameras, recording->params->camera_motion.cameras, is_named, err);
    if (pc_failed(err))
        return pc_fail_at(err, "--moving");
    for (int c = 0; c < recording->cameras.count; c++) {
        recording->recorders[c].moves = is_named[c];
        recording->recorders[c].set_up = recording->cameras.items[c];
    }
    recording->paths =
        pc_writer_open_text(pc_recording_path(recording, err, "truth/paths.tsv").text, err);
    if (recording->paths)
        pc_write_paths_header(recording->paths);
    return !pc_failed(err);
}

static void move_cameras(struct pc_recording *recording, int frame)
{
    const struct pc_synth_params *params = recording->params;
    for (int c = 0; c < recording->cameras.count; c++)
        if (recording->recorders[c].moves)
            recording->cameras.items[c] = pc_synth_moved_camera(
                &params->camera_motion, pc_hash(key_for(recording, CAMERA_KEY), -1 - c),
                &recording->recorders[c].set_up, frame, params->rate);
    pc_write_paths(recording->paths, frame, &recording->cameras);
}

static bool choose_limbless(struct pc_recording *recording, struct pc_error *err)
{
    bool is_named[PC_MAX_CAMERAS];
    mark_cameras(&recording->cameras, recording->params->limbless_cameras, is_named, err);
    for (int c = 0; c < recording->cameras.count; c++)
        recording->recorders[c].is_limbless = is_named[c];
    recording->is_kept = PC_NEW(bool, recording->scene.rest.vertex_count);
    for (int v = 0; v < recording->scene.rest.vertex_count; v++) {
        recording->is_kept[v] = !pc_scene_in_limb(&recording->scene, v);
        recording->limb_vertices += !recording->is_kept[v];
    }
    return !pc_failed(err) || pc_fail_at(err, "--drop-limb");
}

static void run(struct pc_recording *recording, struct pc_progress *progress, struct pc_error *err)
{
    const struct pc_synth_params *params = recording->params;
    if (params->scene.shape == PC_SCENE_FIGURE)
        recording->joints =
            pc_writer_open_text(pc_recording_path(recording, err, "truth/joints.tsv").text, err);
    if (recording->joints)
        pc_write_positions_header(recording->joints);
    pc_save_calibration(pc_recording_path(recording, err, "calibration.txt").text,
                        &recording->cameras, err);
    pc_scene_hide_subjects(&recording->scene); /* for the plates */
    pc_lighting_update(&recording->lighting, &recording->scene.whole);

    bool is_sound =
        (!params->limbless_cameras || choose_limbless(recording, err)) &&
        (!pc_has_camera_motion(&params->camera_motion) || choose_moving(recording, err)) &&
        for_each_camera(recording, pc_recorder_open, err);
    for (int frame = 0; is_sound && frame <= params->frames.last - params->frames.first; frame++) {
        if (recording->paths)
            move_cameras(recording, frame);
        is_sound = prepare_frame(recording, frame, err) &&
                   for_each_camera(recording, pc_recorder_write, err);
        pc_progress_step(progress);
    }

    for (int c = 0; c < recording->cameras.count; c++) {
        pc_merge_error(&recording->recorders[c].err, err);
        pc_recorder_finish(&recording->recorders[c]);
        pc_merge_error(err, &recording->recorders[c].err);
    }
    pc_writer_finish(recording->joints, err);
    pc_writer_finish(recording->paths, err);
}

static bool check(const struct pc_synth_params *params, struct pc_error *err)
{
    if (pc_span_is_open(params->frames))
        return pc_fail_usage(err, "--frames wants an end, as in 0-49: the dance has none");
    if (params->scene.shape != PC_SCENE_FIGURE &&
        (params->gives[PC_GIVE_JOINTS] || params->gives[PC_GIVE_CLICKS] ||
         params->limbless_cameras))
        return pc_fail_usage(err, "only a figure has joints to give, or a limb to drop");
    const struct pc_character_params *characters = &params->scene.characters;
    if (params->scene.shape != PC_SCENE_FIGURE &&
        (characters->variant || characters->trousers || characters->partner || characters->leaves ||
         characters->bystanders || params->scene.outdoor || params->scene.grass > 0))
        return pc_fail_usage(err, "--variant, --trousers, --partner, --leave, --bystanders, "
                                  "--outdoor and --grass need --shape figure");
    if (characters->partner && (params->scene.ball || params->slide > 0))
        return pc_fail_usage(err, "--partner takes neither --ball nor --slide");
    if (params->scene.shape == PC_SCENE_GEM && (params->scene.ball || params->scene.plain))
        return pc_fail_usage(err,
                             "a gem has its own colours, and takes neither --ball nor --plain");
    if (params->scene.shape == PC_SCENE_FACE
            ? params->scene.ball || params->scene.plain || params->scene.relief > 0
            : params->scene.complexion != PC_SKIN_PLAIN)
        return pc_fail_usage(
            err, "--skin needs --shape face, which takes no --ball, --plain or --relief");
    if (params->camera_motion.cameras && !pc_has_camera_motion(&params->camera_motion))
        return pc_fail_usage(err, "--moving needs --sway, --pan, --walk or --bump");
    if (params->scene.shape != PC_SCENE_GEM && params->scene.scatter > 0)
        return pc_fail_usage(err, "--scatter needs --shape gem");
    if (!params->gives[PC_GIVE_COARSE] && (params->slide > 0 || params->coarse_error > 0))
        return pc_fail_usage(err, "--slide and --coarse-error need coarse in --give");
    if (!params->gives[PC_GIVE_MASKS] && (params->mask_shadows || params->limbless_cameras))
        return pc_fail_usage(err, "--mask-shadows and --drop-limb need masks in --give");
    return params->shadows || !params->mask_shadows ||
           pc_fail_usage(err, "give --mask-shadows or --no-shadows, not both");
}

bool pc_synthesise_take(const struct pc_synth_params *params, const char *folder,
                        struct pc_progress *progress, struct pc_error *err)
{
    struct pc_staging staging = {0};
    if (!check(params, err) || !pc_staging_open(&staging, folder, TAKE_NAMES, err))
        return pc_staging_finish(&staging, err);

    struct pc_scene_params scene = params->scene;
    if (isnan(scene.relief))
        scene.relief = scene.shape == PC_SCENE_FIGURE ? FOLD_HEIGHT : 0;

    struct pc_recording recording = {params, staging.path,
                                     .recorders = PC_NEW(struct pc_recorder, params->views)};
    pc_scene_build(&recording.scene, &scene);
    if (scene.shape == PC_SCENE_FACE)
        pc_room_pairs(key_for(&recording, CAMERA_KEY), params->views, params->width, params->height,
                      pc_add(PC_FACE_PLACE, (pc_vec3){0, 0, 0.06F}),
                      pc_scene_span(&recording.scene), params->distortion, &recording.cameras);
    else
        pc_room_ring(key_for(&recording, CAMERA_KEY), params->views, params->width, params->height,
                     pc_scene_span(&recording.scene), params->distortion, &recording.cameras);
    if (params->sensor.unequal)
        pc_room_mix_cameras(key_for(&recording, CAMERA_KEY), &recording.cameras);
    pc_room_change_lenses(params->lens, &recording.cameras);
    pc_lighting_start(&recording.lighting, params->shadows);
    pc_sensor_start(&recording.sensor, &params->sensor, key_for(&recording, SENSOR_KEY));

    run(&recording, progress, err);

    pc_lighting_free(&recording.lighting);
    pc_cameras_free(&recording.cameras);
    pc_scene_free(&recording.scene);
    pc_mesh_free(&recording.limbless);
    pc_tracking_error_free(&recording.tracking_error);
    PC_FREE(recording.recorders, recording.is_kept, recording.sensor.noise);
    return pc_staging_finish(&staging, err);
}
