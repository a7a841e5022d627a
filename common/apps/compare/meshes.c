#include "apps/compare/compare.h"
#include "base/memory.h"
#include "io/mesh/mesh_stream.h"
#include "math/statistics.h"
#include "mesh/nearest.h"

struct comparer {
    struct pc_mesh truth, result, first; /* `first` is the result's first frame */
    bool tracked;                        /* every frame so far has had the first one's topology */
    struct pc_nearest nearest;
    struct pc_surface_point *closest;
    float *scratch;
    /* Each vertex's offset from the truth, in this frame and the two before. */
    pc_vec3 *offsets[3];
    int offset_count, run, latest_frame; /* `run` frames in a row have had such offsets */
};

/* NaN stands for a metric that does not apply, so one that overflows to NaN counts as infinite. */
static float measured(double value)
{
    return isnan(value) ? INFINITY : (float)value;
}

/* The one-sided distance from one surface to another. */
struct surface_distance {
    float mean, largest, angle;
};

/* Fills comparer->closest. Means are by area, so that the density of a mesh does not count. */
static struct surface_distance measure_one_way(struct comparer *comparer,
                                               const struct pc_mesh *from, const struct pc_mesh *to)
{
    pc_nearest_build(&comparer->nearest, to);
    struct pc_surface_point *closest = PC_RESERVE(comparer->closest, from->vertex_count);
#pragma omp parallel for schedule(dynamic, 256)
    for (int v = 0; v < from->vertex_count; v++)
        closest[v] = pc_nearest_find(&comparer->nearest, from->positions[v], -1);

    float *areas = PC_RESERVE(comparer->scratch, from->vertex_count), largest = 0;
    pc_mesh_vertex_areas(from, areas);
    bool oriented = from->has_normals && to->has_normals, by_area = pc_mesh_area(from) > 0;
    double total = 0, distances = 0, angles = 0;
    for (int v = 0; v < from->vertex_count; v++) {
        float weight = by_area ? areas[v] : 1, distance = sqrtf(closest[v].distance_squared);
        total += weight;
        distances += weight * distance;
        largest = weight > 0 ? pc_maxf(largest, distance) : largest;
        if (oriented)
            angles +=
                weight * pc_degrees_between(from->normals[v], pc_surface_normal(to, closest[v]));
    }
    float mean = measured(distances / total);
    return (struct surface_distance){mean, isinf(mean) ? mean : largest,
                                     oriented ? measured(angles / total) : NAN};
}

/* Leaves the result's closest points on the truth. */
static void measure_surfaces(struct comparer *comparer, float *metric)
{
    if (comparer->truth.triangle_count)
        pc_mesh_update_normals(&comparer->truth);
    if (comparer->result.triangle_count)
        pc_mesh_update_normals(&comparer->result);
    struct surface_distance from = measure_one_way(comparer, &comparer->truth, &comparer->result);
    struct surface_distance to = measure_one_way(comparer, &comparer->result, &comparer->truth);
    metric[PC_METRIC_TO_TRUTH] = to.mean;
    metric[PC_METRIC_FROM_TRUTH] = from.mean;
    metric[PC_METRIC_SURFACE] = (to.mean + from.mean) / 2;
    metric[PC_METRIC_HAUSDORFF] = pc_maxf(to.largest, from.largest);
    metric[PC_METRIC_ANGLE] = (to.angle + from.angle) / 2;
}

static void measure_vertices(struct comparer *comparer, float *metric)
{
    int count = comparer->truth.vertex_count;
    float *distances = PC_RESERVE(comparer->scratch, count);
    for (int v = 0; v < count; v++)
        distances[v] = pc_distance(comparer->result.positions[v], comparer->truth.positions[v]);
    pc_measure_distances(distances, count, metric);
    metric[PC_METRIC_P99] = pc_quantile(distances, count, 0.99F);
}

static float measure_stretch(const struct pc_mesh *first, const struct pc_mesh *mesh)
{
    double change = 0, total = 0;
    for (int t = 0; t < mesh->triangle_count; t++)
        for (int c = 0; c < 3; c++) {
            int a = mesh->triangles[t].corner[c], b = mesh->triangles[t].corner[(c + 1) % 3];
            float rest = pc_distance(first->positions[a], first->positions[b]);
            change += fabsf(pc_distance(mesh->positions[a], mesh->positions[b]) - rest);
            total += rest;
        }
    return total > 0 ? measured(100 * change / total) : NAN;
}

