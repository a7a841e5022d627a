/* Notices a camera that stops showing its view of the stage, from thumbnails of pictures or masks
 * that are being decoded for something else. */
#pragma once

#include "image/image.h"
#include "io/camera/faults_file.h"

struct pc_fault_watch;

/* The cameras must outlive it. `rate` is in frames a second, or 0 if unknown. */
struct pc_fault_watch *pc_fault_watch_new(const struct pc_cameras *cameras, double rate);
void pc_fault_watch_free(struct pc_fault_watch *watch); /* accepts NULL */

/* The first views are taken to be those that the calibration is of. Frames rise, and may skip. */
void pc_watch_for_faults(struct pc_fault_watch *watch, const struct pc_image_set *views);

/* Adds the faults that only the end of the footage shows. */
void pc_fault_watch_end(struct pc_fault_watch *watch);

/* Those so far. Where two cameras are alike from the start, each is given as a copy of the other.
 * A knock is only the frame at which the subject jumps, and wants confirming.
 */
const struct pc_camera_faults *pc_watched_faults(const struct pc_fault_watch *watch);
