/* Middlebury's *_par.txt: a count, then for each picture its name, K, R and t. */
#include "base/text.h"
#include "io/camera/formats.h"
#include "io/text/text_file.h"

enum { NUMBERS = 9 + 9 + 3 };

static bool add_camera(char *line, struct pc_import *import, struct pc_error *err)
{
    char *words[1 + NUMBERS];
    double n[NUMBERS];
    int count = pc_split_words(line, words, 1 + NUMBERS);
    if (count != 1 + NUMBERS)
        return pc_fail(err, "wanted a name and %d numbers, found %d words", NUMBERS, count);
    if (!pc_parse_doubles(words + 1, NUMBERS, n, err))
        return false;
    struct pc_exact_camera camera = pc_camera_named(import, words[0]);
    return pc_set_intrinsics(&camera, n, 3, err) &&
           pc_set_pose(&camera, pc_dmat3_at(n + 9, 3), pc_dvec3_at(n + 18), err) &&
           pc_exact_add(&import->cameras, &camera, err);
}

bool pc_import_middlebury(const char *path, struct pc_import *import, struct pc_error *err)
{
    struct pc_text_file file;
    char *line = pc_text_open(&file, path, err) ? pc_text_line(&file) : NULL;
    int count = 0;
    if (!line || !pc_parse_int(line, &count))
        pc_fail(err, "%s: it does not start with the number of cameras", path);
    while (!pc_failed(err) && (line = pc_text_line(&file)))
        if (!add_camera(line, import, err))
            pc_text_fail_here(&file, err);
    pc_text_close(&file);
    return !pc_failed(err) &&
           (count == import->cameras.count || pc_fail(err, "%s: it claims %d cameras, and has %d",
                                                      path, count, import->cameras.count));
}
