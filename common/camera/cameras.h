/* The cameras of a take, and the scales that follow from where they stand. */
#pragma once

#include "base/error.h"
#include "camera/camera.h"

struct pc_cameras {
    int count;
    struct pc_camera *items;
};

void pc_cameras_free(struct pc_cameras *cameras);

bool pc_cameras_have_paths(const struct pc_cameras *cameras);

/* Puts those that have a path where they are in that frame. */
void pc_cameras_move(struct pc_cameras *cameras, int frame);

/* The same, and leaves out those that have a gap there: for all that reads their footage. */
void pc_cameras_use(struct pc_cameras *cameras, int frame);

/* Copies them as they are in that frame, reusing the memory of `to`, which starts zeroed. */
void pc_cameras_at(const struct pc_cameras *cameras, int frame, struct pc_cameras *to);

/* -1 if there is no such camera. */
int pc_cameras_find(const struct pc_cameras *cameras, const char *name);

/* Keeps the cameras of a list such as "cam1,cam3", in their own order. NULL or "" keeps all. */
bool pc_cameras_select(struct pc_cameras *cameras, const char *names, struct pc_error *err);

/* Keeps at most so many, in their order: those that together show most of the stage, from all
 * sides. Moving cameras are all kept. */
void pc_cameras_thin(struct pc_cameras *cameras, int most);

/* All their names as such a list, which the caller frees. */
char *pc_cameras_names(const struct pc_cameras *cameras);

/* The number of pixels in one frame from all the cameras. */
double pc_cameras_pixels(const struct pc_cameras *cameras);

/* How many more frames may be processed in parallel with one. None if there is no thread for that,
 * or a frame is so large that it takes much memory, and keeps all threads busy by itself. */
int pc_spare_frames(const struct pc_cameras *cameras);

/* The point nearest to all the optical axes. */
pc_vec3 pc_cameras_focus(const struct pc_cameras *cameras);

/* What a pixel spans at `point`, in metres: the median over the cameras. */
float pc_cameras_pixel_size(const struct pc_cameras *cameras, pc_vec3 point);

/* Which way is up, taking the cameras to be held level. */
pc_vec3 pc_cameras_up(const struct pc_cameras *cameras);

/* The axis that is within so many degrees of a unit direction; else that direction. */
pc_vec3 pc_nearby_axis(pc_vec3 direction, float degrees);

/* Up, for showing a result. Cameras are never quite level, but most worlds have an axis that is. */
pc_vec3 pc_stage_up(const struct pc_cameras *cameras);

/* Reads "+x" to "-z"; the plus may be left out. */
bool pc_parse_axis(const char *text, pc_vec3 *direction);
