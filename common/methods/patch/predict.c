#include "methods/patch/predict.h"

#include "base/memory.h"
#include "deform/arap.h"
#include "math/interval.h"

/* The share of the non-rigid velocity that is kept over 1/25 s. */
static const float MOMENTUM = 0.8F;

/* The share of the last frame's change of shape that the regulariser expects again. This and the
 * relaxations damp the noise that each frame adds, so they are per frame at any frame rate. */
static const float SHAPE_MOMENTUM = 0.5F;

/* The share of the way back to the rest shape, under ARAP rotations, that is gone in a frame. It
 * keeps the rim of an eyelid or a lip whole while no camera sees it. */
static const float UNSEEN_RELAXATION = 0.3F, SEEN_RELAXATION = 0.2F;

/* A fold that the pictures show is kept: one of this many radians relaxes half as fast. */
static const float FOLD = 0.04F;

void pc_predictor_init(struct pc_predictor *predictor, struct pc_patch_context *context)
{
    int count = context->mesh.vertex_count;
    *predictor = (struct pc_predictor){context,
                                       .previous = PC_NEW(pc_vec3, count),
                                       .deformation = PC_NEW(pc_vec3, count),
                                       .relaxation = PC_NEW(float, count),
                                       .rotations = PC_NEW(pc_mat3, count),
                                       .deltas = PC_NEW(pc_float4, count),
                                       .rest_deltas = PC_NEW(pc_float4, count)};
    pc_mesh_copy(&predictor->rest, &context->mesh);
    PC_COPY(predictor->previous, context->mesh.positions, count);
    pc_rigid_aligner_init(&predictor->rigid, context);
}

void pc_predictor_free(struct pc_predictor *predictor)
{
    pc_rigid_aligner_free(&predictor->rigid);
    pc_mesh_free(&predictor->rest);
    PC_FREE(predictor->previous, predictor->deformation, predictor->relaxation,
            predictor->rotations, predictor->deltas, predictor->rest_deltas);
}

void pc_predictor_list_state(struct pc_predictor *predictor, struct pc_checkpoint *state)
{
    pc_rigid_aligner_list_state(&predictor->rigid, state);
    PC_CHECKPOINT_ADD(state, predictor->previous, predictor->rest.vertex_count);
}

static void extrapolate(const struct pc_predictor *predictor, struct pc_similarity motion,
                        float momentum)
{
    for (int v = 0; v < predictor->rest.vertex_count; v++)
        predictor->context->mesh.positions[v] = pc_transform(
            &motion, pc_add_scaled(predictor->previous[v], predictor->deformation[v], momentum));
}

void pc_predictor_forget(struct pc_predictor *predictor, const bool *is_marked)
{
    const struct pc_mesh *mesh = &predictor->context->mesh;
    struct pc_rigid_fit fit = {0};
    for (int v = 0; v < mesh->vertex_count; v++)
        if (!is_marked[v])
            pc_rigid_fit_add(&fit, mesh->positions[v], predictor->previous[v], 1);
    struct pc_similarity back = fit.weight > 0 ? pc_rigid_fit_solve(&fit) : PC_IDENTITY_TRANSFORM;
    for (int v = 0; v < mesh->vertex_count; v++)
        if (is_marked[v])
            predictor->previous[v] = pc_transform(&back, mesh->positions[v]);
}

void pc_predict_shape(struct pc_predictor *predictor, struct pc_deformer *deformer,
                      const float *support)
{
    struct pc_mesh *mesh = &predictor->context->mesh;
    float *areas = predictor->relaxation;
    pc_mesh_update_normals(mesh);
    pc_mesh_vertex_areas(&predictor->rest, areas);
    pc_arap_rotations(deformer, &predictor->rest, mesh, predictor->rotations);
    pc_arap_coordinates(deformer, &predictor->rest, mesh, NULL, predictor->rotations,
                        predictor->rest_deltas);
    pc_laplacian_coordinates(deformer, mesh->positions, predictor->deltas);
    for (int v = 0; v < mesh->vertex_count; v++) {
        float change = pc_length(pc_vec3_of(predictor->deltas[v] - predictor->rest_deltas[v]));
        float fold = areas[v] > 0 ? change / sqrtf(areas[v]) : 0;
        predictor->relaxation[v] =
            (UNSEEN_RELAXATION + (SEEN_RELAXATION - UNSEEN_RELAXATION) * support[v]) /
            (1 + support[v] * fold / FOLD);
    }
    pc_arap_coordinates(deformer, &predictor->rest, mesh, predictor->relaxation,
                        predictor->rotations, predictor->deltas);
}

void pc_predict_frame(struct pc_predictor *predictor, struct pc_deformer *deformer,
                      const float *support, float interval)
{
    const struct pc_mesh *mesh = &predictor->context->mesh;
    struct pc_similarity last_motion =
        pc_fit_similarity(predictor->previous, mesh->positions, support, mesh->vertex_count, false);
    for (int v = 0; v < mesh->vertex_count; v++) {
        predictor->deformation[v] =
            pc_sub(mesh->positions[v], pc_transform(&last_motion, predictor->previous[v]));
        predictor->previous[v] = mesh->positions[v];
    }
    float momentum = pc_decay(MOMENTUM, interval);
    extrapolate(predictor, PC_IDENTITY_TRANSFORM, momentum);
    struct pc_similarity motion = pc_align_rigidly(&predictor->rigid, last_motion);
    extrapolate(predictor, motion, SHAPE_MOMENTUM);
    pc_predict_shape(predictor, deformer, support);
    extrapolate(predictor, motion, momentum);
}
