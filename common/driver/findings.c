#include "driver/findings.h"

#include <stdarg.h>

#include "base/memory.h"
#include "io/take/footage_files.h"
#include "io/take/take.h"
#include "io/text/names.h"
#include "io/video/clip.h"
#include "io/video/timeline.h"

/* A line in which the staged take's paths are the user's again. */
PC_PRINTF(2) static void print_line(const struct pc_staged_take *staged, const char *format, ...)
{
    char *text;
    va_list arguments;
    va_start(arguments, format);
    if (vasprintf(&text, format, arguments) < 0)
        pc_out_of_memory();
    va_end(arguments);
    char *line = pc_staged_take_rename(staged, text);
    pc_sanitise_text(line);
    puts(line);
    PC_FREE(text, line);
}

/* Faults are for the first stage to report. */
static void print_camera(const struct pc_staged_take *staged, const char *path)
{
    struct pc_video_header header;
    int width = 0, height = 0;
    char *name = pc_footage_name(path), size[32] = "", length[64] = "";
    if (pc_clip_size(path, &width, &height, &(struct pc_error){0}))
        snprintf(size, sizeof size, ", %d x %d", width, height);
    if (pc_clip_is_video(path) && pc_video_header(path, &header, &(struct pc_error){0}))
        snprintf(length, sizeof length, ", %.4g frames a second", header.rate);
    print_line(staged, "  camera %s: %s%s%s", name, path, size, length);
    free(name);
}

void pc_print_findings(const struct pc_plan *plan)
{
    static const char *const parts[] = {
        "board.txt", "board",        "lenses.txt",   "offsets.txt",  "masks",      "plates",
        "scans",     "coarse",       "template.ply", "template.obj", "joints.txt", "clicks.txt",
        "openpose",  "skeleton.txt", "pose",         "settings.txt"};
    const struct pc_staged_take *staged = plan->staged;
    struct pc_listing footage;
    puts("Found:");
    pc_list_take_footage(plan->take, PC_FOOTAGE_PICTURES, &footage);
    for (int c = 0; c < footage.count; c++)
        print_camera(staged, footage.paths[c]);
    pc_listing_free(&footage);
    if (staged->calibration)
        print_line(staged, "  a calibration in %s's format", staged->format);
    else
        puts("  no calibration");
    for (int i = 0; i < PC_COUNT(parts); i++)
        if (pc_take_holds(plan->take, parts[i]))
            print_line(staged, "  %s/%s", plan->take, parts[i]);
    puts("Will:");
    for (const struct pc_statement *step = pc_described(&plan->described, "step", NULL); step;
         step = pc_described_next(&plan->described, step))
        printf("  %s\n", step->fields[0]);
    fflush(stdout);
}
