/* Every parser of ours, as a target that takes any bytes. A reader must either succeed, or fail
 * with a message that names its file. The files are written in the current folder. */
#pragma once

#include <sys/stat.h>

#include "../unit/check.h"
#include "base/memory.h"
#include "driver/settings.h"
#include "io/camera/board_file.h"
#include "io/camera/calibration.h"
#include "io/camera/clicks.h"
#include "io/camera/corners_file.h"
#include "io/camera/faults_file.h"
#include "io/camera/feature_stream.h"
#include "io/camera/formats.h"
#include "io/camera/keypoint_csv.h"
#include "io/camera/keypoint_stream.h"
#include "io/camera/landmarks_file.h"
#include "io/camera/offsets.h"
#include "io/camera/openpose.h"
#include "io/camera/paths_file.h"
#include "io/file/checkpoint.h"
#include "io/file/reader.h"
#include "io/image/image_stream.h"
#include "io/mesh/medium_file.h"
#include "io/mesh/mesh_stream.h"
#include "io/mesh/region.h"
#include "io/skeleton/joint_table.h"
#include "io/skeleton/joints_file.h"
#include "io/skeleton/pose_stream.h"
#include "io/skeleton/skeleton_file.h"
#include "io/skeleton/skin_file.h"
#include "io/take/body_parts.h"
#include "io/video/quicktime.h"
#include "methods/detect/tflite.h"
#include "methods/refine/checkpoint.h"

typedef void read_function(const char *path, struct pc_error *err);

static struct pc_camera camera_a = {.name = "a", .width = 640, .height = 480};
static const struct pc_cameras RIG = {1, &camera_a};

static void put_file(const char *path, const void *bytes, size_t size)
{
    FILE *file = fopen(path, "w");
    CHECK(file && fwrite(bytes, 1, size, file) == size && fclose(file) == 0);
}

/* Whatever is accepted can be used, and comes back from our own format. */
static void finish_import(struct pc_import *import, struct pc_error *err)
{
    if (!import->cameras.count)
        pc_fail(err, "in/: it has no camera");
    struct pc_writer *out = pc_failed(err) ? NULL : pc_writer_open_text("out.txt", err);
    if (out) {
        struct pc_exact_cameras back = {0};
        import->cameras.count = pc_min(import->cameras.count, 2);
        for (int c = 0; c < import->cameras.count; c++)
            pc_exact_resize(&import->cameras.items[c], 640, 480);
        bool is_usable = pc_exact_check(import->cameras.items, &(struct pc_error){0});
        import->cameras.count = is_usable;
        pc_write_exact_calibration(out, &import->cameras);
        CHECK(pc_writer_finish(out, err));
        CHECK(!is_usable || (pc_read_exact_calibration("out.txt", &back, err) && back.count == 1));
        struct pc_cameras rounded = pc_exact_round(&back, (pc_dvec3){0});
        pc_cameras_free(&rounded);
        free(back.items);
    }
    pc_import_free(import);
}

#define IMPORTER(name, call)                                                                       \
    static void name(const char *path, struct pc_error *err)                                       \
    {                                                                                              \
        struct pc_import import = {.wants_points = true};                                          \
        call(path, &import, err);                                                                  \
        finish_import(&import, err);                                                               \
    }

IMPORTER(read_recognised, pc_import_calibration)
IMPORTER(read_colmap, pc_import_colmap)
IMPORTER(read_easymocap, pc_import_easymocap)
IMPORTER(read_anipose, pc_import_anipose)
IMPORTER(read_panoptic, pc_import_panoptic)
IMPORTER(read_nerf, pc_import_nerf)
IMPORTER(read_metashape, pc_import_metashape)
IMPORTER(read_middlebury, pc_import_middlebury)
IMPORTER(read_mpi, pc_import_mpi)
IMPORTER(read_qualisys, pc_import_qualisys)
IMPORTER(read_vicon, pc_import_vicon)

