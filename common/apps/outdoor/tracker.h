/* Pose and surface tracked together. In each frame the pose tracker proposes a pose, the surface
 * tracker improves it along with the vertices, and the body's spheres then move with the surface,
 * so that the pose tracker learns its colours from where the clothes really are. */
#pragma once

#include "methods/surface/tracker.h"

/* Takes over the surface tracker, whose method must be one that refines the cameras. */
struct pc_tracker *pc_outdoor_tracker_new(struct pc_surface_tracker *surface,
                                          const struct pc_cameras *cameras, bool has_keypoints);
