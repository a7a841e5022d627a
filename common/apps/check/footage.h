/* The mistakes that show when the cameras' footage is compared. */
#pragma once

#include "apps/check/take_summary.h"
#include "base/warnings.h"
#include "io/camera/faults_file.h"

/* Before any footage is read: two cameras whose footage has each other's size. */
bool pc_check_sizes(const char *take, const struct pc_cameras *cameras, struct pc_error *err);

/* A summary that is not thorough cannot tell a moved camera from a poor mask, so that becomes a
 * remark. Without silhouettes it fails only with PC_ERROR_CAMERA_FAULT, if leaving cameras out
 * would do. */
bool pc_check_footage(const struct pc_take_summary *summary, struct pc_warnings *warnings,
                      struct pc_error *err);

/* The full check of the pictures alone. If it finds cameras that were swapped, flipped or zoomed
 * since calibration, and enough others, those are added to the faults. */
void pc_diagnose_pictures(const char *take, const struct pc_cameras *cameras, struct pc_span frames,
                          struct pc_camera_faults *faults, struct pc_error *finding);
