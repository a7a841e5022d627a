#include "driver/complaint.h"

#include <fnmatch.h>
#include <stdio.h>

#include "base/job.h"
#include "base/memory.h"
#include "io/take/take.h"

/* What follows `start` in `text`, or NULL if it does not start so. */
static const char *after(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0 ? text + strlen(start) : NULL;
}

/* What follows the tool's name in "pc-body: warning: ...", or NULL for any other line. */
static const char *warning_in(const char *line)
{
    const char *rest = after(line, "pc-") ? after(line + strcspn(line, ": "), ": ") : NULL;
    return rest && after(rest, "warning: ") ? rest : NULL;
}

void pc_complaint_hear(struct pc_complaint *complaint, const char *line)
{
    if (complaint->settled || warning_in(line))
        return;
    const char *verdict = after(line, "make: *** ");
    if (!verdict) {
        /* "pc-hull: ..." is a message, "pc-hull --input ..." a command. Of make's own remarks, only
         * that a tool is not there is a cause. */
        size_t word = strcspn(line, " ");
        bool is_message = word > 0 && line[word - 1] == ':' && line[word];
        if (is_message && (after(line, "pc-") || after(line, "make: pc-")))
            snprintf(complaint->cause, PC_LINE_SIZE, "%s", line + word + 1);
        else if (is_message && !after(line, "make: "))
            snprintf(complaint->cause, PC_LINE_SIZE, "%s", line);
        return;
    }
    complaint->settled = true;
    /* "[FILE:LINE: TARGET] Error 1", or the name of the signal that left a tool no time to speak.
     */
    const char *target = strstr(verdict, ": "), *end = strstr(verdict, "] ");
    if (target && end > target)
        snprintf(complaint->target, PC_LINE_SIZE, "%.*s", (int)(end - target - 2), target + 2);
    if (!target || !end || end < target)
        snprintf(complaint->cause, PC_LINE_SIZE, "%s", verdict);
    else if (!complaint->cause[0] || !after(end, "] Error"))
        snprintf(complaint->cause, PC_LINE_SIZE, "%.*s: its command ended with: %s",
                 (int)(end - target - 2), target + 2, end + 2);
}

/* Masks, hulls and joints are the take's own data in another form, so a fault in them is the
 * take's. */
static const char *origin_in_take(const char *text, const struct pc_plan *plan)
{
    if (after(text, "work/joints/joints.txt: ") && !strstr(text, "cannot write"))
        return plan->start;
    if (fnmatch("work/@(masks|hull|rig/masks.tif)?(/+([0-9]).@(tif|ply)): frame *", text,
                FNM_EXTMATCH) != 0 ||
        strstr(text, "cannot write") || strstr(text, "cut short"))
        return NULL;
    return pc_take_holds(plan->take, "masks") && (plan->has_masks || plan->has_first_masks)
               ? "masks"
           : pc_take_holds(plan->take, "video") ? "video"
                                                : "images";
}

static bool names_result(const char *text)
{
    static const char *const starts[] = {
        "work/", "mesh/", "mesh:", "texture/", "texture.png", "obj.part"};
    bool names = false;
    for (int i = 0; i < PC_COUNT(starts); i++)
        names |= after(text, starts[i]) != NULL;
    for (enum pc_stage stage = PC_FIRST_RESULT; stage < PC_STAGE_COUNT; stage++)
        names |= pc_stages[stage].files[0] && after(text, pc_stages[stage].files[0]);
    return names;
}

static void reword(const char *said, const struct pc_result *result, const struct pc_plan *plan,
                   char text[PC_LINE_SIZE])
{
    const char *at = said, *origin = origin_in_take(at, plan);
    size_t length = 0;
    text[0] = '\0';
    if (origin) {
        length = (size_t)snprintf(text, PC_LINE_SIZE, "%s/%s", plan->take_name, origin);
        at += strcspn(at, ":");
    }
    while (*at && length < PC_LINE_SIZE) {
        bool starts_word = at == said || at[-1] == ' ' || at[-1] == '\'';
        char *to = text + length;
        size_t room = PC_LINE_SIZE - length;
        if (starts_word && after(at, "work/take")) {
            length += (size_t)snprintf(to, room, "%s", plan->take_name);
            at = after(at, "work/take");
        } else if (starts_word && names_result(at)) {
            length += (size_t)snprintf(to, room, "%s/%c", result->folder, *at++);
        } else {
            length += (size_t)snprintf(to, room, "%c", *at++);
        }
    }
}

bool pc_complaint_report(const struct pc_complaint *complaint, const struct pc_result *result,
                         const struct pc_plan *plan, struct pc_error *err)
{
    if (!complaint->cause[0])
        return pc_fail(err, "%s: make was stopped", result->folder);
    struct pc_error recorded = {0};
    pc_job_load_error(result->folder, complaint->target, &recorded);
    pc_classify_error(err, recorded.kind, recorded.frame);
    char text[PC_LINE_SIZE];
    reword(complaint->cause, result, plan, text);
    return pc_fail(err, "%s", text);
}

bool pc_reword_warning(const char *line, const struct pc_result *result, const struct pc_plan *plan,
                       char text[PC_LINE_SIZE])
{
    const char *warning = warning_in(line);
    if (warning)
        reword(warning, result, plan, text);
    return warning != NULL;
}
