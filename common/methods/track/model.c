#include "methods/track/model.h"

#include "base/memory.h"

/* A surfel ignores the patches that have less than this share of the nearest one's weight. */
static const float LEAST_INFLUENCE = 0.1F;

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
    };
    int entries = 0;
    for (int s = 0; s < count; s++) {
        struct pc_surfel surfel = model->posed[s] = model->rest[s] =
            surfels.items[by_patch.items[s]];
        pc_patch_blend_add(&model->blend, patches, surfel.label, surfel.position, LEAST_INFLUENCE);
        PC_RESERVE(model->surfel_of_entry, model->blend.patches.start[s + 1]);
        while (entries < model->blend.patches.start[s + 1])
            model->surfel_of_entry[entries++] = s;
    }
    pc_csr_from_keys(&model->influences, patches->count, model->blend.patches.items, entries);
    PC_FREE(labels, by_patch.items);
    pc_surfels_free(&surfels);
}

void pc_surfel_model_free(struct pc_surfel_model *model)
{
    pc_patch_blend_free(&model->blend);
    pc_csr_free(&model->influences);
    PC_FREE(model->rest, model->posed, model->first, model->surfel_of_entry, model->matches);
}

void pc_surfel_model_pose(struct pc_surfel_model *model, const struct pc_patches *patches,
                          const struct pc_patch_pose *poses, int patch)
{
    for (int s = model->first[patch]; s < model->first[patch + 1]; s++) {
        const struct pc_surfel *rest = &model->rest[s];
        model->posed[s].position =
            pc_patch_blend_position(&model->blend, s, patches, poses, rest->position);
        model->posed[s].normal = pc_apply(poses[patch].rotation, rest->normal);
        model->posed[s].colour = rest->colour;
    }
}
