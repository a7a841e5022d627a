#include "methods/carve/volume.h"

#include "base/memory.h"
#include "mesh/isosurface.h"
#include "mesh/taubin.h"

enum { AXIS_BITS = 20, MARGIN = 2 * PC_VOLUME_BAND };

/* A vertex counts as this much farther from a voxel that is in front of it. */
static const float OUTSIDE_FACTOR = 2;

/* As for a hull: one round evens out the lattice's slivers and steps. */
static const float TAUBIN_LAMBDA = 0.8F, TAUBIN_MU = -0.6F;

static void lattice_point(const struct pc_volume *volume, pc_vec3 point, int cell[3])
{
    pc_vec3 at = pc_scale(pc_sub(point, volume->origin), 1 / volume->voxel);
    for (int axis = 0; axis < 3; axis++)
        cell[axis] = (int)pc_clampf(pc_component(at, axis) + 0.5F, 0, (1 << AXIS_BITS) - 1);
}

static uint64_t key_of(const int cell[3])
{
    return ((uint64_t)cell[2] << AXIS_BITS | (uint64_t)cell[1]) << AXIS_BITS | (uint64_t)cell[0];
}

static int number_of(const struct pc_volume *volume, const int cell[3])
{
    return pc_key_slot(&volume->numbers, key_of(cell))->number_plus_one - 1;
}

int pc_volume_find(const struct pc_volume *volume, pc_vec3 point)
{
    int cell[3];
    lattice_point(volume, point, cell);
    return number_of(volume, cell);
}

static void add_voxel(struct pc_volume *volume, const int cell[3])
{
    if (pc_key_number(&volume->numbers, key_of(cell)) < volume->count)
        return;
    PC_RESERVE(volume->centres, volume->count + 1);
    volume->centres[volume->count++] = pc_add_scaled(
        volume->origin, (pc_vec3){(float)cell[0], (float)cell[1], (float)cell[2]}, volume->voxel);
}

static void neighbour_cell(const struct pc_volume *volume, int voxel, int side, int cell[3])
{
    lattice_point(volume, volume->centres[voxel], cell);
    cell[side / 2] += side % 2 ? 1 : -1;
}

static void add_neighbours(struct pc_volume *volume, int voxel)
{
    for (int side = 0, cell[3]; side < 6; side++) {
        neighbour_cell(volume, voxel, side, cell);
        add_voxel(volume, cell);
    }
}

static bool is_within(pc_box box, pc_vec3 point, float margin)
{
    pc_vec3 above = pc_sub(point, box.low), below = pc_sub(box.high, point);
    for (int axis = 0; axis < 3; axis++)
        if (pc_minf(pc_component(above, axis), pc_component(below, axis)) < -margin)
            return false;
    return true;
}

struct keyed_voxel {
    uint64_t key;
    pc_vec3 centre;
    float value;
};

static int compare_keys(const void *a, const void *b)
{
    uint64_t first = ((const struct keyed_voxel *)a)->key,
             second = ((const struct keyed_voxel *)b)->key;
    return (first > second) - (first < second);
}

/* Row by row, so that neighbours are close in memory, and in the pictures. */
static void sort_and_link(struct pc_volume *volume, float *field)
{
    struct keyed_voxel *sorted = PC_NEW(struct keyed_voxel, volume->count);
    for (int i = 0, cell[3]; i < volume->count; i++) {
        lattice_point(volume, volume->centres[i], cell);
        sorted[i] = (struct keyed_voxel){key_of(cell), volume->centres[i], field[i]};
    }
    qsort(sorted, (size_t)volume->count, sizeof *sorted, compare_keys);
    for (int i = 0; i < volume->count; i++) {
        pc_key_slot(&volume->numbers, sorted[i].key)->number_plus_one = i + 1;
        volume->centres[i] = sorted[i].centre;
        field[i] = sorted[i].value;
    }
    PC_RESERVE(volume->neighbours, volume->count);
    for (int i = 0; i < volume->count; i++)
        for (int side = 0; side < 6; side++)
            volume->neighbours[i][side] = i;
    for (int axis = 0; axis < 3; axis++)
        for (int i = 0, j = 0; i < volume->count; i++) {
            uint64_t above = sorted[i].key + ((uint64_t)1 << (AXIS_BITS * axis));
            while (j + 1 < volume->count && sorted[j].key < above)
                j++;
            if (sorted[j].key == above) {
                volume->neighbours[i][2 * axis + 1] = j;
                volume->neighbours[j][2 * axis] = i;
            }
        }
    free(sorted);
}

