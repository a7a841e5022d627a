#include "methods/surface/tracker.h"

#include "base/memory.h"
#include "mesh/morton.h"

/* A frame is doubtful if less than this share of the usual part of the surface looks as it should,
 * or if the pose stage has no confidence in some actor who is not known to be away. */
static const float DOUBTFUL = 0.5F;

static void order_skin(struct pc_skin *skin, int *skin_vertex, int given_count)
{
    struct pc_mesh *mesh = &skin->template, old = {0};
    int count = mesh->vertex_count, *number = PC_NEW(int, count);
    struct pc_binding *bindings = PC_NEW(struct pc_binding, count);
    pc_mesh_copy(&old, mesh);
    uint64_t *keys = pc_morton_keys(old.positions, count);
    pc_mesh_morton_sort(mesh);
    mesh->has_colours = true;
    for (int v = 0; v < count; v++) {
        int was = (int)(uint32_t)keys[v];
        number[was] = v;
        bindings[v] = skin->bindings[was];
        mesh->colours[v] = old.colours[was];
    }
    for (int v = 0; v < given_count; v++)
        skin_vertex[v] = number[skin_vertex[v]];
    PC_FREE(keys, number, skin->bindings);
    skin->bindings = bindings;
    pc_mesh_free(&old);
}

static bool check_track(struct pc_surface_tracker *tracker, const struct pc_tracker *run, int frame,
                        float agreement, const float *confidences, struct pc_error *err)
{
    const float usual_rate = 0.02F;
    struct pc_surface_health *health = &tracker->health;
    if (isnan(agreement))
        return true;
    bool is_first =
        run->continuity == PC_FIRST_FRAME || (tracker->presence && health->usual_agreement == 0);
    bool is_unseen = !tracker->presence && pc_has_unseen_actor(&tracker->skin.body, confidences);
    int step = run->backwards ? -1 : 1;
    if (is_first || (agreement > DOUBTFUL * health->usual_agreement && !is_unseen)) {
        health->usual_agreement +=
            (is_first ? 1 : usual_rate) * (agreement - health->usual_agreement);
        health->doubtful_frames = 0;
    } else if (++health->doubtful_frames > PC_MOST_DOUBTFUL_FRAMES)
        return pc_fail_lost(err, frame - step * PC_MOST_DOUBTFUL_FRAMES, step,
                            is_unseen ? "fewer than two cameras show an actor"
                                      : "the pictures do not show the surface where it is");
    return true;
}

bool pc_track_surface(struct pc_surface_tracker *tracker, const struct pc_tracker *run,
                      const struct pc_frame *frame, const struct pc_log_odds *odds, float *pose,
                      const float *confidences, struct pc_error *err)
{
    struct pc_surface_task task = {
        .frame = frame,
        .odds = odds,
        .is_first = run->continuity == PC_FIRST_FRAME,
        .is_restart = run->continuity == PC_RESTARTED,
        .given = tracker->is_given ? tracker->positions : NULL,
        .presence = tracker->presence,
    };
    tracker->is_given = false;
    float agreement = tracker->method->solve(tracker->method, &task, pose, tracker->positions);
    for (int v = 0; v < tracker->base.template->vertex_count; v++)
        tracker->template_positions[v] = tracker->positions[tracker->skin_vertex[v]];
    return tracker->carries_on ||
           check_track(tracker, run, frame->number, agreement, confidences, err);
}

static bool step(struct pc_tracker *base, const struct pc_frame *frame,
                 struct pc_estimate *estimate, struct pc_error *err)
{
    struct pc_surface_tracker *tracker = (struct pc_surface_tracker *)base;
    const struct pc_pose_frame *given = frame->given_pose;
    pc_pose_of_bones(base->body, given->bones, tracker->pose);
    *estimate = (struct pc_estimate){.pose = tracker->pose,
                                     .confidences = given->confidences,
                                     .positions = tracker->template_positions};
    return pc_track_surface(tracker, base, frame, NULL, tracker->pose, given->confidences, err);
}

/* Without positions, the surface starts as the pose has it. */
static void restart(struct pc_tracker *base, const struct pc_estimate *start)
{
    struct pc_surface_tracker *tracker = (struct pc_surface_tracker *)base;
    tracker->health.doubtful_frames = 0;
    tracker->is_given = start->positions != NULL;
    for (int v = 0; start->positions && v < base->template->vertex_count; v++)
        tracker->positions[tracker->skin_vertex[v]] = start->positions[v];
}

static const struct pc_cameras *refined_cameras(const struct pc_tracker *base, char **remark)
{
    const struct pc_surface_method *method = ((const struct pc_surface_tracker *)base)->method;
    return method->refined_cameras(method, remark);
}

static void free_tracker(struct pc_tracker *base)
{
    struct pc_surface_tracker *tracker = (struct pc_surface_tracker *)base;
    if (tracker->method)
        tracker->method->free(tracker->method);
    pc_skin_free(&tracker->skin);
    PC_FREE(tracker->skin_vertex, tracker->pose, tracker->positions, tracker->template_positions,
            tracker);
}

struct pc_surface_tracker *pc_surface_tracker_new(const struct pc_skin *skin)
{
    int count = skin->template.vertex_count;
    struct pc_surface_tracker *tracker = PC_NEW(struct pc_surface_tracker, 1);
    *tracker = (struct pc_surface_tracker){
        .base = {.step = step,
                 .restart = restart,
                 .free = free_tracker,
                 .body = &skin->body,
                 .template = &skin->template,
                 .checkpoint = {.name = "perfcap-surface", .version = 1}},
        .skin_vertex = PC_NEW(int, count),
        .pose = PC_NEW(float, skin->body.dof_count),
        .positions = PC_NEW(pc_vec3, count),
        .template_positions = PC_NEW(pc_vec3, count),
    };
    pc_skin_weld(skin, &tracker->skin, tracker->skin_vertex);
    order_skin(&tracker->skin, tracker->skin_vertex, count);
    return tracker;
}

void pc_surface_tracker_use(struct pc_surface_tracker *tracker, struct pc_surface_method *method)
{
    tracker->method = method;
    tracker->base.refined_cameras = method->refined_cameras ? refined_cameras : NULL;
    PC_CHECKPOINT_ADD(&tracker->base.checkpoint, &tracker->health, 1);
    if (method->add_to_checkpoint)
        method->add_to_checkpoint(method, &tracker->base.checkpoint);
}
