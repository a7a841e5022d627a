#include "methods/patch/forecast.h"

#include "base/memory.h"
#include "deform/relax.h"

/* Shares of the last frame's bending that go on: in the place to start from, and in the shape. */
static const float MOMENTUM = 0.8F, SHAPE_MOMENTUM = 0.5F;

/* The share of the way back to the shape at rest that is gone in a frame. It is what keeps the rim
 * of an eyelid or a lip whole while no camera sees it. */
static const float UNSEEN_RELAXATION = 0.3F, SEEN_RELAXATION = 0.2F;

/* A fold that the pictures show is not ironed out: one of this many radians relaxes half as fast.
 */
static const float FOLD = 0.04F;

void pc_forecast_init(struct pc_forecast *forecast, struct pc_patch_stage *stage)
{
    int count = stage->mesh.vertex_count;
    *forecast = (struct pc_forecast){stage,
                                     .before = PC_NEW(pc_vec3, count),
                                     .bending = PC_NEW(pc_vec3, count),
                                     .relaxation = PC_NEW(float, count),
                                     .turns = PC_NEW(pc_mat3, count),
                                     .bows = PC_NEW(pc_quad, count),
                                     .rest_bows = PC_NEW(pc_quad, count)};
    pc_mesh_copy(&forecast->rest, &stage->mesh);
    PC_COPY(forecast->before, stage->mesh.positions, count);
    pc_rigid_follower_init(&forecast->follower, stage);
}

void pc_forecast_free(struct pc_forecast *forecast)
{
    pc_rigid_follower_free(&forecast->follower);
    pc_mesh_free(&forecast->rest);
    PC_FREE(forecast->before, forecast->bending, forecast->relaxation, forecast->turns,
            forecast->bows, forecast->rest_bows);
}

void pc_forecast_list_state(struct pc_forecast *forecast, struct pc_checkpoint *state)
{
    pc_rigid_follower_list_state(&forecast->follower, state);
    PC_CHECKPOINT_ADD(state, forecast->before, forecast->rest.vertex_count);
}

static void place(const struct pc_forecast *forecast, struct pc_similarity motion, float momentum)
{
    for (int v = 0; v < forecast->rest.vertex_count; v++)
        forecast->stage->mesh.positions[v] = pc_transform(
            &motion, pc_add_scaled(forecast->before[v], forecast->bending[v], momentum));
}

void pc_forecast_rest(struct pc_forecast *forecast, struct pc_deformer *deformer,
                      const float *support)
{
    struct pc_mesh *mesh = &forecast->stage->mesh;
    float *areas = forecast->relaxation;
    pc_mesh_update_normals(mesh);
    pc_mesh_vertex_areas(&forecast->rest, areas);
    pc_local_turns(deformer, &forecast->rest, mesh, forecast->turns);
    pc_relaxed_bows(deformer, &forecast->rest, mesh, NULL, forecast->turns, forecast->rest_bows);
    pc_deformer_bows(deformer, mesh->positions, forecast->bows);
    for (int v = 0; v < mesh->vertex_count; v++) {
        float change = pc_length(pc_vec3_of(forecast->bows[v] - forecast->rest_bows[v]));
        float fold = areas[v] > 0 ? change / sqrtf(areas[v]) : 0;
        forecast->relaxation[v] =
            (UNSEEN_RELAXATION + (SEEN_RELAXATION - UNSEEN_RELAXATION) * support[v]) /
            (1 + support[v] * fold / FOLD);
    }
    pc_relaxed_bows(deformer, &forecast->rest, mesh, forecast->relaxation, forecast->turns,
                    forecast->bows);
}

void pc_forecast_frame(struct pc_forecast *forecast, struct pc_deformer *deformer,
                       const float *support)
{
    const struct pc_mesh *mesh = &forecast->stage->mesh;
    struct pc_similarity last_motion =
        pc_fit_similarity(forecast->before, mesh->positions, support, mesh->vertex_count, false);
    for (int v = 0; v < mesh->vertex_count; v++) {
        forecast->bending[v] =
            pc_sub(mesh->positions[v], pc_transform(&last_motion, forecast->before[v]));
        forecast->before[v] = mesh->positions[v];
    }
    place(forecast, PC_UNMOVED, MOMENTUM);
    struct pc_similarity motion = pc_follow_rigidly(&forecast->follower, last_motion);
    place(forecast, motion, SHAPE_MOMENTUM);
    pc_forecast_rest(forecast, deformer, support);
    place(forecast, motion, MOMENTUM);
}
