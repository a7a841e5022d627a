/* Hierarchical face clustering. Every triangle starts as a cluster. In each pass, those under a
 * size that keeps growing join the neighbour with the longest shared border and the most similar
 * normal. The ragged borders that result are then straightened by majority vote, and the scraps
 * that are left join a neighbour whichever way they face. */
#include "methods/texture/charts.h"

#include "base/memory.h"
#include "math/key_table.h"
#include "mesh/topology.h"

/* Of the whole surface. Larger charts would save few seams, and pack worse. */
static const float LARGEST_SHARE = 0.08F;

/* A scrap is under this share of what is being cut. Its neighbour stays at least this flat. */
static const float SCRAP_SHARE = 0.004F, FLATNESS_WITH_SCRAPS = 0.45F;

static const float GROWTH = 1.5F;       /* of that size, from pass to pass */
static const float LEAST_COSINE = 0.2F; /* between the mean normals of two that join */

/* A shorter border, against the smaller one's width, would make a straggling chart. */
static const float LEAST_BORDER = 0.6F;

enum { STRAIGHTENINGS = 10, SCRAP_PASSES = 4, MOST_VOTERS = 32 };

struct cluster {
    pc_vec3 normal; /* summed, by area */
    float area, best_score;
    int parent, best;
};

struct border {
    int a, b;
    float length;
};

struct clustering {
    struct cluster *clusters;
    struct border *borders;
    int border_count;
    struct pc_key_table pairs;
    float least_flatness, largest_area, least_cosine, least_border;
};

static int find_root(struct cluster *clusters, int i)
{
    while (clusters[i].parent != i)
        i = clusters[i].parent = clusters[clusters[i].parent].parent;
    return i;
}

static uint64_t pair_key(int a, int b)
{
    return (uint64_t)pc_min(a, b) << 32 | (uint64_t)pc_max(a, b);
}

/* An edge joins its first triangle to the first that runs along it the other way, and no more. */
static void find_borders(struct clustering *all, const struct pc_mesh *mesh, const bool *wanted)
{
    int *waiting = PC_NEW(int, 3 * mesh->triangle_count); /* each edge's first corner, or -1 */
    all->border_count = 0;
    pc_key_table_clear(&all->pairs);
    for (int corner = 0; corner < 3 * mesh->triangle_count; corner++) {
        int t = corner / 3, known = all->pairs.count;
        if (!wanted[t])
            continue;
        int from = mesh->triangles[t].corner[corner % 3];
        int to = mesh->triangles[t].corner[(corner + 1) % 3];
        int *first = &waiting[pc_key_number(&all->pairs, pair_key(from, to))];
        if (all->pairs.count > known) {
            *first = corner;
        } else if (*first >= 0 && mesh->triangles[*first / 3].corner[*first % 3] == to) {
            all->borders[all->border_count++] = (struct border){
                *first / 3, t, pc_distance(mesh->positions[from], mesh->positions[to])};
            *first = -1;
        }
    }
    free(waiting);
}

/* Leaves one border between any two clusters. */
static void merge_borders(struct clustering *all)
{
    pc_key_table_free(&all->pairs);
    pc_key_table_clear(&all->pairs);
    for (int i = 0; i < all->border_count; i++) {
        struct border border = all->borders[i];
        border.a = find_root(all->clusters, border.a);
        border.b = find_root(all->clusters, border.b);
        if (border.a == border.b)
            continue;
        int known = all->pairs.count;
        int number = pc_key_number(&all->pairs, pair_key(border.a, border.b));
        if (number < known)
            border.length += all->borders[number].length;
        all->borders[number] = border;
    }
    all->border_count = all->pairs.count;
}

/* Positive if the two may join. */
static float affinity(const struct clustering *all, int first, int second)
{
    const struct cluster *a = &all->clusters[first], *b = &all->clusters[second];
    if (a->area + b->area > all->largest_area ||
        pc_length(pc_add(a->normal, b->normal)) < all->least_flatness * (a->area + b->area))
        return 0;
    float lengths = pc_length(a->normal) * pc_length(b->normal);
    return (lengths > 0 ? pc_dot(a->normal, b->normal) / lengths : 1) - all->least_cosine;
}

static void propose(struct cluster *cluster, int other, float score)
{
    if (score > cluster->best_score) {
        cluster->best_score = score;
        cluster->best = other;
    }
}

static void join(struct clustering *all, int from, int to)
{
    all->clusters[from].parent = to;
    all->clusters[to].area += all->clusters[from].area;
    all->clusters[to].normal = pc_add(all->clusters[to].normal, all->clusters[from].normal);
}

static void join_if_small(struct clustering *all, int i, float size)
{
    struct cluster *small = &all->clusters[i];
    if (small->best_score > 0 && small->parent == i && small->area < size) {
        int other = find_root(all->clusters, small->best);
        if (other != i && affinity(all, i, other) > 0)
            join(all, i, other);
    }
    small->best_score = 0;
}

static void run_pass(struct clustering *all, float size)
{
    const struct border *end = all->borders + all->border_count;
    for (const struct border *border = all->borders; border < end; border++) {
        float smaller = pc_minf(all->clusters[border->a].area, all->clusters[border->b].area);
        if (border->length < all->least_border * sqrtf(smaller))
            continue;
        float score = border->length * affinity(all, border->a, border->b);
        propose(&all->clusters[border->a], border->b, score);
        propose(&all->clusters[border->b], border->a, score);
    }
    for (const struct border *border = all->borders; border < end; border++) {
        join_if_small(all, border->a, size);
        join_if_small(all, border->b, size);
    }
    merge_borders(all);
}

