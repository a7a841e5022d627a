#include "io/camera/landmarks_file.h"

#include <string.h>

#include "base/text.h"
#include "io/text/table.h"

enum { NAME, VERTEX, COLUMNS };

static bool check_vertex(const char *text, int vertex_count, int *vertex, struct pc_error *err)
{
    return (pc_parse_index(text, vertex) && *vertex < vertex_count) ||
           pc_fail(err, "'%s' is no vertex of the template, whose numbers are 0 to %d", text,
                   vertex_count - 1);
}

static bool parse_row(char *const *words, const struct pc_clicks *clicks, int vertex_count,
                      int *vertices, struct pc_error *err)
{
    int vertex = -1;
    if (!check_vertex(words[VERTEX], vertex_count, &vertex, err))
        return false;
    for (int i = 0; i < clicks->count; i++) {
        if (strcmp(clicks->items[i].name, words[NAME]) != 0)
            continue;
        if (vertices[i] >= 0)
            return pc_fail(err, "%s is given twice", words[NAME]);
        vertices[i] = vertex;
    }
    return true;
}

bool pc_read_landmarks(const char *path, const char *clicks_path, const struct pc_clicks *clicks,
                       int vertex_count, int *vertices, struct pc_error *err)
{
    static const struct pc_column columns[COLUMNS] = {
        {"name", PC_COLUMN_ANY_NAME}, {"vertex", PC_COLUMN_NUMBER | PC_COLUMN_ANY_NAME}};
    for (int i = 0; i < clicks->count; i++)
        vertices[i] = -1;
    if (path) {
        struct pc_table table;
        pc_table_open(&table, path, columns, COLUMNS, 0, err);
        for (char *words[COLUMNS]; pc_table_row(&table, words, err);)
            if (!parse_row(words, clicks, vertex_count, vertices, err))
                pc_text_fail_here(&table.file, err);
        pc_text_close(&table.file);
    }
    for (int i = 0; i < clicks->count && !pc_failed(err); i++) {
        const char *name = clicks->items[i].name;
        if (vertices[i] >= 0)
            continue;
        if (!pc_parse_int(name, &vertices[i]))
            pc_fail(err, "%s: '%s' is neither a vertex's number nor a name in %s", clicks_path,
                    name, path ? path : "a landmarks.txt");
        else if (!check_vertex(name, vertex_count, &vertices[i], err))
            pc_fail_at(err, "%s", clicks_path);
    }
    return !pc_failed(err);
}
