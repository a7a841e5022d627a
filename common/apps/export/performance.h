/* A result as it is to be exported: frame by frame, with +y up. */
#pragma once

#include "io/take/playback.h"
#include "mesh/mesh.h"
#include "skeleton/pose_frame.h"

/* Starts zeroed, but for the first group. It has meshes, poses or both. */
struct pc_performance {
    const char *meshes, *poses, *body, *bindings, *texture, *polygons;
    struct pc_span frames;
    struct pc_playback playback;

    int count; /* of the frames that have been read */
    struct pc_mesh mesh, first;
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

static inline int pc_performance_frame(const struct pc_performance *performance)
{
    return performance->meshes ? performance->mesh.frame : performance->pose.frame;
}
