#include "driver/pick.h"

#include <unistd.h>

#include "apps/pick/page.h"
#include "base/memory.h"
#include "driver/repairs.h"
#include "driver/staged_take.h"
#include "io/camera/calibration.h"
#include "io/camera/paths_file.h"
#include "io/take/footage_files.h"
#include "io/take/take.h"
#include "io/text/text_file.h"

/* What the last run left in OUT. A repair is triangulated with that run's cameras, on its clock,
 * so the page must show those. What it lacks is NULL. */
struct last_run {
    char *take;
    char *calibration, *paths, *joints, *repairs;
    char *only; /* its CAMERAS */
    int origin;
};

/* NULL if nothing is there. The caller frees it. */
static char *existing(const char *folder, const char *name)
{
    char *path = pc_format("%s/%s", folder, name);
    if (access(path, F_OK) == 0)
        return path;
    free(path);
    return NULL;
}

/* The rest of the line that starts with `key` in a file of the plan, or NULL. */
static char *planned(const char *out, const char *name, const char *key)
{
    char *path = pc_format("%s/work/plan/%s", out, name), *value = NULL;
    struct pc_text_file file;
    pc_text_open(&file, path, &(struct pc_error){0});
    for (const char *line; !value && (line = pc_text_line(&file));)
        if (strncmp(line, key, strlen(key)) == 0)
            value = pc_format("%s", line + strlen(key));
    pc_text_close(&file);
    free(path);
    return value;
}

static bool is_same_file(const char *path, const char *other)
{
    char *a = realpath(path, NULL), *b = realpath(other, NULL);
    bool is_same = a && b && strcmp(a, b) == 0;
    PC_FREE(a, b);
    return is_same;
}

static bool share_footage(const char *take, const char *other)
{
    struct pc_listing own, others;
    pc_list_take_footage(take, PC_FOOTAGE_PICTURES, &own);
    pc_list_take_footage(other, PC_FOOTAGE_PICTURES, &others);
    bool share = false;
    for (int i = 0; own.count && i < others.count; i++)
        share |= is_same_file(own.paths[0], others.paths[i]);
    pc_listing_free(&own);
    pc_listing_free(&others);
    return share;
}

/* A run without joints matters only to a take that has no other calibration. */
static struct last_run find_last_run(const char *out, struct pc_staged_take *staged)
{
    struct last_run run = {.take = existing(out, "work/take")};
    bool matters = run.take && (pc_take_holds(out, "joints.tsv") || !staged->calibration);
    bool is_own = matters && share_footage(run.take, staged->folder);
    if (matters && !is_own)
        pc_warnings_add(&staged->warnings,
                        "%s: its result is not shown, as it is of another take than %s; if a "
                        "folder was moved, run the recipe again",
                        out, staged->take);
    if (!is_own || !pc_take_holds(run.take, "calibration.txt")) {
        free(run.take);
        return (struct last_run){0};
    }
    run.calibration = existing(out, "work/cameras/calibration.txt");
    run.paths = existing(out, "work/paths/paths.tsv");
    run.joints = existing(out, "joints.tsv");
    run.repairs = existing(run.take, "repairs");
    run.only = planned(out, "about", "CAMERAS=");
    char *origin = planned(out, "run.mk", "origin := ");
    if (origin)
        pc_parse_int(origin, &run.origin);
    free(origin);
    return run;
}

/* A REFERENCE in settings.txt yields to FRAMES on the command line that do not hold it. */
static int chosen_frame(const struct pc_settings *settings, const struct last_run *run)
{
    struct pc_span frames = pc_setting_frames(settings);
    const struct pc_setting *reference = pc_find_setting(settings, "REFERENCE");
    int frame = pc_setting_int(settings, "REFERENCE",
                               pc_setting(settings, "FRAMES") ? frames.first : run->origin);
    return reference && reference->source && !pc_span_holds(frames, frame) ? frames.first : frame;
}

/* Where the next run will look for them. The caller frees it. */
static char *repairs_folder(const struct pc_request *request, const struct pc_staged_take *staged,
                            const struct last_run *run)
{
    const char *given = pc_setting(&request->settings, "REPAIRS");
    char *own = pc_format("%s/repairs", staged->take);
    if (!given && (!run->repairs || is_same_file(run->repairs, own)))
        return own;
    free(own);
    return given ? pc_without_end_slashes(given) : realpath(run->repairs, NULL);
}

/* Adds the files that the page begins with or replaces, and writes it. */
static void write_page(struct pc_pick_page page, struct pc_staged_take *staged, const char *out,
                       struct pc_error *err)
{
    struct pc_repairs repairs = {.takes_joints = true};
    if (pc_is_folder(page.repairs) && pc_staged_take_link(staged, "repairs", page.repairs, err))
        pc_list_repairs(staged->folder, (struct pc_span){page.frame, page.frame}, &repairs, NULL,
                        &(struct pc_error){0});
    const struct pc_repair *repair = pc_find_repair(&repairs, page.frame);
    const char *clicked = repair ? repair->names[PC_REPAIR_CLICKS] : NULL;
    if (repair)
        page.repair = basename(clicked ? clicked : repair->names[PC_REPAIR_JOINTS]);
    page.is_start &= !repair || page.result;
    const char *name = page.is_start ? "clicks.txt" : clicked;
    char *clicks = name ? existing(staged->folder, name) : NULL;
    char *path = pc_format("%s/pick.html", out);
    page.clicks = clicks;
    pc_write_pick_page(&page, path, err);
    pc_repairs_free(&repairs);
    PC_FREE(clicks, path);
}

static void show_frame(const struct pc_request *request, struct pc_staged_take *staged,
                       const struct last_run *run, struct pc_error *err)
{
    const char *take = run->take ? run->take : staged->folder;
    const char *only = pc_setting(&request->settings, "CAMERAS");
    int frame = chosen_frame(&request->settings, run);
    struct pc_cameras cameras = {0};
    char *repairs = repairs_folder(request, staged, run);
    if (pc_read_take_calibration(take, run->calibration, only ? only : run->only, &cameras, err) &&
        pc_read_paths(take, run->paths, (struct pc_span){frame, frame}, &cameras, err) &&
        (cameras.count < 2 || !pc_take_has(take, PC_FOOTAGE_PICTURES)))
        pc_fail(err, "%s: pick needs video/ or images/ from two or more cameras", request->take);
    if (!pc_failed(err))
        write_page((struct pc_pick_page){take, staged->take, &cameras, frame,
                                         .is_start = !run->joints || frame == run->origin,
                                         .repairs = repairs, .result = run->joints},
                   staged, request->out, err);
    pc_cameras_free(&cameras);
    free(repairs);
}

bool pc_run_pick(struct pc_request *request, struct pc_error *err)
{
    const struct pc_settings *settings = &request->settings;
    struct pc_staged_take staged = {0};
    struct last_run run = {0};
    if (pc_accept_request(request, err) &&
        pc_staged_take_open(&staged, request->take, NULL, settings,
                            !pc_take_has(request->take, PC_FOOTAGE_PICTURES), err)) {
        run = find_last_run(request->out, &staged);
        pc_staged_take_report(&staged, err);
        if (run.take || (pc_staged_take_sync(&staged, settings, err) &&
                         pc_staged_take_complete(&staged, settings, err)))
            show_frame(request, &staged, &run, err);
    }
    pc_staged_take_report(&staged, err);
    pc_staged_take_close(&staged);
    PC_FREE(run.take, run.calibration, run.paths, run.joints, run.repairs, run.only);
    return !pc_failed(err);
}
