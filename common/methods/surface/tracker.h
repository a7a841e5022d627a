/* Follows a rigged template from frame to frame, by any method. */
#pragma once

#include "methods/surface/method.h"

struct pc_surface_tracker {
    struct pc_skin skin; /* for the method: welded, and in an order that suits the cache */
    int *skin_vertex;    /* for each of the template's vertices, which of the skin's it is */
    struct pc_surface_method *method;

    int frame; /* the last one tracked, or -1 */
    int step;  /* to the next frame: 1, unless it is set to -1 */
    bool is_restarted, is_given;
    pc_vec3 *positions;  /* of the skin's vertices */
    struct pc_mesh mesh; /* the template, moved */
    struct pc_surface_health {
        float usual_agreement;
        int doubtful_frames; /* in a row */
    } health;
};

/* Then give it a method for its skin, which it takes over. It must not be moved. */
void pc_surface_tracker_init(struct pc_surface_tracker *tracker, const struct pc_skin *skin);
void pc_surface_tracker_free(struct pc_surface_tracker *tracker); /* accepts a zeroed one */
void pc_surface_tracker_list_state(struct pc_surface_tracker *tracker, struct pc_checkpoint *state);

/* Keeps what was learnt of colours, and makes `frame` the next. `positions` are those of the
 * template's vertices there; without them, it starts as the pose has it. */
void pc_surface_tracker_restart(struct pc_surface_tracker *tracker, int frame,
                                const pc_vec3 *positions);

/* Improves the pose stage's `pose`, and sets the mesh. Fails unless the pictures are of the next
 * frame, and once the track is lost. The task need only have the footage and the odds. */
bool pc_track_surface(struct pc_surface_tracker *tracker, struct pc_surface_task task, float *pose,
                      const float *confidences, struct pc_error *err);
