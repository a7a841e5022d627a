/* calibration.txt: a header, then a row for each camera. See perfcap-take(5). */
#pragma once

#include "camera/exact.h"
#include "io/file/writer.h"

/* `only` is NULL, or the cameras to keep, as "cam1,cam3". Free the cameras even on failure. */
bool pc_read_calibration(const char *path, const char *only, struct pc_cameras *cameras,
                         struct pc_error *err);

/* The same for TAKE/calibration.txt, unless `path` names another. The cameras get the gaps in
 * the take's faults.tsv. */
bool pc_read_take_calibration(const char *take, const char *path, const char *only,
                              struct pc_cameras *cameras, struct pc_error *err);

/* The file that it reads, for a message. The caller frees the name. */
char *pc_calibration_path(const char *take, const char *path);

/* The optional columns come only if a camera needs them. */
void pc_write_calibration(struct pc_writer *writer, const struct pc_cameras *cameras);
bool pc_save_calibration(const char *path, const struct pc_cameras *cameras, struct pc_error *err);

/* Here a width and height of 0 stand for a size that is not known. */
bool pc_read_exact_calibration(const char *path, struct pc_exact_cameras *cameras,
                               struct pc_error *err);
void pc_write_exact_calibration(struct pc_writer *writer, const struct pc_exact_cameras *cameras);
