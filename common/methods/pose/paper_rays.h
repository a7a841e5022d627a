/* The rays along which the paper's tracker compares a body with one picture. */
#pragma once

#include "gauss/medium.h"
#include "gauss/quadtree.h"
#include "gauss/rays.h"
#include "methods/pose/paper.h"

/* Starts zeroed, and keeps its memory from frame to frame. */
struct pc_paper_view {
    struct pc_rays rays; /* their weights are areas at the body, in units of its size squared */
    struct pc_quadtree cells;
};

/* Covers what `blobs` may reach within a frame. */
void pc_paper_view_set(struct pc_paper_view *view, const struct pc_paper_pose_params *params,
                       const struct pc_view *input, const struct pc_blob *blobs, int count,
                       float size);
void pc_paper_view_free(struct pc_paper_view *view);

/* Gives the window that `blobs` may reach within a frame, and how many pixels `size` spans there.
 */
struct pc_window pc_paper_search_window(const struct pc_camera *camera, const struct pc_blob *blobs,
                                        int count, float size, float *span);

/* From red, green and blue of 0 to 255 to HSV, with the value scaled down. */
pc_vec3 pc_paper_colour(pc_vec3 rgb);
