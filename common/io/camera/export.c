#include "io/camera/export.h"

#include <jansson.h>

#include "base/memory.h"
#include "io/file/staging.h"
#include "io/file/writer.h"

/* Both formats put the centre of the first pixel at (0.5, 0.5). */
static const double HALF = 0.5;

static void warn_of_skew(const char *path, const struct pc_exact_cameras *cameras,
                         struct pc_warnings *warnings)
{
    const double unnoticed = 0.05;
    double worst = 0;
    for (const struct pc_exact_camera *c = cameras->items; c < cameras->items + cameras->count; c++)
        worst = fmax(worst, fabs(c->skew) * c->height / 2 / c->fy);
    if (worst > unnoticed)
        pc_warnings_add(warnings, "%s: the format has no skew, which moves a pixel by up to %.2g",
                        path, worst);
}

static bool is_rational(const struct pc_exact_camera *c)
{
    return !c->is_fisheye && (c->k4 != 0 || c->k5 != 0 || c->k6 != 0);
}

static void print_numbers(struct pc_writer *out, const double *numbers, int count)
{
    for (int i = 0; i < count; i++)
        pc_print(out, " %.15g", numbers[i]);
}

static void print_lens(struct pc_writer *out, int id, const struct pc_exact_camera *c)
{
    bool is_full = !c->is_fisheye && (is_rational(c) || c->k3 != 0);
    bool bends = c->is_fisheye || is_full || c->k1 != 0 || c->k2 != 0 || c->p1 != 0 || c->p2 != 0;
    pc_print(out, "%d %s %d %d", id,
             c->is_fisheye ? "OPENCV_FISHEYE"
             : is_full     ? "FULL_OPENCV"
             : bends       ? "OPENCV"
                           : "PINHOLE",
             c->width, c->height);
    print_numbers(out, (double[]){c->fx, c->fy, c->cx + HALF, c->cy + HALF}, 4);
    if (c->is_fisheye)
        print_numbers(out, (double[]){c->k1, c->k2, c->k3, c->k4}, 4);
    else if (bends)
        print_numbers(out, (double[]){c->k1, c->k2, c->p1, c->p2, c->k3, c->k4, c->k5, c->k6},
                      is_full ? 8 : 4);
    pc_print(out, "\n");
}

static void print_image(struct pc_writer *out, int id, const struct pc_exact_camera *c)
{
    double pose[7] = {[4] = c->translation.x, c->translation.y, c->translation.z};
    pc_dquaternion(c->rotation, pose);
    pc_print(out, "%d", id);
    print_numbers(out, pose, PC_COUNT(pose));
    pc_print(out, " %d %s.png\n\n", id, c->name);
}

bool pc_export_colmap(const char *folder, const struct pc_exact_cameras *cameras,
                      struct pc_warnings *warnings, struct pc_error *err)
{
    static const char *const names[] = {"cameras.txt", "images.txt", "points3D.txt", NULL};
    struct pc_staging staging;
    pc_staging_open(&staging, folder, names, err);
    for (int file = 0; names[file] && !pc_failed(err); file++) {
        char *path = pc_format("%s/%s", staging.path, names[file]);
        struct pc_writer *out = pc_writer_open_text(path, err);
        for (int c = 0; out && file < 2 && c < cameras->count; c++)
            (file ? print_image : print_lens)(out, c + 1, &cameras->items[c]);
        pc_writer_finish(out, err);
        free(path);
    }
    warn_of_skew(folder, cameras, warnings);
    return pc_staging_finish(&staging, err);
}

/* Its poses take the camera to the world, with y up and z backwards. */
static json_t *nerf_frame(const struct pc_exact_camera *c)
{
    pc_dmat3 r = pc_dtranspose(pc_drotation(c->rotation));
    pc_dvec3 at = pc_exact_centre(c);
    return json_pack("{ss++ ss si si sf sf sf sf sf sf sf sf sf sf s[[ffff][ffff][ffff][ffff]]}",
                     "file_path", "images/", c->name, ".png", "camera_model",
                     c->is_fisheye ? "OPENCV_FISHEYE" : "OPENCV", "w", c->width, "h", c->height,
                     "fl_x", c->fx, "fl_y", c->fy, "cx", c->cx + HALF, "cy", c->cy + HALF, "k1",
                     c->k1, "k2", c->k2, "k3", c->k3, "k4", c->k4, "p1", c->p1, "p2", c->p2,
                     "transform_matrix", r.x.x, -r.x.y, -r.x.z, at.x, r.y.x, -r.y.y, -r.y.z, at.y,
                     r.z.x, -r.z.y, -r.z.z, at.z, 0.0, 0.0, 0.0, 1.0);
}

bool pc_export_nerf(const char *path, const struct pc_exact_cameras *cameras,
                    struct pc_warnings *warnings, struct pc_error *err)
{
    json_t *frames = json_array();
    bool all_fisheye = true;
    for (const struct pc_exact_camera *c = cameras->items; c < cameras->items + cameras->count;
         c++) {
        if (is_rational(c))
            pc_fail(err, "camera %s has a rational lens, which transforms.json cannot hold",
                    c->name);
        else if (json_array_append_new(frames, nerf_frame(c)) != 0)
            pc_fail(err, "the name of camera %s is not UTF-8", c->name);
        all_fisheye &= c->is_fisheye;
    }
    json_t *root = json_pack("{ss so}", "camera_model", all_fisheye ? "OPENCV_FISHEYE" : "OPENCV",
                             "frames", frames);
    char *text = json_dumps(root, JSON_INDENT(2) | JSON_REAL_PRECISION(15));
    if (!text)
        pc_out_of_memory();
    struct pc_writer *out = pc_failed(err) ? NULL : pc_writer_open_text(path, err);
    if (out) {
        pc_print(out, "%s\n", text);
        warn_of_skew(out->name, cameras, warnings);
    }
    free(text);
    json_decref(root);
    return pc_writer_finish(out, err);
}
