/* Triangulates clicks in pictures into points in the world, and reports the outliers. */
#pragma once

#include "base/warnings.h"
#include "io/camera/clicks.h"
#include "skeleton/landmarks.h"

/* The inlier threshold on the reprojection error, in pixels, for a subject whose clicks fill this
 * box (x and y). */
float pc_click_tolerance(pc_box subject);

/* Triangulates each name, in the order of their first clicks. Fails if it can place none. Where a
 * camera has left and right swapped, its clicks are renamed first. */
bool pc_triangulate_clicks(const struct pc_cameras *cameras, struct pc_clicks *clicks,
                           struct pc_warnings *warnings, struct pc_landmarks *landmarks,
                           struct pc_error *err);
