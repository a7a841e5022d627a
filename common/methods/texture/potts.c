/* Greedy agglomeration. Every node starts as a region, which has its best label. Two regions join
 * if the links between them cost more than the score that one label for both would lose. Each pass
 * takes the borders from the largest saving down, and joins no region twice. */
#include "methods/texture/potts.h"

#include "base/memory.h"
#include "math/arrays.h"
#include "math/key_table.h"
#include "math/vector.h"

struct border {
    int a, b; /* a < b */
    float cost, saving;
};

struct regions {
    int label_count, border_count;
    float *scores; /* a row for each */
    int *parents;  /* a region's is itself, and any other's is lower */
    struct border *borders;
};

static float *row_of(const struct regions *all, int region)
{
    return &all->scores[(ptrdiff_t)region * all->label_count];
}

static float loss_in_joining(const struct regions *all, int a, int b)
{
    const float *first = row_of(all, a), *second = row_of(all, b);
    float best_first = 0, best_second = 0, best = 0;
    for (int k = 0; k < all->label_count; k++) {
        best_first = pc_maxf(best_first, first[k]);
        best_second = pc_maxf(best_second, second[k]);
        best = pc_maxf(best, first[k] + second[k]);
    }
    return best_first + best_second - best;
}

/* Leaves one border between any two regions. */
static void merge_borders(struct regions *all)
{
    struct pc_key_table pairs = {0};
    pc_key_table_clear(&pairs);
    for (int i = 0; i < all->border_count; i++) {
        int a = all->parents[all->borders[i].a], b = all->parents[all->borders[i].b];
        if (a == b)
            continue;
        struct border border = {pc_min(a, b), pc_max(a, b), .cost = all->borders[i].cost};
        int known = pairs.count;
        int number = pc_key_number(&pairs, (uint64_t)border.a << 32 | (uint64_t)border.b);
        border.cost += number < known ? all->borders[number].cost : 0;
        all->borders[number] = border;
    }
    all->border_count = pairs.count;
    pc_key_table_free(&pairs);
}

static int larger_saving_first(const void *first, const void *second)
{
    const struct border *p = first, *q = second;
    if (p->saving != q->saving)
        return p->saving < q->saving ? 1 : -1;
    return p->a != q->a ? p->a - q->a : p->b - q->b;
}

/* False if none joined. */
static bool run_pass(struct regions *all, bool *has_joined)
{
    struct border *end = all->borders + all->border_count, *border;
    for (border = all->borders; border < end; border++)
        border->saving = border->cost - loss_in_joining(all, border->a, border->b);
    qsort(all->borders, (size_t)all->border_count, sizeof *end, larger_saving_first);
    for (border = all->borders; border < end && border->saving > 0; border++)
        if (!has_joined[border->a] && !has_joined[border->b]) {
            has_joined[border->a] = has_joined[border->b] = true;
            all->parents[border->b] = border->a;
            pc_array_add_scaled(row_of(all, border->a), row_of(all, border->b), 1,
                                all->label_count);
        }
    merge_borders(all);
    return border > all->borders;
}

void pc_label_graph(const struct pc_csr *neighbours, const float *costs, const float *scores,
                    int label_count, int *labels)
{
    int count = neighbours->count;
    struct regions all = {label_count, .scores = PC_NEW(float, count *label_count),
                          .parents = PC_NEW(int, count),
                          .borders = PC_NEW(struct border, neighbours->start[count])};
    PC_COPY(all.scores, scores, count * label_count);
    for (int p = 0; p < count; p++) {
        all.parents[p] = p;
        for (int i = neighbours->start[p]; i < neighbours->start[p + 1]; i++) {
            int q = neighbours->items[i];
            if (p < q)
                all.borders[all.border_count++] =
                    (struct border){p, q, .cost = pc_minf(costs[p], costs[q])};
        }
    }
    bool *has_joined = PC_NEW(bool, count);
    while (run_pass(&all, has_joined))
        PC_ZERO(has_joined, count);
    for (int p = 0; p < count; p++) {
        const float *row = row_of(&all, p);
        labels[p] = all.parents[p] < p ? labels[all.parents[p]] : 0;
        for (int k = 1; k < label_count && all.parents[p] == p; k++)
            labels[p] = row[k] > row[labels[p]] ? k : labels[p];
    }
    PC_FREE(all.scores, all.parents, all.borders, has_joined);
}
