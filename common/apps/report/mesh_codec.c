/* Delta coding: vertices are put in breadth-first order and quantised, and each is stored as its
 * difference from a neighbour. The grid is so chosen that a difference mostly fits a byte. Every
 * frame is coded alone, so any may be left out. */
#include "apps/report/mesh_codec.h"

#include <meshoptimizer.h>

#include "base/memory.h"
#include "io/video/web_page.h"
#include "math/csr.h"
#include "mesh/topology.h"
#include "mesh/uv_split.h"

static const float STEPS_AN_EDGE = 50;

/* A zigzag varint: seven bits to a byte, low ones first, with the sign in the lowest. At most five
 * bytes. */
static uint8_t *put_varint(uint8_t *at, int32_t number)
{
    uint32_t bits = (uint32_t)number << 1 ^ (number < 0 ? UINT32_MAX : 0);
    for (; bits > 127; bits >>= 7)
        *at++ = (uint8_t)(bits | 128);
    *at++ = (uint8_t)bits;
    return at;
}

/* Each as its difference from the one `stride` before. */
static json_t *numbers_json(const int *numbers, int count, int stride)
{
    uint8_t *bytes = PC_NEW(uint8_t, 5 * (size_t)count), *at = bytes;
    for (int i = 0; i < count; i++)
        at = put_varint(at, numbers[i] - (i < stride ? 0 : numbers[i - stride]));
    json_t *string = pc_bytes_json("", bytes, (size_t)(at - bytes));
    free(bytes);
    return string;
}

/* Gives the number of triangles left. Many UV seams can stop edge collapses short of the target;
 * vertex clustering then does the rest. */
static int simplify(const struct pc_mesh *mesh, struct pc_uv_split *corners, int most_triangles)
{
    pc_vec3 *places = PC_NEW(pc_vec3, corners->count);
    for (int i = 0; i < corners->count; i++)
        places[i] = mesh->positions[corners->sources[i]];
    unsigned *indices = (unsigned *)corners->triangles;
    size_t count = 3 * (size_t)mesh->triangle_count, most = 3 * (size_t)most_triangles;
    count = meshopt_simplify(indices, indices, count, &places->x, (size_t)corners->count,
                             sizeof *places, most, 1, 0, NULL);
    if (count > most)
        count = meshopt_simplifySloppy(indices, indices, count, &places->x, (size_t)corners->count,
                                       sizeof *places, most, 1, NULL);
    free(places);
    return (int)(count / 3);
}

/* Orders the vertices that the triangles use, and gives each one's place, or -1. */
static int *order_breadth_first(struct pc_mesh_codec *codec, const struct pc_mesh *welded)
{
    struct pc_csr corners = {0};
    pc_mesh_corners(welded, &corners);
    int *places = PC_NEW(int, welded->vertex_count);
    pc_fill_bytes(places, -1, (size_t)welded->vertex_count * sizeof *places);
    for (int seed = 0, next = 0; seed < welded->vertex_count; seed++) {
        if (places[seed] >= 0 || !pc_csr_row_size(&corners, seed))
            continue;
        codec->parents[codec->count] = -1;
        codec->sources[places[seed] = codec->count++] = seed;
        for (; next < codec->count; next++)
            for (int i = corners.start[codec->sources[next]];
                 i < corners.start[codec->sources[next] + 1]; i++)
                for (int c = 0; c < 3; c++) {
                    int v = welded->triangles[corners.items[i] / 3].corner[c];
                    if (places[v] < 0) {
                        codec->parents[codec->count] = next;
                        codec->sources[places[v] = codec->count++] = v;
                    }
                }
    }
    pc_csr_free(&corners);
    return places;
}

