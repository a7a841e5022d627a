#include "methods/calibrate/pose_graph.h"

#include "base/memory.h"

/* Two placements differ by the angle between them, plus their distance over the board's from the
 * camera. These are in that measure. */
static const double AGREEMENT = 0.25;
static const double UNLIKELY =
    0.03; /* added for the worse lean, or a chessboard that looks wrong */

enum { MOST_PROPOSING = 8, MOST_JUDGING = 32 };

struct shared_view {
    const struct pc_board_poses *a, *b;
};

struct link {
    struct pc_placement b_from_a;
    int support; /* instants that agree; 0 if there is no link */
    bool is_ambiguous;
};

static double angle_between(pc_dmat3 a, pc_dmat3 b)
{
    double trace = pc_ddot(a.x, b.x) + pc_ddot(a.y, b.y) + pc_ddot(a.z, b.z);
    return acos(fmin(fmax((trace - 1) / 2, -1), 1));
}

/* A choice is a lean in each camera, and a symmetry. Returns how unlikely it is. */
static double take_choice(const struct pc_board *board, struct shared_view view, int choice,
                          struct pc_placement *in_a, struct pc_placement *in_b)
{
    int lean_a = choice & 1, lean_b = choice >> 1 & 1, symmetry = choice >> 2;
    double worse = view.a->errors[lean_a] / (view.a->errors[0] + 1e-6) +
                   view.b->errors[lean_b] / (view.b->errors[0] + 1e-6) - 2;
    *in_a = view.a->camera_from_board[lean_a];
    *in_b = pc_chained(view.b->camera_from_board[lean_b], pc_symmetry_placement(symmetry));
    return UNLIKELY * (fmin(worse, 3) + !pc_board_looks_alike(board, symmetry));
}

static double disagreement(const struct pc_board *board, struct shared_view view,
                           struct pc_placement b_from_a)
{
    double least = AGREEMENT;
    for (int choice = 0; choice < 4 * pc_board_symmetry_count(board); choice++) {
        struct pc_placement in_a, in_b;
        double cost = take_choice(board, view, choice, &in_a, &in_b);
        double distance = pc_dlength(in_a.position) + pc_dlength(in_b.position);
        in_a = pc_chained(b_from_a, in_a);
        cost += pc_dlength(pc_dadd_scaled(in_a.position, in_b.position, -1)) / distance;
        if (cost < least)
            least = fmin(least, cost + angle_between(in_a.rotation, in_b.rotation));
    }
    return least;
}

static struct link link_pair(const struct pc_board *board, const struct shared_view *views,
                             int count)
{
    const double far_turn = 1.2; /* radians: less than a chessboard's, more than a lean's */
    int choices = 4 * pc_board_symmetry_count(board), judging = pc_min(count, MOST_JUDGING);
    int proposing = pc_min(count, MOST_PROPOSING), best = 0;
    struct pc_placement *proposals = PC_NEW(struct pc_placement, proposing * choices);
    double *costs = PC_NEW(double, proposing *choices);
    for (int p = 0; p < proposing * choices; p++) {
        struct pc_placement in_a, in_b;
        take_choice(board, views[p / choices * count / proposing], p % choices, &in_a, &in_b);
        proposals[p] = pc_chained(in_b, pc_reversed(in_a));
        for (int j = 0; j < judging; j++)
            costs[p] += disagreement(board, views[j * count / judging], proposals[p]) / judging;
        best = costs[p] < costs[best] ? p : best;
    }
    struct link link = {.b_from_a = proposals[best]};
    for (int i = 0; i < count; i++)
        link.support += disagreement(board, views[i], link.b_from_a) < AGREEMENT;
    if (2 * link.support <= count)
        link.support = 0;
    for (int p = 0; p < proposing * choices && !board->marker_bits; p++)
        link.is_ambiguous |=
            costs[p] < costs[best] + UNLIKELY / 2 &&
            angle_between(proposals[p].rotation, link.b_from_a.rotation) > far_turn;
    PC_FREE(proposals, costs);
    return link;
}

static bool is_posed(const struct pc_rig_view *view)
{
    return isfinite(view->poses.errors[0]);
}

static struct link link_cameras(const struct pc_board_rig *rig, int a, int b)
{
    struct shared_view *shared = PC_NEW(struct shared_view, rig->view_count);
    const struct pc_rig_view *in_a = NULL, *in_b = NULL;
    int count = 0;
    for (const struct pc_rig_view *view = rig->views; view < rig->views + rig->view_count; view++) {
        if (!is_posed(view) || (view->seen.camera != a && view->seen.camera != b))
            continue;
        *(view->seen.camera == a ? &in_a : &in_b) = view;
        if (in_a && in_b && pc_share_instant(&in_a->seen, &in_b->seen))
            shared[count++] = (struct shared_view){&in_a->poses, &in_b->poses};
    }
    struct link link = count ? link_pair(rig->board, shared, count) : (struct link){0};
    free(shared);
    return link;
}

