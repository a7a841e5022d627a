#include <ctype.h>
#include <limits.h>

#include "base/limits.h"
#include "base/memory.h"
#include "io/mesh/ply.h"
#include "io/mesh/ply_header.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "the binary formats assume this order");

enum { MAX_CORNERS = 256, BATCH = 2048 };

static const size_t TYPE_BYTES[] = {1, 1, 2, 2, 4, 4, 4, 8};

struct parser {
    struct pc_reader *reader;
    struct pc_ply_header header;
    struct pc_mesh *mesh;
    pc_vec2 *vertex_uvs;
    struct pc_error *err;
};

/* One vertex or face, as the file has it. */
struct item {
    double values[PC_PLY_UNUSED + 1]; /* by role */
    double corners[MAX_CORNERS], uvs[2 * MAX_CORNERS];
    int corner_count, uv_count;
};

static double decode(const uint8_t *bytes, enum pc_ply_type type, bool swap)
{
    union {
        uint8_t bytes[8];
        int8_t i8;
        int16_t i16;
        uint16_t u16;
        int32_t i32;
        uint32_t u32;
        float f32;
        double f64;
    } raw = {{0}};
    for (size_t i = 0, size = TYPE_BYTES[type]; i < size; i++)
        raw.bytes[i] = bytes[swap ? size - 1 - i : i];
    // clang-format off
    switch (type) {
    case PC_PLY_INT8: return raw.i8;
    case PC_PLY_UINT8: return raw.bytes[0];
    case PC_PLY_INT16: return raw.i16;
    case PC_PLY_UINT16: return raw.u16;
    case PC_PLY_INT32: return raw.i32;
    case PC_PLY_UINT32: return raw.u32;
    case PC_PLY_FLOAT32: return raw.f32;
    default: return raw.f64;
    }
    // clang-format on
}

static bool read_number(struct parser *parser, enum pc_ply_type type, double *value)
{
    struct pc_reader *reader = parser->reader;
    if (parser->header.format != PC_PLY_ASCII) {
        const uint8_t *bytes = pc_reader_take(reader, TYPE_BYTES[type]);
        if (bytes)
            *value = decode(bytes, type, parser->header.format == PC_PLY_BIG_ENDIAN);
        return bytes != NULL;
    }
    char word[128], *end;
    size_t length = 0;
    pc_reader_at_end(reader);
    for (const uint8_t *next;
         length + 1 < sizeof word && (next = pc_reader_take(reader, 1)) && !isspace(*next);)
        word[length++] = (char)*next;
    word[length] = '\0';
    *value = strtod(word, &end);
    return length > 0 && ((end == word + length && length + 1 < sizeof word) ||
                          pc_fail(parser->err, "'%.40s' is not a number", word));
}

static bool read_list(struct parser *parser, const struct pc_ply_property *property,
                      struct item *item)
{
    double length, unused;
    if (!read_number(parser, property->length_type, &length))
        return false;
    int most = property->role == PC_PLY_CORNERS      ? MAX_CORNERS
               : property->role == PC_PLY_CORNER_UVS ? 2 * MAX_CORNERS
                                                     : INT_MAX;
    if (!(length >= 0 && length <= most) || length != floor(length))
        return pc_fail(parser->err, "a list claims %g entries; the limit is %d", length, most);
    for (int i = 0; i < (int)length; i++) {
        double *to = property->role == PC_PLY_CORNERS      ? &item->corners[i]
                     : property->role == PC_PLY_CORNER_UVS ? &item->uvs[i]
                                                           : &unused;
        if (!read_number(parser, property->type, to))
            return false;
    }
    if (property->role == PC_PLY_CORNERS)
        item->corner_count = (int)length;
    if (property->role == PC_PLY_CORNER_UVS)
        item->uv_count = (int)length;
    return true;
}

static bool read_item(struct parser *parser, const struct pc_ply_element *element,
                      struct item *item)
{
    for (int p = 0; p < element->property_count; p++) {
        const struct pc_ply_property *property = &element->properties[p];
        double *value = &item->values[property->role];
        if (property->is_list ? !read_list(parser, property, item)
                              : !read_number(parser, property->type, value))
            return false;
        if (property->role >= PC_PLY_RED && property->role <= PC_PLY_BLUE)
            *value *= property->type >= PC_PLY_FLOAT32  ? 255
                      : property->type == PC_PLY_UINT16 ? 1.0 / 257
                                                        : 1;
    }
    return true;
}

