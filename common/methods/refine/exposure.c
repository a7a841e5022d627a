#include "methods/refine/exposure.h"

#include "base/memory.h"
#include "tracking/source.h"

bool pc_clock_has_lags(const struct pc_clock *clock)
{
    for (const struct pc_time_map *map = clock->maps; map < clock->maps + clock->count; map++)
        if (map->lag != 0 || map->lags || map->offset.readout[0] != 0 ||
            map->offset.readout[1] != 0)
            return true;
    return false;
}

static void shape(struct pc_vertex_shifts *shifts, int camera_count, int vertex_count)
{
    *shifts = (struct pc_vertex_shifts){camera_count, vertex_count, shifts->items};
    PC_RESERVE(shifts->items, (size_t)camera_count * (size_t)vertex_count);
}

void pc_find_vertex_shifts(struct pc_vertex_shifts *shifts, const struct pc_clock *clock,
                           const struct pc_cameras *cameras, const struct pc_mesh *before,
                           const struct pc_mesh *mesh, const struct pc_mesh *after)
{
    int count = mesh->vertex_count;
    before = before->vertex_count == count ? before : mesh;
    after = after->vertex_count == count ? after : mesh;
    float per_frame = 1 / (float)pc_max(after->frame - before->frame, 1);
    struct pc_frame frame = {.number = mesh->frame,
                             .view_count = cameras->count,
                             .views = PC_NEW(struct pc_view, cameras->count)};
    pc_set_view_times(&frame, clock, 1);
    shape(shifts, cameras->count, count);
    for (int c = 0; c < cameras->count; c++) {
        frame.views[c].camera = cameras->items[c];
        pc_camera_move(&frame.views[c].camera, mesh->frame);
        for (int v = 0; v < count; v++)
            shifts->items[c * count + v] =
                pc_scale(pc_sub(after->positions[v], before->positions[v]),
                         per_frame * pc_exposure_lag(&frame, &frame.views[c], mesh->positions[v]));
    }
    free(frame.views);
}

void pc_pick_vertex_shifts(const struct pc_vertex_shifts *shifts, const int *vertices, int count,
                           struct pc_vertex_shifts *picked)
{
    shape(picked, shifts->camera_count, shifts->camera_count ? count : 0);
    for (int c = 0; c < shifts->camera_count; c++)
        for (int i = 0; i < count; i++)
            picked->items[c * count + i] = shifts->items[c * shifts->vertex_count + vertices[i]];
}

void pc_weld_vertex_shifts(const struct pc_seams *seams, const struct pc_vertex_shifts *shifts,
                           struct pc_vertex_shifts *welded)
{
    const struct pc_subdivision *stencil = &seams->stencil;
    int given = stencil->coarse.vertex_count;
    shape(welded, shifts->camera_count, shifts->camera_count ? stencil->vertex_count : 0);
    for (int c = 0; c < shifts->camera_count; c++) {
        pc_vec3 *own = &welded->items[c * welded->vertex_count];
        for (int v = 0; v < shifts->vertex_count; v++)
            own[seams->welded_vertex[v]] = shifts->items[c * shifts->vertex_count + v];
        for (int v = given; v < stencil->vertex_count; v++)
            own[v] = pc_lerp(own[stencil->parents[v - given].first],
                             own[stencil->parents[v - given].second], 0.5F);
    }
}
