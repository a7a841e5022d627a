/* The mistakes that show in a calibration alone. */
#pragma once

#include "camera/cameras.h"

/* The message names a camera and the likely cause, but not the file. */
bool pc_check_calibration(const struct pc_cameras *cameras, struct pc_error *err);

/* Fails, with the likely unit, for a subject that is absurdly large or small. */
bool pc_check_subject_size(float metres, const char *camera, struct pc_error *err);
