#include "io/skeleton/skin_file.h"

#include "base/memory.h"
#include "io/file/writer.h"
#include "io/mesh/mesh_stream.h"
#include "io/skeleton/skeleton_file.h"
#include "io/text/number_list.h"
#include "io/text/table.h"

enum { VERTEX, RIGIDITY, FIRST_JOINT, COLUMN_COUNT = FIRST_JOINT + 2 * PC_SKIN_JOINTS };

// clang-format off
#define TRAILING (PC_COLUMN_TRAILING | PC_COLUMN_ANY_NAME)
#define INFLUENCE(n) {"joint" #n, TRAILING}, {"weight" #n, TRAILING | PC_COLUMN_NUMBER}
static const struct pc_column COLUMNS[] = {
    {"vertex", PC_COLUMN_NUMBER}, {"rigidity", PC_COLUMN_NUMBER | PC_COLUMN_ANY_NAME},
    INFLUENCE(1), INFLUENCE(2), INFLUENCE(3), INFLUENCE(4),
};
// clang-format on
_Static_assert(PC_COUNT(COLUMNS) == COLUMN_COUNT, "a joint and a weight for each influence");

static const float SUM_TOLERANCE = 0.01F; /* for weights that a person rounded */

static bool parse_fraction(const char *word, const char *what, float *fraction,
                           struct pc_error *err)
{
    double value;
    if (!pc_parse_double(word, &value) || value < 0 || value > 1)
        return pc_fail(err, "the %s is '%s', not a number from 0 to 1", what, word);
    *fraction = (float)value;
    return true;
}

static bool parse_binding(char *const *cells, const struct pc_skeleton *body, int vertex,
                          struct pc_binding *binding, struct pc_error *err)
{
    int number;
    if (!*cells[FIRST_JOINT])
        return pc_fail(err, "a row is a vertex, its rigidity, and 1 to %d joints with weights",
                       PC_SKIN_JOINTS);
    if (!pc_parse_index(cells[VERTEX], &number) || number != vertex)
        return pc_fail(err, "vertex '%s' stands where vertex %d should", cells[VERTEX], vertex);
    *binding = (struct pc_binding){0};
    float sum = 0;
    for (int i = FIRST_JOINT; i < COLUMN_COUNT; i += 2) {
        if (!*cells[i] && !*cells[i + 1])
            continue;
        int joint = pc_find_joint(body, cells[i]);
        float weight;
        if (joint < 0)
            return pc_fail(err, "the body has no joint '%s'", cells[i]);
        if (!parse_fraction(cells[i + 1], "weight", &weight, err))
            return false;
        pc_binding_insert(binding, joint, weight);
        sum += weight;
    }
    if (fabsf(sum - 1) > SUM_TOLERANCE)
        return pc_fail(err, "the weights sum to %g, not 1", sum);
    pc_binding_normalise(binding);
    return parse_fraction(cells[RIGIDITY], "rigidity", &binding->rigidity, err);
}

bool pc_read_bindings(const char *path, const struct pc_skeleton *body, int max_count,
                      struct pc_binding *bindings, int *count, struct pc_error *err)
{
    struct pc_table table;
    char *cells[COLUMN_COUNT];
    if (pc_table_open(&table, path, COLUMNS, COLUMN_COUNT, PC_TABLE_NEEDS_HEADER, err) &&
        !table.has_header)
        pc_fail(err, "%s: a table of bindings starts with a header line", table.file.name);
    for (*count = 0; pc_table_row(&table, cells, err); ++*count)
        if (*count < max_count && !parse_binding(cells, body, *count, &bindings[*count], err))
            pc_text_fail_here(&table.file, err);
    pc_text_close(&table.file);
    return !pc_failed(err);
}

bool pc_read_skin(const struct pc_skin_paths *paths, struct pc_skin *skin, struct pc_error *err)
{
    if (!pc_read_skeleton(paths->body, &skin->body, err) ||
        !pc_load_mesh(paths->template, &skin->template, err))
        return false;
    int count, wanted = skin->template.vertex_count;
    return pc_read_bindings(paths->bindings, &skin->body, wanted,
                            PC_RESERVE(skin->bindings, wanted), &count, err) &&
           (count == wanted || pc_fail(err, "%s: it binds %d vertices, the template has %d",
                                       paths->bindings, count, wanted));
}

bool pc_write_bindings(const char *path, const struct pc_skin *skin, struct pc_error *err)
{
    struct pc_writer *out = pc_writer_open_text(path, err);
    if (!out)
        return false;
    for (int column = 0; column < COLUMN_COUNT; column++)
        pc_print(out, "%s%s", column ? "\t" : "", COLUMNS[column].name);
    for (int v = 0; v < skin->template.vertex_count; v++) {
        const struct pc_binding *binding = &skin->bindings[v];
        pc_print(out, "\n%d\t%.4f", v, binding->rigidity);
        for (int i = 0; i < PC_SKIN_JOINTS && binding->weights[i] > 0; i++)
            pc_print(out, "\t%s\t%.6f", skin->body.joints[binding->joints[i]].name,
                     binding->weights[i]);
    }
    pc_print(out, "\n");
    return pc_writer_finish(out, err);
}

bool pc_read_rigidity(const char *path, struct pc_skin *skin, struct pc_error *err)
{
    struct pc_number_list list;
    int count = 0, wanted = skin->template.vertex_count;
    pc_number_list_open(&list, path, false, err);
    for (char *word; !pc_failed(err) && (word = pc_next_number(&list)); count++) {
        float rigidity;
        if (!parse_fraction(word, "rigidity", &rigidity, err))
            pc_text_fail_here(&list.file, err);
        else if (count < wanted)
            skin->bindings[count].rigidity = rigidity;
    }
    if (!pc_failed(err) && count != wanted)
        pc_fail(err, "%s: it has %d weights, the template has %d vertices", list.file.name, count,
                wanted);
    pc_text_close(&list.file);
    return !pc_failed(err);
}
