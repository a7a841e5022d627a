/* The plate: one camera's background model, a Gaussian for each pixel of the empty stage. */
#pragma once

#include "camera/cameras.h"
#include "image/image.h"
#include "methods/segment/mask_samples.h"

enum { PC_NOISE_STEPS = 8 };     /* a plate's noise is counted in eighths of a level */
enum { PC_UNKNOWN_NOISE = 255 }; /* where people always hide the stage: any colour passes for it */

struct pc_plate {
    struct pc_image colour; /* RGB: the mean over time */
    struct pc_image noise;  /* grey: the standard deviation over time */
    /* Four bytes a pixel, from pc_plate_prepare: red, green, blue, and the contrast with the
     * pixels around, by which a small shift of the picture would change it. */
    int32_t *packed;
};

void pc_plate_prepare(struct pc_plate *plate);

/* The functions below give a prepared plate for each camera, or NULL with an error. */

/* The mean of this many has a sixth of one frame's noise; more would only cost time. */
enum { PC_PLATE_FRAMES = 36 };

/* Learns them from the start of the take's plates/, each a clip or one picture. Without that folder
 * it finds them in the performance itself. */
struct pc_plate *pc_learn_plates(const char *take, const struct pc_cameras *cameras,
                                 int most_frames, struct pc_error *err);

/* The same; but if `people` show anyone, the stage is sought in their frames and away from them. */
struct pc_plate *pc_learn_plates_behind(const char *take, const struct pc_cameras *cameras,
                                        int most_frames, const struct pc_mask_samples *people,
                                        struct pc_error *err);

/* As a stream of pictures, the colours are frame 0 and the noises frame 1. */
struct pc_plate *pc_read_plates(const char *path, const struct pc_cameras *cameras,
                                struct pc_error *err);
bool pc_write_plates(const char *path, const struct pc_plate *plates, int count,
                     struct pc_error *err);

void pc_plates_free(struct pc_plate *plates, int count); /* accepts NULL */
