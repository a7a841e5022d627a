#include "io/take/body_parts.h"

#include <ctype.h>
#include <stdio.h>

#include "base/memory.h"
#include "io/skeleton/skeleton_file.h"
#include "io/take/take.h"
#include "skeleton/markers.h"

/* Fewer leave a body free to turn. */
enum { LEAST_PARTS = 3 };

bool pc_read_take_skeleton(const char *take, struct pc_skeleton *skeleton, struct pc_error *err)
{
    char *path =
        take && pc_take_holds(take, "skeleton.txt") ? pc_format("%s/skeleton.txt", take) : NULL;
    pc_read_skeleton(path, skeleton, err);
    free(path);
    return !pc_failed(err);
}

/* In lower case, without the marks that part words. */
static void squeeze(const char *name, char squeezed[PC_NAME_SIZE])
{
    int length = 0;
    for (; *name && length + 1 < PC_NAME_SIZE; name++)
        if (!strchr(" _-.", *name))
            squeezed[length++] = (char)tolower((unsigned char)*name);
    squeezed[length] = '\0';
}

static bool is_joined(const char *whole, const char *first, const char *second)
{
    return strncmp(whole, first, strlen(first)) == 0 && strcmp(whole + strlen(first), second) == 0;
}

static bool has_side_and(const char *part, bool is_right, const char *rest)
{
    const char *letter = is_right ? "r" : "l", *word = is_right ? "right" : "left";
    return is_joined(part, letter, rest) || is_joined(part, word, rest) ||
           is_joined(part, rest, letter) || is_joined(part, rest, word);
}

/* As LBigToe, left_foot_index and "toe left" name l_toe. */
static bool is_other_spelling(const char *part_name, const char *marker)
{
    char part[PC_NAME_SIZE], rest[PC_NAME_SIZE];
    int side = pc_side_of(marker);
    bool is_right = side < 0;
    squeeze(part_name, part);
    squeeze(side ? marker + strlen(pc_side_prefixes[marker[1] != '_'][is_right]) : marker, rest);
    if (!side)
        return strcmp(part, rest) == 0;
    return has_side_and(part, is_right, rest) ||
           (strcmp(rest, "toe") == 0 &&
            (has_side_and(part, is_right, "bigtoe") || has_side_and(part, is_right, "footindex")));
}

static const char *marker_named(const char *part, const struct pc_marker *markers, int count)
{
    const char *found = NULL;
    for (int m = 0; m < count; m++)
        if (strcmp(markers[m].name, part) == 0 ||
            (!found && is_other_spelling(part, markers[m].name)))
            found = markers[m].name;
    return found;
}

bool pc_match_body_parts(const char *path, const struct pc_listing *parts,
                         const struct pc_skeleton *skeleton, struct pc_keypoint_names *names,
                         int *landmarks, struct pc_warnings *warnings, struct pc_error *err)
{
    int marker_count, matched = 0;
    struct pc_marker *markers = pc_body_markers(skeleton, &marker_count);
    char others[160] = "";
    for (int p = 0; p < parts->count && !pc_failed(err); p++) {
        const char *name = marker_named(parts->paths[p], markers, marker_count);
        landmarks[p] = name ? pc_landmark_number(names, name) : -1;
        matched += name != NULL;
        if (!name)
            snprintf(others + strlen(others), sizeof others - strlen(others), "%s%s",
                     *others ? ", " : "", parts->paths[p]);
        else if (landmarks[p] < 0)
            pc_fail(err, "%s: there are over %d kinds of landmark", path, PC_MAX_LANDMARKS);
        for (int earlier = 0; name && earlier < p; earlier++)
            if (landmarks[earlier] == landmarks[p])
                pc_fail(err, "%s: both %s and %s are the skeleton's %s", path,
                        parts->paths[earlier], parts->paths[p], name);
    }
    free(markers);
    if (matched < LEAST_PARTS)
        return pc_fail(
            err,
            "%s: %d of its body parts are joints of the skeleton, and %d are needed%s%s; "
            "an animal's are named in the take's skeleton.txt",
            path, matched, LEAST_PARTS, *others ? ": not " : "", others);
    if (*others) {
        char *folder = pc_path_beside(path, ""), *name = pc_without_end_slashes(folder);
        pc_warnings_add(warnings,
                        "%s: body parts that are no joints of the skeleton are not used: %s", name,
                        others);
        PC_FREE(folder, name);
    }
    return !pc_failed(err);
}