static pc_vec3 vector_at(const double *values)
{
    return (pc_vec3){(float)values[0], (float)values[1], (float)values[2]};
}

static void add_vertex(struct parser *parser, const struct item *item)
{
    struct pc_mesh *mesh = parser->mesh;
    int v = mesh->vertex_count;
    pc_mesh_resize(mesh, v + 1, mesh->triangle_count);
    mesh->positions[v] = vector_at(&item->values[PC_PLY_X]);
    if (mesh->has_normals)
        mesh->normals[v] = vector_at(&item->values[PC_PLY_NX]);
    if (mesh->has_colours)
        mesh->colours[v] = pc_colour_of(vector_at(&item->values[PC_PLY_RED]));
    if (parser->header.has[PC_PLY_U]) {
        PC_RESERVE(parser->vertex_uvs, v + 1);
        parser->vertex_uvs[v] =
            (pc_vec2){(float)item->values[PC_PLY_U], (float)item->values[PC_PLY_V]};
    }
}

/* A polygon becomes a fan. */
static bool add_face(struct parser *parser, const struct item *item)
{
    struct pc_mesh *mesh = parser->mesh;
    for (int last = 2; last < item->corner_count; last++) {
        int t = mesh->triangle_count;
        if (t == PC_MAX_TRIANGLES)
            return pc_fail(parser->err, "more than %d triangles", PC_MAX_TRIANGLES);
        bool is_first_polygon = last > 2 && !mesh->has_polygons;
        mesh->has_polygons |= is_first_polygon;
        pc_mesh_resize(mesh, mesh->vertex_count, t + 1);
        if (is_first_polygon)
            PC_ZERO(mesh->continues, t);
        if (mesh->has_polygons)
            mesh->continues[t] = last > 2;
        for (int c = 0; c < 3; c++) {
            int from = c ? last - 2 + c : 0;
            double index = item->corners[from];
            if (!(fabs(index) <= INT_MAX) || index != floor(index))
                return pc_fail(parser->err, "triangle %d names vertex %.10g", t, index);
            mesh->triangles[t].corner[c] = (int)index;
            if (mesh->has_uvs)
                mesh->uvs[3 * t + c] =
                    2 * from + 1 < item->uv_count
                        ? (pc_vec2){(float)item->uvs[2 * from], (float)item->uvs[2 * from + 1]}
                        : (pc_vec2){0, 0};
        }
    }
    return true;
}

/* True if the properties from *at on start with the three of `role`, as we write them. */
static bool has_triple(const struct pc_ply_element *element, int *at, enum pc_ply_role role,
                       enum pc_ply_type type)
{
    for (int i = 0; i < 3; i++) {
        const struct pc_ply_property *property = &element->properties[*at + i];
        if (*at + i >= element->property_count || (int)property->role != (int)role + i ||
            property->type != type)
            return false;
    }
    *at += 3;
    return true;
}

/* The layout that we write is copied in bulk. Each returns how many items it took. */
static int copy_vertices(struct parser *parser, const struct pc_ply_element *element, int count)
{
    struct pc_mesh *mesh = parser->mesh;
    int at = 0;
    if (!has_triple(element, &at, PC_PLY_X, PC_PLY_FLOAT32) ||
        (mesh->has_normals && !has_triple(element, &at, PC_PLY_NX, PC_PLY_FLOAT32)) ||
        (mesh->has_colours && !has_triple(element, &at, PC_PLY_RED, PC_PLY_UINT8)) ||
        at != element->property_count)
        return 0;
    size_t colour_offset = mesh->has_normals ? 24 : 12;
    size_t size = colour_offset + (mesh->has_colours ? 3 : 0);
    const uint8_t *bytes = pc_reader_take(parser->reader, size * (size_t)count);
    if (!bytes)
        return 0;
    int first = mesh->vertex_count;
    pc_mesh_resize(mesh, first + count, mesh->triangle_count);
    for (int v = first; v < first + count; v++, bytes += size) {
        memcpy(&mesh->positions[v], bytes, 12);
        if (mesh->has_normals)
            memcpy(&mesh->normals[v], bytes + 12, 12);
        if (mesh->has_colours)
            memcpy(&mesh->colours[v], bytes + colour_offset, 3);
    }
    return count;
}