static void read_opencap(const char *path, struct pc_error *err)
{
    struct pc_import import = {0};
    pc_import_opencap("in", &(struct pc_listing){1, (char *[]){(char *)path}}, &import, err);
    finish_import(&import, err);
}

static void read_quicktime(const char *path, struct pc_error *err)
{
    if (pc_quicktime_number(path, "com.apple.quicktime.camera.focal_length.35mm_equivalent") == 0)
        pc_fail(err, "%s: it has no focal length", path);
}

static void read_opencv(const char *path, struct pc_error *err)
{
    struct pc_import import = {0};
    char *paths[] = {(char *)path, "in/extri.yml"};
    pc_import_opencv("in", &(struct pc_listing){1 + pc_ends_with(path, ".yml"), paths}, &import,
                     err);
    finish_import(&import, err);
}

static void read_calibration(const char *path, struct pc_error *err)
{
    struct pc_cameras cameras;
    pc_read_calibration(path, NULL, &cameras, err);
    pc_cameras_free(&cameras);
}

static void read_joints(const char *path, struct pc_error *err)
{
    struct pc_landmarks joints;
    pc_read_joints(path, &joints, err);
    free(joints.items);
}

static void read_clicks(const char *path, struct pc_error *err)
{
    struct pc_clicks clicks = {0};
    pc_read_clicks(path, &RIG, &RIG, &clicks, err);
    free(clicks.items);
}

static void read_landmarks(const char *path, struct pc_error *err)
{
    int vertex;
    pc_read_landmarks(path, path, &(struct pc_clicks){1, .items = &(struct pc_click){.name = "a"}},
                      3, &vertex, err);
}

static void read_offsets(const char *path, struct pc_error *err)
{
    struct pc_offsets offsets = {0};
    pc_read_offsets(path, &offsets, err);
    free(offsets.items);
}

static void read_paths(const char *path, struct pc_error *err)
{
    struct pc_cameras cameras = {0};
    pc_cameras_at(&RIG, 0, &cameras);
    if (pc_read_paths(NULL, path, (struct pc_span){1, 5}, &cameras, err))
        pc_cameras_move(&cameras, 3);
    CHECK(pc_is_finite(cameras.items->centre));
    pc_cameras_free(&cameras);
}

static void read_faults(const char *path, struct pc_error *err)
{
    struct pc_cameras cameras = {0};
    pc_cameras_at(&RIG, 0, &cameras);
    if (pc_read_gaps(NULL, path, &cameras, err))
        pc_cameras_use(&cameras, 3);
    CHECK(cameras.items->gap_count <= PC_MAX_GAPS);
    pc_cameras_free(&cameras);
}

static void read_features(const char *path, struct pc_error *err)
{
    struct pc_feature_stream in;
    struct pc_features view = {0};
    pc_feature_stream_open(&in, path, &RIG, err);
    while (!in.has_ended && pc_read_features_at(&in, in.frame, &view, err))
        for (int i = 0; i < view.count; i++)
            CHECK(view.items[i].id >= 0 && isfinite(view.items[i].pixel.x + view.items[i].pixel.y));
    pc_text_close(&in.table.file);
    free(view.items);
}

static void read_board(const char *path, struct pc_error *err)
{
    struct pc_board board;
    if (pc_read_board(path, &board, err))
        CHECK(pc_board_is_black(&board, 0.5, 0.5) &&
              pc_board_marker(&board, board.across - 1, board.down - 1, false) <
                  (board.marker_bits ? 1000 : 2048));
}

static void read_corners(const char *path, struct pc_error *err)
{
    struct pc_exact_camera camera = {.name = "a", .width = 640, .height = 480};
    struct pc_board_views views = {0};
    pc_read_corners(path, &(struct pc_board){5, 4, .square = 0.1},
                    &(struct pc_exact_cameras){1, &camera}, &views, err);
    pc_board_views_free(&views);
}

