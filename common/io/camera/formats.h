/* The readers behind io/camera/import.h, and what they share. */
#pragma once

#include "io/camera/import.h"
#include "io/file/folder.h"
#include "io/text/tree.h"

/* Each adds the cameras of one file, and finds any companions beside it. Messages name the file. */
typedef bool pc_importer(const char *path, struct pc_import *import, struct pc_error *err);
pc_importer pc_import_colmap, pc_import_easymocap, pc_import_anipose, pc_import_panoptic,
    pc_import_middlebury, pc_import_nerf, pc_import_metashape, pc_import_mpi, pc_import_qualisys,
    pc_import_vicon;

/* These have a file or a few for each camera, somewhere under `folder`. */
typedef bool pc_set_importer(const char *folder, const struct pc_listing *files,
                             struct pc_import *import, struct pc_error *err);
pc_set_importer pc_import_opencv, pc_import_opencap, pc_import_matrices;

/* How many numbers a file of bare matrices would find in the text, which is cut up. */
int pc_count_matrix_numbers(char *text);

/* True if the test holds for an item of the array. */
bool pc_any_entry(const json_t *entries, bool (*test)(const json_t *entry));

/* A camera with only a name, which is made valid for a take and unique in the import. A picture's
 * path loses its extension and any leading images/, and gets underscores for slashes. */
struct pc_exact_camera pc_camera_named(const struct pc_import *import, const char *name);

/* These fill in one part each, and name the camera in a message. */
bool pc_set_size(struct pc_exact_camera *camera, double width, double height, struct pc_error *err);

/* The top left of K, whose rows are `stride` numbers apart. */
bool pc_set_intrinsics(struct pc_exact_camera *camera, const double *k, int stride,
                       struct pc_error *err);

/* OpenCV's list, or if the camera is a fisheye its four. */
enum { PC_MAX_DISTORTION_TERMS = 14 };
bool pc_set_distortion(struct pc_exact_camera *camera, const double *terms, int count,
                       struct pc_error *err);

/* A lens that is the same all round: a ray at `angle` to the axis lands at this distance from the
 * principal point, in focal lengths. */
struct pc_lens_sample {
    double angle, radius;
};
enum { PC_LENS_SAMPLES = 64 };

/* In focal lengths along x, from the principal point to the picture's farthest corner. */
double pc_corner_radius(const struct pc_exact_camera *camera);

/* Fits the radial terms of the camera's model to evenly spaced radii. Gives the largest error in
 * pixels, which is infinite if there is no fit. */
double pc_fit_lens(struct pc_exact_camera *camera,
                   const struct pc_lens_sample samples[PC_LENS_SAMPLES]);

/* Warns of an `error` that matters, and refuses one that is infinite. */
bool pc_judge_lens_fit(const char *path, const struct pc_exact_camera *camera, double error,
                       struct pc_import *import, struct pc_error *err);

/* Orthonormalises a rounded or scaled rotation. */
bool pc_make_rotation_exact(const struct pc_exact_camera *camera, pc_dmat3 *rotation,
                            struct pc_error *err);
bool pc_set_pose(struct pc_exact_camera *camera, pc_dmat3 camera_from_world, pc_dvec3 translation,
                 struct pc_error *err);

/* From the 3 x 4 matrix K [R t], times any factor. */
bool pc_set_projection(struct pc_exact_camera *camera, const double p[12], struct pc_error *err);

/* A camera in OpenCV's terms. The rotation is a matrix or a Rodrigues vector; the size and the
 * distortion may be NULL. */
struct pc_camera_fields {
    const json_t *size, *matrix, *distortion, *rotation, *translation;
};

bool pc_set_fields(struct pc_exact_camera *camera, const struct pc_camera_fields *fields,
                   struct pc_error *err);