static int strength(const struct link *link)
{
    return !link->support ? 0 : link->is_ambiguous ? 1 : 1 + link->support;
}

bool pc_link_cameras(struct pc_board_rig *rig, int *groups, struct pc_error *err)
{
    int count = rig->camera_count, *parents = PC_NEW(int, count);
    struct link *links = PC_NEW(struct link, count);
    for (int c = 0; c < count; c++)
        groups[c] = -1;
    for (int round = 0; round < count; round++) {
        int next = -1;
        for (int c = 0; c < count; c++)
            if (groups[c] < 0 && (next < 0 || strength(&links[c]) > strength(&links[next])))
                next = c;
        struct pc_exact_camera *camera = &rig->cameras[next],
                               *parent = &rig->cameras[parents[next]];
        struct pc_placement pose =
            links[next].support ? pc_chained(links[next].b_from_a, pc_camera_placement(parent))
                                : PC_UNMOVED;
        camera->rotation = pc_drodrigues(pose.rotation);
        camera->translation = pose.position;
        groups[next] = links[next].support ? groups[parents[next]] : next;
        if (links[next].is_ambiguous)
            pc_fail(err,
                    "cameras %s and %s may see the chessboard either way round. Move and turn it "
                    "while both see it, or use one with an odd and an even side",
                    parent->name, camera->name);
#pragma omp parallel for schedule(dynamic)
        for (int c = 0; c < count; c++) {
            struct link link = groups[c] < 0 ? link_cameras(rig, next, c) : (struct link){0};
            if (strength(&link) > strength(&links[c]))
                links[c] = link, parents[c] = next;
        }
    }
    PC_FREE(parents, links);
    return !pc_failed(err);
}

/* The view's error under a placement, with the numbering that suits it best. */
static float best_symmetry(const struct pc_board_rig *rig, const struct pc_cameras *lenses,
                           const struct pc_rig_view *view, struct pc_placement placement,
                           int *symmetry)
{
    int c = view->seen.camera;
    struct pc_placement in_camera = pc_chained(pc_camera_placement(&rig->cameras[c]), placement);
    float least = (float)PC_MAX_IMAGE_SIDE;
    *symmetry = 0;
    for (int s = 0; s < pc_board_symmetry_count(rig->board); s++) {
        float error = pc_board_pose_error(rig->board, &lenses->items[c], &view->seen, s, in_camera);
        if (error < least)
            least = error, *symmetry = s;
    }
    return least;
}

/* Of the poses that an instant's views propose, takes the one that suits them all best. */
static void place_instant(struct pc_board_rig *rig, const struct pc_cameras *lenses,
                          struct pc_rig_view *const *views, int count)
{
    struct pc_placement *best = &rig->placements[rig->placement_count];
    float least = INFINITY;
    int symmetry;
    for (int p = 0; p < 2 * count; p++) {
        const struct pc_rig_view *proposer = views[p / 2];
        struct pc_placement placement =
            pc_chained(pc_reversed(pc_camera_placement(&rig->cameras[proposer->seen.camera])),
                       proposer->poses.camera_from_board[p % 2]);
        float cost = 0;
        for (int v = 0; v < count; v++)
            cost += sqrtf(best_symmetry(rig, lenses, views[v], placement, &symmetry));
        if (cost < least)
            least = cost, *best = placement;
    }
    for (int v = 0; v < count; v++) {
        struct pc_board_view *seen = &views[v]->seen;
        views[v]->sigma = pc_maxf(best_symmetry(rig, lenses, views[v], *best, &symmetry), 1);
        views[v]->placement = rig->placement_count;
        for (int i = 0; i < seen->count; i++)
            seen->corners[i] = pc_board_renumbered(rig->board, seen->corners[i], symmetry);
    }
    /* A loose sigma for all, lest the proposer hold the board where it is. */
    float loosest = 0;
    for (int v = 0; v < count; v++)
        loosest += views[v]->sigma / (float)count;
    for (int v = 0; v < count; v++)
        views[v]->sigma = loosest;
    rig->placement_count++;
}

void pc_place_together(struct pc_board_rig *rig)
{
    struct pc_exact_cameras exact = {rig->camera_count, rig->cameras};
    struct pc_cameras lenses = pc_exact_round(&exact, (pc_dvec3){0});
    struct pc_rig_view **together = PC_NEW(struct pc_rig_view *, rig->camera_count);
    struct pc_rig_view *end = rig->views + rig->view_count;
    rig->placement_count = 0;
    for (struct pc_rig_view *view = rig->views; view < end; view++)
        view->placement = -1;
    for (struct pc_rig_view *first = rig->views; first < end; first++) {
        if (first->placement >= 0 || !is_posed(first))
            continue;
        int count = 0;
        together[count++] = first;
        for (struct pc_rig_view *view = first + 1;
             view < end && view->seen.frame == first->seen.frame; view++)
            if (is_posed(view) && pc_share_instant(&first->seen, &view->seen))
                together[count++] = view;
        place_instant(rig, &lenses, together, count);
    }
    pc_cameras_free(&lenses);
    free(together);
}
