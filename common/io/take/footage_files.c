#include "io/take/footage_files.h"

#include "base/memory.h"
#include "io/text/names.h"
#include "io/video/clip.h"

/* Where each kind may be, in the order of preference. */
static const char *const FOLDERS[][3] = {{"video", "images"}, {"masks"}, {"plates"}};

const char *pc_footage_kind_name(enum pc_footage_kind kind)
{
    return kind == PC_FOOTAGE_PICTURES ? "pictures" : FOLDERS[kind][0];
}

/* The first of the kind's folders that is there, or NULL. */
static const char *folder_present(const char *take, enum pc_footage_kind kind)
{
    const char *found = NULL;
    for (const char *const *name = FOLDERS[kind]; *name && !found; name++) {
        char *folder = pc_format("%s/%s", take, *name);
        found = pc_is_folder(folder) ? *name : NULL;
        free(folder);
    }
    return found;
}

bool pc_take_has(const char *take, enum pc_footage_kind kind)
{
    return folder_present(take, kind) != NULL;
}

static bool is_alpha(const char *take)
{
    return !pc_take_has(take, PC_FOOTAGE_MASKS) && pc_take_has(take, PC_FOOTAGE_PICTURES);
}

enum pc_read_as pc_footage_view_kind(const char *take, enum pc_footage_kind kind)
{
    return kind != PC_FOOTAGE_MASKS ? PC_AS_PICTURES
           : take && is_alpha(take) ? PC_AS_ALPHA
                                    : PC_AS_MASKS;
}

bool pc_take_has_masks(const char *take, const struct pc_cameras *cameras)
{
    if (!is_alpha(take))
        return pc_take_has(take, PC_FOOTAGE_MASKS);
    struct pc_error opaque = {0};
    struct pc_image mask = {0};
    char *path = pc_footage_path(take, PC_FOOTAGE_MASKS, cameras->items[0].name, &opaque);
    struct pc_clip *clip = path ? pc_clip_open(path, PC_AS_ALPHA, 0, &opaque) : NULL;
    bool has = clip && pc_clip_read(clip, cameras->items, &mask, &opaque);
    pc_clip_close(clip);
    pc_image_free(&mask);
    free(path);
    return has;
}

void pc_list_take_footage(const char *take, enum pc_footage_kind kind, struct pc_listing *listing)
{
    char *folder = pc_format(
        "%s/%s", take, pc_take_has(take, kind) ? folder_present(take, kind) : FOLDERS[kind][0]);
    pc_list_footage(folder, listing);
    free(folder);
}

char *pc_footage_path(const char *take, enum pc_footage_kind kind, const char *camera,
                      struct pc_error *err)
{
    if (kind == PC_FOOTAGE_MASKS && is_alpha(take))
        kind = PC_FOOTAGE_PICTURES;
    char *path = NULL;
    for (const char *const *name = FOLDERS[kind]; *name && !path; name++) {
        char *folder = pc_format("%s/%s", take, *name);
        path = pc_find_by_stem(folder, camera);
        free(folder);
    }
    const char *present = folder_present(take, kind);
    if (!path && present)
        pc_fail(err, "%s/%s: camera %s is missing: there is no %s.* or %s/", take, present, camera,
                camera, camera);
    else if (!path)
        pc_fail(err, "%s: there is no %s folder in it", take, FOLDERS[kind][0]);
    return path;
}
