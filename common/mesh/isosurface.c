/* Corner c of a cell has its x, y and z in bits 0, 1 and 2. An edge is 8 axis + its lower corner.
 *
 * The table of cases is derived, not typed in. On each face of the cell, a segment cuts off each
 * run of inside corners. That depends on the face alone, so neighbours agree. The segments join
 * into loops, and each loop becomes a fan none of whose diagonals lies in a face, where the
 * neighbour might put one too. */
#include "mesh/isosurface.h"

#include "base/memory.h"
#include "math/key_table.h"

enum { EDGE_CODES = 24, SPARE_ROOM = 1024 };

/* Keeps vertices off the lattice points, where triangles would have no area. */
static const float END_MARGIN = 0.02F;

struct cell_case {
    uint8_t edge_count, corner_count;
    uint8_t edges[12];
    uint8_t corners[15]; /* of the triangles, as places in `edges` */
};

struct pc_isosurface {
    struct cell_case cases[256];
    struct pc_mesh *mesh;
    pc_vec3 origin;
    float spacing;
    struct pc_key_table vertices; /* by lattice edge */
    ptrdiff_t room;               /* in the mesh, for vertices and for triangles */
};

static int edge_between(int a, int b)
{
    return 8 * ((a ^ b) >> 1) + (a & b);
}

static bool share_a_face(int a, int b)
{
    int along = 1 << (a / 8) | 1 << (b / 8);
    return (~(a ^ b) & ~along & 7) != 0;
}

static void link_segments(int inside, int next[EDGE_CODES])
{
    for (int face = 0; face < 6; face++) {
        int axis = face / 2, side = face % 2, base = side << axis;
        int u = 1 << (axis + 2 - side) % 3, v = 1 << (axis + 1 + side) % 3;
        const int ring[4] = {base, base | u, base | u | v,
                             base | v}; /* anticlockwise from outside */
        for (int i = 0; i < 4; i++) {
            if (inside >> ring[i] & 1 || !(inside >> ring[(i + 1) % 4] & 1))
                continue;
            int last = i + 1;
            while (inside >> ring[(last + 1) % 4] & 1)
                last++;
            next[edge_between(ring[i], ring[(i + 1) % 4])] =
                edge_between(ring[last % 4], ring[(last + 1) % 4]);
        }
    }
}

static bool is_good_apex(const uint8_t *loop, int count, int apex)
{
    for (int step = 2; step < count - 1; step++)
        if (share_a_face(loop[apex], loop[(apex + step) % count]))
            return false;
    return true;
}

static struct cell_case derive_case(int inside)
{
    struct cell_case result = {0};
    int next[EDGE_CODES];
    pc_fill_bytes(next, -1, sizeof next);
    link_segments(inside, next);
    for (int start = 0; start < EDGE_CODES; start++) {
        int first = result.edge_count, apex = 0;
        for (int edge = start; next[edge] >= 0;) {
            result.edges[result.edge_count++] = (uint8_t)edge;
            int following = next[edge];
            next[edge] = -1;
            edge = following;
        }
        int count = result.edge_count - first;
        while (apex + 1 < count && !is_good_apex(&result.edges[first], count, apex))
            apex++;
        for (int step = 1; step < count - 1; step++)
            for (int c = 0; c < 3; c++)
                result.corners[result.corner_count++] =
                    (uint8_t)(first + (apex + (c ? step + c - 1 : 0)) % count);
    }
    return result;
}

struct pc_isosurface *pc_isosurface_new(void)
{
    struct pc_isosurface *surface = PC_NEW(struct pc_isosurface, 1);
    for (int inside = 0; inside < 256; inside++)
        surface->cases[inside] = derive_case(inside);
    return surface;
}

void pc_isosurface_free(struct pc_isosurface *surface)
{
    if (surface)
        pc_key_table_free(&surface->vertices);
    free(surface);
}

void pc_isosurface_begin(struct pc_isosurface *surface, struct pc_mesh *mesh, pc_vec3 origin,
                         float spacing)
{
    mesh->has_normals = mesh->has_colours = mesh->has_uvs = mesh->has_polygons = false;
    pc_mesh_resize(mesh, 0, 0);
    surface->mesh = mesh;
    surface->room = 0;
    surface->origin = origin;
    surface->spacing = spacing;
    pc_key_table_clear(&surface->vertices);
}

static int vertex_on_edge(struct pc_isosurface *surface, const int cell[3], int edge,
                          const float values[8])
{
    int axis = edge / 8, corner = edge % 8;
    int x = cell[0] + (corner & 1), y = cell[1] + (corner >> 1 & 1), z = cell[2] + (corner >> 2);
    uint64_t key = (((uint64_t)z << 20 | (uint64_t)y) << 20 | (uint64_t)x) << 2 | (uint64_t)axis;
    int vertex = pc_key_number(&surface->vertices, key);
    if (vertex < surface->mesh->vertex_count)
        return vertex;

    float along = pc_clampf(values[corner] / (values[corner] - values[corner | 1 << axis]),
                            END_MARGIN, 1 - END_MARGIN);
    static const pc_vec3 axes[] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    pc_vec3 point = pc_add_scaled((pc_vec3){(float)x, (float)y, (float)z}, axes[axis], along);
    surface->mesh->vertex_count++;
    surface->mesh->positions[vertex] = pc_add_scaled(surface->origin, point, surface->spacing);
    return vertex;
}

static void add_cell(struct pc_isosurface *surface, const int cell[3], int inside,
                     const float values[8])
{
    const struct cell_case *shape = &surface->cases[inside];
    struct pc_mesh *mesh = surface->mesh;
    int vertices[12];
    float sum = 0;
    for (int c = 0; c < 8; c++)
        sum += values[c];
    if (isnan(sum))
        return;
    for (int e = 0; e < shape->edge_count; e++)
        vertices[e] = vertex_on_edge(surface, cell, shape->edges[e], values);
    for (const uint8_t *c = shape->corners; c < shape->corners + shape->corner_count; c += 3)
        mesh->triangles[mesh->triangle_count++] =
            (pc_triangle){{vertices[c[0]], vertices[c[1]], vertices[c[2]]}};
}

void pc_isosurface_add(struct pc_isosurface *surface, const int first[3], const int size[3],
                       const float *values)
{
    struct pc_mesh *mesh = surface->mesh;
    ptrdiff_t row = size[0], slice = row * size[1];
    for (int k = 0; k + 1 < size[2]; k++) {
        ptrdiff_t most = pc_max(mesh->vertex_count, mesh->triangle_count) + 5 * slice;
        if (surface->room < most) {
            surface->room = most + SPARE_ROOM;
            PC_RESERVE(mesh->positions, surface->room);
            PC_RESERVE(mesh->triangles, surface->room);
        }
        for (int j = 0; j + 1 < size[1]; j++) {
            const float *at = values + k * slice + j * row;
            /* A cell's upper corners along x are the next one's lower corners. */
            for (int i = 0, inside = 0; i < size[0]; i++, at++) {
                inside = (inside >> 1 & 0x55) | (at[0] > 0) << 1 | (at[row] > 0) << 3 |
                         (at[slice] > 0) << 5 | (at[slice + row] > 0) << 7;
                if (i == 0 || inside == 0 || inside == 255)
                    continue;
                const float corners[8] = {
                    at[-1],        at[0],     at[row - 1],         at[row],
                    at[slice - 1], at[slice], at[slice + row - 1], at[slice + row]};
                add_cell(surface, (int[]){first[0] + i - 1, first[1] + j, first[2] + k}, inside,
                         corners);
            }
        }
    }
}
