#include "apps/synth/material.h"

struct pc_shader pc_materials_shader(const struct pc_materials *materials)
{
    bool is_face = materials->scene->params.shape == PC_SCENE_FACE;
    return (struct pc_shader){
        is_face ? PC_DISPATCH(pc_face_kernel) : PC_DISPATCH(pc_material_kernel), materials, 1};
}

void pc_materials_colour_vertices(const struct pc_materials *materials, float footprint,
                                  pc_colour *colours)
{
    int vertex_count = materials->scene->mesh.vertex_count;
    struct pc_fragments batch = {0};
    for (int first = 0; first < vertex_count; first += PC_FRAGMENT_BATCH) {
        batch.count = pc_min(vertex_count - first, PC_FRAGMENT_BATCH);
        for (int f = 0; f < batch.count; f++) {
            batch.corners[0][f] = first + f;
            batch.weights[0][f] = 1;
            batch.footprints[f] = footprint;
        }
        pc_materials_shader(materials).shade(materials, &batch);
        for (int f = 0; f < batch.count; f++)
            colours[first + f] = pc_colour_of(
                (pc_vec3){batch.colours[0][f], batch.colours[1][f], batch.colours[2][f]});
    }
}
