#include "driver/failure.h"

#include <fnmatch.h>

#include "base/job.h"
#include "base/memory.h"
#include "io/take/take.h"

/* What follows `start` in `text`, or NULL if it does not start so. */
static const char *after(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0 ? text + strlen(start) : NULL;
}

/* What follows "pc-body: warning: ", or NULL for any other line. */
static const char *warning_in(const char *line)
{
    const char *rest = after(line, "pc-") ? after(line + strcspn(line, ": "), ": ") : NULL;
    return rest ? after(rest, "warning: ") : NULL;
}

void pc_failure_note_line(struct pc_failure *failure, const char *line)
{
    if (failure->is_settled || warning_in(line))
        return;
    const char *verdict = after(line, "make: *** ");
    if (!verdict) {
        /* "pc-hull: ..." is a message, "pc-hull --input ..." a command. Of make's own remarks, only
         * that a tool is not there is a cause. */
        size_t word = strcspn(line, " ");
        bool is_message = word > 0 && line[word - 1] == ':' && line[word];
        if (is_message && (after(line, "pc-") || after(line, "make: pc-")))
            snprintf(failure->cause, PC_LINE_SIZE, "%s", line + word + 1);
        else if (is_message && !after(line, "make: "))
            snprintf(failure->cause, PC_LINE_SIZE, "%s", line);
        return;
    }
    /* "[FILE:LINE: TARGET] Error 1", or the name of the signal that killed the command. */
    const char *target = strstr(verdict, ": "), *end = strstr(verdict, "] ");
    failure->is_settled = true;
    if (!target || !end || end < target) {
        if (!failure->cause[0] || !after(verdict, "Waiting"))
            snprintf(failure->cause, PC_LINE_SIZE, "%s", verdict);
        return;
    }
    int length = (int)(end - target - 2);
    snprintf(failure->target, PC_LINE_SIZE, "%.*s", length, target + 2);
    if (!failure->cause[0] || !after(end, "] Error"))
        snprintf(failure->cause, PC_LINE_SIZE, "%.*s: its command ended with: %s", length,
                 target + 2, end + 2);
}

/* Masks, hulls, keypoints and bodies are the take's own data in another form, so a fault in what
 * they hold is the take's. Gives that part's name, or NULL. */
static const char *source_in_take(const char *text, const struct pc_plan *plan)
{
    const char *start = pc_described_field(&plan->described, "start", 0);
    const char *pictures = pc_take_holds(plan->take, "video") ? "video" : "images";
    const char *keypoints = pc_described_field(&plan->described, "start", 1);
    const char *people = *keypoints ? keypoints : pictures;
    if (fnmatch("work/@(detect|people/@(tracks|keypoints).tsv): *", text, FNM_EXTMATCH) == 0)
        return people;
    if (after(text, "work/rig/found.tif: the outlines"))
        return pictures;
    if (fnmatch("work/@(joints/joints|body/sized|body/body).txt: !(line *)", text, FNM_EXTMATCH) ==
        0)
        return *start ? start : people;
    if (fnmatch("work/@(masks|hull|rig/masks.tif)?(/+([0-9]).@(tif|ply)): frame *", text,
                FNM_EXTMATCH) != 0)
        return NULL;
    bool reads_masks = pc_plan_reads(plan, "masks") || pc_plan_reads(plan, "first-masks");
    return reads_masks && pc_take_holds(plan->take, "masks") ? "masks" : pictures;
}

static void reword(const char *said, bool is_about_data, const struct pc_result *result,
                   const struct pc_plan *plan, char text[PC_LINE_SIZE])
{
    const char *at = said, *source = is_about_data ? source_in_take(at, plan) : NULL;
    size_t length = 0;
    text[0] = '\0';
    if (source) {
        char *path = pc_format("%s/%s", plan->take, source);
        char *origin = pc_staged_take_rename(plan->staged, path);
        length = (size_t)snprintf(text, PC_LINE_SIZE, "%s", origin);
        PC_FREE(path, origin);
        at += strcspn(at, ":");
    }
    while (*at && length < PC_LINE_SIZE) {
        bool starts_word = at == said || at[-1] == ' ' || at[-1] == '\'';
        char *to = text + length;
        size_t room = PC_LINE_SIZE - length;
        if (starts_word && after(at, "work/take")) {
            at = after(at, "work/take");
            length += (size_t)snprintf(to, room, "%s", pc_staged_take_origin(plan->staged, &at));
        } else if (starts_word && pc_starts_with_result(plan->request, at)) {
            length += (size_t)snprintf(to, room, "%s/%c", result->folder, *at++);
        } else {
            length += (size_t)snprintf(to, room, "%c", *at++);
        }
    }
}

bool pc_failure_report(const struct pc_failure *failure, const struct pc_result *result,
                       const struct pc_plan *plan, struct pc_error *err)
{
    struct pc_error cause = {0};
    if (pc_job_load_error(result->folder, failure->target, &cause) && failure->cause[0])
        pc_fail(&cause, "%s", failure->cause);
    if (!pc_failed(&cause))
        return pc_fail(err, "%s: make was stopped", result->folder);
    char text[PC_LINE_SIZE];
    reword(cause.message, cause.kind != PC_ERROR_WRITE && cause.kind != PC_ERROR_TRUNCATED, result,
           plan, text);
    pc_classify_error(err, cause.kind, cause.frame);
    return pc_fail(err, "%s", text);
}

bool pc_reword_warning(const char *line, const struct pc_result *result, const struct pc_plan *plan,
                       char text[PC_LINE_SIZE])
{
    const char *warning = warning_in(line);
    if (warning)
        reword(warning, true, result, plan, text);
    return warning != NULL;
}