/* The label that most triangles round t's corners have, among the charts that t does not face away
 * from. Its own wins a tie. */
static int commonest_label(const struct clustering *all, const struct pc_mesh *mesh,
                           const struct pc_csr *corners, const int *labels, int t)
{
    int voters[MOST_VOTERS], count = 0, best = labels[t], most = 0;
    for (int c = 0; c < 3; c++) {
        int v = mesh->triangles[t].corner[c];
        for (int i = corners->start[v]; i < corners->start[v + 1] && count < MOST_VOTERS; i++) {
            voters[count] = labels[corners->items[i] / 3];
            most += voters[count] == best;
            count += voters[count] >= 0 && voters[count] != best;
        }
    }
    for (int i = 0; count - i > most; i++) {
        int votes = 0;
        for (int k = i; k < count; k++)
            votes += voters[k] == voters[i];
        if (votes > most && pc_dot(all->clusters[voters[i]].normal,
                                   pc_triangle_normal(mesh->positions, mesh->triangles[t])) > 0) {
            best = voters[i];
            most = votes;
        }
    }
    return best;
}

static void start_clusters(struct clustering *all, const struct pc_mesh *mesh)
{
    for (int t = 0; t < mesh->triangle_count; t++) {
        pc_vec3 normal = pc_scale(pc_triangle_normal(mesh->positions, mesh->triangles[t]), 0.5F);
        all->clusters[t] = (struct cluster){normal, pc_length(normal), .parent = t};
    }
}

/* Makes a cluster of each connected piece with one label, or without labels, of each piece. */
static void join_alike(struct clustering *all, const struct pc_mesh *mesh, const bool *wanted,
                       const int *labels)
{
    start_clusters(all, mesh);
    find_borders(all, mesh, wanted);
    for (const struct border *border = all->borders; border < all->borders + all->border_count;
         border++) {
        int a = find_root(all->clusters, border->a), b = find_root(all->clusters, border->b);
        if (a != b && (!labels || labels[border->a] == labels[border->b]))
            join(all, b, a);
    }
    merge_borders(all);
}

/* That may cut a cluster in two, so the clusters are then found again. */
static void straighten(struct clustering *all, const struct pc_mesh *mesh, const bool *wanted)
{
    int *labels = PC_NEW(int, mesh->triangle_count);
    struct pc_csr corners = {0};
    pc_mesh_corners(mesh, &corners);
    for (int t = 0; t < mesh->triangle_count; t++)
        labels[t] = wanted[t] ? find_root(all->clusters, t) : -1;
    for (int sweep = 0; sweep < STRAIGHTENINGS; sweep++)
        for (int t = 0; t < mesh->triangle_count; t++)
            if (wanted[t])
                labels[t] = commonest_label(all, mesh, &corners, labels, t);
    for (int t = 1; mesh->has_polygons && t < mesh->triangle_count; t++)
        labels[t] = mesh->continues[t] && wanted[t] && wanted[t - 1] ? labels[t - 1] : labels[t];
    join_alike(all, mesh, wanted, labels);
    pc_csr_free(&corners);
    free(labels);
}

static void cluster(struct clustering *all, const struct pc_mesh *mesh, const bool *wanted)
{
    float area = 0, count = 0;
    for (int t = 0; t < mesh->triangle_count; t++) {
        area += wanted[t] ? all->clusters[t].area : 0;
        count += wanted[t];
    }
    find_borders(all, mesh, wanted);
    float size = area / pc_maxf(count, 1);
    for (int passes = (int)(logf(count + 1) / logf(GROWTH)) + 2; passes > 0; passes--)
        run_pass(all, size *= GROWTH);
    straighten(all, mesh, wanted);

    all->least_flatness = FLATNESS_WITH_SCRAPS;
    all->largest_area = INFINITY;
    all->least_cosine = -2;
    all->least_border = 0;
    for (int pass = 0; pass < SCRAP_PASSES; pass++)
        run_pass(all, SCRAP_SHARE * sqrtf(area * pc_mesh_area(mesh)));
}

void pc_cut_charts(const struct pc_mesh *mesh, const bool *wanted, float least_flatness,
                   struct pc_csr *charts)
{
    int count = mesh->triangle_count, chart_count = 0;
    struct clustering all = {.clusters = PC_NEW(struct cluster, count),
                             .borders = PC_NEW(struct border, 3 * count / 2 + 1),
                             .least_flatness = least_flatness,
                             .largest_area = LARGEST_SHARE * pc_mesh_area(mesh),
                             .least_cosine = LEAST_COSINE,
                             .least_border = LEAST_BORDER};
    start_clusters(&all, mesh);
    if (least_flatness == 0)
        join_alike(&all, mesh, wanted, NULL);
    else if (least_flatness <= 1)
        cluster(&all, mesh, wanted);

    int *numbers = PC_NEW(int, count);
    for (int t = 0; t < count; t++)
        numbers[t] = wanted[t] && all.clusters[t].parent == t ? chart_count++ : -1;
    for (int t = 0; t < count; t++)
        numbers[t] = numbers[find_root(all.clusters, t)];
    pc_csr_from_keys(charts, chart_count, numbers, count);
    pc_key_table_free(&all.pairs);
    PC_FREE(all.clusters, all.borders, numbers);
}
