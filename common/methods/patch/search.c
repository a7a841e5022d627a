#include "methods/patch/search.h"

#include "base/memory.h"
#include "math/noise.h"

enum { SAMPLES_IN_RANGE = 5 };
static const float RANGE_RATIO = 0.5F;

/* Where sub-pixel alignment follows, a patch with less error than this needs no search. */
static const float GOOD_ENOUGH = 0.08F;

/* A wide search starts when this share of the patches is lost. A sweep that finds less than the
 * other share of those is idle. */
static const float LOST_SHARE = 0.005F, WORTHWHILE_SHARE = 0.03F;
enum { MOST_IDLE_SWEEPS = 3, MOST_SWEEPS = 24 };

struct pc_queued_patch {
    int vertex, done_neighbours;
    float best_neighbour_error;
};

static void colour_greedily(struct pc_patch_search *search)
{
    const struct pc_csr *neighbours = search->neighbours;
    int *colours = PC_NEW(int, neighbours->count), count = 1;
    int *barred_for = PC_NEW(int, neighbours->count + 1); /* a vertex, plus one */
    for (int v = 0; v < neighbours->count; v++) {
        for (int e = neighbours->start[v]; e < neighbours->start[v + 1]; e++)
            if (neighbours->items[e] < v)
                barred_for[colours[neighbours->items[e]]] = v + 1;
        while (barred_for[colours[v]] == v + 1)
            colours[v]++;
        count = pc_max(count, colours[v] + 1);
    }
    for (int v = 0; v < neighbours->count; v++)
        colours[v] = search->grids->multiplicity[v] > 0 ? colours[v] : count;
    pc_csr_from_keys(&search->colours, count + 1, colours, neighbours->count);
    search->colours.count = count; /* without the vertices that have no patch */
    PC_FREE(colours, barred_for);
}

void pc_patch_search_init(struct pc_patch_search *search, const struct pc_grids *grids)
{
    const struct pc_csr *neighbours = &grids->neighbours;
    int count = neighbours->count;
    *search = (struct pc_patch_search){
        grids,
        neighbours,
        .moves = PC_NEW(pc_vec3, count),
        .errors = PC_NEW(float, count),
        .is_done = PC_NEW(bool, count),
        .done_neighbours = PC_NEW(int, count),
        .best_neighbour_error = PC_NEW(float, count),
        .queue = PC_NEW(struct pc_queued_patch, count + neighbours->start[count])};
    colour_greedily(search);
}

void pc_patch_search_free(struct pc_patch_search *search)
{
    pc_csr_free(&search->colours);
    PC_FREE(search->moves, search->errors, search->is_done, search->done_neighbours,
            search->best_neighbour_error, search->queue);
}

static void try_move(struct pc_patch_search *search, const struct pc_skin_patch *patch,
                     pc_vec3 move)
{
    const struct pc_grids *grids = search->grids;
    int v = patch->vertex;
    if (!pc_move_is_allowed(&grids->params, move))
        return;
    float error = pc_patch_error(grids, patch, pc_add(grids->context->mesh.positions[v], move),
                                 search->errors[v]);
    if (error < search->errors[v]) {
        search->errors[v] = error;
        search->moves[v] = move;
    }
}

static void reset_moves(struct pc_patch_search *search)
{
#pragma omp parallel for schedule(dynamic, 64)
    for (int v = 0; v < search->neighbours->count; v++) {
        search->moves[v] = (pc_vec3){0};
        search->errors[v] = INFINITY;
        if (search->grids->multiplicity[v] > 0)
            try_move(search, pc_project_patch(search->grids, v, PC_IDENTITY), (pc_vec3){0});
    }
}

/* Tries the moves of those neighbours that are done. */
static void propagate(struct pc_patch_search *search, const struct pc_skin_patch *patch)
{
    const struct pc_csr *neighbours = search->neighbours;
    int v = patch->vertex;
    for (int e = neighbours->start[v]; e < neighbours->start[v + 1]; e++) {
        int other = neighbours->items[e];
        if (search->is_done[other] && isfinite(search->errors[other]) &&
            pc_distance_squared(search->moves[other], search->moves[v]) > 0)
            try_move(search, patch, search->moves[other]);
    }
}

/* With `recentres`, each range is drawn round the best of the wider ones. */
static void sample_randomly(struct pc_patch_search *search, const struct pc_skin_patch *patch,
                            uint32_t key, float range, bool recentres)
{
    const struct pc_patch_params *params = &search->grids->params;
    pc_vec3 centre = search->moves[patch->vertex];
    key = pc_hash(key, patch->vertex);
    for (int drawn = 0; range >= params->finest;) {
        for (int s = 0; s < SAMPLES_IN_RANGE; s++, drawn += 3) {
            pc_vec3 step = {pc_signed_uniform(key, drawn), pc_signed_uniform(key, drawn + 1),
                            pc_signed_uniform(key, drawn + 2)};
            try_move(search, patch, pc_add_scaled(centre, step, range * params->spacing));
        }
        centre = recentres ? search->moves[patch->vertex] : centre;
        range *= RANGE_RATIO;
    }
}

