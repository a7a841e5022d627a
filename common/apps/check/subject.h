/* Whether a template, coarse mesh or joints are where the cameras see the subject. */
#pragma once

#include "apps/check/take_summary.h"
#include "io/take/given_subject.h"

/* The take has that subject, which belongs to the summary's first frame. */
bool pc_check_source(const struct pc_take_summary *summary, enum pc_given_subject source,
                     struct pc_error *err);

/* The same for any mesh. The message does not name it. */
bool pc_check_place(const struct pc_take_summary *summary, const struct pc_mesh *mesh,
                    struct pc_error *err);

/* How much of the mesh lies on that frame's silhouettes, over the cameras; 0 without any. */
float pc_share_on_subject(const struct pc_take_summary *summary, const struct pc_mesh *mesh);