float *pc_volume_fill(struct pc_volume *volume, const struct pc_mesh *surface, float voxel,
                      pc_field_function *function, const void *context)
{
    pc_box box = pc_box_of(surface->positions, surface->vertex_count);
    volume->voxel = voxel;
    volume->origin = pc_add_scaled(box.low, (pc_vec3){1, 1, 1}, -MARGIN * voxel);
    pc_key_table_clear(&volume->numbers);
    for (int v = 0, cell[3]; v < surface->vertex_count; v++) {
        lattice_point(volume, surface->positions[v], cell);
        add_voxel(volume, cell);
    }

    float *field = NULL;
    int done = 0;
    while (done < volume->count) {
        int first = done;
        done = volume->count;
        function(context, volume->centres + first, done - first, PC_RESERVE(field, done) + first);
        for (int i = first; i < done; i++) {
            if (!is_within(box, volume->centres[i], voxel))
                field[i] = pc_minf(field[i], -0.5F);
            if (field[i] > 0 || first == 0)
                add_neighbours(volume, i);
        }
    }

    /* The band may reach into what the surface has left out, such as a ghost. That stays out. */
    for (int layer = 1, first = 0; layer < PC_VOLUME_BAND; layer++) {
        int end = volume->count;
        for (int i = first; i < end; i++)
            if (i >= done || field[i] <= 0)
                add_neighbours(volume, i);
        first = end;
    }
    function(context, volume->centres + done, volume->count - done,
             PC_RESERVE(field, volume->count) + done);
    for (int i = done; i < volume->count; i++)
        field[i] = pc_minf(field[i], -0.5F);
    sort_and_link(volume, field);
    return field;
}

void pc_volume_free(struct pc_volume *volume)
{
    pc_key_table_free(&volume->numbers);
    PC_FREE(volume->centres, volume->neighbours);
}

static inline float blurred(const float *field, int i, const int neighbours[6])
{
    float sum = 2 * field[i];
    for (int side = 0; side < 6; side++)
        sum += field[neighbours[side]];
    return sum / 8;
}

static inline float dilated(const float *field, int i, const int neighbours[6])
{
    float most = field[i];
    for (int side = 0; side < 6; side++)
        most = pc_maxf(most, field[neighbours[side]]);
    return most;
}

static void filter(const struct pc_volume *volume, float *field, int passes, bool blurs)
{
    float *spare = NULL, *buffers[2] = {field, PC_RESERVE(spare, volume->count)};
#pragma omp parallel
    for (int pass = 0; pass < passes; pass++) {
        const float *restrict from = buffers[pass % 2];
        float *restrict to = buffers[!(pass % 2)];
#pragma omp for
        for (int i = 0; i < volume->count; i++)
            to[i] = blurs ? blurred(from, i, volume->neighbours[i])
                          : dilated(from, i, volume->neighbours[i]);
    }
    if (passes % 2)
        PC_COPY(field, spare, volume->count);
    free(spare);
}

void pc_volume_blur(const struct pc_volume *volume, float *field, int passes)
{
    filter(volume, field, passes, true);
}

void pc_volume_dilate(const struct pc_volume *volume, float *field, int passes)
{
    filter(volume, field, passes, false);
}

