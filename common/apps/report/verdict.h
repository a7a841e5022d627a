/* All that speaks against a result, in sentences. */
#pragma once

#include <jansson.h>

#include "base/text.h"

enum { PC_NO_FRAME = -1, PC_ALL_CAMERAS = -1 };

struct pc_doubt {
    float severity;      /* in thresholds, so 1 or more */
    int frame, camera;   /* where to look */
    struct pc_span span; /* the frames to mark, or PC_NO_FRAMES */
    char *words;
};

/* Starts zeroed. */
struct pc_verdict {
    int count, total; /* kept, the most severe first; and added */
    struct pc_doubt *items;
    bool doubts_body; /* so a poor fit tells nothing about a camera */
};

/* Takes over the doubt's words. */
void pc_verdict_add(struct pc_verdict *verdict, struct pc_doubt doubt);
void pc_verdict_free(struct pc_verdict *verdict);

json_t *pc_doubt_json(const struct pc_doubt *doubt);

/* "Frame 3" or "Frames 3 to 8". The caller frees it. */
char *pc_frames_in_words(struct pc_span span);
