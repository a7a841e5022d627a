/* Masks from a network's soft masks of people. No frame depends on another.
 *
 * 1. Each soft mask is joined with the background subtraction's mask, if there is one. That adds
 *    whatever else moves, such as a ball.
 * 2. The cameras vote on a volume (methods/segment/voting.h). A view gains what it has missed of
 *    that, and loses what lies far from it.
 * 3. The outline is drawn onto the picture's edges (methods/segment/guided_filter.h), and specks
 *    and pinholes go. */
#pragma once

#include "camera/cameras.h"
#include "image/image.h"

/* A soft mask is a grey window, or a mask, and 0 outside its window. */
bool pc_check_soft_masks(const struct pc_image_set *soft_masks, const char *path,
                         struct pc_error *err);
bool pc_shows_anyone(const struct pc_image_set *soft_masks);

struct pc_mask_refiner;

/* The cameras must outlive the refiner. */
struct pc_mask_refiner *pc_mask_refiner_new(const struct pc_cameras *cameras);
void pc_mask_refiner_free(struct pc_mask_refiner *refiner); /* accepts NULL */

/* `masks` holds the background subtraction's if `has_masks`, and gets the result, cropped. If the
 * soft masks show nobody, those are the result. */
void pc_refine_masks(struct pc_mask_refiner *refiner, const struct pc_image_set *pictures,
                     const struct pc_image_set *soft_masks, bool has_masks,
                     struct pc_image_set *masks);
