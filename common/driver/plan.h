/* What a run will do, worked out from the take and the settings before any long work starts. */
#pragma once

#include "base/text.h"
#include "base/warnings.h"
#include "camera/cameras.h"
#include "driver/chunks.h"
#include "driver/cookbook.h"
#include "driver/settings.h"

struct pc_plan {
    const struct pc_recipe *recipe;
    const char *take;             /* its stand-in: see driver/stand_in.h */
    const char *take_name;        /* for the messages of tools */
    struct pc_warnings *warnings; /* may be NULL */
    const struct pc_settings *settings;
    struct pc_cameras cameras; /* the chosen cameras */
    struct pc_span frames;
    int reference_frame; /* where refinement takes its colours */
    int origin;          /* where the template or joints belong, and tracking starts */
    struct pc_repairs repairs;
    struct pc_chunks chunks;

    /* What the recipe finds in the take. */
    bool has_pictures, has_masks, has_scans, has_coarse, has_region, has_skeleton, has_rigidity;
    bool has_landmarks;
    bool has_texture;     /* of the template, which serves where there are no pictures */
    bool rides_out_gaps;  /* in the scans */
    bool has_first_masks; /* of the first frame alone, which do not count as has_masks */
    const char *template; /* its name in the take, or NULL */
    const char *start;    /* likewise, what gives the first frame's joints or landmarks */

    bool applies[PC_STAGE_COUNT]; /* to this take */
    bool runs[PC_STAGE_COUNT];    /* applies, and is not left out by UNTIL or EXPORT */
};

/* Completes a plan whose fields are zero from the rig on, and checks the parts of the take that the
 * run reads. The run keeps within `limits`, whatever it is asked. Free the plan even on failure. */
bool pc_make_plan(struct pc_plan *plan, struct pc_span limits, struct pc_error *err);
void pc_plan_free(struct pc_plan *plan);

/* Fails, with what is lacking, unless the take has the parts that the recipe needs. */
bool pc_recipe_can_run(const struct pc_recipe *recipe, const char *take,
                       const struct pc_settings *settings, struct pc_error *err);

/* The recipe's stage of that name, or PC_STAGE_COUNT. */
enum pc_stage pc_plan_stage(const struct pc_plan *plan, const char *name);

/* True if any of a set of stages does. */
bool pc_plan_runs_any(const struct pc_plan *plan, unsigned stages);

bool pc_plan_is_paper(const struct pc_plan *plan);
bool pc_plan_looks_for_mistakes(const struct pc_plan *plan);
bool pc_plan_reads_pictures(const struct pc_plan *plan);
bool pc_plan_reads_context(const struct pc_plan *plan);

/* True if the hulls are coloured from the pictures on their way to the tracker. */
bool pc_plan_tracks_colour(const struct pc_plan *plan);

/* True if each frame gets a texture of its own. */
bool pc_plan_textures_frames(const struct pc_plan *plan);

/* The options for a stage's tool, which the caller frees. */
char *pc_plan_options(const struct pc_plan *plan, enum pc_stage stage);

/* The frames from the origin, over which a template that we made is improved. */
struct pc_span pc_plan_opening(const struct pc_plan *plan);
