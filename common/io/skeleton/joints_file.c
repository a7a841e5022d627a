#include "io/skeleton/joints_file.h"

#include "base/memory.h"
#include "base/text.h"
#include "io/file/writer.h"
#include "io/text/table.h"

enum { MAX_JOINTS = 4096 };

static const double MAX_COORDINATE = 1e9; /* its square is still a float */

static bool parse_row(char *const *words, struct pc_landmarks *landmarks, struct pc_error *err)
{
    double v[3];
    for (int i = 0; i < 3; i++)
        if (!pc_parse_double(words[i + 1], &v[i]) || fabs(v[i]) > MAX_COORDINATE)
            return pc_fail(err, "%c of '%s' is '%s', which is not a usable number", 'x' + i,
                           words[0], words[i + 1]);
    struct pc_landmark new = {.place = {(float)v[0], (float)v[1], (float)v[2]}};
    if (!pc_copy_name(new.name, words[0], err))
        return false;
    for (int i = 0; i < landmarks->count; i++)
        if (!strcmp(landmarks->items[i].name, new.name))
            return pc_fail(err, "joint '%s' is given twice", new.name);
    if (landmarks->count == MAX_JOINTS)
        return pc_fail(err, "there are more than %d joints", MAX_JOINTS);
    PC_RESERVE(landmarks->items, landmarks->count + 1);
    landmarks->items[landmarks->count++] = new;
    return true;
}

bool pc_read_joints(const char *path, struct pc_landmarks *landmarks, struct pc_error *err)
{
    *landmarks = (struct pc_landmarks){0};
    static const struct pc_column columns[] = {{"name", PC_COLUMN_ANY_NAME},
                                               {"x", PC_COLUMN_METRES},
                                               {"y", PC_COLUMN_METRES},
                                               {"z", PC_COLUMN_METRES}};
    struct pc_table table;
    pc_table_open(&table, path, columns, PC_COUNT(columns), 0, err);
    for (char *words[PC_COUNT(columns)]; pc_table_row(&table, words, err);)
        if (!parse_row(words, landmarks, err))
            pc_text_fail_here(&table.file, err);
    if (!pc_failed(err) && !landmarks->count)
        pc_fail(err, "%s: there are no joints in it", table.file.name);
    pc_text_close(&table.file);
    return !pc_failed(err);
}

bool pc_write_joints(const char *path, const struct pc_landmarks *joints, struct pc_error *err)
{
    struct pc_writer *out = pc_writer_open_text(path, err);
    if (!out)
        return false;
    pc_print(out, "name x y z\n");
    for (int j = 0; j < joints->count; j++) {
        pc_vec3 place = joints->items[j].place;
        pc_print(out, "%s %.5f %.5f %.5f\n", joints->items[j].name, place.x, place.y, place.z);
    }
    return pc_writer_finish(out, err);
}
