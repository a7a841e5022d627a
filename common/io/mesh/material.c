#include "io/mesh/material.h"

#include <strings.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/text.h"
#include "io/file/folder.h"
#include "io/file/reader.h"

/* What follows the key, on the lines before `end`. NULL if there is none, or two that differ. */
static char *value_of(const char *path, const char *key, const char *end)
{
    struct pc_reader *reader = pc_reader_open(path, &(struct pc_error){0});
    char *value = NULL;
    bool is_single = true;
    for (char *line;
         reader && (line = pc_reader_line(reader)) && strncmp(line, end, strlen(end)) != 0;) {
        line += strspn(line, " \t\xef\xbb\xbf");
        if (strncasecmp(line, key, strlen(key)) != 0)
            continue;
        line += strlen(key) + strspn(line + strlen(key), " \t");
        is_single &= !value || strcmp(value, line) == 0;
        value = value ? value : pc_format("%s", line);
    }
    pc_reader_close(reader);
    if (is_single)
        return value;
    free(value);
    return NULL;
}

/* A name may follow options, or be a path on the machine that wrote it: so try each of its ends.
 * Frees the name. */
static char *find_beside(const char *path, char *name)
{
    char *found = NULL;
    for (char *at = name; at && (at = strchr(at, '\\'));)
        *at = '/';
    for (const char *end = name; end && !found;
         end = strpbrk(end, " /"), end = end ? end + 1 : NULL) {
        found = pc_path_beside(path, end);
        if (access(found, R_OK) != 0 || pc_is_folder(found)) {
            free(found);
            found = NULL;
        }
    }
    free(name);
    return found;
}

char *pc_find_texture(const char *mesh_path)
{
    if (!pc_ends_with(mesh_path, ".obj"))
        return find_beside(mesh_path, value_of(mesh_path, "comment TextureFile", "end_header"));
    char *library = find_beside(mesh_path, value_of(mesh_path, "mtllib", "f "));
    char *texture = library ? find_beside(library, value_of(library, "map_Kd", "\n")) : NULL;
    free(library);
    return texture;
}
