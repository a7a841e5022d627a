#include "methods/surface/tracker.h"

#include "base/memory.h"
#include "mesh/morton.h"
#include "skeleton/pose_frame.h"

/* A frame is doubtful if less than this share of the usual part of the surface looks as it should,
 * or if the pose stage has no confidence in some actor. */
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

void pc_surface_tracker_init(struct pc_surface_tracker *tracker, const struct pc_skin *skin)
{
    int count = skin->template.vertex_count;
    *tracker = (struct pc_surface_tracker){.skin_vertex = PC_NEW(int, count),
                                           .frame = -1,
                                           .step = 1,
                                           .positions = PC_NEW(pc_vec3, count)};
    pc_skin_weld(skin, &tracker->skin, tracker->skin_vertex);
    order_skin(&tracker->skin, tracker->skin_vertex, count);
    pc_mesh_copy(&tracker->mesh, &skin->template);
    tracker->mesh.has_normals = false;
}

void pc_surface_tracker_free(struct pc_surface_tracker *tracker)
{
    if (tracker->method)
        tracker->method->free(tracker->method);
    pc_skin_free(&tracker->skin);
    pc_mesh_free(&tracker->mesh);
    PC_FREE(tracker->skin_vertex, tracker->positions);
}

void pc_surface_tracker_list_state(struct pc_surface_tracker *tracker, struct pc_checkpoint *state)
{
    PC_CHECKPOINT_ADD(state, &tracker->health, 1);
    if (tracker->method->list_state)
        tracker->method->list_state(tracker->method, state);
}

void pc_surface_tracker_restart(struct pc_surface_tracker *tracker, int frame,
                                const pc_vec3 *positions)
{
    tracker->frame = frame;
    tracker->health.doubtful_frames = 0;
    tracker->is_restarted = true;
    tracker->is_given = positions != NULL;
    for (int v = 0; positions && v < tracker->mesh.vertex_count; v++)
        tracker->positions[tracker->skin_vertex[v]] = positions[v];
}

static bool check_track(struct pc_surface_tracker *tracker, bool is_first, float agreement,
                        const float *confidences, struct pc_error *err)
{
    const float usual_rate = 0.02F;
    struct pc_surface_health *health = &tracker->health;
    bool is_unseen = pc_has_unseen_actor(&tracker->skin.body, confidences);
    if (is_first || (agreement > DOUBTFUL * health->usual_agreement && !is_unseen)) {
        health->usual_agreement +=
            (is_first ? 1 : usual_rate) * (agreement - health->usual_agreement);
        health->doubtful_frames = 0;
    } else if (++health->doubtful_frames > PC_MOST_DOUBTFUL_FRAMES)
        return pc_fail_lost(err, tracker->frame - tracker->step * PC_MOST_DOUBTFUL_FRAMES,
                            tracker->step,
                            is_unseen ? "fewer than two cameras show an actor"
                                      : "the pictures do not show the surface where it is");
    return true;
}

bool pc_track_surface(struct pc_surface_tracker *tracker, struct pc_surface_task task, float *pose,
                      const float *confidences, struct pc_error *err)
{
    const struct pc_image_set *pictures = task.pictures;
    task.is_first = tracker->frame < 0;
    task.is_restart = tracker->is_restarted;
    task.given = tracker->is_given ? tracker->positions : NULL;
    tracker->is_restarted = tracker->is_given = false;
    if (!pc_check_next_frame(tracker->frame, task.is_restart ? 0 : tracker->step, pictures->frame,
                             err))
        return false;
    float agreement = tracker->method->solve(tracker->method, &task, pose, tracker->positions);
    tracker->mesh.frame = tracker->frame = pictures->frame;
    for (int v = 0; v < tracker->mesh.vertex_count; v++)
        tracker->mesh.positions[v] = tracker->positions[tracker->skin_vertex[v]];
    return check_track(tracker, task.is_first, agreement, confidences, err);
}