int *pc_volume_components(const struct pc_volume *volume, const float *field, int *parts)
{
    int *queue = PC_NEW(int, volume->count), *sizes = PC_NEW(int, 1), count = 1;
    PC_ZERO(parts, volume->count);
    for (int seed = 0; seed < volume->count; seed++) {
        if (parts[seed] || field[seed] <= 0)
            continue;
        int size = 1;
        queue[0] = seed;
        parts[seed] = count;
        for (int n = 0; n < size; n++)
            for (int side = 0; side < 6; side++) {
                int j = volume->neighbours[queue[n]][side];
                if (!parts[j] && field[j] > 0) {
                    parts[j] = count;
                    queue[size++] = j;
                }
            }
        PC_RESERVE(sizes, count + 1);
        sizes[count++] = size;
    }
    free(queue);
    return sizes;
}

/* True if the vertex is the best so far. */
static bool offer_vertex(const struct pc_mesh *mesh, int vertex, pc_vec3 centre, int *best,
                         float *least)
{
    pc_vec3 offset = pc_sub(centre, mesh->positions[vertex]);
    float cost = pc_dot(offset, offset) *
                 (pc_dot(offset, mesh->normals[vertex]) > 0 ? pc_square(OUTSIDE_FACTOR) : 1);
    if (*best >= 0 && cost >= *least)
        return false;
    *best = vertex;
    *least = cost;
    return true;
}

/* Vector propagation: sweeps each way in turn, until every voxel that can be reached has one. */
void pc_volume_nearest_vertices(const struct pc_volume *volume, const struct pc_mesh *mesh,
                                const bool *is_used, int *vertices)
{
    enum { LEAST_SWEEPS = 4 };
    float *costs = PC_NEW(float, volume->count);
    pc_fill_bytes(vertices, -1, (size_t)volume->count * sizeof *vertices);
    for (int v = 0; v < mesh->vertex_count; v++) {
        int i = !is_used || is_used[v] ? pc_volume_find(volume, mesh->positions[v]) : -1;
        if (i >= 0)
            offer_vertex(mesh, v, volume->centres[i], &vertices[i], &costs[i]);
    }
    bool has_grown = true;
    for (int sweep = 0; sweep < LEAST_SWEEPS || has_grown; sweep++) {
        has_grown = false;
        for (int n = 0; n < volume->count; n++) {
            int i = sweep % 2 ? volume->count - 1 - n : n;
            for (int side = sweep % 2; side < 6; side += 2) {
                int j = volume->neighbours[i][side];
                if (vertices[j] < 0 || vertices[j] == vertices[i])
                    continue;
                has_grown |= vertices[i] < 0;
                offer_vertex(mesh, vertices[j], volume->centres[i], &vertices[i], &costs[i]);
            }
        }
    }
    free(costs);
}

/* The samples of the cell above a voxel. False unless the surface crosses it. */
static bool sample_cell(const struct pc_volume *volume, const float *field, int voxel,
                        float values[8])
{
    int corners[8] = {voxel}, inside = 0;
    for (int axis = 0; axis < 3; axis++)
        for (int c = 0; c < 1 << axis; c++) {
            int above = corners[c] < 0 ? -1 : volume->neighbours[corners[c]][2 * axis + 1];
            corners[c | 1 << axis] = above == corners[c] ? -1 : above;
        }
    for (int c = 0; c < 8; c++) {
        values[c] = corners[c] < 0 ? -PC_VOLUME_BAND : field[corners[c]];
        inside += values[c] > 0;
    }
    return inside > 0 && inside < 8;
}

void pc_volume_surface(const struct pc_volume *volume, const float *field, struct pc_mesh *mesh)
{
    struct pc_isosurface *surface = pc_isosurface_new();
    pc_isosurface_begin(surface, mesh, volume->origin, volume->voxel);
    for (int i = 0, cell[3]; i < volume->count; i++) {
        float values[8];
        if (!sample_cell(volume, field, i, values))
            continue;
        lattice_point(volume, volume->centres[i], cell);
        pc_isosurface_add(surface, cell, (const int[]){2, 2, 2}, values);
    }
    pc_isosurface_free(surface);
    pc_float4 *scratch = PC_NEW(pc_float4, mesh->vertex_count);
    pc_taubin_smooth(mesh, TAUBIN_LAMBDA, TAUBIN_MU, scratch);
    free(scratch);
    pc_mesh_update_normals(mesh);
}