/* The second difference over time leaves out an error that stays, or grows steadily. */
static float measure_jitter(struct comparer *comparer, bool correspond)
{
    const struct pc_mesh *result = &comparer->result;
    int count = correspond ? comparer->truth.vertex_count : result->vertex_count;
    bool follows = result->frame == comparer->latest_frame + 1 && count == comparer->offset_count;
    comparer->run = follows ? comparer->run + 1 : 1;
    comparer->latest_frame = result->frame;
    comparer->offset_count = count;

    pc_vec3 **offsets = comparer->offsets, *now = PC_RESERVE(offsets[2], count);
    offsets[2] = offsets[1];
    offsets[1] = offsets[0];
    offsets[0] = now;
    for (int v = 0; v < count; v++)
        now[v] = pc_sub(result->positions[v],
                        correspond ? comparer->truth.positions[v] : comparer->closest[v].position);
    if (comparer->run < 3)
        return NAN;
    double sum = 0;
    for (int v = 0; v < count; v++)
        sum += pc_length(pc_add_scaled(pc_add(now[v], offsets[2][v]), offsets[1][v], -2));
    return measured(sum / count);
}

static struct pc_metrics measure(struct comparer *comparer, bool in_order)
{
    struct pc_metrics row = pc_no_metrics();
    bool correspond = in_order || (comparer->truth.triangle_count > 0 &&
                                   pc_mesh_same_topology(&comparer->truth, &comparer->result));
    if (correspond)
        measure_vertices(comparer, row.value);
    measure_surfaces(comparer, row.value);
    if (comparer->first.vertex_count == 0)
        pc_mesh_copy(&comparer->first, &comparer->result);
    if (pc_mesh_same_topology(&comparer->first, &comparer->result)) {
        row.value[PC_METRIC_STRETCH] = measure_stretch(&comparer->first, &comparer->result);
        row.value[PC_METRIC_JITTER] = measure_jitter(comparer, correspond);
    } else {
        comparer->tracked = false;
    }
    return row;
}

static bool has_vertices(const struct pc_mesh_stream *stream, const struct pc_mesh *mesh,
                         int wanted, struct pc_error *err)
{
    return mesh->vertex_count >= wanted ||
           pc_fail(err, "%s: frame %d has %d vertices, and needs at least %d",
                   pc_mesh_stream_name(stream), mesh->frame, mesh->vertex_count, wanted);
}

bool pc_compare_meshes(const char *truth, const char *result, struct pc_span frames, bool in_order,
                       struct pc_metric_table *table, struct pc_error *err)
{
    struct comparer comparer = {.tracked = true};
    struct pc_mesh_stream *truths = pc_mesh_stream_open(truth, frames, err);
    struct pc_mesh_stream *results = pc_mesh_stream_open(result, frames, err);
    while (
        pc_read_mesh(results, &comparer.result, err) &&
        (pc_span_is_open(frames)
             ? pc_read_mesh_at(truths, comparer.result.frame, &comparer.truth, err)
             : pc_read_mesh(truths, &comparer.truth, err)) &&
        pc_check_same_frame(pc_mesh_stream_name(truths), comparer.truth.frame,
                            pc_mesh_stream_name(results), comparer.result.frame, err) &&
        has_vertices(truths, &comparer.truth, 1, err) &&
        has_vertices(results, &comparer.result, in_order ? comparer.truth.vertex_count : 1, err)) {
        struct pc_metrics row = measure(&comparer, in_order);
        pc_metric_table_add(table, comparer.result.frame, NULL, &row);
    }
    if (!comparer.tracked) /* a part of the sequence would mislead as its summary */
        table->counts[PC_METRIC_STRETCH] = table->counts[PC_METRIC_JITTER] = 0;
    pc_mesh_stream_close(results);
    pc_mesh_stream_close(truths);
    pc_mesh_free(&comparer.truth);
    pc_mesh_free(&comparer.result);
    pc_mesh_free(&comparer.first);
    pc_nearest_free(&comparer.nearest);
    PC_FREE(comparer.closest, comparer.scratch, comparer.offsets[0], comparer.offsets[1],
            comparer.offsets[2]);
    return !pc_failed(err);
}
