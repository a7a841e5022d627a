#include "io/camera/faults_file.h"

#include <unistd.h>

#include "base/memory.h"
#include "io/text/table.h"

enum { CAMERA, FIRST, LAST, CAUSE, OTHER, COLUMN_COUNT };
static const struct pc_column COLUMNS[COLUMN_COUNT] = {
    {"camera", 0},
    {"first", PC_COLUMN_NUMBER},
    {"last", PC_COLUMN_NUMBER},
    {"cause", PC_COLUMN_TRAILING},
    {"other", PC_COLUMN_TRAILING},
};

static const struct {
    const char *word, *phrase;
} CAUSES[] = {
    [PC_CAUSE_FROZEN] = {"frozen", "is frozen"},
    [PC_CAUSE_BLACK] = {"black", "is black"},
    [PC_CAUSE_COVERED] = {"covered", "is covered or blank"},
    [PC_CAUSE_KNOCKED] = {"knocked", "has been knocked or moved"},
    [PC_CAUSE_ZOOMED] = {"zoomed", "is zoomed"},
    [PC_CAUSE_MIRRORED] = {"mirrored", "is mirrored"},
    [PC_CAUSE_FLIPPED] = {"flipped", "is flipped upside down"},
    [PC_CAUSE_UPSIDE_DOWN] = {"upside-down", "is upside down"},
    [PC_CAUSE_SWAPPED] = {"swapped", "is swapped with"},
    [PC_CAUSE_COPY] = {"copy", "is a copy of"},
    [PC_CAUSE_OTHER_VIEW] = {"other-view", "is covered or knocked, and shows something else"},
    [PC_CAUSE_UNKNOWN] = {"-", "is at fault"},
};

void pc_add_fault(struct pc_camera_faults *faults, struct pc_camera_fault fault)
{
    PC_RESERVE(faults->items, faults->count + 1);
    faults->items[faults->count++] = fault;
}

char *pc_describe_fault(const struct pc_camera_fault *fault, const struct pc_cameras *cameras)
{
    bool has_other = fault->cause == PC_CAUSE_SWAPPED || fault->cause == PC_CAUSE_COPY;
    const char *other = fault->other < 0 ? "another" : cameras->items[fault->other].name;
    char frames[40];
    if (fault->frames.first == fault->frames.last)
        snprintf(frames, sizeof frames, "frame %d", fault->frames.first);
    else
        snprintf(frames, sizeof frames, "frames %d-%d", fault->frames.first, fault->frames.last);
    return pc_format("camera %s %s%s%s in %s", cameras->items[fault->camera].name,
                     CAUSES[fault->cause].phrase, has_other ? " " : "", has_other ? other : "",
                     frames);
}

static bool parse_frames(char *const *cells, struct pc_span *frames, struct pc_error *err)
{
    if (!pc_parse_index(cells[FIRST], &frames->first) ||
        !pc_parse_index(cells[LAST], &frames->last) || frames->first > frames->last ||
        frames->last > PC_MAX_FRAME)
        return pc_fail(err, "'%s' to '%s' are not rising frames from 0 to %d", cells[FIRST],
                       cells[LAST], PC_MAX_FRAME);
    return true;
}

bool pc_read_faults(const char *path, const struct pc_cameras *cameras,
                    struct pc_camera_faults *faults, struct pc_error *err)
{
    struct pc_table table;
    pc_table_open(&table, path, COLUMNS, COLUMN_COUNT, 0, err);
    for (char *cells[COLUMN_COUNT]; pc_table_row(&table, cells, err);) {
        struct pc_camera_fault fault = {pc_cameras_find(cameras, cells[CAMERA]),
                                        .cause = PC_CAUSE_FROZEN,
                                        .other = pc_cameras_find(cameras, cells[OTHER])};
        while (fault.cause < PC_CAUSE_UNKNOWN &&
               strcmp(CAUSES[fault.cause].word, cells[CAUSE]) != 0)
            fault.cause++;
        if (!parse_frames(cells, &fault.frames, err))
            pc_text_fail_here(&table.file, err);
        else if (fault.camera >= 0)
            pc_add_fault(faults, fault);
    }
    pc_text_close(&table.file);
    return !pc_failed(err);
}

void pc_write_faults(struct pc_writer *writer, const struct pc_camera_faults *faults,
                     const struct pc_cameras *cameras)
{
    for (int column = 0; column < COLUMN_COUNT; column++)
        pc_print(writer, "%s%c", COLUMNS[column].name, column + 1 < COLUMN_COUNT ? '\t' : '\n');
    for (int i = 0; i < faults->count; i++) {
        const struct pc_camera_fault *fault = &faults->items[i];
        pc_print(writer, "%s\t%d\t%d\t%s\t%s\n", cameras->items[fault->camera].name,
                 fault->frames.first, fault->frames.last, CAUSES[fault->cause].word,
                 fault->other < 0 ? "-" : cameras->items[fault->other].name);
    }
}

bool pc_read_gaps(const char *take, const char *path, struct pc_cameras *cameras,
                  struct pc_error *err)
{
    char *own = take ? pc_format("%s/faults.tsv", take) : NULL;
    struct pc_camera_faults faults = {0};
    if (!pc_failed(err) && (path || (own && access(own, F_OK) == 0)))
        pc_read_faults(path ? path : own, cameras, &faults, err);
    for (int i = 0; i < faults.count; i++)
        pc_camera_add_gap(&cameras->items[faults.items[i].camera], faults.items[i].frames);
    PC_FREE(own, faults.items);
    return !pc_failed(err);
}
