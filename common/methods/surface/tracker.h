/* Follows a rigged template from frame to frame, by any method. As a pc_tracker it refines each
 * frame's given pose; apps/outdoor joins it to a pose tracker instead. */
#pragma once

#include "methods/surface/method.h"
#include "tracking/tracker.h"

struct pc_surface_tracker {
    struct pc_tracker base;
    struct pc_skin skin; /* for the method: welded, and in an order that suits the cache */
    int *skin_vertex;    /* for each of the template's vertices, which of the skin's it is */
    struct pc_surface_method *method;

    float *pose;
    pc_vec3 *positions;               /* of the skin's vertices */
    pc_vec3 *template_positions;      /* the same, in the template's order */
    bool is_given;                    /* by a restart */
    bool carries_on;                  /* even when the track is lost */
    const enum pc_presence *presence; /* set by a caller who knows that actors come and go */
    struct pc_surface_health {
        float usual_agreement;
        int doubtful_frames; /* in a row */
    } health;
};

/* The skin must outlive it. Then give it a method for its own skin, which it takes over. */
struct pc_surface_tracker *pc_surface_tracker_new(const struct pc_skin *skin);
void pc_surface_tracker_use(struct pc_surface_tracker *tracker, struct pc_surface_method *method);

/* Improves the pose stage's `pose`, and sets the positions. Fails once the track is lost. `run` is
 * the tracker that is being stepped: this one, or one that holds it. `odds` may be NULL. */
bool pc_track_surface(struct pc_surface_tracker *tracker, const struct pc_tracker *run,
                      const struct pc_frame *frame, const struct pc_log_odds *odds, float *pose,
                      const float *confidences, struct pc_error *err);
