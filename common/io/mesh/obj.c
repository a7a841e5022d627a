#include "io/mesh/obj.h"

#include "base/memory.h"
#include "base/text.h"
#include "io/text/text_file.h"

enum { MAX_WORDS = 257 };

struct parser {
    struct pc_mesh *mesh;
    pc_vec2 *uvs;
    int uv_count;
    bool every_vertex_coloured, any_uv_used;
};

static bool parse_numbers(char **words, int count, int least, float *numbers, struct pc_error *err)
{
    if (count < least)
        return pc_fail(err, "wanted %d numbers, found %d", least, count);
    for (int i = 0; i < count; i++) {
        double number;
        if (!pc_parse_double(words[i], &number) || !isfinite(numbers[i] = (float)number))
            return pc_fail(err, "'%s' is not a finite number", words[i]);
    }
    return true;
}

static bool add_vertex(struct parser *parser, char **words, int count, struct pc_error *err)
{
    struct pc_mesh *mesh = parser->mesh;
    float n[6] = {0};
    int v = mesh->vertex_count;
    if (v == PC_MAX_VERTICES)
        return pc_fail(err, "more than %d vertices", PC_MAX_VERTICES);
    if (!parse_numbers(words, pc_min(count, 6), 3, n, err))
        return false;
    pc_mesh_resize(mesh, v + 1, mesh->triangle_count);
    mesh->positions[v] = (pc_vec3){n[0], n[1], n[2]};
    bool are_bytes = pc_maxf(n[3], pc_maxf(n[4], n[5])) >= 2;
    mesh->colours[v] = pc_colour_of(pc_scale((pc_vec3){n[3], n[4], n[5]}, are_bytes ? 1 : 255));
    parser->every_vertex_coloured &= count >= 6;
    return true;
}

static bool add_uv(struct parser *parser, char **words, int count, struct pc_error *err)
{
    float n[2] = {0};
    if (!parse_numbers(words, pc_min(count, 2), 1, n, err))
        return false;
    PC_RESERVE(parser->uvs, parser->uv_count + 1);
    parser->uvs[parser->uv_count++] = (pc_vec2){n[0], n[1]};
    return true;
}

/* Indices count from 1, or back from the latest if negative. */
static bool parse_index(const char *word, int count, const char *what, int *index,
                        struct pc_error *err)
{
    if (!pc_parse_int(word, index) || *index == 0 || *index > count || *index < -count)
        return pc_fail(err, "a face names %s %s, but there are only %d", what, word, count);
    *index += *index < 0 ? count : -1;
    return true;
}

/* A polygon becomes a fan. Each corner is "vertex", "vertex/uv" or "vertex/uv/normal". */
static bool add_face(struct parser *parser, char **words, int count, struct pc_error *err)
{
    struct pc_mesh *mesh = parser->mesh;
    if (count < 3 || count >= MAX_WORDS || mesh->triangle_count > PC_MAX_TRIANGLES - count)
        return pc_fail(err, "a face of %d corners is outside the limits", count);
    int vertices[MAX_WORDS];
    pc_vec2 uvs[MAX_WORDS];
    for (int i = 0; i < count; i++) {
        const char *vertex = strsep(&words[i], "/"), *uv = strsep(&words[i], "/");
        int uv_index = -1;
        if (!parse_index(vertex, mesh->vertex_count, "vertex", &vertices[i], err) ||
            (uv && *uv && !parse_index(uv, parser->uv_count, "UV", &uv_index, err)))
            return false;
        uvs[i] = uv_index >= 0 && parser->uvs ? parser->uvs[uv_index] : (pc_vec2){0, 0};
        parser->any_uv_used |= uv_index >= 0;
    }
    for (int last = 2; last < count; last++) {
        int t = mesh->triangle_count;
        pc_mesh_resize(mesh, mesh->vertex_count, t + 1);
        mesh->continues[t] = last > 2;
        for (int c = 0; c < 3; c++) {
            mesh->triangles[t].corner[c] = vertices[c ? last - 2 + c : 0];
            mesh->uvs[3 * t + c] = uvs[c ? last - 2 + c : 0];
        }
    }
    return true;
}

static bool parse_line(struct parser *parser, char *line, struct pc_error *err)
{
    char *words[MAX_WORDS];
    line[strcspn(line, "#")] = '\0';
    int count = pc_split_words(line, words, MAX_WORDS) - 1;
    if (count >= 0 && strcmp(words[0], "v") == 0)
        return add_vertex(parser, words + 1, count, err);
    if (count >= 0 && strcmp(words[0], "vt") == 0)
        return add_uv(parser, words + 1, count, err);
    return count < 0 || strcmp(words[0], "f") != 0 || add_face(parser, words + 1, count, err);
}

/* A backslash at the end of a line carries it on, unless the line ends in a folder's name. */
static void join_lines(char *text)
{
    for (char *at = text; (at = strchr(at, '\\')); at++) {
        size_t length = at[1] == '\r' ? 2 + (at[2] == '\n') : at[1] == '\n' ? 2 : 0;
        if (at > text && strchr(" \t0123456789", at[-1]))
            memset(at, ' ', length);
    }
}

bool pc_read_obj(const char *path, struct pc_mesh *mesh, struct pc_error *err)
{
    struct parser parser = {.mesh = mesh, .every_vertex_coloured = true};
    mesh->has_normals = false;
    mesh->has_colours = mesh->has_uvs = mesh->has_polygons = true;
    pc_mesh_resize(mesh, 0, 0);

    struct pc_text_file file;
    bool read = pc_text_open(&file, path, err);
    if (read)
        join_lines(file.text);
    for (char *line; read && (line = pc_text_line(&file));)
        read = parse_line(&parser, line, err) || pc_text_fail_here(&file, err);
    pc_text_close(&file);
    free(parser.uvs);
    mesh->has_colours = parser.every_vertex_coloured;
    mesh->has_uvs = parser.any_uv_used;
    return read &&
           (mesh->vertex_count > 0 || pc_fail(err, "%s: there are no vertices in it", path));
}
