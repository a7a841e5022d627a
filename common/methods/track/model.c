#include "methods/track/model.h"

#include "base/memory.h"

/* A surfel ignores the patches that have less than this share of the nearest one's weight. */
static const float LEAST_INFLUENCE = 0.1F;

/* How much surfel s follows patch k. */
static float share_of(const struct pc_patch_blend *blend, int s, int k)
{
    for (int i = blend->patches.start[s]; i < blend->patches.start[s + 1]; i++)
        if (blend->patches.items[i] == k)
            return blend->weights[i];
    return 0;
}

static void lay_out_shares(struct pc_surfel_model *model, const struct pc_patches *patches)
{
    const struct pc_csr *neighbours = &patches->neighbours;
    int *start = model->first_share = PC_NEW(int, patches->count + 1);
    for (int k = 0; k < patches->count; k++)
        start[k + 1] = start[k] + (1 + pc_csr_row_size(neighbours, k)) *
                                      pc_padded(model->first[k + 1] - model->first[k]);
    int count = start[patches->count], *bodies = PC_NEW(int, count), *surfels = PC_NEW(int, count);
    model->shares = PC_NEW(float, count);
    for (int k = 0, at = 0; k < patches->count; k++)
        for (int first = model->first[k]; first < model->first[k + 1]; first += PC_MAX_LANES)
            for (int n = 0; n <= pc_csr_row_size(neighbours, k); n++, at += PC_MAX_LANES) {
                int followed = n ? neighbours->items[neighbours->start[k] + n - 1] : k;
                float sum = 0;
                for (int i = 0; i < pc_min(PC_MAX_LANES, model->first[k + 1] - first); i++)
                    sum += model->shares[at + i] = share_of(&model->blend, first + i, followed);
                for (int i = 0; i < PC_MAX_LANES; i++) {
                    bodies[at + i] = sum > 0 ? followed : -1;
                    surfels[at + i] = first + i;
                }
            }
    pc_influences_init(&model->influences, patches->count, bodies, surfels, model->shares, count);
    model->influences.are_runs = true;
    PC_FREE(bodies, surfels);
}

void pc_make_surfel_model(struct pc_surfel_model *model, const struct pc_patches *patches,
                          const struct pc_mesh *mesh, const float *areas, float spacing)
{
    struct pc_surfels surfels = {0};
    pc_make_surfels(&surfels, mesh, areas, patches->patch_of_vertex, spacing);
    int count = surfels.count, *labels = PC_NEW(int, count);
    for (int s = 0; s < count; s++)
        labels[s] = surfels.items[s].label;
    struct pc_csr by_patch = {0};
    pc_csr_from_keys(&by_patch, patches->count, labels, count);

    *model = (struct pc_surfel_model){
        .spacing = spacing,
        .count = count,
        .rest = PC_NEW(struct pc_surfel, count),
        .posed = PC_NEW(struct pc_surfel, count),
        .first = by_patch.start,
        .matches = PC_NEW(struct pc_surfel_match, count),
        .disagreements = PC_NEW(float, patches->neighbours.start[patches->count]),
        .rest_positions = PC_NEW(pc_vec3, count + PC_MAX_LANES),
        .rest_normals = PC_NEW(pc_vec3, count + PC_MAX_LANES),
    };
    pc_vertex_terms_init(&model->terms, count + PC_MAX_LANES);
    for (int s = 0; s < count; s++) {
        struct pc_surfel surfel = model->posed[s] = model->rest[s] =
            surfels.items[by_patch.items[s]];
        model->rest_positions[s] = surfel.position;
        model->rest_normals[s] = surfel.normal;
        pc_patch_blend_add(&model->blend, patches, surfel.label, surfel.position, LEAST_INFLUENCE);
    }
    lay_out_shares(model, patches);
    PC_FREE(labels, by_patch.items);
    pc_surfels_free(&surfels);
}

void pc_surfel_model_free(struct pc_surfel_model *model)
{
    pc_patch_blend_free(&model->blend);
    pc_influences_free(&model->influences);
    pc_vertex_terms_free(&model->terms);
    PC_FREE(model->rest, model->posed, model->first, model->matches, model->disagreements,
            model->rest_positions, model->rest_normals, model->shares, model->first_share);
}

void pc_surfel_model_pose(struct pc_surfel_model *model, const struct pc_patches *patches,
                          const struct pc_patch_pose *poses, int patch)
{
    PC_DISPATCH(pc_pose_surfels)(model, patches, poses, patch);
}
