#include "io/joints_file.h"

#include <stdio.h>
#include <strings.h>

#include "base/memory.h"
#include "base/text.h"
#include "io/text_file.h"

enum { MOST_JOINTS = 4096 };

static const double FARTHEST = 1e9; /* its square is still a float */

static bool parse_row(char *line, struct pc_landmarks *landmarks, struct pc_error *err)
{
    char *words[5];
    int count = pc_split_words(line, words, PC_COUNT(words));
    if (count > 4 && words[4][0] == '#')
        count = 4;
    if (count != 4)
        return pc_fail(err, "expected the 4 columns name x y z, parted by spaces, but found %d",
                       count);
    if (!landmarks->count && !strcasecmp(words[1], "x") && !strcasecmp(words[2], "y") &&
        !strcasecmp(words[3], "z"))
        return true;
    double v[3];
    for (int i = 0; i < 3; i++)
        if (!pc_parse_double(words[i + 1], &v[i]) || fabs(v[i]) > FARTHEST)
            return pc_fail(err, "%c of '%s' is '%s', which is not a usable number", 'x' + i,
                           words[0], words[i + 1]);
    struct pc_landmark new = {.place = {(float)v[0], (float)v[1], (float)v[2]}};
    if (snprintf(new.name, sizeof new.name, "%s", words[0]) >= PC_NAME_SIZE)
        return pc_fail(err, "a name may have at most %d bytes", PC_NAME_SIZE - 1);
    for (int i = 0; i < landmarks->count; i++)
        if (!strcmp(landmarks->items[i].name, new.name))
            return pc_fail(err, "joint '%s' is given twice", new.name);
    if (landmarks->count == MOST_JOINTS)
        return pc_fail(err, "there are more than %d joints", MOST_JOINTS);
    PC_RESERVE(landmarks->items, landmarks->count + 1);
    landmarks->items[landmarks->count++] = new;
    return true;
}

bool pc_read_joints(const char *path, struct pc_landmarks *landmarks, struct pc_error *err)
{
    *landmarks = (struct pc_landmarks){0};
    struct pc_text_file file;
    pc_text_open(&file, path, err);
    for (char *line; !pc_failed(err) && (line = pc_text_line(&file));)
        if (!parse_row(line, landmarks, err))
            pc_text_fail_here(&file, err);
    if (!pc_failed(err) && !landmarks->count)
        pc_fail(err, "%s: there are no joints in it", file.name);
    pc_text_close(&file);
    return !pc_failed(err);
}
