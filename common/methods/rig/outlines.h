/* The silhouettes of a visual hull. They are all that a few cameras know of it: its corners and its
 * phantom volumes lie within them. */
#pragma once

#include "camera/cameras.h"
#include "render/raster.h"
#include "skeleton/template_sdf.h"

/* Starts zeroed. */
struct pc_outlines {
    const struct pc_cameras *cameras;
    struct pc_raster *rasters; /* for each camera */
    float step;                /* metres: about a cell of a raster */
    int obstacle_count;
    struct pc_ball *obstacles; /* whose outlines are not the subject's */
};

/* The cameras must outlive the outlines. `size` is the subject's. */
void pc_outlines_init(struct pc_outlines *outlines, const struct pc_mesh *hull,
                      const struct pc_cameras *cameras, float size);
void pc_outlines_free(struct pc_outlines *outlines);

/* Makes the spheres of other actors the obstacles. */
void pc_outlines_set_obstacles(struct pc_outlines *outlines, const struct pc_skeleton *others);

/* True unless a camera sees the point outside its silhouette. */
bool pc_outlines_hold(const struct pc_outlines *outlines, pc_vec3 point);

/* How far it is from a point to the border of a silhouette in one camera: along the unit vector
 * `outwards` if the silhouette covers the point, and else negative, the other way. NaN if that is
 * beyond `reach`, out of view, or beside an obstacle. `raster` is the hull's or another. */
float pc_outline_distance(const struct pc_outlines *outlines, int camera,
                          const struct pc_raster *raster, pc_vec3 point, pc_vec3 outwards,
                          float reach);

/* True if a camera sees a point before, behind or within `margin` metres of one of the balls. */
bool pc_is_in_line_with(const struct pc_camera *camera, pc_vec3 point, const struct pc_ball *balls,
                        int count, float margin);
