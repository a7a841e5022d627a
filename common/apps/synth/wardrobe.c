#include "apps/synth/wardrobe.h"

struct pc_paint pc_wardrobe_paint(const struct pc_wardrobe *wardrobe)
{
    bool is_face = wardrobe->scene->params.shape == PC_SCENE_FACE;
    return (struct pc_paint){
        is_face ? PC_DISPATCH(pc_face_kernel) : PC_DISPATCH(pc_wardrobe_kernel), wardrobe, 1};
}

void pc_wardrobe_colour_vertices(const struct pc_wardrobe *wardrobe, float footprint,
                                 pc_colour *colours)
{
    int vertex_count = wardrobe->scene->mesh.vertex_count;
    struct pc_fragments batch = {0};
    for (int first = 0; first < vertex_count; first += PC_FRAGMENT_BATCH) {
        batch.count = pc_min(vertex_count - first, PC_FRAGMENT_BATCH);
        for (int f = 0; f < batch.count; f++) {
            batch.corners[0][f] = first + f;
            batch.weights[0][f] = 1;
            batch.footprints[f] = footprint;
        }
        pc_wardrobe_paint(wardrobe).shader(wardrobe, &batch);
        for (int f = 0; f < batch.count; f++)
            colours[first + f] = pc_colour_of(
                (pc_vec3){batch.colours[0][f], batch.colours[1][f], batch.colours[2][f]});
    }
}