static int copy_triangles(struct parser *parser, const struct pc_ply_element *element, int count)
{
    struct pc_mesh *mesh = parser->mesh;
    const struct pc_ply_property *list = element->properties;
    if (element->property_count != 1 + mesh->has_uvs || list[0].role != PC_PLY_CORNERS ||
        list[0].length_type != PC_PLY_UINT8 ||
        (list[0].type != PC_PLY_INT32 && list[0].type != PC_PLY_UINT32) ||
        (mesh->has_uvs && (list[1].length_type != PC_PLY_UINT8 || list[1].type != PC_PLY_FLOAT32)))
        return 0;
    size_t size = mesh->has_uvs ? 38 : 13;
    const uint8_t *bytes = pc_reader_peek(parser->reader, size * (size_t)count);
    if (!bytes)
        return 0;
    int first = mesh->triangle_count, t = first;
    pc_mesh_resize(mesh, mesh->vertex_count, first + count);
    if (mesh->has_polygons)
        PC_ZERO(&mesh->continues[first], count);
    for (; t < first + count && bytes[0] == 3 && (!mesh->has_uvs || bytes[13] == 6); t++) {
        memcpy(&mesh->triangles[t], bytes + 1, 12);
        if (mesh->has_uvs)
            memcpy(&mesh->uvs[3 * t], bytes + 14, 24);
        bytes += size;
    }
    mesh->triangle_count = t;
    pc_reader_take(parser->reader, size * (size_t)(t - first));
    return t - first;
}

static bool read_element(struct parser *parser, const struct pc_ply_element *element)
{
    bool vertices = element->kind == PC_PLY_VERTICES, faces = element->kind == PC_PLY_FACES;
    int done = 0;
    for (int taken = BATCH;
         parser->header.format == PC_PLY_LITTLE_ENDIAN && taken == BATCH && (vertices || faces);
         done += taken)
        taken = (vertices ? copy_vertices : copy_triangles)(parser, element,
                                                            pc_min(element->count - done, BATCH));
    for (struct item item = {0}; done < element->count && element->property_count; done++) {
        if (!read_item(parser, element, &item) || (faces && !add_face(parser, &item)))
            return pc_reader_cut_short(parser->reader, vertices ? "the vertices" : "the faces",
                                       parser->err);
        if (vertices)
            add_vertex(parser, &item);
    }
    return true;
}

static void spread_vertex_uvs(struct pc_mesh *mesh, const pc_vec2 *vertex_uvs)
{
    mesh->has_uvs = true;
    pc_mesh_resize(mesh, mesh->vertex_count, mesh->triangle_count);
    for (int i = 0; i < 3 * mesh->triangle_count; i++)
        mesh->uvs[i] = vertex_uvs[mesh->triangles[i / 3].corner[i % 3]];
}

/* Scanners scale normals by confidence. One that is of unit length already keeps its bits, so that
 * a mesh passes through a tool unchanged. */
static void make_normals_unit(struct pc_mesh *mesh)
{
    const float rounding = 1e-4F;
    for (int v = 0; v < mesh->vertex_count; v++)
        if (fabsf(pc_dot(mesh->normals[v], mesh->normals[v]) - 1) > rounding)
            mesh->normals[v] = pc_unit(mesh->normals[v]);
}

bool pc_read_ply(struct pc_reader *reader, struct pc_mesh *mesh, struct pc_error *err)
{
    struct parser parser = {.reader = reader, .mesh = mesh, .err = err};
    if (!pc_read_ply_header(reader, &parser.header, &mesh->frame, err))
        return false;
    const bool *has = parser.header.has;
    mesh->has_normals = has[PC_PLY_NX] && has[PC_PLY_NY] && has[PC_PLY_NZ];
    mesh->has_colours = has[PC_PLY_RED] && has[PC_PLY_GREEN] && has[PC_PLY_BLUE];
    mesh->has_uvs = has[PC_PLY_CORNER_UVS];
    mesh->has_polygons = false;
    pc_mesh_resize(mesh, 0, 0);

    bool read = true;
    for (int e = 0; read && e < parser.header.element_count; e++)
        read = read_element(&parser, &parser.header.elements[e]);
    read = read && pc_mesh_check(mesh, err);
    if (read && mesh->has_normals)
        make_normals_unit(mesh);
    if (read && parser.vertex_uvs && !mesh->has_uvs)
        spread_vertex_uvs(mesh, parser.vertex_uvs);
    free(parser.vertex_uvs);
    return read;
}
