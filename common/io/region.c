#include "io/region.h"

#include <string.h>

#include "base/text.h"
#include "io/text_file.h"

static bool read_line(char *line, int vertex_count, bool *inside, struct pc_error *err)
{
    char *rest = NULL;
    for (char *word = strtok_r(line, " \t", &rest); word && *word != '#';
         word = strtok_r(NULL, " \t", &rest)) {
        int vertex;
        if (!pc_parse_int(word, &vertex))
            return pc_fail(err, "'%.40s' is not a vertex number", word);
        if (vertex < 0 || vertex >= vertex_count)
            return pc_fail(err, "there is no vertex %d: the mesh has 0 to %d", vertex,
                           vertex_count - 1);
        inside[vertex] = true;
    }
    return true;
}

bool pc_read_region(const char *path, int vertex_count, bool *inside, struct pc_error *err)
{
    struct pc_text_file file;
    char *line = pc_text_open(&file, path, err) ? pc_text_line(&file) : NULL;
    if (!line && !pc_failed(err))
        pc_fail(err, "%s: it names no vertex", file.name);
    while (line && (read_line(line, vertex_count, inside, err) || pc_text_fail_here(&file, err)))
        line = pc_text_line(&file);
    pc_text_close(&file);
    return !pc_failed(err);
}
