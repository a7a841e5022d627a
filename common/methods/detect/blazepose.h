/* BlazePose's two networks. The detector finds people in a part of a picture, by their heads. The
 * landmark network then takes one person's crop, with the hips in its middle and the trunk upright.
 */
#pragma once

#include "camera/keypoints.h"
#include "methods/detect/crop.h"
#include "methods/detect/models.h"

enum { PC_MOST_FOUND = 8, PC_MASK_SIDE = 256 };

/* For one thread. Starts zeroed. */
struct pc_blazepose {
    struct pc_inference *detector, *landmarks;
    struct pc_inference *reserve; /* a second landmark network, or NULL */
};

/* The models must outlive it. Free it even on failure. */
bool pc_blazepose_init(struct pc_blazepose *blazepose, const struct pc_models *models,
                       bool with_masks, struct pc_error *err);
bool pc_blazepose_add_reserve(struct pc_blazepose *blazepose, const struct pc_network *reserve,
                              struct pc_error *err); /* which makes no masks */
void pc_blazepose_free(struct pc_blazepose *blazepose);

/* What each network is to be shown. The caller samples it, and may paint over it. */
struct pc_sampled_crop pc_region_input(struct pc_blazepose *blazepose, struct pc_crop region);
struct pc_sampled_crop pc_person_input(struct pc_inference *network, struct pc_crop crop,
                                       bool is_mirrored);

/* Gives a crop for each person in the region, the likeliest first, and their number. */
int pc_find_people(struct pc_blazepose *blazepose, struct pc_crop region,
                   struct pc_crop crops[PC_MOST_FOUND]);

/* False if the input shows nobody. Else `better` is the crop that would have suited best. Unless it
 * is NULL, `logits` gets the person's mask within the input's crop. Nothing comes out mirrored. */
bool pc_find_landmarks(struct pc_inference *network, const struct pc_image *picture,
                       const struct pc_sampled_crop *input, struct pc_crop *better,
                       struct pc_detection *detection, float *logits);

/* The crop for a person whose human landmarks are at these pixels. NaN stands for an unknown one.
 */
struct pc_crop pc_crop_around(const pc_vec2 *pixels);
