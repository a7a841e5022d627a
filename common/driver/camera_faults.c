#include "driver/camera_faults.h"

#include <inttypes.h>
#include <unistd.h>

#include "apps/check/camera_faults.h"
#include "apps/check/footage.h"
#include "base/digest.h"
#include "base/memory.h"
#include "driver/stamps.h"
#include "io/camera/calibration.h"
#include "io/take/take.h"
#include "io/text/text_file.h"

enum { MOST_NAMED = 4 }; /* faults of one camera */

static uint64_t with_text(uint64_t digest, const char *text)
{
    return pc_digest(digest, text ? text : "", text ? strlen(text) + 1 : 1);
}

/* The caller frees it. */
static char *circumstances(const struct pc_staged_take *staged, const struct pc_request *request)
{
    static const char *const settings[] = {"CAMERAS", "FRAMES", "METHOD", "MOVING", "CHECK"};
    static const char *const parts[] = {"video",           "images",      "masks",
                                        "calibration.txt", "offsets.txt", "lenses.txt"};
    uint64_t digest = with_text(PC_EMPTY_DIGEST, request->recipe.name);
    for (int i = 0; i < PC_COUNT(settings); i++)
        digest = with_text(digest, pc_setting(&request->settings, settings[i]));
    for (int i = 0; i < PC_COUNT(parts); i++) {
        char *path = pc_format("%s/%s", staged->folder, parts[i]);
        digest = pc_digest_part(digest, path);
        free(path);
    }
    return pc_format("%016" PRIx64, digest);
}

static const char *note_name(bool is_early)
{
    return is_early ? "early-faults" : "faults";
}

static bool read_cameras(const struct pc_staged_take *staged, const struct pc_request *request,
                         struct pc_cameras *cameras, struct pc_error *err)
{
    char *lenses = pc_format("%s/lenses.txt", staged->folder);
    pc_read_take_calibration(staged->folder, staged->calibration ? NULL : lenses,
                             pc_setting(&request->settings, "CAMERAS"), cameras, err);
    free(lenses);
    return !pc_failed(err);
}

bool pc_note_camera_faults(const struct pc_staged_take *staged, const struct pc_request *request,
                           const char *work, struct pc_fault_search *search, struct pc_error *err)
{
    const char *name = note_name(search->is_early);
    char *path = pc_format("%s/%s.tsv", work, name), *stamp = pc_format("plan/%s", name);
    char *key = circumstances(staged, request);
    struct pc_span frames =
        search->is_early ? PC_ALL_FRAMES : pc_setting_frames(&request->settings);
    struct pc_cameras cameras;
    struct pc_camera_faults faults = {0};
    struct pc_writer *out = NULL;
    if (read_cameras(staged, request, &cameras, err) &&
        pc_find_camera_faults(staged->folder, &cameras, frames, search->counts_knocks, &faults,
                              err) &&
        !faults.count && search->doubted.first <= search->doubted.last)
        pc_diagnose_pictures(staged->folder, &cameras, search->doubted, &faults,
                             &(struct pc_error){0});
    if (pc_update_file(work, stamp, "", err) && (out = pc_writer_open_text(path, err)))
        pc_write_faults(out, &faults, &cameras);
    if (pc_writer_finish(out, err))
        pc_update_file(work, stamp, key, err);
    for (int i = 0; i < faults.count; i++)
        search->has_found_moves |=
            faults.items[i].cause == PC_CAUSE_KNOCKED || faults.items[i].cause == PC_CAUSE_ZOOMED;
    pc_cameras_free(&cameras);
    PC_FREE(path, stamp, key, faults.items);
    return !pc_failed(err);
}

static bool note_holds(const struct pc_staged_take *staged, const struct pc_request *request,
                       const char *work, const char *name)
{
    char *path = pc_format("%s/plan/%s", work, name);
    struct pc_text_file file;
    const char *line =
        pc_text_open(&file, path, &(struct pc_error){0}) ? pc_text_line(&file) : NULL;
    char *key = line ? circumstances(staged, request) : NULL;
    bool holds = key && strcmp(line, key) == 0;
    pc_text_close(&file);
    PC_FREE(path, key);
    return holds;
}

static int cameras_left(const struct pc_cameras *cameras, int frame)
{
    int count = 0;
    for (int c = 0; c < cameras->count; c++)
        count += !pc_camera_has_gap_at(&cameras->items[c], frame);
    return count;
}

/* An early fault is found again, in the take's own frames, unless it kept the camera out of the
 * calibration. */
static void warn(struct pc_staged_take *staged, const struct pc_cameras *cameras,
                 const struct pc_camera_faults *faults, bool is_early)
{
    int named[PC_MAX_CAMERAS] = {0};
    for (const struct pc_camera_fault *f = faults->items; f < faults->items + faults->count; f++) {
        if (is_early && f->frames.first > 0)
            continue;
        char *text = pc_describe_fault(f, cameras);
        if (named[f->camera]++ < MOST_NAMED)
            pc_warnings_add(&staged->warnings, "%s: %s, and is left out there%s", staged->folder,
                            text,
                            cameras_left(cameras, f->frames.first) < 2
                                ? "; that leaves too few cameras to tell depth, so the result is "
                                  "not to be trusted there"
                                : "");
        else
            pc_warnings_add(&staged->warnings,
                            "%s: camera %s is left out in further frames: see %s/faults.tsv",
                            staged->folder, cameras->items[f->camera].name, staged->folder);
        free(text);
    }
}

bool pc_recall_camera_faults(struct pc_staged_take *staged, const struct pc_request *request,
                             const char *work, bool is_early, struct pc_error *err)
{
    char *note = pc_format("%s/%s.tsv", work, note_name(is_early));
    char *path = pc_format("%s/faults.tsv", staged->folder);
    struct pc_cameras cameras = {0};
    struct pc_camera_faults faults = {0};
    bool is_own = pc_take_holds(staged->take, "faults.tsv");
    if (!is_own)
        unlink(path);
    bool is_noted = !is_own && access(note, F_OK) == 0 &&
                    note_holds(staged, request, work, note_name(is_early)) &&
                    pc_staged_take_link(staged, "faults.tsv", note, err);
    if ((is_noted || (is_own && !is_early)) && read_cameras(staged, request, &cameras, err) &&
        pc_read_faults(path, &cameras, &faults, err))
        warn(staged, &cameras, &faults, is_early);
    pc_cameras_free(&cameras);
    PC_FREE(note, path, faults.items);
    return !pc_failed(err);
}
