#include "io/take/suit.h"

#include <ctype.h>
#include <fnmatch.h>
#include <stdio.h>

#include "base/memory.h"
#include "io/take/footage.h"
#include "io/text/cells.h"
#include "io/text/names.h"
#include "io/video/clip.h"

static bool holds_word(const char *text, const char *word)
{
    for (const char *at = text; *word && (at = strcasestr(at, word)); at++)
        if ((at == text || !isalnum((unsigned char)at[-1])) &&
            !isalnum((unsigned char)at[strlen(word)]))
            return true;
    return false;
}

/* As cam01 is in int_cam01_img. */
static bool is_part(const char *camera, const char *footage)
{
    return holds_word(camera, footage) || holds_word(footage, camera);
}

/* As cam_2 and port_2 have. */
static bool shares_number(const char *camera, const char *footage)
{
    return pc_file_number(camera) >= 0 && pc_file_number(camera) == pc_file_number(footage);
}

/* Finds each footage's camera. False unless it has just one, and that is no other's. */
static bool pair_by(bool (*match)(const char *, const char *), const struct pc_exact_rig *rig,
                    const struct pc_listing *names, bool allows_strays, int *cameras)
{
    int paired = 0;
    for (int f = 0; f < names->count; f++) {
        int found = 0;
        cameras[f] = -1;
        for (int c = 0; c < rig->count; c++)
            if (match(rig->cameras[c].name, names->paths[f]))
                cameras[f] = c, found++;
        for (int earlier = 0; found && earlier < f; earlier++)
            found += cameras[earlier] == cameras[f];
        if (found > 1 || (!found && !allows_strays))
            return false;
        paired += found;
    }
    return paired == names->count || paired == rig->count;
}

/* A doubtful way of pairing must account for all the footage. */
static bool pair(const struct pc_exact_rig *rig, const struct pc_listing *names, int *cameras)
{
    if (pair_by(pc_names_are_alike, rig, names, true, cameras) ||
        pair_by(is_part, rig, names, true, cameras) ||
        pair_by(shares_number, rig, names, false, cameras))
        return true;
    for (int f = 0; f < names->count; f++)
        cameras[f] = f;
    return names->count == rig->count;
}

bool pc_suit_names(struct pc_import *import, const char *path, const char *take,
                   struct pc_error *err)
{
    struct pc_listing names;
    pc_list_take_footage(take, pc_leading_kind(take), &names);
    for (int f = 0; f < names.count; f++) {
        char *name = pc_footage_name(names.paths[f]);
        free(names.paths[f]);
        names.paths[f] = name;
    }
    struct pc_exact_rig *rig = &import->rig, kept = {0};
    int *cameras = PC_NEW(int, names.count);
    if (names.count && !pair(rig, &names, cameras))
        pc_fail(err,
                "%s: its %d cameras, such as %s, do not pair off with the %d of %s, such as %s; "
                "name the footage after them",
                path, rig->count, rig->cameras[0].name, names.count, take, names.paths[0]);
    for (int c = 0; c < rig->count && !pc_failed(err); c++)
        for (int f = 0; f < names.count; f++) {
            if (cameras[f] != c)
                continue;
            struct pc_exact_camera camera = rig->cameras[c];
            if (!pc_names_are_alike(camera.name, names.paths[f]))
                pc_remark(import->remarks, "%s: its camera %s is taken for the take's %s", path,
                          camera.name, names.paths[f]);
            snprintf(camera.name, sizeof camera.name, "%s", names.paths[f]);
            if (!pc_exact_add(&kept, &camera, err))
                pc_fail_at(err, "%s", take);
        }
    if (kept.count && kept.count < rig->count && !pc_failed(err))
        pc_remark(import->remarks, "%s: %d of its cameras have no footage, and are left out", path,
                  rig->count - kept.count);
    if (kept.count) {
        free(rig->cameras);
        *rig = kept;
    }
    free(cameras);
    pc_listing_free(&names);
    return !pc_failed(err);
}

bool pc_suit_sizes(struct pc_import *import, const char *take)
{
    bool has_changed = false;
    enum pc_footage_kind kind = pc_leading_kind(take);
#pragma omp parallel for ordered schedule(dynamic) reduction(|| : has_changed)
    for (int c = 0; c < import->rig.count; c++) {
        struct pc_exact_camera *camera = &import->rig.cameras[c];
        struct pc_error fault = {0};
        int width = camera->width, height = camera->height;
        char *path = pc_footage_path(take, kind, camera->name, &fault);
        bool differs =
            path && pc_clip_size(path, &width, &height, &fault) && width != camera->width;
        bool is_scaled =
            differs && pc_is_even_scaling(width, height, camera->width, camera->height);
#pragma omp ordered
        if (is_scaled)
            pc_remark(
                import->remarks,
                "%s: it is %d x %d, and was calibrated at %d x %d; the lens is scaled to suit",
                path, width, height, camera->width, camera->height);
        if (is_scaled || (differs && !camera->width)) {
            pc_exact_resize(camera, width, height);
            has_changed = true;
        }
        free(path);
    }
    return has_changed;
}

bool pc_pick_cameras(struct pc_exact_rig *rig, const char *patterns, struct pc_error *err)
{
    bool *is_wanted = PC_NEW(bool, rig->count);
    char *list = pc_format("%s", patterns), *rest = list;
    pc_join_words(list);
    for (char *pattern; (pattern = strsep(&rest, ","));) {
        bool is_found = false;
        for (int c = 0; c < rig->count; c++)
            if (!strcmp(pattern, rig->cameras[c].name) ||
                !fnmatch(pattern, rig->cameras[c].name, 0))
                is_wanted[c] = is_found = true;
        if (!is_found)
            pc_fail(err, "there is no camera '%s'; the first is '%s'", pattern,
                    rig->cameras[0].name);
    }
    int kept = 0;
    for (int c = 0; c < rig->count; c++)
        if (is_wanted[c])
            rig->cameras[kept++] = rig->cameras[c];
    rig->count = kept;
    PC_FREE(is_wanted, list);
    return !pc_failed(err);
}

void pc_scale_import(struct pc_import *import, double scale)
{
    for (int c = 0; c < import->rig.count; c++)
        import->rig.cameras[c].translation = pc_dscale(import->rig.cameras[c].translation, scale);
    for (int i = 0; i < import->point_count; i++)
        import->points[i] = pc_dscale(import->points[i], scale);
}
