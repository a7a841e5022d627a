#include "apps/outdoor/rest_shape.h"

#include "apps/outdoor/tracker.h"
#include "methods/shape/displacement.h"
#include "methods/surface/direct.h"

static const float LEAST_CONFIDENCE = 0.3F; /* of an actor, to be in a frame at all */

struct shaper {
    const struct pc_key_footage *footage;
    struct pc_skin *skin;
    int round, frame_count;
    struct pc_shape_sample *samples; /* a row of the template's vertices for each frame */

    /* For one round. Without masks, the tracker has the pose stage's colour models too. */
    struct pc_surface_tracker *surface;
    struct pc_tracker *tracker;
    enum pc_presence *presence;
};

static bool start_round(struct shaper *shaper, const struct pc_source *source, struct pc_error *err)
{
    struct pc_surface_tracker *surface = shaper->surface = pc_surface_tracker_new(shaper->skin);
    const struct pc_direct_params params = {
        .stiffness = 1, .is_guess = shaper->round == 0, .is_shaped = true};
    struct pc_surface_method *method =
        pc_direct_method(&surface->skin, &source->cameras, params, err);
    shaper->tracker = &surface->base;
    if (!method)
        return false;
    pc_surface_tracker_use(surface, method);
    surface->carries_on = true;
    surface->presence = shaper->presence;
    if (!source->masks)
        shaper->tracker = pc_outdoor_tracker_new(surface, &source->cameras, false);
    return true;
}

static void add_samples(struct shaper *shaper, const float *confidences)
{
    const struct pc_skin *skin = shaper->skin;
    const struct pc_surface_tracker *surface = shaper->surface;
    ptrdiff_t count = skin->template.vertex_count;
    float *offsets = PC_NEW(float, count), *weights = PC_NEW(float, count);
    pc_direct_offsets(surface->method, offsets, weights);
    PC_RESERVE(shaper->samples, (shaper->frame_count + 1) * count);
    struct pc_shape_sample *row = shaper->samples + shaper->frame_count++ * count;
    for (int v = 0; v < count; v++)
        row[v] = (struct pc_shape_sample){offsets[surface->skin_vertex[v]],
                                          weights[surface->skin_vertex[v]] *
                                              confidences[skin->bindings[v].joints[0]]};
    PC_FREE(offsets, weights);
}

static bool fit_frame(struct shaper *shaper, const struct pc_frame *frame, struct pc_error *err)
{
    const struct pc_skeleton *body = &shaper->skin->body;
    const struct pc_pose_frame *given = frame->given_pose;
    for (int root = 0; root < body->joint_count; root++)
        if (body->joints[root].parent < 0) {
            bool is_there = pc_actor_confidence(body, given->confidences, root) > LEAST_CONFIDENCE;
            shaper->presence[root] = is_there ? PC_PRESENT : PC_ABSENT;
        }
    if (frame->number != shaper->footage->origin) {
        float *pose = PC_NEW(float, body->dof_count);
        pc_pose_of_bones(body, given->bones, pose);
        pc_tracker_restart(shaper->tracker, frame->number, &(struct pc_estimate){.pose = pose});
        free(pose);
    }
    if (!pc_tracker_step(shaper->tracker, frame, &(struct pc_estimate){0}, err))
        return false;
    add_samples(shaper, given->confidences);
    return true;
}

/* The origin, which a round starts with; or else all the others. */
static bool fit_frames(struct shaper *shaper, bool is_origin, struct pc_error *err)
{
    const struct pc_key_footage *footage = shaper->footage;
    struct pc_span frames =
        is_origin ? (struct pc_span){footage->origin, footage->origin} : PC_ALL_FRAMES;
    struct pc_source source = {.has_soft_masks = true};
    bool is_open = pc_source_open(&source, &footage->paths, frames, err) &&
                   pc_source_add_poses(&source, footage->poses, &shaper->skin->body, err) &&
                   (!is_origin || start_round(shaper, &source, err));
    while (is_open && pc_source_read(&source, err))
        if (is_origin || source.frame.number != footage->origin)
            fit_frame(shaper, &source.frame, err);
    pc_source_close(&source);
    return is_open && !pc_failed(err);
}

bool pc_find_rest_shape(struct pc_skin *skin, const struct pc_key_footage *footage, int rounds,
                        struct pc_error *err)
{
    struct shaper shaper = {footage, skin,
                            .presence = PC_NEW(enum pc_presence, skin->body.joint_count)};
    struct pc_mesh prior = {0};
    pc_mesh_copy(&prior, &skin->template);
    for (; shaper.round < rounds && !pc_failed(err); shaper.round++) {
        shaper.frame_count = 0;
        if (fit_frames(&shaper, true, err) && fit_frames(&shaper, false, err)) {
            pc_direct_template(shaper.surface->method, shaper.surface->skin_vertex,
                               &skin->template);
            pc_fit_rest_shape(&prior, shaper.samples, shaper.frame_count,
                              pc_skeleton_size(&skin->body), &skin->template);
        }
        pc_tracker_free(shaper.tracker);
        shaper.tracker = NULL;
    }
    pc_mesh_free(&prior);
    PC_FREE(shaper.samples, shaper.presence);
    return !pc_failed(err);
}
