#include "recipe/plan_file.h"

#include <stdio.h>

#include "base/memory.h"
#include "recipe/engine.h"
#include "recipe/facts.h"

/* Cameras' names are the only text of the user's that reaches make. They hold no white space, and
 * inside `define` make heeds nothing but a dollar; single quotes do the rest for the shell. */
static void print_cameras(FILE *file, const struct pc_rig *rig)
{
    fputs("define plan.only\n--only='", file);
    for (int c = 0; c < rig->count; c++) {
        for (const char *letter = rig->cameras[c].name; *letter; letter++)
            if (*letter == '$' || *letter == '\'')
                fputs(*letter == '$' ? "$$" : "'\\''", file);
            else
                fputc(*letter, file);
        fputs(c + 1 < rig->count ? "," : "'\nendef\n", file);
    }
}

static void print_chunk_name(FILE *file, const struct pc_plan *plan, int chunk)
{
    if (chunk >= 0 && chunk < pc_chunk_count(plan))
        fprintf(file, " %06d", pc_chunk_frames(plan, chunk).first);
}

static void print_chunks(FILE *file, const struct pc_plan *plan)
{
    fputs("plan.chunks :=", file);
    for (int chunk = 0; chunk < pc_chunk_count(plan); chunk++)
        print_chunk_name(file, plan, chunk);
    for (int chunk = 0; chunk < pc_chunk_count(plan); chunk++) {
        struct pc_span own = pc_chunk_frames(plan, chunk), context = pc_chunk_context(plan, chunk);
        fprintf(file, "\nplan.frames.%06d := %d-%d", own.first, own.first, own.last);
        fprintf(file, "\nplan.count.%06d := %d", own.first, own.last - own.first + 1);
        fprintf(file, "\nplan.context.%06d := %d-%d", own.first, context.first, context.last);
        fprintf(file, "\nplan.before.%06d :=", own.first);
        print_chunk_name(file, plan, chunk - 1);
        fprintf(file, "\nplan.after.%06d :=", own.first);
        print_chunk_name(file, plan, chunk + 1);
    }
    fprintf(file, "\nplan.reference := %d\nplan.reference-chunk :=", plan->reference_frame);
    print_chunk_name(file, plan, pc_chunk_of(plan, plan->reference_frame));
    struct pc_span opening = pc_plan_opening(plan);
    fprintf(file, "\nplan.opening := %d-%d\nplan.opening-chunks :=", opening.first, opening.last);
    for (int chunk = 0; chunk <= pc_chunk_of(plan, opening.last); chunk++)
        print_chunk_name(file, plan, chunk);
    fputc('\n', file);
}

bool pc_write_plan_file(const struct pc_plan *plan, const char *work, struct pc_error *err)
{
    char *text = NULL;
    size_t length;
    FILE *file = open_memstream(&text, &length);
    if (!file)
        pc_out_of_memory();
    fprintf(file, "plan.first := %d\nplan.count := %d\n", plan->frames.first,
            plan->frames.last - plan->frames.first + 1);
    fprintf(file, "plan.has :=%s%s%s%s%s%s%s%s%s\n", plan->has_pictures ? " pictures" : "",
            plan->has_masks ? " masks" : "", plan->has_scans ? " scans" : "",
            plan->has_region ? " region" : "", plan->has_skeleton ? " skeleton" : "",
            plan->has_rigidity ? " rigidity" : "", plan->has_first_masks ? " first-masks" : "",
            plan->has_landmarks ? " landmarks" : "", pc_plan_tracks_colour(plan) ? " colours" : "");
    fprintf(file, "plan.template := %s\n", plan->template ? plan->template : "");
    fprintf(file, "plan.engine := %s\n",
            pc_engine(plan->settings) ? pc_engine(plan->settings) : "");
    fprintf(file, "plan.start := %s\n", plan->start ? plan->start : "");
    fprintf(file, "plan.per-frame :=%s\n", pc_plan_textures_frames(plan) ? " --per-frame" : "");
    fprintf(file, "plan.frames := %d-%d\nplan.folders :=", plan->frames.first, plan->frames.last);
    for (enum pc_stage stage = 0; stage < PC_FIRST_RESULT; stage++)
        if (plan->runs[stage])
            fprintf(file, " %s", pc_stage_name(stage));
    fputs("\nplan.stages :=\n", file);
    for (enum pc_stage stage = 0; stage < PC_STAGE_COUNT; stage++) {
        char *options = pc_plan_options(plan, stage);
        if (plan->runs[stage])
            fprintf(file, "plan.stages += %s\nplan.options.%s :=%s\n", pc_stage_name(stage),
                    pc_stage_name(stage), options);
        free(options);
    }
    if (pc_setting(plan->settings, "CAMERAS"))
        print_cameras(file, &plan->rig);
    else
        fputs("plan.only :=\n", file);
    print_chunks(file, plan);
    if (fclose(file) != 0)
        pc_out_of_memory();
    char *folder = pc_format("%s/plan", work);
    pc_update_file(folder, "plan.mk", text, err);
    PC_FREE(folder, text);
    return !pc_failed(err);
}
