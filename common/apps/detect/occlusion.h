/* People who overlap in a picture. The landmark network knows of one person in a crop, and given
 * two it reports either, or a mixture. So the tracks' limbs are projected as capsules, which say
 * what is hidden, and the other people's are painted out of a person's crop. */
#pragma once

#include "methods/detect/crop.h"
#include "methods/people/tracks.h"

enum { PC_FIGURE_CAPSULES = 21 };

/* A track as one camera sees it. Points are pixel x, pixel y and depth, or NaN if unknown. */
struct pc_projected_person {
    int id;
    bool is_fresh; /* else its place is too unsure for it to hide anybody */
    pc_vec3 points[PC_HUMAN_LANDMARKS];
    pc_box box; /* round the capsules */
    int capsule_count;
    struct pc_figure_capsule {
        pc_vec3 from, to;
        float radius; /* in pixels */
    } capsules[PC_FIGURE_CAPSULES];
};

/* In the tracks' order. */
struct pc_figures {
    int count;
    struct pc_projected_person items[PC_MAX_TRACKS];
};

/* Gives capsules and a box to a figure that has only its points. At depth z, the person spans
 * size * focal / z pixels. */
void pc_fit_capsules(struct pc_projected_person *figure, float size, float focal);

void pc_project_tracks(const struct pc_person_tracks *tracks, const struct pc_camera *camera,
                       struct pc_figures *figures);

/* The crop that the landmark network wants of a figure. It may have NaN. */
struct pc_crop pc_figure_crop(const struct pc_projected_person *figure);

/* True if someone else is in front of a landmark of figure `own`. */
bool pc_is_hidden(const struct pc_figures *figures, int own, int landmark);

/* The share of a figure's joints that are in the picture and not hidden. */
float pc_visible_share(const struct pc_figures *figures, int own, const struct pc_camera *camera);

/* Paints the other figures in the background's colours. `own` is -1 for someone who has no track.
 */
void pc_paint_out_others(const struct pc_figures *figures, int own,
                         const struct pc_sampled_crop *sampled);