/* The queue is a binary heap. A patch enters it again whenever its priority rises. */
static bool precedes(struct pc_queued_patch a, struct pc_queued_patch b)
{
    if (a.done_neighbours != b.done_neighbours)
        return a.done_neighbours > b.done_neighbours;
    return a.best_neighbour_error != b.best_neighbour_error
               ? a.best_neighbour_error < b.best_neighbour_error
               : a.vertex < b.vertex;
}

static void push(struct pc_queued_patch *queue, int *count, struct pc_queued_patch entry)
{
    int at = (*count)++;
    for (; at > 0 && precedes(entry, queue[(at - 1) / 2]); at = (at - 1) / 2)
        queue[at] = queue[(at - 1) / 2];
    queue[at] = entry;
}

static int pop(struct pc_queued_patch *queue, int *count)
{
    int first = queue[0].vertex, at = 0;
    struct pc_queued_patch last = queue[--*count];
    for (int child = 1; child < *count; at = child, child = 2 * child + 1) {
        child += child + 1 < *count && precedes(queue[child + 1], queue[child]);
        if (!precedes(queue[child], last))
            break;
        queue[at] = queue[child];
    }
    queue[at] = last;
    return first;
}

/* Next is the patch with the most neighbours done, and among those, with the best neighbour. */
static void sweep_in_order(struct pc_patch_search *search, uint32_t key)
{
    const struct pc_csr *neighbours = search->neighbours;
    int queued = 0;
    for (int v = 0; v < neighbours->count; v++) {
        search->is_done[v] = false;
        search->done_neighbours[v] = 0;
        search->best_neighbour_error[v] = INFINITY;
        push(search->queue, &queued, (struct pc_queued_patch){v, 0, search->errors[v]});
    }
    while (queued > 0) {
        int v = pop(search->queue, &queued);
        if (search->is_done[v])
            continue;
        const struct pc_skin_patch *patch = pc_project_patch(search->grids, v, PC_IDENTITY);
        propagate(search, patch);
        sample_randomly(search, patch, key, search->grids->params.widest, false);
        search->is_done[v] = true;
        for (int e = neighbours->start[v]; e < neighbours->start[v + 1]; e++) {
            int other = neighbours->items[e];
            search->best_neighbour_error[other] =
                pc_minf(search->best_neighbour_error[other], search->errors[v]);
            if (!search->is_done[other])
                push(search->queue, &queued,
                     (struct pc_queued_patch){other, ++search->done_neighbours[other],
                                              search->best_neighbour_error[other]});
        }
    }
}

void pc_search_in_order(struct pc_patch_search *search, int frame)
{
    reset_moves(search);
    for (int iteration = 0; iteration < search->grids->params.iterations; iteration++)
        sweep_in_order(search, pc_hash((uint32_t)frame, iteration));
}

/* While one colour moves, all its neighbours are fixed, so no thread sees another's work. Returns
 * the number of patches whose error fell below the threshold. */
static int sweep_by_colour(struct pc_patch_search *search, uint32_t key, float range)
{
    const struct pc_csr *colours = &search->colours;
    const float threshold = search->grids->params.threshold;
    int found = 0;
#pragma omp parallel reduction(+ : found)
    for (int colour = 0; colour < colours->count; colour++) {
#pragma omp for schedule(dynamic, 16)
        for (int i = colours->start[colour]; i < colours->start[colour + 1]; i++) {
            int v = colours->items[i];
            float before = search->errors[v];
            if (before < GOOD_ENOUGH)
                continue;
            const struct pc_skin_patch *patch = pc_project_patch(search->grids, v, PC_IDENTITY);
            propagate(search, patch);
            if (patch->view_count > 0 && search->errors[v] >= GOOD_ENOUGH)
                sample_randomly(
                    search, patch, key,
                    search->errors[v] < threshold ? search->grids->params.widest : range, true);
            found += before >= threshold && search->errors[v] < threshold;
        }
    }
    return found;
}

/* Patches that are still lost then search as far as they may go, for as long as more are found. */
void pc_search_by_colour(struct pc_patch_search *search, int frame)
{
    const struct pc_patch_params *params = &search->grids->params;
    int count = search->neighbours->count, lost = 0, seen = 0, sweep = 0;
    reset_moves(search);
    pc_fill_bytes(search->is_done, true, (size_t)count);
    while (sweep < params->iterations)
        sweep_by_colour(search, pc_hash((uint32_t)frame, sweep++), params->widest);
    for (int v = 0; v < count; v++) {
        seen += isfinite(search->errors[v]);
        lost += isfinite(search->errors[v]) && search->errors[v] > params->threshold + params->ramp;
    }
    for (int idle = 0;
         (float)lost > LOST_SHARE * (float)seen && idle < MOST_IDLE_SWEEPS && sweep < MOST_SWEEPS;
         sweep++) {
        int found = sweep_by_colour(search, pc_hash((uint32_t)frame, sweep), params->limit * 2 / 3);
        idle = (float)found > WORTHWHILE_SHARE * (float)lost ? 0 : idle + 1;
    }
}