/* The corners that are used, numbered as the triangles come to them. */
static json_t *shape_json(const struct pc_mesh_codec *codec, struct pc_uv_split *corners,
                          int triangle_count, const int *places)
{
    const float uv_steps = 16384;
    int *numbers = PC_NEW(int, corners->count), *indices = (int *)corners->triangles, count = 0;
    int *vertices = PC_NEW(int, corners->count), *uvs = PC_NEW(int, 2 * corners->count);
    for (int i = 0; i < 3 * triangle_count; i++) {
        int corner = indices[i];
        if (!numbers[corner] && corners->uvs) {
            uvs[2 * count] = (int)lrintf(pc_clampf(corners->uvs[corner].x, -1e3F, 1e3F) * uv_steps);
            uvs[2 * count + 1] =
                (int)lrintf(pc_clampf(corners->uvs[corner].y, -1e3F, 1e3F) * uv_steps);
        }
        if (!numbers[corner]) {
            vertices[count] = places[corners->sources[corner]];
            numbers[corner] = ++count;
        }
        indices[i] = numbers[corner] - 1;
    }
    json_t *shape = json_pack("{sf sf so so so so}", "quantum", codec->quantum, "uvSteps", uv_steps,
                              "parents", numbers_json(codec->parents, codec->count, 1), "vertices",
                              numbers_json(vertices, count, 1), "uvs",
                              numbers_json(uvs, corners->uvs ? 2 * count : 0, 2), "indices",
                              numbers_json(indices, 3 * triangle_count, 1));
    PC_FREE(numbers, vertices, uvs);
    return shape;
}

struct pc_mesh_codec pc_mesh_codec_new(const struct pc_mesh *first, int most)
{
    struct pc_mesh_codec codec = {.sources = PC_NEW(int, first->vertex_count),
                                  .parents = PC_NEW(int, first->vertex_count),
                                  .is_simplified = first->vertex_count > most ||
                                                   first->triangle_count > 3 * most};
    struct pc_uv_split corners = pc_split_at_seams(first);
    struct pc_mesh welded = {.vertex_count = first->vertex_count, .positions = first->positions};
    welded.triangle_count = codec.is_simplified
                                ? simplify(first, &corners, pc_min(2 * most, first->triangle_count))
                                : first->triangle_count;
    welded.triangles = PC_NEW(pc_triangle, welded.triangle_count);
    for (int i = 0; i < 3 * welded.triangle_count; i++)
        welded.triangles[i / 3].corner[i % 3] =
            corners.sources[corners.triangles[i / 3].corner[i % 3]];
    codec.quantum =
        pc_maxf(welded.triangle_count ? pc_mesh_mean_edge(&welded) / STEPS_AN_EDGE : 0, 1e-7F);
    int *places = order_breadth_first(&codec, &welded);
    codec.shape = shape_json(&codec, &corners, welded.triangle_count, places);
    pc_uv_split_free(&corners);
    PC_FREE(places, welded.triangles);
    return codec;
}

void pc_mesh_codec_free(struct pc_mesh_codec *codec)
{
    json_decref(codec->shape);
    PC_FREE(codec->sources, codec->parents);
}

json_t *pc_mesh_codec_encode(const struct pc_mesh_codec *codec, const pc_vec3 *positions,
                             pc_vec3 origin)
{
    int32_t *cells = PC_NEW(int32_t, 3 * codec->count);
    uint8_t *bytes = PC_NEW(uint8_t, 15 * (size_t)codec->count), *at = bytes;
    for (int i = 0; i < codec->count; i++) {
        pc_vec3 place = pc_scale(pc_sub(positions[codec->sources[i]], origin), 1 / codec->quantum);
        for (int axis = 0; axis < 3; axis++) {
            int32_t cell = cells[3 * i + axis] =
                (int32_t)lrintf(pc_clampf(pc_component(place, axis), -1e8F, 1e8F));
            at = put_varint(
                at, cell - (codec->parents[i] < 0 ? 0 : cells[3 * codec->parents[i] + axis]));
        }
    }
    json_t *string = pc_bytes_json("", bytes, (size_t)(at - bytes));
    PC_FREE(cells, bytes);
    return string;
}
