#include "driver/staged_calibration.h"

#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/memory.h"
#include "io/camera/calibration.h"
#include "io/take/footage_files.h"
#include "io/take/match_calibration.h"
#include "io/take/take.h"

bool pc_check_no_calibration(const struct pc_staged_take *staged, struct pc_error *err)
{
    struct pc_import other = {0};
    if (pc_import_calibration(staged->take, &other, &(struct pc_error){0}))
        pc_fail(err,
                "%s/calibration.txt: there is no such file; CALIBRATION=. reads the take's "
                "calibration from %s",
                staged->take, other.format);
    pc_import_free(&other);
    return !pc_failed(err);
}

/* `given` is the path of one that is to be matched to the footage, or NULL for the take's own. */
static bool import_calibration(struct pc_staged_take *staged, const char *given, const char *factor,
                               struct pc_error *err)
{
    const char *path = staged->calibration;
    char *own = pc_calibration_path(staged->folder, NULL);
    struct pc_import import = {.warnings = &staged->warnings};
    if (given && access(path, F_OK) != 0)
        pc_fail_usage(err, "%s: %s", path, strerror(errno));
    else if (given && pc_import_calibration(path, &import, err))
        pc_match_camera_names(&import, path, staged->folder, err);
    else if (!given)
        pc_read_exact_calibration(own, &import.cameras, err);
    staged->format = import.format ? import.format : "perfcap";
    double scale = import.unit > 0 ? import.unit : 1;
    if (factor)
        pc_parse_double(factor, &scale);
    pc_scale_import(&import, scale);
    bool has_changed = !pc_failed(err) && pc_match_camera_sizes(&import, staged->folder);
    /* One in our own format may have been made from pictures that a wrong flag turned. */
    has_changed |= !pc_failed(err) && pc_match_camera_turns(&import, staged->folder,
                                                            strcmp(staged->format, "perfcap") != 0);
    if (!pc_failed(err) && (has_changed || given || factor)) {
        for (int c = 0; c < import.cameras.count; c++)
            if (!import.cameras.items[c].width)
                pc_fail(err, "%s: it has no size for camera %s, and no footage gives one", path,
                        import.cameras.items[c].name);
        struct pc_writer *out =
            pc_failed(err) ? NULL : pc_staged_take_replace(staged, "calibration.txt", err);
        if (out)
            pc_write_exact_calibration(out, &import.cameras);
        pc_writer_finish(out, err);
    }
    pc_import_free(&import);
    free(own);
    return !pc_failed(err);
}

/* A pipe cannot be read twice. */
bool pc_lacks_poses(const struct pc_staged_take *staged, const char *path)
{
    struct pc_exact_cameras cameras = {0};
    struct stat about;
    bool lacks = pc_take_has(staged->folder, PC_FOOTAGE_PICTURES) && stat(path, &about) == 0 &&
                 S_ISREG(about.st_mode) &&
                 pc_read_exact_calibration(path, &cameras, &(struct pc_error){0}) &&
                 cameras.count > 1;
    for (int c = 0; c < cameras.count; c++)
        lacks &= pc_dlength(cameras.items[c].translation) == 0;
    free(cameras.items);
    return lacks;
}

/* One that cannot be read is no reason to stop, since the run can make its own. */
static bool has_other_calibration(struct pc_staged_take *staged)
{
    struct pc_import other = {0};
    struct pc_error fault = {0};
    if (!pc_import_calibration(staged->take, &other, &fault) && other.format)
        pc_warnings_add(&staged->warnings, "%s; the run goes without it", fault.message);
    pc_import_free(&other);
    return !pc_failed(&fault);
}

/* A calibration without poses gives the lenses, as the stage of that name otherwise would. */
static bool stage_lenses(struct pc_staged_take *staged, const char *path, struct pc_error *err)
{
    char *own = pc_calibration_path(staged->folder, NULL);
    unlink(own);
    free(own);
    pc_staged_take_link(staged, "lenses.txt", path, err);
    pc_listing_add(&staged->provided, "lenses= lenses.txt");
    pc_listing_add(&staged->provided, "take= lenses.txt");
    return !pc_failed(err);
}

bool pc_stage_calibration(struct pc_staged_take *staged, const struct pc_settings *settings,
                          bool surveys, struct pc_error *err)
{
    const char *given = pc_setting(settings, "CALIBRATION");
    bool has_own = pc_take_holds(staged->take, "calibration.txt");
    if (!given && !has_own && !(surveys && has_other_calibration(staged)))
        return true;
    char *path = pc_calibration_path(staged->take, given || has_own ? given : staged->take);
    if (!pc_lacks_poses(staged, path)) {
        staged->calibration = pc_format("%s", path);
        import_calibration(staged, given || surveys ? path : NULL, pc_setting(settings, "SCALE"),
                           err);
    } else {
        stage_lenses(staged, path, err);
    }
    free(path);
    return !pc_failed(err);
}
