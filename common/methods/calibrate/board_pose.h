/* Where a board is, from one camera's view of it. */
#pragma once

#include "camera/board.h"
#include "camera/camera.h"

/* Takes a point x to rotation x + position. */
struct pc_placement {
    pc_dmat3 rotation;
    pc_dvec3 position;
};

#define PC_UNMOVED ((struct pc_placement){{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, {0, 0, 0}})

static inline pc_dvec3 pc_placed(struct pc_placement placement, pc_dvec3 point)
{
    return pc_dadd_scaled(placement.position, pc_dapply(placement.rotation, point), 1);
}

static inline struct pc_placement pc_chained(struct pc_placement a_from_b,
                                             struct pc_placement b_from_c)
{
    return (struct pc_placement){pc_dmultiply(a_from_b.rotation, b_from_c.rotation),
                                 pc_placed(a_from_b, b_from_c.position)};
}

static inline struct pc_placement pc_reversed(struct pc_placement placement)
{
    pc_dmat3 back = pc_dtranspose(placement.rotation);
    return (struct pc_placement){back, pc_dapply(back, pc_dscale(placement.position, -1))};
}

/* A flat thing that is far away looks much the same when it leans the other way, so there are two
 * poses, the better first. They may be the same. */
struct pc_board_poses {
    struct pc_placement camera_from_board[2];
    float errors[2]; /* RMS, in pixels */
};

/* Only the camera's lens counts. False if the corners are in a line, or beyond the lens's model. */
bool pc_find_board_poses(const struct pc_board *board, const struct pc_camera *camera,
                         const struct pc_board_view *view, struct pc_board_poses *poses);

/* The RMS error in pixels of a pose, with the view's corners renumbered by a symmetry. */
float pc_board_pose_error(const struct pc_board *board, const struct pc_camera *camera,
                          const struct pc_board_view *view, int symmetry,
                          struct pc_placement camera_from_board);

/* The half or quarter turn that takes each corner to where pc_board_renumbered does. */
struct pc_placement pc_symmetry_placement(int symmetry);

/* The focal length, from a third to eight times the camera's, under which flat boards best fit a
 * few of the views, if the lens has no distortion. */
float pc_search_focal_length(const struct pc_board *board, struct pc_camera camera,
                             const struct pc_board_views *views);
