/* A performance as other programs' files. perfcap-exports(5) describes them. Each reads an opened
 * performance to its end. */
#pragma once

#include "apps/export/performance.h"
#include "base/warnings.h"

/* A tolerance of 0 takes it from the subject's size. */
bool pc_export_glb(struct pc_performance *performance, const char *path, float tolerance,
                   struct pc_error *err);

/* A file for each frame, by a pattern such as "obj/%06d.obj", and one material beside them. */
bool pc_export_objs(struct pc_performance *performance, const char *pattern,
                    struct pc_warnings *warnings, struct pc_error *err);

/* NAME.pc2, with NAME.obj and NAME.mtl. */
bool pc_export_pc2(struct pc_performance *performance, const char *path,
                   struct pc_warnings *warnings, struct pc_error *err);

bool pc_export_trc(struct pc_performance *performance, const char *path, struct pc_error *err);
