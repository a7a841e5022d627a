/* Drawing a stream of meshes for people to look at: a panel for each calibrated camera, and perhaps
 * one from a new angle. */
#pragma once

#include "camera/cameras.h"
#include "render/follow_camera.h"
#include "render/shading.h"

struct pc_viewer_params {
    enum pc_surface_look look;
    const struct pc_image *texture; /* for that look; the caller may refill it between frames */
    float opacity;                  /* over a picture or a mask */
    float checker_size;             /* in metres; NaN takes it from the subject's size */
    int width, height; /* that each panel fits in; 0 leaves the cameras their own sizes */
    bool enlarges;     /* a camera's picture that is smaller than that */
    bool tiles;        /* all the panels into one RGB picture, of even size */
    bool has_new_angle;
    /* Puts the first camera's footage, bare, before the panels, which are tiled in one row. */
    bool shows_input;
    /* The viewer sets its size: that above, or beside a camera a square. */
    struct pc_follow_camera follow;
};

struct pc_viewer;

/* There may be no cameras. */
struct pc_viewer *pc_viewer_new(const struct pc_viewer_params *params,
                                const struct pc_cameras *cameras);
void pc_viewer_free(struct pc_viewer *viewer); /* accepts NULL */

/* Gives the frame's pictures, valid until the next call, or NULL with a message that names neither
 * the file nor the frame. `behind` is NULL, or the cameras' pictures or masks. The mesh's normals
 * are computed anew. */
const struct pc_image_set *pc_viewer_draw(struct pc_viewer *viewer, struct pc_mesh *mesh,
                                          const struct pc_image_set *behind, struct pc_error *err);

/* The camera that shows all of the mesh, and shows it largest. */
int pc_best_camera(const struct pc_cameras *cameras, const struct pc_mesh *mesh);

/* The box in the picture of every stride-th point, of those in view; or else the whole picture. */
pc_box pc_box_in_view(const struct pc_camera *camera, const pc_vec3 *points, int count, int stride);
