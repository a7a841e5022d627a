#include "methods/hull/ghosts.h"

#include "base/memory.h"
#include "mesh/topology.h"

enum {
    MAX_COMPONENTS = 64, /* a bit each; smaller ones than these are dropped */
    SAMPLE_STEP = 3,     /* every third vertex still leaves no cell empty */
    CELL_IN_SPACINGS = 3,
    CAMERAS_PER_VOTE = 8,
};

/* A component is real if a camera sees this share of it clear of all the others: one camera, and
 * one more for each eight, among which some mask is likely to have a shadow in it. */
static const float CLEAR_SHARE = 0.3F;

/* One camera's picture, in coarse cells. */
struct pc_component_cells {
    pc_vec3 *projected;
    int *cells;           /* of each sample, or -1 out of view */
    uint64_t *components; /* of each cell: a bit for each component that covers it */
};

void pc_ghost_filter_free(struct pc_ghost_filter *filter)
{
    for (int c = 0; c < filter->camera_count; c++)
        PC_FREE(filter->coverages[c].projected, filter->coverages[c].cells,
                filter->coverages[c].components);
    pc_csr_free(&filter->members);
    PC_FREE(filter->components, filter->ranks, filter->keep, filter->samples, filter->sample_ranks,
            filter->coverages);
}

/* Samples the components from the largest down. Those of rank r start at starts[r]. */
static int sample_components(struct pc_ghost_filter *filter, const struct pc_mesh *mesh,
                             int component_count, int starts[MAX_COMPONENTS + 1])
{
    const struct pc_csr *members = &filter->members;
    pc_csr_from_keys(&filter->members, component_count, filter->components, mesh->vertex_count);
    PC_RESERVE(filter->samples, mesh->vertex_count);
    PC_RESERVE(filter->sample_ranks, mesh->vertex_count);
    int *ranks = PC_RESERVE(filter->ranks, component_count), count = 0, rank = 0;
    pc_fill_bytes(ranks, -1, (size_t)component_count * sizeof *ranks);
    for (; rank < pc_min(component_count, MAX_COMPONENTS); rank++) {
        int largest = -1;
        for (int p = 0; p < component_count; p++)
            if (ranks[p] < 0 &&
                (largest < 0 || pc_csr_row_size(members, p) > pc_csr_row_size(members, largest)))
                largest = p;
        ranks[largest] = rank;
        starts[rank] = count;
        for (int i = members->start[largest]; i < members->start[largest + 1]; i += SAMPLE_STEP) {
            filter->samples[count] = mesh->positions[members->items[i]];
            filter->sample_ranks[count++] = (uint8_t)rank;
        }
    }
    starts[rank] = count;
    return rank;
}

static void cover(const struct pc_ghost_filter *filter, int count, const struct pc_camera *camera,
                  float spacing, struct pc_component_cells *coverage)
{
    float pixels =
        spacing * pc_camera_focal(camera) / pc_distance(camera->centre, filter->samples[0]);
    float scale = 1 / pc_maxf(CELL_IN_SPACINGS * pixels, 4);
    int width = (int)((float)camera->width * scale) + 1,
        height = (int)((float)camera->height * scale) + 1;
    PC_RESERVE(coverage->projected, count);
    PC_RESERVE(coverage->cells, count);
    PC_RESERVE(coverage->components, width * height);
    PC_ZERO(coverage->components, width * height);
    pc_project_points(camera, filter->samples, count, coverage->projected);
    for (int i = 0; i < count; i++) {
        pc_vec3 p = coverage->projected[i];
        int cell = pc_in_view(camera, p, 0) ? (int)(p.y * scale) * width + (int)(p.x * scale) : -1;
        coverage->cells[i] = cell;
        if (cell >= 0)
            coverage->components[cell] |= (uint64_t)1 << filter->sample_ranks[i];
    }
}

static bool explains_pixels(const struct pc_ghost_filter *filter, int first, int end,
                            uint64_t others)
{
    int wanted = 1 + filter->camera_count / CAMERAS_PER_VOTE;
    for (int c = 0; c < filter->camera_count; c++) {
        const struct pc_component_cells *coverage = &filter->coverages[c];
        int clear = 0;
        for (int i = first; i < end; i++)
            clear +=
                coverage->cells[i] >= 0 && !(coverage->components[coverage->cells[i]] & others);
        if ((float)clear > CLEAR_SHARE * (float)(end - first) && --wanted == 0)
            return true;
    }
    return false;
}

int pc_drop_ghosts(struct pc_ghost_filter *filter, const struct pc_cameras *cameras, float spacing,
                   struct pc_mesh *mesh)
{
    int component_count =
        pc_mesh_components(mesh, PC_RESERVE(filter->components, mesh->vertex_count));
    if (component_count < 2)
        return mesh->vertex_count;
    if (!filter->coverages) {
        filter->camera_count = cameras->count;
        filter->coverages = PC_NEW(struct pc_component_cells, cameras->count);
    }
    int starts[MAX_COMPONENTS + 1],
        ranked = sample_components(filter, mesh, component_count, starts);
#pragma omp parallel for
    for (int c = 0; c < cameras->count; c++)
        cover(filter, starts[ranked], &cameras->items[c], spacing, &filter->coverages[c]);

    uint64_t alive = UINT64_MAX;
    for (int rank = ranked - 1; rank >= 0; rank--) {
        uint64_t others = alive & ~((uint64_t)1 << rank);
        if (!explains_pixels(filter, starts[rank], starts[rank + 1], others))
            alive = others;
    }
    PC_RESERVE(filter->keep, mesh->vertex_count);
    for (int v = 0; v < mesh->vertex_count; v++) {
        int rank = filter->ranks[filter->components[v]];
        filter->keep[v] = rank >= 0 && alive >> rank & 1;
    }
    pc_mesh_keep_vertices(mesh, filter->keep);
    return SAMPLE_STEP * starts[1];
}
