#include "io/mesh/region.h"

#include <math.h>

#include "base/text.h"
#include "io/file/writer.h"
#include "io/text/number_list.h"

static bool add_vertex(const char *word, int vertex_count, bool *inside, struct pc_error *err)
{
    double vertex; /* NumPy and spreadsheets write 935 as 9.35e+02 or 935.0 */
    if (!pc_parse_double(word, &vertex) || vertex != floor(vertex))
        return pc_fail(err, "'%.40s' is not a vertex number", word);
    if (vertex < 0 || vertex >= vertex_count)
        return pc_fail(err, "there is no vertex %.0f: the mesh has 0 to %d", vertex,
                       vertex_count - 1);
    return inside[(int)vertex] = true;
}

bool pc_read_region(const char *path, int vertex_count, bool *inside, struct pc_error *err)
{
    struct pc_number_list list;
    pc_number_list_open(&list, path, true, err);
    for (char *word; !pc_failed(err) && (word = pc_next_number(&list));)
        if (!add_vertex(word, vertex_count, inside, err))
            pc_text_fail_here(&list.file, err);
    if (!pc_failed(err) && !list.has_begun)
        pc_fail(err, "%s: it names no vertex", list.file.name);
    pc_text_close(&list.file);
    return !pc_failed(err);
}

bool pc_write_region(const char *path, int vertex_count, const bool *inside, struct pc_error *err)
{
    struct pc_writer *out = pc_writer_open_text(path, err);
    for (int v = 0; out && v < vertex_count; v++)
        if (inside[v])
            pc_print(out, "%d\n", v);
    return pc_writer_finish(out, err);
}