static void read_region(const char *path, struct pc_error *err)
{
    pc_read_region(path, 3, (bool[3]){0}, err);
}

static void read_rigidity(const char *path, struct pc_error *err)
{
    struct pc_binding bindings[3];
    pc_read_rigidity(path, &(struct pc_skin){.template.vertex_count = 3, .bindings = bindings},
                     err);
}

static void read_bindings(const char *path, struct pc_error *err)
{
    static const char body[] =
        "joint neck - 0 0 0 free\njoint head neck 0 1 0\nsphere head 0 1 0 1\n";
    static const char mesh[] = "v 0 0 0\nv 1 0 0\nv 0 1 0\n";
    put_file("body.txt", body, strlen(body));
    put_file("mesh.obj", mesh, strlen(mesh));
    struct pc_skin skin = {0};
    pc_read_skin(
        &(struct pc_skin_paths){.body = "body.txt", .template = "mesh.obj", .bindings = path},
        &skin, err);
    pc_skin_free(&skin);
}

static void check_keypoints(const struct pc_keypoints *view)
{
    for (int d = 0; d < view->count; d++)
        for (int i = 0; i < PC_MAX_LANDMARKS; i++) {
            struct pc_keypoint point = view->items[d].points[i];
            CHECK(point.confidence >= 0 && point.confidence <= 1 &&
                  isfinite(point.pixel.x + point.pixel.y));
        }
}

static void read_openpose(const char *path, struct pc_error *err)
{
    struct pc_openpose_people people = {0};
    struct pc_keypoints view = {0};
    pc_read_openpose(path, &people, err);
    for (int p = 0; p < people.count; p++) {
        enum pc_model_of_25 model = pc_likelier_model(&people.items[p]);
        pc_openpose_landmarks(&people.items[p], model ? model : PC_BODY_25,
                              pc_add_detection(&view, -1));
    }
    check_keypoints(&view);
    PC_FREE(people.items, view.items);
}

static void read_keypoint_csv(const char *path, struct pc_error *err)
{
    struct pc_keypoint_csv csv;
    struct pc_skeleton human = {0};
    struct pc_keypoints view = {0};
    struct pc_keypoint_names *names = pc_keypoint_names_new();
    pc_read_keypoint_csv(path, PC_ALL_FRAMES, &csv, err);
    int *landmarks = PC_NEW(int, csv.parts.count);
    if (!pc_failed(err) && pc_read_skeleton(NULL, &human, err) &&
        pc_match_body_parts(path, &csv.parts, &human, names, landmarks, NULL, err) && csv.count)
        CHECK(pc_add_csv_detections(&csv, csv.instances[csv.count / 2].frame, landmarks, &view,
                                    err) &&
              view.count > 0);
    check_keypoints(&view);
    pc_keypoint_csv_free(&csv);
    pc_skeleton_free(&human);
    PC_FREE(landmarks, view.items, names);
}

static void read_keypoint_stream(const char *path, struct pc_error *err)
{
    struct pc_keypoints view = {0};
    struct pc_keypoint_names *names = pc_keypoint_names_new();
    struct pc_keypoint_stream *in = pc_keypoint_stream_open(path, &RIG, names, PC_ALL_FRAMES, err);
    for (int frame, last = -1; pc_read_keypoints(in, &frame, &view, err); last = frame) {
        CHECK(frame > last);
        check_keypoints(&view);
    }
    pc_keypoint_stream_close(in);
    PC_FREE(view.items, names);
}

