/* Bare 3 x 4 matrices, amid whatever wraps them: XML's tags, C's braces, a word on top. */
#include "base/memory.h"
#include "io/camera/formats.h"
#include "io/text/text_file.h"

enum { MATRIX = 12 };

static void blank_between(char *text, const char *opener, const char *closer)
{
    for (char *at = text; (at = strstr(at, opener));) {
        char *end = strstr(at + strlen(opener), closer);
        size_t length = end ? (size_t)(end - at) + strlen(closer) : strlen(at);
        at = (char *)memset(at, ' ', length) + length;
    }
}

/* What stands before an equals sign declares the matrix, perhaps with its size. */
static void blank_declarations(char *text)
{
    for (char *sign = text; (sign = strchr(sign, '=')); text = sign)
        for (char *at = sign; at >= text && *at != '\n' && *at != ';'; at--)
            *at = ' ';
}

/* The caller frees the numbers. */
static int find_numbers(char *text, double **numbers)
{
    static const char *const comments_and_tags[][2] = {{"<!--", "-->"}, {"<", ">"},  {"/*", "*/"},
                                                       {"//", "\n"},    {"#", "\n"}, {"%", "\n"}};
    for (int i = 0; i < PC_COUNT(comments_and_tags); i++)
        blank_between(text, comments_and_tags[i][0], comments_and_tags[i][1]);
    blank_declarations(text);
    int count = 0;
    for (char *word; (word = strsep(&text, " \t\r\n,;{}[]()"));) {
        char *end;
        double number = strtod(word, &end);
        if (end > word && !end[*end == 'f' || *end == 'F']) {
            PC_RESERVE(*numbers, count + 1);
            (*numbers)[count++] = number;
        }
    }
    const double *row = count == MATRIX + 4 ? *numbers + MATRIX : NULL;
    return row && row[0] == 0 && row[1] == 0 && row[2] == 0 && row[3] == 1 ? MATRIX : count;
}

int pc_count_matrix_numbers(char *text)
{
    double *numbers = NULL;
    int count = find_numbers(text, &numbers);
    free(numbers);
    return count;
}

static bool add_matrices(const char *name, char *text, struct pc_import *import,
                         struct pc_error *err)
{
    double *numbers = NULL;
    int count = find_numbers(text, &numbers);
    if (!count || count % MATRIX)
        pc_fail(err, "it has %d numbers, where a 3 x 4 matrix has 12", count);
    int stem = (int)(basename(name) - name) + (int)strcspn(basename(name), ".");
    for (int m = 0; m < count / MATRIX && !pc_failed(err); m++) {
        char *own = count > MATRIX ? pc_format("cam%d", m) : pc_format("%.*s", stem, name);
        struct pc_exact_camera camera = pc_camera_named(import, own);
        if (pc_set_projection(&camera, &numbers[MATRIX * m], err))
            pc_exact_add(&import->cameras, &camera, err);
        free(own);
    }
    free(numbers);
    return !pc_failed(err);
}

bool pc_import_matrices(const char *folder, const struct pc_listing *files,
                        struct pc_import *import, struct pc_error *err)
{
    for (int i = 0; i < files->count && !pc_failed(err); i++) {
        const char *path = files->paths[i];
        bool shares_name =
            files->count > 1 && strcmp(basename(path), basename(files->paths[!i])) == 0;
        struct pc_text_file file;
        if (pc_text_open(&file, path, err) &&
            !add_matrices(shares_name ? path + strlen(folder) : basename(path), file.text, import,
                          err))
            pc_fail_at(err, "%s", path);
        pc_text_close(&file);
    }
    return !pc_failed(err);
}
