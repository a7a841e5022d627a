/* Landmarks: vertices of a template, and where clicks in the pictures say that they belong. */
#pragma once

#include "io/camera/clicks.h"
#include "math/similarity.h"
#include "render/scan_view.h"

/* Starts zeroed. */
struct pc_vertex_landmarks {
    int count, *vertices;
    pc_vec3 *places;
};

/* `vertices` has each click's. One that is clicked in a single picture is put on the scan there. */
bool pc_locate_vertex_landmarks(struct pc_vertex_landmarks *landmarks,
                                const struct pc_clicks *clicks, const int *vertices,
                                const struct pc_scan_view *scan, struct pc_error *err);
void pc_vertex_landmarks_free(struct pc_vertex_landmarks *landmarks);

/* The similarity that takes the mesh onto its landmarks. Fails if it leaves them far apart. */
bool pc_fit_vertex_landmarks(const struct pc_vertex_landmarks *landmarks,
                             const struct pc_mesh *mesh, struct pc_similarity *motion,
                             struct pc_error *err);
