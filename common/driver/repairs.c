#include "driver/repairs.h"

#include <fnmatch.h>

#include "base/memory.h"
#include "io/file/folder.h"
#include "io/take/take.h"

/* They reach make and the shell, so nothing else may be in a name. */
static const char *const NAMES[PC_REPAIR_KINDS] = {"+([0-9]).@(ply|obj)", "+([0-9])?(.joints).txt",
                                                   "+([0-9]).clicks.txt"};

static enum pc_repair_kind kind_of(const char *path)
{
    enum pc_repair_kind kind = 0;
    while (kind < PC_REPAIR_KINDS && fnmatch(NAMES[kind], basename(path), FNM_EXTMATCH) != 0)
        kind++;
    return kind;
}

/* Files come in the order of their frames. */
static bool add(struct pc_repairs *repairs, const char *path, enum pc_repair_kind kind,
                struct pc_error *err)
{
    int frame = pc_file_number(path);
    if (!pc_find_repair(repairs, frame)) {
        PC_RESERVE(repairs->items, repairs->count + 1);
        repairs->items[repairs->count++] = (struct pc_repair){.frame = frame};
    }
    char **names = repairs->items[repairs->count - 1].names;
    const char *rival = kind == PC_REPAIR_MESH    ? names[PC_REPAIR_MESH]
                        : names[PC_REPAIR_JOINTS] ? names[PC_REPAIR_JOINTS]
                                                  : names[PC_REPAIR_CLICKS];
    if (rival)
        return pc_fail(err, "%s: frame %d is also corrected in %s", path, frame, basename(rival));
    names[kind] = pc_format("repairs/%s", basename(path));
    return true;
}

bool pc_list_repairs(const char *take, struct pc_span frames, struct pc_repairs *repairs,
                     struct pc_warnings *warnings, struct pc_error *err)
{
    struct pc_listing files = {0};
    char *folder = pc_format("%s/repairs", take);
    if (pc_take_holds(take, "repairs"))
        pc_list_folder(folder, "ply obj txt tsv", &files, err);
    for (int i = 0; i < files.count && !pc_failed(err); i++) {
        const char *path = files.paths[i];
        enum pc_repair_kind kind = kind_of(path);
        bool is_mesh = kind == PC_REPAIR_MESH;
        if (kind == PC_REPAIR_KINDS)
            pc_fail(err,
                    "%s: a repair is named after its frame, as 000120.ply, 000120.obj, "
                    "000120.joints.txt or 000120.clicks.txt",
                    path);
        else if (!pc_span_holds(frames, pc_file_number(path)))
            continue;
        else if (is_mesh ? repairs->takes_meshes : repairs->takes_joints)
            add(repairs, path, kind, err);
        else
            pc_warnings_add(warnings, "%s: it is passed over, as this recipe tracks no %s", path,
                            is_mesh ? "mesh" : "joints");
    }
    pc_listing_free(&files);
    free(folder);
    return !pc_failed(err);
}

void pc_repairs_free(struct pc_repairs *repairs)
{
    for (int i = 0; i < repairs->count; i++)
        pc_free_each((void *const *)repairs->items[i].names, PC_REPAIR_KINDS);
    free(repairs->items);
}

struct pc_span pc_frames_from_repair(const struct pc_repairs *repairs, int frame, int step,
                                     int most, struct pc_span within)
{
    int end = frame;
    while (abs(end - frame) + 1 < most && pc_span_holds(within, end + step) &&
           !pc_find_repair(repairs, end + step))
        end += step;
    return step > 0 ? (struct pc_span){frame, end} : (struct pc_span){end, frame};
}

const struct pc_repair *pc_find_repair(const struct pc_repairs *repairs, int frame)
{
    for (int i = 0; i < repairs->count; i++)
        if (repairs->items[i].frame == frame)
            return &repairs->items[i];
    return NULL;
}
