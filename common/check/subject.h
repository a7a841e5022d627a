/* Whether a template, coarse mesh or joints are where the cameras see the subject. */
#pragma once

#include "check/dossier.h"
#include "io/subject_source.h"

/* The take has that source, which belongs to the dossier's first frame. */
bool pc_check_source(const struct pc_dossier *dossier, enum pc_source source, struct pc_error *err);
