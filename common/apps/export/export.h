/* A result as other programs' files: frame by frame, with +y up. */
#pragma once

#include "base/warnings.h"
#include "camera/cameras.h"
#include "io/take/playback.h"
#include "mesh/mesh.h"
#include "skeleton/pose_frame.h"

/* Starts zeroed, but for the first group. It has meshes, poses or both. */
struct pc_performance {
    const char *meshes, *poses, *body, *bindings, *texture, *polygons, *paths;
    const char *albedo, *normal_map;
    struct pc_span frames;
    struct pc_playback playback;

    int count; /* of the frames that have been read */
    struct pc_mesh mesh, first;
    struct pc_cameras cameras; /* if a take or a calibration is given */
    struct pc_skeleton skeleton;
    struct pc_pose_frame pose; /* its rotations take the skeleton at rest to the upright world */

    struct pc_mesh_stream *mesh_stream;
    struct pc_pose_stream *pose_stream;
};

/* Close it even on failure. */
bool pc_performance_open(struct pc_performance *performance, struct pc_error *err);
void pc_performance_close(struct pc_performance *performance);

/* False at the end, or on error. Frames must follow one another, with the same triangles. */
bool pc_performance_next(struct pc_performance *performance, struct pc_error *err);

/* Gives the first mesh the template's polygons, if it can. */
bool pc_performance_restore_polygons(struct pc_performance *performance,
                                     struct pc_warnings *warnings, struct pc_error *err);

/* A camera's pose as glTF and USD have it: it looks along -z, with +y up. */
struct pc_bone pc_upright_camera(const struct pc_camera *camera, pc_mat3 upright);

/* Each exporter reads an opened performance to its end. perfcap-exports(5) describes the files. */

enum { PC_QUANTISE_AUTO, PC_QUANTISE_ON, PC_QUANTISE_OFF };
enum { PC_ACTORS_JOINED, PC_ACTORS_APART };

/* Zeroed, these are the defaults. A tolerance of 0 takes it from the subject's size. */
struct pc_glb_params {
    float tolerance;
    int quantise, actors;
};

bool pc_export_glb(struct pc_performance *performance, const char *path,
                   const struct pc_glb_params *params, struct pc_warnings *warnings,
                   struct pc_error *err);

/* The tolerance bounds the rounding of points. 0 takes it from the subject's size. */
bool pc_export_usd(struct pc_performance *performance, const char *path, float tolerance,
                   struct pc_warnings *warnings, struct pc_error *err);

/* A file for each frame, by a pattern such as "obj/%06d.obj", and one material beside them. */
bool pc_export_objs(struct pc_performance *performance, const char *pattern,
                    struct pc_warnings *warnings, struct pc_error *err);

/* NAME.pc2, with NAME.obj and NAME.mtl. */
bool pc_export_pc2(struct pc_performance *performance, const char *path,
                   struct pc_warnings *warnings, struct pc_error *err);

bool pc_export_trc(struct pc_performance *performance, const char *path, struct pc_error *err);
