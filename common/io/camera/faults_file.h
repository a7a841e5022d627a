/* faults.tsv: the frames in which a camera is left out, and why. See perfcap-take(5). */
#pragma once

#include "camera/cameras.h"
#include "io/file/writer.h"

#define PC_FAULTS_OPTION(path)                                                                     \
    PC_TEXT("faults", path, "FILE", "the frames in which cameras are left out: a faults.tsv")

enum pc_fault_cause {
    PC_CAUSE_NONE,
    PC_CAUSE_FROZEN,
    PC_CAUSE_BLACK,
    PC_CAUSE_COVERED,
    PC_CAUSE_KNOCKED,
    PC_CAUSE_ZOOMED,
    PC_CAUSE_MIRRORED,
    PC_CAUSE_FLIPPED,
    PC_CAUSE_UPSIDE_DOWN,
    PC_CAUSE_SWAPPED,
    PC_CAUSE_COPY,
    PC_CAUSE_OTHER_VIEW,
    PC_CAUSE_UNKNOWN,
};

struct pc_camera_fault {
    int camera;
    struct pc_span frames;
    enum pc_fault_cause cause;
    int other; /* the camera whose pictures it shows, or -1 */
};

/* Starts zeroed; free the items. */
struct pc_camera_faults {
    int count;
    struct pc_camera_fault *items;
};

void pc_add_fault(struct pc_camera_faults *faults, struct pc_camera_fault fault);

/* "camera cam2 is frozen in frames 15-59". The caller frees it. */
char *pc_describe_fault(const struct pc_camera_fault *fault, const struct pc_cameras *cameras);

/* Rows of other cameras than these are passed over. */
bool pc_read_faults(const char *path, const struct pc_cameras *cameras,
                    struct pc_camera_faults *faults, struct pc_error *err);
void pc_write_faults(struct pc_writer *writer, const struct pc_camera_faults *faults,
                     const struct pc_cameras *cameras);

/* Gives the cameras their gaps, from the table at `path`, or else the take's faults.tsv. Without
 * either nothing changes. */
bool pc_read_gaps(const char *take, const char *path, struct pc_cameras *cameras,
                  struct pc_error *err);
