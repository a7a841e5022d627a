#include "apps/rest/phantoms.h"

#include "base/memory.h"
#include "mesh/nearest.h"
#include "mesh/topology.h"
#include "mesh/winding.h"

/* Of a piece's vertices, over all the key frames. Hands round a ball bury far less of it. */
static const float UNSEEN_SHARE = 0.5F;

/* Of the largest piece's vertices: a larger one is never dropped. */
static const float SMALL_SHARE = 0.15F;

static int *bind_to_tracked(const struct pc_mesh *tracked, const struct pc_mesh *surface)
{
    struct pc_nearest nearest = {0};
    int *vertices = PC_NEW(int, surface->vertex_count);
    pc_nearest_build(&nearest, tracked);
    for (int v = 0, hint = -1; v < surface->vertex_count; v++) {
        hint = pc_nearest_find(&nearest, surface->positions[v], hint).item;
        vertices[v] = tracked->triangles[hint].corner[0];
    }
    pc_nearest_free(&nearest);
    return vertices;
}

static bool is_outside_masks(const struct pc_carve_frame *frame, pc_vec3 point)
{
    const float most_misses = 0.25F; /* of the cameras: masks have holes, and tracking errs */
    int views = 0, misses = 0;
    for (int c = 0; c < frame->cameras.count; c++) {
        pc_vec3 at = pc_project(&frame->cameras.items[c], point);
        if (pc_in_view(&frame->cameras.items[c], at, 0)) {
            views++;
            misses += !pc_mask_at(&frame->masks.images[c], (int)(at.x + 0.5F), (int)(at.y + 0.5F));
        }
    }
    return (float)misses > most_misses * (float)views;
}

/* Adds to each small piece's count its vertices that are unseen, frame by frame. */
static void count_unseen(const struct pc_carve_input *input, const struct pc_mesh *surface,
                         const int *pieces, const bool *is_large, int *unseen)
{
    int *tracked = bind_to_tracked(input->warp->rest, surface);
    int *windings = PC_NEW(int, surface->vertex_count);
    pc_vec3 *points = PC_NEW(pc_vec3, surface->vertex_count);
    struct pc_mesh posed = {0};
    for (int k = 1; k < input->frame_count; k++) {
        int count = 0;
        pc_warp_pose(input->warp, input->frames[k].positions);
        pc_mesh_copy(&posed, surface);
        for (int v = 0; v < surface->vertex_count; v++) {
            posed.positions[v] = pc_warp_point(input->warp, tracked[v], surface->positions[v]);
            if (!is_large[v])
                points[count++] = posed.positions[v];
        }
        pc_mesh_keep_vertices(&posed, is_large);
        pc_winding_numbers(&posed, points, count, windings);
        for (int v = 0, i = 0; v < surface->vertex_count; v++)
            if (!is_large[v]) {
                unseen[pieces[v]] +=
                    windings[i] > 0 || is_outside_masks(&input->frames[k], points[i]);
                i++;
            }
    }
    pc_mesh_free(&posed);
    PC_FREE(tracked, windings, points);
}

float pc_drop_phantoms(const struct pc_carve_input *input, struct pc_mesh *surface)
{
    int count = surface->vertex_count, *pieces = PC_NEW(int, count), most_dropped = 0, largest = 0;
    int piece_count = pc_mesh_components(surface, pieces);
    int *sizes = PC_NEW(int, piece_count), *unseen = PC_NEW(int, piece_count);
    bool *keep = PC_NEW(bool, count), has_small = false;
    for (int v = 0; v < count; v++)
        sizes[pieces[v]]++;
    for (int p = 0; p < piece_count; p++)
        largest = pc_max(largest, sizes[p]);
    for (int v = 0; v < count; v++) {
        keep[v] = (float)sizes[pieces[v]] > SMALL_SHARE * (float)largest;
        has_small |= !keep[v];
    }
    if (has_small)
        count_unseen(input, surface, pieces, keep, unseen);
    for (int p = 0; p < piece_count; p++) {
        unseen[p] = (float)unseen[p] > UNSEEN_SHARE * (float)(sizes[p] * (input->frame_count - 1));
        most_dropped = pc_max(most_dropped, unseen[p] ? sizes[p] : 0);
    }
    for (int v = 0; v < count; v++)
        keep[v] = !unseen[pieces[v]];
    pc_mesh_keep_vertices(surface, keep);
    PC_FREE(pieces, sizes, unseen, keep);
    return (float)most_dropped / (float)pc_max(largest, 1);
}
