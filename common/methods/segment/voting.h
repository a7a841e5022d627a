/* The volume that faulty masks agree on, by shape from inconsistent silhouettes (after Landabaso,
 * Pardas and Casas, 2008). Each camera that has a voxel in view votes for or against it.
 *
 * Taking only the unanimous voxels would let one camera carve a limb away, and taking all with a
 * majority would swell the volume. So they are taken in rounds of rising dissent, each only if it
 * is still needed: in several cameras, it accounts for a part of the mask that those taken before
 * do not. A camera against such a voxel has missed it, and has no say about its vicinity in a last
 * round. */
#pragma once

#include "camera/cameras.h"
#include "image/image.h"

/* The volume, as one camera sees it. The two images have one window. */
struct pc_volume_view {
    struct pc_image thickness; /* grey: the voxels along each pixel's ray, up to 255 */
    struct pc_image vicinity;  /* grey: not 0 within a few voxels of the outline, and inside it */
    float voxel_pixels;        /* the side of a voxel, on average; 0 if it sees none */
};

struct pc_voting;

/* The cameras must outlive it. `voxel` is in metres. */
struct pc_voting *pc_voting_new(const struct pc_cameras *cameras, float voxel);
void pc_voting_free(struct pc_voting *voting); /* accepts NULL */

/* The masks are grey, and vote for what is above half. The result has an item for each camera, and
 * lasts until the next call. */
const struct pc_volume_view *pc_vote(struct pc_voting *voting, const struct pc_image_set *masks);
