#include "methods/surface/exposure.h"

#include "base/memory.h"
#include "mesh/hide.h"

/* Of the body's size in two steps. More is an actor who has just come, and no motion. */
static const float FARTHEST = 0.4F;

void pc_exposed_meshes_set_frame(struct pc_exposed_meshes *exposed, const struct pc_frame *frame,
                                 const struct pc_skinned_graph *graph)
{
    exposed->frame = frame && !pc_is_synchronous(frame) ? frame : NULL;
    if (!exposed->frame)
        return;
    int count = graph->skin->template.vertex_count;
    PC_RESERVE(exposed->earlier, count);
    pc_patch_blend_positions(&graph->blend, &graph->patches, graph->last, graph->shape,
                             exposed->earlier);
}

void pc_exposed_meshes_free(struct pc_exposed_meshes *exposed)
{
    for (int c = 0; c < PC_MAX_CAMERAS; c++)
        PC_FREE(exposed->views[c].positions, exposed->views[c].shifts);
    free(exposed->earlier);
}

void pc_expose_mesh(struct pc_exposed_meshes *exposed, int view, const struct pc_mesh *mesh,
                    const bool *is_hidden, float size)
{
    struct pc_exposed_mesh *own = &exposed->views[view];
    const struct pc_frame *frame = exposed->frame;
    own->mesh = *mesh;
    if (!frame)
        return;
    int count = mesh->vertex_count, padded = pc_padded(count);
    own->mesh.positions = PC_RESERVE(own->positions, padded);
    PC_RESERVE(own->shifts, padded);
    PC_ZERO(own->positions + count, padded - count);
    PC_ZERO(own->shifts + count, padded - count);
    for (int v = 0; v < count; v++) {
        pc_vec3 position = mesh->positions[v], motion = pc_sub(position, exposed->earlier[v]);
        bool is_motion = pc_dot(motion, motion) < pc_square(FARTHEST * size);
        own->shifts[v] = pc_scale(
            motion, is_motion ? pc_exposure_share(frame, &frame->views[view], position) / 2 : 0);
        own->positions[v] = pc_add(position, own->shifts[v]);
    }
    pc_mesh_hide(&own->mesh, is_hidden);
}
