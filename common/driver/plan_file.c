#include "driver/plan_file.h"

#include <stdio.h>

#include "base/memory.h"
#include "driver/engine.h"
#include "driver/facts.h"

/* Cameras' names are the only free text of the user's that reaches make. They hold no white space,
 * and inside `define` make heeds nothing but a dollar; single quotes do the rest for the shell. */
static void print_cameras(FILE *file, const struct pc_cameras *cameras)
{
    fputs("define plan.only\n--only='", file);
    for (int c = 0; c < cameras->count; c++) {
        for (const char *letter = cameras->items[c].name; *letter; letter++)
            if (*letter == '$' || *letter == '\'')
                fputs(*letter == '$' ? "$$" : "'\\''", file);
            else
                fputc(*letter, file);
        fputs(c + 1 < cameras->count ? "," : "'\nendef\n", file);
    }
}

static void print_span(FILE *file, const char *variable, int name, struct pc_span span)
{
    fprintf(file, "plan.%s.%06d := %d-%d\n", variable, name, span.first, span.last);
}

/* Ends a line with the chunks that hold any of these frames. */
static void print_holders(FILE *file, const struct pc_plan *plan, int first, int last)
{
    const struct pc_chunks *chunks = &plan->chunks;
    for (int frame = pc_max(first, plan->frames.first); frame <= pc_min(last, plan->frames.last);) {
        struct pc_span own = chunks->items[pc_chunk_of(chunks, frame)].frames;
        fprintf(file, " %06d", own.first);
        frame = own.last + 1;
    }
    fputc('\n', file);
}

static void print_course(FILE *file, const struct pc_chunk *chunk)
{
    static const char *const kinds[PC_REPAIR_KINDS] = {"mesh", "joints", "clicks"};
    int name = chunk->frames.first;
    print_span(file, "piece", name, chunk->piece);
    if (chunk->backwards)
        fprintf(file, "plan.way.%06d := --backwards\n", name);
    if (chunk->from) {
        int from = chunk->from->frames.first;
        fprintf(file, "plan.from.%06d := %06d\nplan.onto.%06d := %06d\n", name, from, from, name);
        print_span(file, "fade", name, chunk->fade);
    }
    if (chunk->repair)
        fprintf(file, "plan.repaired.%06d := %d\n", name, chunk->repair->frame);
    for (int kind = 0; chunk->repair && kind < PC_REPAIR_KINDS; kind++)
        if (chunk->repair->names[kind])
            fprintf(file, "plan.repair-%s.%06d := work/take/%s\n", kinds[kind], name,
                    chunk->repair->names[kind]);
}

static void print_chunks(FILE *file, const struct pc_plan *plan)
{
    fprintf(file, "plan.chunk-size := %d\nplan.chunks :=", PC_CHUNK_FRAMES);
    print_holders(file, plan, 0, PC_MAX_FRAME);
    for (int i = 0; i < plan->chunks.count; i++) {
        const struct pc_chunk *chunk = &plan->chunks.items[i];
        struct pc_span own = chunk->frames;
        print_span(file, "frames", own.first, own);
        print_span(file, "context", own.first, chunk->context);
        fprintf(file, "plan.count.%06d := %d\n", own.first, own.last - own.first + 1);
        fprintf(file, "plan.before.%06d :=", own.first);
        print_holders(file, plan, own.first - 1, own.first - 1);
        fprintf(file, "plan.near.%06d :=", own.first);
        print_holders(file, plan, chunk->context.first, chunk->context.last);
        print_span(file, "run", own.first, (struct pc_span){own.first, chunk->run_on});
        fprintf(file, "plan.onward.%06d :=", own.first);
        print_holders(file, plan, own.last + 1, chunk->run_on);
        print_course(file, chunk);
    }
    fprintf(file, "plan.origin := %d\nplan.origin-chunk := %06d\n", plan->origin, plan->origin);
    fprintf(file, "plan.reference := %d\nplan.reference-chunk :=", plan->reference_frame);
    print_holders(file, plan, plan->reference_frame, plan->reference_frame);
    struct pc_span opening = pc_plan_opening(plan);
    fprintf(file, "plan.opening := %d-%d\nplan.opening-chunks :=", opening.first, opening.last);
    print_holders(file, plan, opening.first, opening.last);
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
        print_cameras(file, &plan->cameras);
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
