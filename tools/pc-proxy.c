/* pc-proxy: small pictures from a few cameras, for a quick first pass of tracking. */
#include "base/memory.h"
#include "base/progress.h"
#include "camera/proxy.h"
#include "image/mask.h"
#include "image/resize.h"
#include "io/camera/calibration.h"
#include "io/camera/keypoint_stream.h"
#include "io/image/image_sink.h"
#include "io/mesh/mesh_stream.h"
#include "io/skeleton/skeleton_file.h"
#include "skeleton/kinematics.h"
#include "tracking/source.h"

/* A pixel for each of pc-pose's cells; and what pc-patch needs to see the pattern of skin. */
enum { ACROSS_BODY = 133, ACROSS_SURFACE = 300 };

struct subject {
    pc_vec3 middle;
    float size;
};

static struct subject find_body(const char *path, struct pc_error *err)
{
    struct subject subject = {0};
    struct pc_skeleton body = {0};
    struct pc_kinematics start = {0};
    if (pc_read_skeleton(path, &body, err)) {
        pc_forward_kinematics(&start, &body, body.start);
        subject = (struct subject){start.bones[0].position, pc_skeleton_size(&body)};
    }
    pc_kinematics_free(&start);
    pc_skeleton_free(&body);
    return subject;
}

static struct subject find_surface(const char *path, struct pc_error *err)
{
    struct subject subject = {0};
    struct pc_mesh mesh = {0};
    if (pc_load_mesh(path, &mesh, err))
        subject = (struct subject){pc_box_middle(pc_box_of(mesh.positions, mesh.vertex_count)),
                                   sqrtf(pc_mesh_area(&mesh))};
    pc_mesh_free(&mesh);
    return subject;
}

static bool write_shrunk(struct pc_image_sink *out, const struct pc_image_set *views,
                         const struct pc_cameras *proxy, struct pc_image_set *small,
                         struct pc_error *err)
{
    pc_image_set_shape(small, proxy->count);
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < proxy->count; c++) {
        const struct pc_camera *camera = &proxy->items[c];
        pc_image_resize(&views->images[c], camera->width, camera->height, &small->images[c]);
        if (views->images[c].kind == PC_MASK)
            pc_image_to_mask(&small->images[c]);
        pc_image_label(&small->images[c], views->frame, camera->name);
    }
    return pc_write_views(out, small, err);
}

static bool write_scaled(struct pc_writer *out, const struct pc_source *source,
                         const struct pc_cameras *proxy, struct pc_error *err)
{
    for (int c = 0; c < proxy->count; c++) {
        const struct pc_camera *large = &source->cameras.items[c], *small = &proxy->items[c];
        const struct pc_keypoints *view = &source->keypoints[c];
        for (int d = 0; d < view->count; d++)
            for (int i = 0; i < source->keypoint_names->landmark_count; i++) {
                pc_vec2 *pixel = &view->items[d].points[i].pixel;
                pixel->x = small->cx + (pixel->x - large->cx) * small->fx / large->fx;
                pixel->y = small->cy + (pixel->y - large->cy) * small->fy / large->fy;
            }
    }
    return pc_write_keypoints(out, source->frame.number, proxy, source->keypoint_names,
                              source->keypoints, err);
}

static void shrink_frames(struct pc_source_paths paths, const struct pc_cameras *proxy,
                          struct pc_span frames, const char *output, const char *masks_output,
                          const char *keypoints_output, struct pc_error *err)
{
    struct pc_source source = {0};
    struct pc_image_set small = {0};
    char *only = pc_cameras_names(proxy);
    paths.only = only;
    struct pc_image_sink *out =
        pc_source_open(&source, &paths, frames, err) ? pc_image_sink_open(output, err) : NULL;
    struct pc_image_sink *masks = paths.masks ? pc_image_sink_open(masks_output, err) : NULL;
    struct pc_writer *keypoints =
        paths.keypoints ? pc_writer_open_text(keypoints_output, err) : NULL;
    struct pc_progress progress = pc_progress_start("pc-proxy", frames);
    if (out)
        pc_image_sink_allow_loss(out);
    if (keypoints)
        pc_write_keypoint_header(keypoints);
    while (!pc_failed(err) && pc_source_read(&source, err) &&
           write_shrunk(out, &source.pictures, proxy, &small, err) &&
           (!masks || write_shrunk(masks, source.masks, proxy, &small, err)) &&
           (!keypoints || !source.keypoints || write_scaled(keypoints, &source, proxy, err)))
        pc_progress_step(&progress);
    pc_progress_finish(&progress);
    pc_writer_finish(keypoints, err);
    pc_image_sink_finish(masks, err);
    pc_image_sink_finish(out, err);
    pc_source_close(&source);
    pc_image_set_free(&small);
    free(only);
}

int main(int argc, char **argv)
{
    struct pc_source_paths paths = {0};
    const char *body = NULL, *template = NULL, *output = NULL, *masks = NULL, *cameras_path = NULL;
    const char *keypoints = NULL;
    struct pc_span frames = PC_ALL_FRAMES;
    int across = 0, most = 8;
    const struct pc_option options[] = {
        PC_SOURCE_OPTIONS(&paths),
        PC_TEXT("keypoints", &paths.keypoints, "PATH", "the actors' keypoints, from pc-people"),
        PC_TEXT("body", &body, "FILE", "the subject, for pc-pose"),
        PC_TEXT("template", &template, "FILE", "or else the subject, for pc-patch"),
        PC_INT("across", &across, 0, 100000, "least pixels across it; 0 is what that tool needs"),
        PC_INT("most-cameras", &most, 2, PC_MAX_CAMERAS, "how many to keep"),
        PC_FRAMES("frames", &frames, "only these frames"),
        PC_TEXT("cameras-out", &cameras_path, "FILE", "write the small pictures' calibration here"),
        PC_TEXT("masks-out", &masks, "FILE", "write small copies of --masks here"),
        PC_TEXT("keypoints-out", &keypoints, "FILE", "write --keypoints here, scaled to match"),
        PC_OUTPUT(&output, "the small pictures; standard output if nothing else is asked for"),
        PC_END,
    };
    struct pc_command command = {.name = "pc-proxy",
                                 .summary = "make small pictures for a first pass of tracking",
                                 .options = options};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err))
        return pc_report(command.name, &err);
    if (!body == !template || !masks != !paths.masks)
        pc_fail_usage(&err,
                      "give either --body or --template, and --masks and --masks-out together");
    if (!keypoints != !paths.keypoints)
        pc_fail_usage(&err, "give --keypoints and --keypoints-out together");
    if (pc_failed(&err))
        return pc_report(command.name, &err);

    if (across == 0)
        across = body ? ACROSS_BODY : ACROSS_SURFACE;
    struct pc_cameras cameras = {0}, proxy = {0};
    struct subject subject = body ? find_body(body, &err) : find_surface(template, &err);
    if (!pc_failed(&err) &&
        pc_read_take_calibration(paths.take, paths.cameras, paths.only, &cameras, &err))
        pc_proxy_cameras(&cameras, subject.middle, subject.size, (float)across, most, &proxy);
    if (!pc_failed(&err) && cameras_path)
        pc_save_calibration(cameras_path, &proxy, &err);
    if (!pc_failed(&err) && (output || masks || keypoints || !cameras_path))
        shrink_frames(paths, &proxy, frames, output ? output : "-", masks, keypoints, &err);
    pc_cameras_free(&cameras);
    pc_cameras_free(&proxy);
    return pc_report(command.name, &err);
}
