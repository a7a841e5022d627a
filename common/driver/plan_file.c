#include "driver/plan_file.h"

#include <stdio.h>

#include "base/machine.h"
#include "base/memory.h"
#include "driver/engine.h"
#include "driver/make.h"
#include "driver/stamps.h"
#include "io/take/clock.h"
#include "io/take/take.h"
#include "io/text/text_file.h"

/* A generated template is improved over this many frames from the origin. */
enum { OPENING_FRAMES = 30 };

/* How far corrected joints may change the track, in seconds: before their frame, and after it. */
static const double LEAD_TIME = 2, BEYOND_TIME = 1;

#define MAKEFILE_MARK "written-by := perfcap"

/* Inside `define`, make heeds nothing in a line but a dollar. `is_quoted` is for text that stands
 * in the shell's single quotes. */
static void print_escaped(FILE *file, const char *text, bool is_quoted)
{
    for (; *text; text++)
        if (*text == '$' || (*text == '\'' && is_quoted))
            fputs(*text == '$' ? "$$" : "'\\''", file);
        else
            fputc(*text, file);
}

static void print_span(FILE *file, const char *variable, int name, struct pc_span span)
{
    fprintf(file, "%s.%06d := %d-%d\n", variable, name, span.first, span.last);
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

/* What a stage needs to go forwards through the chunks. Each variable's name starts with `prefix`.
 */
static void print_course(FILE *file, const char *prefix, const struct pc_plan *plan,
                         const struct pc_chunk *chunk)
{
    int name = chunk->frames.first, last = chunk->frames.last;
    fprintf(file, "%sframes.%06d := %d-%d\n", prefix, name, name, last);
    fprintf(file, "%srun.%06d := %d-%d\n", prefix, name, name, chunk->run_on);
    fprintf(file, "%scount.%06d := %d\n", prefix, name, last - name + 1);
    fprintf(file, "%sbefore.%06d :=", prefix, name);
    print_holders(file, plan, name - 1, name - 1);
    fprintf(file, "%sonward.%06d :=", prefix, name);
    print_holders(file, plan, last + 1, chunk->run_on);
}

static void print_chunk(FILE *file, const struct pc_plan *plan, const struct pc_chunk *chunk)
{
    static const char *const kinds[PC_REPAIR_KINDS] = {"mesh", "joints", "clicks"};
    int name = chunk->frames.first;
    print_course(file, "", plan, chunk);
    print_span(file, "context", name, chunk->context);
    print_span(file, "piece", name, chunk->piece);
    fprintf(file, "near.%06d :=", name);
    print_holders(file, plan, chunk->context.first, chunk->context.last);
    if (chunk->backwards)
        fprintf(file, "direction.%06d := --backwards\n", name);
    if (chunk->from) {
        int from = chunk->from->frames.first;
        fprintf(file, "previous.%06d := %06d\nnext.%06d := %06d\n", name, from, from, name);
        print_span(file, "fade", name, chunk->fade);
    }
    if (chunk->repair)
        fprintf(file, "repair.%06d := %d\n", name, chunk->repair->frame);
    for (int kind = 0; chunk->repair && kind < PC_REPAIR_KINDS; kind++)
        if (chunk->repair->names[kind])
            fprintf(file, "repair.%s.%06d := work/take/%s\n", kinds[kind], name,
                    chunk->repair->names[kind]);
}

static void print_uncut(FILE *file, const struct pc_plan *plan)
{
    struct pc_plan uncut = *plan;
    uncut.chunks = plan->uncut;
    fputs("uncut.chunks :=", file);
    print_holders(file, &uncut, plan->frames.first, plan->frames.last);
    for (int i = 0; i < plan->chunks.count; i++) {
        int name = plan->chunks.items[i].frames.first;
        fprintf(file, "uncut.%06d :=", name);
        print_holders(file, &uncut, name, name);
    }
    for (int i = 0; i < uncut.chunks.count; i++)
        print_course(file, "uncut.", &uncut, &uncut.chunks.items[i]);
}

static void print_frames(FILE *file, const struct pc_plan *plan)
{
    struct pc_span frames = plan->frames;
    int opening_end = pc_min(plan->origin + OPENING_FRAMES - 1, frames.last);
    fprintf(file, "first := %d\nframes := %d-%d\ncount := %d\n", frames.first, frames.first,
            frames.last, frames.last - frames.first + 1);
    fprintf(file, "origin := %d\norigin.chunk := %06d\n", plan->origin, plan->origin);
    fprintf(file, "reference := %d\nreference.chunk :=", plan->reference_frame);
    print_holders(file, plan, plan->reference_frame, plan->reference_frame);
    fprintf(file, "opening := %d-%d\nopening.chunks :=", plan->origin, opening_end);
    print_holders(file, plan, plan->origin, opening_end);
    fprintf(file, "chunk-size := %d\nchunks :=", PC_CHUNK_FRAMES);
    print_holders(file, plan, frames.first, frames.last);
    for (int i = 0; i < plan->chunks.count; i++)
        print_chunk(file, plan, &plan->chunks.items[i]);
    print_uncut(file, plan);
}

static void print_reach(FILE *file, const char *variable, const struct pc_plan *plan, int name,
                        struct pc_span span)
{
    print_span(file, variable, name, span);
    fprintf(file, "%s.chunks.%06d :=", variable, name);
    print_holders(file, plan, span.first, span.last);
}

/* The origin stays as it is, so a repair reaches only frames on its own side of that. */
static void print_corrections(FILE *file, const struct pc_plan *plan, double rate)
{
    for (int i = 0; i < plan->chunks.count; i++) {
        const struct pc_chunk *chunk = &plan->chunks.items[i];
        if (!chunk->repair || chunk->repair->names[PC_REPAIR_MESH])
            continue;
        int name = chunk->frames.first, frame = chunk->repair->frame,
            step = chunk->backwards ? -1 : 1;
        struct pc_span side = chunk->backwards
                                  ? (struct pc_span){plan->frames.first, plan->origin - 1}
                                  : (struct pc_span){plan->origin + 1, plan->frames.last};
        struct pc_span beyond =
            pc_frames_from_repair(&plan->repairs, frame, step, (int)(BEYOND_TIME * rate), side);
        print_reach(
            file, "lead", plan, name,
            pc_frames_from_repair(&plan->repairs, frame, -step, (int)(LEAD_TIME * rate), side));
        print_reach(file, "beyond", plan, name, beyond);
        print_span(file, "beyond.anew", name,
                   pc_span_around(beyond, (struct pc_span){frame - step, frame - step}));
        fprintf(file, "behind.%06d :=", name);
        print_holders(file, plan, frame - step, frame - step);
    }
}

/* 0 if nothing says, or nothing is tracked. */
static double tracking_rate(const struct pc_plan *plan)
{
    const char *given = pc_setting(&plan->request->settings, "FPS");
    double rate = 0;
    if (given)
        pc_parse_double(given, &rate);
    else if (*pc_described_field(&plan->described, "repairs", 0))
        rate = pc_take_rate(plan->take, &plan->cameras);
    return rate;
}

/* Cameras' names are the only free text of the user's that reaches a rule. */
static void print_footage_options(FILE *file, const struct pc_plan *plan, double rate)
{
    const struct pc_settings *settings = &plan->request->settings;
    if (rate > 0)
        fprintf(file, "rate := --fps %.9g\n", rate);
    if (!pc_setting(settings, "CAMERAS") && !plan->has_dropped_cameras)
        return;
    fputs("define only\n--only='", file);
    if (!plan->cameras.count) {
        char *names = pc_format("%s", pc_setting(settings, "CAMERAS"));
        pc_sanitise_text(names);
        print_escaped(file, names, true);
        free(names);
    }
    for (int c = 0; c < plan->cameras.count; c++) {
        fputs(c ? "," : "", file);
        print_escaped(file, plan->cameras.items[c].name, true);
    }
    fputs("'\nendef\n", file);
}

/* On a cluster, what the user leaves open is for each node to choose. */
static void print_machine(FILE *file, const struct pc_settings *settings)
{
    static const char *const units[] = {"off", "avx2", "avx512", "on"};
    bool is_local = !pc_uses_cluster(settings);
    const char *unit = is_local ? units[pc_simd()] : pc_setting(settings, "SIMD");
    fprintf(file, "machine := --threads=%d --simd=%s\n",
            is_local ? pc_thread_count() : pc_setting_int(settings, "THREADS", 0),
            unit ? unit : "on");
}

static bool write_variables(const struct pc_result *result, const struct pc_plan *plan,
                            struct pc_error *err)
{
    struct pc_draft draft;
    FILE *file = pc_draft_open(&draft);
    fprintf(file, "version := %s\nrate :=\nonly :=\n", PC_VERSION);
    for (int i = 0; i < plan->variables.count; i++)
        fprintf(file, "%s\n", plan->variables.paths[i]);
    print_machine(file, &plan->request->settings);
    if (plan->providing) {
        struct pc_span frames = plan->frames;
        print_footage_options(file, plan, 0);
        fprintf(file, "providing := %s\nexcerpt := %d-%d\ncount := %d\n", plan->providing,
                frames.first, frames.last, frames.last - frames.first + 1);
    } else if (plan->chunks.count) {
        double rate = tracking_rate(plan);
        print_footage_options(file, plan, rate);
        print_frames(file, plan);
        print_corrections(file, plan, rate > 0 ? rate : PC_USUAL_RATE);
    }
    return pc_draft_save(&draft, result->work, "plan/run.mk", err);
}

bool pc_write_plan(const struct pc_result *result, const struct pc_plan *plan, struct pc_error *err)
{
    return pc_result_prepare(result, &plan->request->recipe, err) &&
           write_variables(result, plan, err) &&
           pc_write_hosts(&plan->request->settings, result->work, err) &&
           pc_make_probe(result, plan, err);
}

static bool may_replace_makefile(const struct pc_result *result)
{
    if (!pc_take_holds(result->folder, "Makefile"))
        return true;
    char *path = pc_format("%s/Makefile", result->folder);
    struct pc_text_file file;
    const char *line =
        pc_text_open(&file, path, &(struct pc_error){0}) ? pc_text_line(&file) : NULL;
    bool is_ours = line && strcmp(line, MAKEFILE_MARK) == 0;
    pc_text_close(&file);
    free(path);
    return is_ours;
}

/* Make will run in OUT, so the paths are absolute. False for text that no makefile can hold. */
static bool print_command_line(FILE *file, const struct pc_request *request)
{
    char *take = realpath(request->take, NULL);
    bool fits = take && !strchr(take, '\n');
    fputs("define TAKE\n", file);
    print_escaped(file, fits ? take : "", false);
    fprintf(file, "%s\nendef\ndefine plan.arguments\n",
            fits && pc_ends_with(take, "\\") ? "$()" : "");
    for (int i = 0; i < request->settings.count; i++) {
        const struct pc_setting *setting = &request->settings.items[i];
        if (setting->source)
            continue;
        bool is_path = pc_list_holds("CALIBRATION REPAIRS", ' ', setting->name);
        char *real = is_path ? realpath(setting->value, NULL) : NULL;
        const char *value = real ? real : setting->value;
        fits &= !strchr(value, '\n');
        fprintf(file, "'%s=", setting->name);
        print_escaped(file, value, true);
        fputs("' ", file);
        free(real);
    }
    fputs("\nendef\n", file);
    free(take);
    return fits;
}

bool pc_write_makefile(const struct pc_result *result, const struct pc_plan *plan,
                       struct pc_error *err)
{
    const struct pc_request *request = plan->request;
    if (!may_replace_makefile(result))
        return true;
    struct pc_draft draft;
    FILE *file = pc_draft_open(&draft);
    fputs("# Here `make` carries on with the last run, and `make FRAMES=0-9` changes a setting.\n"
          "# perfcap rewrites this file, unless the next line is taken out.\n" MAKEFILE_MARK "\n\n",
          file);
    if (!print_command_line(file, request))
        fputs("$(error a path of this run holds a line break; use perfcap itself)\n", file);
    fprintf(file,
            "\nMAKEFLAGS += --no-builtin-rules --jobs=%d\n"
            "export PATH := work/bin:$(PATH)\nplan.program := work/bin/perfcap\n"
            "pipelines := work/pipelines\nrecipe.file := work/recipe/%s.mk\n"
            "include $(recipe.file)\n",
            pc_engine_jobs(&request->settings, &plan->cameras), request->recipe.name);
    return pc_draft_save(&draft, result->folder, "Makefile", err);
}
