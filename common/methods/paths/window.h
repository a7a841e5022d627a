/* What is known of the cameras' paths over a run of frames, and of the background that they see. */
#pragma once

#include "bundle/bundle.h"
#include "camera/features.h"
#include "math/key_table.h"

/* An observation of a point from a pose that is settled. */
struct pc_past_observation {
    struct pc_bundle_pose pose;
    pc_vec2 pixel;
    pc_vec3 velocity;
};

/* The first, and those in the first, middle and last frames of the latest window that had it. */
enum { PC_PAST_OBSERVATIONS = 4 };

/* A point of one camera's background. */
struct pc_background_point {
    int camera, id;
    pc_dvec3 position;
    pc_dvec3 origin;    /* where the camera was when it first saw it */
    double usual_depth; /* from there, along its ray */
    int last_frame;
    bool has_rest;
    pc_vec2 rest; /* its pixel when the camera last moved */
    enum { PC_POINT_GUESSED, PC_POINT_ADJUSTED, PC_POINT_REJECTED } state;
    struct pc_past_observation past[PC_PAST_OBSERVATIONS]; /* those not filled are not held */
};

struct pc_path_keypoint {
    int name; /* of the person and the landmark together */
    pc_vec2 pixel;
    float sigma;
};

struct pc_path_view {
    int since; /* the camera has not moved from that frame of the window on, which has its pose */
    struct pc_bundle_pose pose;  /* held once it is settled */
    struct pc_features features; /* whose ids are the numbers of points */
    int keypoint_count;
    struct pc_path_keypoint *keypoints;
};

struct pc_path_camera {
    struct pc_camera calibrated;
    struct pc_bundle_pose start; /* as calibrated */
    double distance;             /* to the stage */
    double readout[2];           /* as in a bundle */
};

struct pc_path_window {
    int camera_count, frame_count;
    int first_frame; /* the take's number of frame 0 of the window */
    float interval;  /* seconds */
    bool only_turns;
    pc_vec3 up, stage; /* the middle of the stage */
    struct pc_path_camera *cameras;
    struct pc_path_view *views; /* frame by frame */

    int point_count;
    struct pc_background_point *points;
    struct pc_key_table numbers; /* of the points, by camera and id */
};

static inline struct pc_path_view *pc_window_view(const struct pc_path_window *window, int frame,
                                                  int camera)
{
    return &window->views[frame * window->camera_count + camera];
}

static inline struct pc_bundle_pose *pc_window_pose(const struct pc_path_window *window, int frame,
                                                    int camera)
{
    return &pc_window_view(window, pc_window_view(window, frame, camera)->since, camera)->pose;
}

/* The calibrated camera, at a pose. */
struct pc_camera pc_camera_at_pose(const struct pc_path_camera *camera,
                                   const struct pc_bundle_pose *pose);

/* A camera's turn in the world and its shift, in one frame. */
struct pc_camera_velocity {
    pc_dvec3 turn, shift, centre;
};

struct pc_camera_velocity pc_window_velocity(const struct pc_path_window *window, int frame,
                                             int camera);

/* How a still point seems to move to that camera, in metres a frame. */
pc_vec3 pc_apparent_velocity(const struct pc_camera_velocity *velocity, pc_dvec3 point);

/* -1 if the camera has no point of that id. */
int pc_window_find_point(const struct pc_path_window *window, int camera, int id);

/* The point of a feature. A new one is put on its ray from `camera`, at a usual depth. */
int pc_window_point(struct pc_path_window *window, int c, const struct pc_camera *camera,
                    struct pc_feature feature);

/* Settles all the poses, and keeps the last frame as the first of the next window. */
void pc_window_advance(struct pc_path_window *window);
