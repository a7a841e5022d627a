/* The region term: how much better the spheres explain the pictures than the background does. It
 * holds the colour models of both, learnt from the frames so far. methods/pose/splat.h has the
 * formula.
 *
 * Only the cells round the actors are read, and more if the spheres come to reach past them. A
 * frame that is read whole now and then keeps the rest of the background up to date. */
#pragma once

#include "camera/cameras.h"
#include "methods/pose/background.h"
#include "methods/pose/splat.h"
#include "skeleton/kinematics.h"
#include "tracking/frame.h"

/* One sphere's colour histograms in one camera. They count cells. */
struct pc_colour_model {
    float first[PC_BINS];  /* at the first frame, whose pose is known */
    float recent[PC_BINS]; /* decaying; it follows the light and the actor's turning */
};

/* The pictures' evidence for one sphere, or several. */
struct pc_support {
    float area;    /* cells in which it is seen */
    float matched; /* of those, how many look like it rather than like the background */
    float cameras; /* how many see a fair part of it; may be a fraction */
};

struct pc_region_view {
    const struct pc_camera *camera; /* the current frame's, like the next two */
    const struct pc_image *picture, *mask;

    /* For each joint, what is added to its bone to put it where it was when this view was exposed.
     * It is linear, so pc_world_from_rest of these gives a point's shift. */
    struct pc_bone *bone_shifts;

    struct pc_cells cells;
    float weight; /* makes up for cells that could not be of the size wanted */
    struct pc_background background;
    struct pc_window loaded; /* the tiles that show the current frame */
    struct pc_window around; /* those round the actors as the frame began, with room to move */
    float cells_per_metre;   /* there */

    /* Every other cell each way, which is enough for a blurred edge. */
    int32_t *coarse_bins;
    float *coarse_inverse_likelihood;
    int stride; /* of the splats, in cells: 1 or 2 */

    struct pc_colour_model *models;
    float (*likelihoods)[PC_BINS];
    struct pc_splats splats;
    int *order;         /* of the spheres, by their last depths */
    pc_mat3 *jacobians; /* for each sphere: of its disc's x, y and radius, by its centre */
    float *clear;
    struct pc_support *supports; /* for each sphere */
};

/* The posterior that a cell shows the disc and not the background, from its colour alone. */
static inline float pc_disc_posterior(const struct pc_region_view *view, const struct pc_disc *disc,
                                      int cell)
{
    float ratio = pc_square(disc->likelihoods[view->background.bins[cell]] *
                            view->background.inverse_likelihood[cell]);
    return ratio / (1 + ratio);
}

/* A sphere in the world, with the term's derivatives at the last evaluation. */
struct pc_placed_sphere {
    pc_vec3 centre;
    float radius;
    pc_vec3 gradient;
    pc_mat3 hessian;
    float radius_gradient, radius_hessian;
};

struct pc_region_term {
    const struct pc_skeleton *body;
    float size;    /* the body's */
    bool is_whole; /* the current frame has been read whole */
    int view_count;
    struct pc_region_view *views;
    struct pc_palette *palette;
    struct pc_placed_sphere *spheres;
    bool *is_absent; /* for each joint that is a root: its actor is left out of the pictures */
    int *twins;      /* for each sphere, its like on the other side of the body, or else itself */
    struct pc_support *supports; /* for each sphere */
    float (*pooled)[PC_BINS];    /* over the cameras: for each sphere, then for each joint */
};

/* The body must outlive it. The cameras, as they see the start pose, set the cells' size. */
void pc_region_term_init(struct pc_region_term *region, const struct pc_skeleton *body,
                         const struct pc_cameras *cameras);
void pc_region_term_free(struct pc_region_term *region);
void pc_region_term_add_to_checkpoint(struct pc_region_term *region,
                                      struct pc_checkpoint *checkpoint);

static inline bool pc_sphere_is_absent(const struct pc_region_term *region, int sphere)
{
    return region->is_absent[region->body->joints[region->body->spheres[sphere].joint].root];
}

/* Where the view shows a sphere that has been placed. */
static inline pc_vec3 pc_exposed_centre(const struct pc_region_term *region,
                                        const struct pc_region_view *view, int sphere)
{
    const struct pc_sphere *own = &region->body->spheres[sphere];
    return pc_add(region->spheres[sphere].centre,
                  pc_world_from_rest(region->body, view->bone_shifts, own->joint, own->centre));
}

static inline struct pc_bone pc_exposed_bone(const struct pc_bone *bone,
                                             const struct pc_bone *shift)
{
    return (struct pc_bone){pc_add(bone->position, shift->position),
                            pc_mat3_add_scaled(bone->world_from_rest, shift->world_from_rest, 1)};
}

void pc_region_term_place(struct pc_region_term *region, const struct pc_bone *bones);

/* Takes in a frame, which must stay valid until the next. The spheres must have been placed where
 * they are expected. At the first frame all is learnt anew from there. */
void pc_region_term_set_first_frame(struct pc_region_term *region, const struct pc_frame *frame);
void pc_region_term_set_frame(struct pc_region_term *region, const struct pc_frame *frame,
                              bool is_whole);

/* Brings a window of tiles up to date, for a caller that reads cells beyond the splats. */
void pc_region_term_load(const struct pc_region_term *region, int camera, struct pc_window tiles);

/* The energy of the spheres as placed, with edges `edge` metres wide. Fills their derivatives. */
double pc_region_term_evaluate(struct pc_region_term *region, float edge);

/* Its two halves, for a caller that has more to do for each camera meanwhile. Here a wide edge
 * takes the coarse cells, and the splats are then of use for nothing else. */
void pc_region_term_splat(const struct pc_region_term *region, int camera, float edge);
double pc_region_term_gather(struct pc_region_term *region);

/* Fills `supports`, and leaves each view's splats as the sharpest evaluation does. */
void pc_region_term_measure_support(struct pc_region_term *region);

/* Forgets all but the palette, and learns from the spheres as placed, at `share` of their radii. */
void pc_region_term_relearn(struct pc_region_term *region, float share);

/* Learns the colours of an actor who has just come, from its spheres as placed. */
void pc_region_term_learn_actor(struct pc_region_term *region, int root);

/* Learns from the spheres as placed. `trust` is 0 to 1 for each. */
void pc_region_term_learn(struct pc_region_term *region, const float *trust);

/* Lengths, as shares of the body's size. For a person: cells of 13 mm, and edges of 9 mm. */
#define PC_CELL_SHARE 0.0075F
#define PC_SHARPEST_EDGE 0.005F