static void read_tflite(const char *path, struct pc_error *err)
{
    struct pc_tflite model = {0};
    struct pc_reader *file = pc_reader_open(path, err);
    CHECK(file && !pc_reader_fill(file, 1 << 26));
    uint8_t *bytes = PC_NEW(uint8_t, file->end); /* with nothing to spare, for the sanitizer */
    PC_COPY(bytes, file->buffer, file->end);
    if (!pc_parse_tflite(bytes, file->end, &model, err))
        pc_fail_at(err, "%s", path);
    for (int i = 0; i < model.operation_count; i++)
        CHECK(model.operations[i].output < model.tensor_count);
    pc_tflite_free(&model);
    pc_reader_close(file);
    free(bytes);
}

static void read_meshes(const char *path, struct pc_error *err)
{
    struct pc_mesh mesh = {0};
    struct pc_mesh_stream *in = pc_mesh_stream_open(path, PC_ALL_FRAMES, err);
    while (in && pc_read_mesh(in, &mesh, err))
        CHECK(pc_mesh_check(&mesh, err));
    pc_mesh_stream_close(in);
    pc_mesh_free(&mesh);
}

static void read_images(const char *path, enum pc_read_as kind, struct pc_error *err)
{
    struct pc_image image = {0};
    struct pc_image_stream *in = pc_image_stream_open(path, kind, PC_ALL_FRAMES, err);
    for (int count = 0; in && count < 4 && pc_read_image(in, &image, err); count++)
        CHECK(image.window.left + image.window.width <= image.full_width);
    pc_image_stream_close(in);
    pc_image_free(&image);
}

static void read_pictures(const char *path, struct pc_error *err)
{
    read_images(path, PC_AS_PICTURES, err);
}

static void read_masks(const char *path, struct pc_error *err)
{
    read_images(path, PC_AS_MASKS, err);
}

static void read_settings(const char *path, struct pc_error *err)
{
    struct pc_settings settings = {0};
    pc_settings_read(&settings, path, err);
    pc_settings_free(&settings);
}

static void read_skeleton(const char *path, struct pc_error *err)
{
    struct pc_skeleton skeleton = {0}, back = {0};
    if (pc_read_skeleton(path, &skeleton, err)) {
        CHECK(pc_write_skeleton("out.txt", &skeleton, err) &&
              pc_read_skeleton("out.txt", &back, err));
        CHECK(back.joint_count == skeleton.joint_count);
    }
    pc_skeleton_free(&skeleton);
    pc_skeleton_free(&back);
}

static void read_poses(const char *path, struct pc_error *err)
{
    static const char body[] = "joint root - 0 0 0 free\nsphere root 0 0 0 1\n";
    put_file("body.txt", body, strlen(body));
    struct pc_skeleton skeleton = {0};
    struct pc_pose_frame pose = {0};
    CHECK(pc_read_skeleton("body.txt", &skeleton, err));
    struct pc_pose_stream *in = pc_pose_stream_open(path, &skeleton, PC_ALL_FRAMES, err);
    while (in && pc_read_pose(in, &pose, err))
        CHECK(pose.frame >= 0);
    pc_pose_stream_close(in);
    pc_pose_frame_free(&pose);
    pc_skeleton_free(&skeleton);
}

static void read_joint_table(const char *path, struct pc_error *err)
{
    struct pc_joint_rows joints = {0};
    struct pc_joint_table *in = pc_joint_table_open(path, PC_ALL_FRAMES, err);
    while (in && pc_read_joint_rows(in, &joints, err))
        CHECK(joints.count > 0);
    pc_joint_table_close(in);
    free(joints.rows);
}

static void read_medium(const char *path, struct pc_error *err)
{
    struct pc_medium medium = {0};
    pc_load_medium(path, &medium, err);
    pc_medium_free(&medium);
}

static void read_checkpoint(const char *path, struct pc_error *err)
{
    char bytes[8];
    int frame;
    struct pc_checkpoint checkpoint = {.name = "perfcap-test", .version = 1};
    PC_CHECKPOINT_ADD(&checkpoint, bytes, 8);
    pc_load_checkpoint(path, &checkpoint, &frame, err);
    pc_checkpoint_free(&checkpoint);
}

