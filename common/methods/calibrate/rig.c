#include "methods/calibrate/rig.h"

#include "base/memory.h"
#include "math/noise.h"

/* More views of one camera, or of one pair, add time and little else. */
enum { ENOUGH_VIEWS = 60 };

static const struct pc_board_view *neighbour(const struct pc_board_views *views, int v, int way)
{
    const struct pc_board_view *view = &views->items[v];
    for (v += way; v >= 0 && v < views->count && abs(views->items[v].frame - view->frame) <= 1;
         v += way) {
        const struct pc_board_view *other = &views->items[v];
        if (other->camera == view->camera && other->use == view->use)
            return other;
    }
    return NULL;
}

/* Adds to each corner's sum the step to the same corner in a neighbouring frame, and to its time
 * how long that took. A board that has moved by half its size is in an unrelated picture. */
static void add_steps(const struct pc_board *board, const struct pc_board_view *view,
                      const struct pc_board_view *other, float way, pc_vec2 *sums, float *times)
{
    int *places = PC_NEW(int, pc_board_corner_count(board)), best = -1;
    pc_box box = PC_EMPTY_BOX;
    for (int i = 0; i < view->count; i++) {
        places[pc_board_corner_index(board, view->corners[i])] = i + 1;
        box = pc_box_with(box, (pc_vec3){view->corners[i].pixel.x, view->corners[i].pixel.y, 0});
    }
    float least = pc_distance(box.low, box.high) / 2;
    for (int symmetry = 0; symmetry < pc_board_symmetry_count(board); symmetry++) {
        float sum = 0, count = 0;
        for (int j = 0; j < other->count; j++) {
            struct pc_board_corner corner = pc_board_renumbered(board, other->corners[j], symmetry);
            int i = places[pc_board_corner_index(board, corner)] - 1;
            if (i >= 0)
                count++, sum += hypotf(corner.pixel.x - view->corners[i].pixel.x,
                                       corner.pixel.y - view->corners[i].pixel.y);
        }
        if (sum < least * count)
            least = sum / count, best = symmetry;
    }
    for (int j = 0; best >= 0 && j < other->count; j++) {
        struct pc_board_corner corner = pc_board_renumbered(board, other->corners[j], best);
        int i = places[pc_board_corner_index(board, corner)] - 1;
        if (i < 0)
            continue;
        sums[i].x += way * (corner.pixel.x - view->corners[i].pixel.x);
        sums[i].y += way * (corner.pixel.y - view->corners[i].pixel.y);
        times[i] += 1 + way * (other->lag - view->lag);
    }
    free(places);
}

static struct pc_rig_view copy_view(const struct pc_board *board,
                                    const struct pc_board_views *views, int v)
{
    const float least_time = 0.25F;
    const struct pc_board_view *view = &views->items[v];
    struct pc_rig_view copy = {.seen = *view, .velocities = PC_NEW(pc_vec2, view->count)};
    float *times = PC_NEW(float, view->count), count = 0;
    for (int way = -1; way <= 1 && view->use != PC_VIEW_PART; way += 2) {
        const struct pc_board_view *other = neighbour(views, v, way);
        if (other)
            add_steps(board, view, other, (float)way, copy.velocities, times);
    }
    pc_vec2 mean = {0}, *velocities = copy.velocities;
    for (int i = 0; i < view->count; i++)
        if (times[i] > least_time) {
            velocities[i] = (pc_vec2){velocities[i].x / times[i], velocities[i].y / times[i]};
            mean = (pc_vec2){mean.x + velocities[i].x, mean.y + velocities[i].y};
            count++;
        }
    copy.seen.corners = PC_NEW(struct pc_board_corner, view->count);
    for (int i = 0; i < view->count; i++) {
        if (!(times[i] > least_time))
            velocities[i] = (pc_vec2){mean.x / pc_maxf(count, 1), mean.y / pc_maxf(count, 1)};
        copy.seen.corners[i] = view->corners[i];
        copy.seen.corners[i].pixel.x -= view->lag * velocities[i].x;
        copy.seen.corners[i].pixel.y -= view->lag * velocities[i].y;
    }
    free(times);
    return copy;
}

struct instant {
    int first, end; /* of its views */
    uint32_t rank;
};

static int compare_ranks(const void *first, const void *second)
{
    const struct instant *a = first, *b = second;
    return a->rank != b->rank ? (a->rank > b->rank) - (a->rank < b->rank) : a->first - b->first;
}

/* Goes through the instants in a scrambled order, and keeps each that has a pair of cameras that is
 * still short of views. A camera that is alone counts as paired with itself. */
void pc_choose_views(struct pc_board_rig *rig, const struct pc_board_views *views)
{
    const struct pc_board_view *all = views->items;
    struct instant *instants = PC_NEW(struct instant, views->count);
    int count = 0, *pairs = PC_NEW(int, rig->camera_count * rig->camera_count);
    bool *is_kept = PC_NEW(bool, views->count);
    for (int first = 0, end; first < views->count; first = end, count++) {
        for (end = first + 1; end < views->count && all[first].use != PC_VIEW_ALONE &&
                              all[end].use != PC_VIEW_ALONE && all[end].frame == all[first].frame;)
            end++;
        instants[count] = (struct instant){first, end, pc_hash(0, count)};
    }
    qsort(instants, (size_t)count, sizeof *instants, compare_ranks);
    for (const struct instant *at = instants; at < instants + count; at++) {
        bool is_wanted = false;
        for (int a = at->first; a < at->end; a++)
            for (int b = a + (at->end - at->first > 1); b < at->end; b++) {
                int partner = all[pc_share_instant(&all[a], &all[b]) ? b : a].camera;
                is_wanted |= pairs[all[a].camera * rig->camera_count + partner]++ < ENOUGH_VIEWS;
            }
        for (int v = at->first; v < at->end; v++)
            is_kept[v] = is_wanted;
    }
    rig->views = PC_NEW(struct pc_rig_view, views->count);
    for (int v = 0; v < views->count; v++)
        if (is_kept[v])
            rig->views[rig->view_count++] = copy_view(rig->board, views, v);
    rig->placements = PC_NEW(struct pc_placement, rig->view_count);
    PC_FREE(instants, pairs, is_kept);
}

void pc_pose_views(struct pc_board_rig *rig)
{
    struct pc_exact_cameras exact = {rig->camera_count, rig->cameras};
    struct pc_cameras lenses = pc_exact_round(&exact, (pc_dvec3){0});
#pragma omp parallel for schedule(dynamic, 8)
    for (int v = 0; v < rig->view_count; v++) {
        struct pc_rig_view *view = &rig->views[v];
        pc_find_board_poses(rig->board, &lenses.items[view->seen.camera], &view->seen,
                            &view->poses);
    }
    pc_cameras_free(&lenses);
}

void pc_place_apart(struct pc_board_rig *rig)
{
    rig->placement_count = 0;
    for (struct pc_rig_view *view = rig->views; view < rig->views + rig->view_count; view++) {
        view->placement = isfinite(view->poses.errors[0]) ? rig->placement_count++ : -1;
        if (view->placement >= 0)
            rig->placements[view->placement] =
                pc_chained(pc_reversed(pc_camera_placement(&rig->cameras[view->seen.camera])),
                           view->poses.camera_from_board[0]);
    }
}
