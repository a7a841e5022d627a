/* The pictures and tables that pc-scene(1) reads and writes. */
#pragma once

#include "methods/scene/photo_term.h"

/* One whole RGB picture from each camera. */
bool pc_load_scene_pictures(const char *path, const struct pc_cameras *cameras,
                            struct pc_image_set *pictures, struct pc_error *err);

bool pc_save_renderings(const char *path, struct pc_photo_term *photo,
                        const struct pc_medium *medium, struct pc_error *err);
bool pc_save_rms_errors(const char *path, struct pc_photo_term *photo,
                        const struct pc_medium *medium, struct pc_error *err);

/* Of each Gaussian at a pixel of each camera. A coordinate of NaN is the principal point's. */
bool pc_save_visibilities(const char *path, const struct pc_photo_term *photo,
                          const struct pc_medium *medium, pc_vec2 pixel, struct pc_error *err);
