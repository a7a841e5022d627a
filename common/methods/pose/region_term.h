/* What the cameras make of a body: its spheres' colours and the background, both learnt from the
 * frames so far, and the energy of methods/pose/splat.h for any placing of the spheres. */
#pragma once

#include "camera/cameras.h"
#include "methods/pose/background.h"
#include "methods/pose/splat.h"
#include "skeleton/kinematics.h"

/* How one sphere looks to one camera. Histograms count cells. */
struct pc_look {
    float first[PC_BINS];  /* at the first frame, which was right */
    float recent[PC_BINS]; /* fading; it follows the light and the actor's turning */
};

/* What one sphere, or several, showed of themselves. */
struct pc_showing {
    float area;    /* cells in which it is seen */
    float support; /* of those, how many look like it rather than like the background */
    float cameras; /* how many see a fair part of it; may be a fraction */
};

struct pc_region_view {
    const struct pc_camera *camera;
    struct pc_cells cells;
    float weight; /* makes up for cells that could not be of the size wanted */
    struct pc_background background;
    struct pc_look *looks;
    float (*likelihoods)[PC_BINS];
    struct pc_splats splats;
    pc_mat3 *jacobians; /* for each sphere: of its disc's x, y and radius, by its centre */
    float *clear;
    struct pc_showing *showings; /* for each sphere */
};

/* The chance that a cell shows the disc and not the background, from its tone alone. */
static inline float pc_chance_of_disc(const struct pc_region_view *view, const struct pc_disc *disc,
                                      int cell)
{
    float ratio =
        pc_square(disc->likelihoods[view->background.bins[cell]] * view->background.surprise[cell]);
    return ratio / (1 + ratio);
}

/* A sphere in the world, and what the last evaluation found of the energy there. */
struct pc_placed_sphere {
    pc_vec3 centre;
    float radius;
    pc_vec3 slope;
    pc_mat3 curvature;
    float radius_slope, radius_curvature;
};

struct pc_region_term {
    const struct pc_skeleton *body;
    float size; /* the body's */
    int view_count;
    struct pc_region_view *views;
    struct pc_palette *palette;
    struct pc_placed_sphere *spheres;
    struct pc_showing *showings; /* for each sphere */
    float (*pooled)[PC_BINS];    /* over the cameras: for each sphere, then for each joint */
};

/* The body and the rig must outlive it. */
void pc_region_term_init(struct pc_region_term *observer, const struct pc_skeleton *body,
                         const struct pc_cameras *cameras);
void pc_region_term_free(struct pc_region_term *observer);
void pc_region_term_list_state(struct pc_region_term *observer, struct pc_checkpoint *state);

void pc_region_term_place(struct pc_region_term *observer, const struct pc_bone *bones);

/* Takes in a frame. `masks` may be NULL. At the first frame the spheres must have been placed, and
 * all is learnt anew from there. */
void pc_region_term_begin(struct pc_region_term *observer, const struct pc_image_set *pictures,
                          const struct pc_image_set *masks);
void pc_region_term_look(struct pc_region_term *observer, const struct pc_image_set *pictures,
                         const struct pc_image_set *masks);

/* The energy of the spheres as placed, with edges `edge` metres wide. Fills their derivatives. */
double pc_region_term_evaluate(struct pc_region_term *observer, float edge);

/* Its two halves, for a caller that has more to do for each camera meanwhile. */
void pc_region_term_splat(const struct pc_region_term *observer, int camera, float edge);
double pc_region_term_gather(struct pc_region_term *observer);

/* Fills `showings`, and leaves each view's splats as the sharpest evaluation does. */
void pc_region_term_survey(struct pc_region_term *observer);

/* Forgets all but the palette, and learns from the spheres as placed, at `share` of their radii. */
void pc_region_term_relearn(struct pc_region_term *observer, float share);

/* Learns from the spheres as placed. `trust` is 0 to 1 for each. */
void pc_region_term_learn(struct pc_region_term *observer, const float *trust);

/* Lengths, as shares of the body's size. For a person: cells of 13 mm, and edges of 9 mm. */
#define PC_CELL_SHARE 0.0075F
#define PC_SHARPEST_EDGE 0.005F
