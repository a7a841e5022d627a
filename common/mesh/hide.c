#include "mesh/hide.h"

bool pc_mesh_hide(struct pc_mesh *mesh, const bool *is_hidden)
{
    int shown = 0;
    while (shown < mesh->vertex_count && is_hidden[shown])
        shown++;
    if (shown == mesh->vertex_count)
        return false;
    for (int v = 0; v < mesh->vertex_count; v++)
        if (is_hidden[v])
            mesh->positions[v] = mesh->positions[shown];
    return true;
}