static void read_refine_checkpoint(const char *path, struct pc_error *err)
{
    struct pc_refine_checkpoint checkpoint = {0};
    pc_refine_checkpoint_start(&checkpoint, 5, 1);
    pc_read_refine_checkpoint(path, &checkpoint, err);
    pc_refine_checkpoint_free(&checkpoint);
}

/* The bytes are cut at each "<next>" to fill the files. The readers are given the first. */
static const struct target {
    const char *name, *files[4];
    read_function *readers[6];
} TARGETS[] = {
    {"tables",
     {"in/table.txt"},
     {read_calibration, read_joints, read_clicks, read_landmarks, read_offsets}},
    {"board", {"in/board.txt"}, {read_board, read_corners}},
    {"lists", {"in/list.txt"}, {read_region, read_rigidity, read_bindings}},
    {"colmap-text", {"in/cameras.txt", "in/images.txt", "in/points3D.txt"}, {read_colmap}},
    {"colmap-binary", {"in/cameras.bin", "in/images.bin", "in/points3D.bin"}, {read_colmap}},
    {"json", {"in/a.json"}, {read_panoptic, read_nerf, read_openpose}},
    {"toml", {"in/a.toml"}, {read_anipose}},
    {"yaml", {"in/intri.yml", "in/extri.yml"}, {read_easymocap, read_opencv}},
    {"xml", {"in/a.xml"}, {read_metashape, read_opencv, read_qualisys, read_vicon}},
    {"pickle", {"in/a.pickle"}, {read_opencap}},
    {"quicktime", {"in/a.mov"}, {read_quicktime}},
    {"rows", {"in/a.cal"}, {read_recognised, read_middlebury, read_mpi}},
    {"ply", {"in/a.ply"}, {read_meshes}},
    {"obj", {"in/a.obj"}, {read_meshes}},
    {"pnm", {"in/a.pnm"}, {read_pictures, read_masks}},
    {"tiff", {"in/a.tif"}, {read_pictures, read_masks}},
    {"settings", {"in/settings.txt"}, {read_settings}},
    {"skeleton", {"in/skeleton.txt"}, {read_skeleton}},
    {"streams", {"in/a.tsv"}, {read_poses, read_joint_table, read_medium}},
    {"keypoints", {"in/a.tsv"}, {read_keypoint_stream}},
    {"paths", {"in/a.tsv"}, {read_paths, read_features}},
    {"faults", {"in/a.tsv"}, {read_faults}},
    {"csv", {"in/a.csv"}, {read_keypoint_csv}},
    {"tflite", {"in/a.tflite"}, {read_tflite}},
    {"states", {"in/a.state"}, {read_checkpoint, read_refine_checkpoint}},
};

static inline const struct target *find_target(const char *name)
{
    for (int t = 0; t < PC_COUNT(TARGETS); t++)
        if (strcmp(TARGETS[t].name, name) == 0)
            return &TARGETS[t];
    return NULL;
}

/* Returns how many of the readers accepted the bytes. */
static inline int feed(const struct target *target, const uint8_t *bytes, size_t size)
{
    static const char marker[] = "<next>";
    mkdir("in", 0777);
    for (const char *const *file = target->files; *file; file++) {
        const uint8_t *end = target->files[1] ? memmem(bytes, size, marker, strlen(marker)) : NULL;
        size_t length = end ? (size_t)(end - bytes) : size,
               used = length + (end ? strlen(marker) : 0);
        put_file(*file, bytes, length);
        bytes += used, size -= used;
    }
    int accepted = 0;
    for (read_function *const *read = target->readers; *read; read++) {
        struct pc_error err = {0};
        (*read)(target->files[0], &err);
        accepted += !pc_failed(&err);
        if (pc_failed(&err) && strncmp(err.message, "in/", strlen("in/")) != 0)
            check_failed(target->name, 0, err.message);
    }
    return accepted;
}
