#include "methods/refine/seams.h"

#include "base/machine.h"
#include "base/memory.h"
#include "mesh/clusters.h"
#include "mesh/weld.h"

enum { RELAXING_PASSES = 4 }; /* more, and the normals no longer follow a limb */

/* Puts neighbours together, by the topology alone: a vector of them is then seen by the same few
 * cameras. Returns where each triangle was. */
static int *reorder(struct pc_mesh *mesh, int *welded_vertex, int given_count)
{
    struct pc_clusters clusters = {0};
    struct pc_mesh old = {0};
    pc_find_clusters(&clusters, mesh, 2 * PC_MAX_LANES);
    pc_mesh_copy(&old, mesh);
    int *places = PC_NEW(int, mesh->triangle_count);
    int *ranks = PC_NEW(int, mesh->vertex_count), count = 0; /* a new number, plus one */
    PC_COPY(places, clusters.triangles.items, mesh->triangle_count);
    for (int t = 0; t < mesh->triangle_count; t++)
        for (int c = 0; c < 3; c++) {
            int *rank = &ranks[old.triangles[places[t]].corner[c]];
            *rank = *rank ? *rank : ++count;
            mesh->triangles[t].corner[c] = *rank - 1;
        }
    for (int v = 0; v < mesh->vertex_count; v++) {
        ranks[v] = ranks[v] ? ranks[v] : ++count;
        mesh->positions[ranks[v] - 1] = old.positions[v];
    }
    for (int v = 0; v < given_count; v++)
        welded_vertex[v] = ranks[welded_vertex[v]] - 1;
    pc_clusters_free(&clusters);
    pc_mesh_free(&old);
    free(ranks);
    return places;
}

bool pc_seams_find(struct pc_seams *seams, const struct pc_subdivision *stencil,
                   const bool *movable, const pc_colour *reference, struct pc_error *err)
{
    seams->welded_vertex = PC_NEW(int, stencil->vertex_count);
    pc_mesh_weld(&stencil->coarse, &seams->coarse, seams->welded_vertex);
    seams->coarse.has_colours = false;
    int *places = reorder(&seams->coarse, seams->welded_vertex, stencil->coarse.vertex_count);
    bool prepared = pc_subdivision_prepare(&seams->stencil, &seams->coarse, stencil->levels, err);
    /* Both are split triangle by triangle, so their corners correspond. */
    for (int t = 0, parts = 1 << 2 * stencil->levels; prepared && t < stencil->triangle_count; t++)
        for (int c = 0; c < 3; c++)
            seams->welded_vertex[stencil->triangles[places[t / parts] * parts + t % parts]
                                     .corner[c]] = seams->stencil.triangles[t].corner[c];
    free(places);
    if (!prepared)
        return false;

    seams->movable = PC_NEW(bool, seams->stencil.vertex_count);
    seams->reference = PC_NEW(pc_colour, seams->stencil.vertex_count);
    pc_fill_bytes(seams->movable, true, (size_t)seams->stencil.vertex_count);
    for (int v = stencil->vertex_count - 1; v >= 0; v--) {
        seams->movable[seams->welded_vertex[v]] &= movable[v];
        seams->reference[seams->welded_vertex[v]] = reference[v];
    }
    return true;
}

void pc_seams_free(struct pc_seams *seams)
{
    pc_mesh_free(&seams->coarse);
    pc_mesh_free(&seams->fine);
    pc_subdivision_free(&seams->stencil);
    PC_FREE(seams->movable, seams->reference, seams->welded_vertex);
}

/* Vertices move along their normals. Where those fan out over a rough spot, moves would cross. */
static void relax_normals(struct pc_mesh *mesh, pc_vec3 *sums)
{
    PC_ZERO(sums, mesh->vertex_count);
    for (const pc_triangle *t = mesh->triangles; t < mesh->triangles + mesh->triangle_count; t++) {
        pc_vec3 sum = pc_add(pc_add(mesh->normals[t->corner[0]], mesh->normals[t->corner[1]]),
                             mesh->normals[t->corner[2]]);
        for (int c = 0; c < 3; c++)
            sums[t->corner[c]] = pc_add(sums[t->corner[c]], sum);
    }
    for (int v = 0; v < mesh->vertex_count; v++)
        mesh->normals[v] = pc_unit(sums[v]);
}

void pc_seams_weld(struct pc_seams *seams, const struct pc_mesh *coarse)
{
    struct pc_mesh *welded = &seams->coarse;
    welded->frame = coarse->frame;
    for (int v = 0; v < coarse->vertex_count; v++)
        welded->positions[seams->welded_vertex[v]] = coarse->positions[v];
    pc_mesh_update_normals(welded);
    pc_vec3 *scratch = PC_RESERVE(seams->fine.positions, welded->vertex_count);
    for (int pass = 0; pass < RELAXING_PASSES; pass++)
        relax_normals(welded, scratch);
    pc_subdivide(&seams->stencil, welded, &seams->fine);
}

void pc_seams_unweld(const struct pc_seams *seams, const struct pc_mesh *welded,
                     struct pc_mesh *mesh)
{
    mesh->frame = welded->frame;
    mesh->has_colours = true;
    pc_mesh_resize(mesh, mesh->vertex_count, mesh->triangle_count);
    for (int v = 0; v < mesh->vertex_count; v++) {
        mesh->positions[v] = welded->positions[seams->welded_vertex[v]];
        mesh->colours[v] = welded->colours[seams->welded_vertex[v]];
    }
}
