/* Cameras as a calibration file gives them: in double precision, and perhaps without a size. */
#pragma once

#include "camera/cameras.h"
#include "math/doubles.h"

struct pc_exact_camera {
    char name[PC_NAME_SIZE];
    int width, height; /* 0 if unknown */
    double fx, fy, cx, cy, skew;
    double k1, k2, p1, p2, k3, k4, k5, k6;
    bool is_fisheye;
    bool is_relative;               /* fx and fy are shares of the width; cx, cy in the middle */
    pc_dvec3 rotation, translation; /* camera from world; the first is a Rodrigues vector */
};

/* Starts zeroed; free `items`. */
struct pc_exact_cameras {
    int count;
    struct pc_exact_camera *items;
};

/* Refuses a camera that no calibration.txt may hold, but for its unknown size. */
bool pc_exact_check(const struct pc_exact_camera *c, struct pc_error *err);

/* Checks the camera, and that its name is new. */
bool pc_exact_add(struct pc_exact_cameras *cameras, const struct pc_exact_camera *camera,
                  struct pc_error *err);

/* -1 if there is no such camera. */
int pc_exact_find(const struct pc_exact_cameras *cameras, const char *name);

pc_dvec3 pc_exact_centre(const struct pc_exact_camera *camera);
void pc_exact_place(struct pc_exact_camera *camera, pc_dmat3 camera_from_world, pc_dvec3 centre);

/* Gives the camera a size. If it has one already, its lens is scaled to suit. */
void pc_exact_resize(struct pc_exact_camera *camera, int width, int height);

/* Cuts the picture down, or pads it, about its middle. */
void pc_exact_crop(struct pc_exact_camera *camera, int width, int height);

/* Makes it the camera of its picture turned to the right. Skew survives only half turns. */
void pc_exact_turn(struct pc_exact_camera *camera, int quarters);

/* Moves the cameras to the world whose points are scale * rotation * old + shift. */
void pc_exact_transform(struct pc_exact_cameras *cameras, double scale, pc_dmat3 rotation,
                        pc_dvec3 shift);

struct pc_exact_camera pc_exact_of(const struct pc_camera *c);

/* Prepared cameras for the methods, in a world whose origin is at `origin`. Free the set. */
struct pc_camera pc_exact_rounded(const struct pc_exact_camera *c, pc_dvec3 origin);
struct pc_cameras pc_exact_round(const struct pc_exact_cameras *exact, pc_dvec3 origin);
