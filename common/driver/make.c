#include "driver/make.h"

#include <time.h>

#include "base/memory.h"
#include "driver/engine.h"
#include "driver/failure.h"

/* `mode` is a flag of make's. With `is_watched`, the tools report their frames. */
static bool start(struct pc_process *make, const struct pc_result *result,
                  const struct pc_plan *plan, const char *mode, const char *goal, bool is_watched,
                  struct pc_error *err)
{
    char *file = pc_format("--file=work/recipe/%s.mk", plan->request->recipe.name);
    const char *const arguments[] = {
        "make", "-rR",         "--eval=pipelines := work/pipelines",    file, mode,
        goal,   "planned=yes", is_watched ? "watched=yes" : "watched=", NULL};
    bool started = pc_process_start(make, result->folder, arguments, err);
    free(file);
    return started;
}

bool pc_make_is_current(const struct pc_result *result, const struct pc_plan *plan,
                        const char *target)
{
    struct pc_process make;
    return start(&make, result, plan, "--question", target, false, &(struct pc_error){0}) &&
           pc_process_finish(&make);
}

/* The frames that all the commands still to be run will report between them. */
static int count_steps(const struct pc_result *result, const struct pc_plan *plan, const char *goal)
{
    static const char prefix[] = PC_PROGRESS_VARIABLE "=";
    struct pc_process make;
    if (!start(&make, result, plan, "--dry-run", goal, true, &(struct pc_error){0}))
        return 0;
    long steps = 0;
    char line[PC_LINE_SIZE];
    while (pc_process_read(&make, line, NULL))
        if (strncmp(line, prefix, strlen(prefix)) == 0)
            steps += strtol(line + strlen(prefix), NULL, 10);
    return pc_process_finish(&make) ? (int)steps : 0;
}

/* Each run that does any work adds to the log, under a line with its time and command line. */
static FILE *open_log(const struct pc_result *result, const struct pc_request *request)
{
    char *path = pc_format("%s/log.txt", result->work), date[32];
    FILE *log = fopen(path, "ae");
    free(path);
    if (!log)
        return NULL;
    strftime(date, sizeof date, "%F %T", localtime_r(&(time_t){time(NULL)}, &(struct tm){0}));
    fprintf(log, "# %s perfcap %s", date, request->recipe.name);
    for (int i = 0; i < request->settings.count; i++) {
        const struct pc_setting *setting = &request->settings.items[i];
        char *word = pc_format(" %s=%s", setting->name, setting->value);
        pc_sanitise_text(word);
        fputs(word, log);
        free(word);
    }
    fputc('\n', log);
    return log;
}

/* Runs make to its end, passing on warnings. A log that a full disk cuts short is no failure. */
static bool follow(struct pc_process *make, const struct pc_result *result,
                   const struct pc_plan *plan, bool is_logged, struct pc_progress *progress,
                   struct pc_error *err)
{
    char line[PC_LINE_SIZE], warning[PC_LINE_SIZE];
    FILE *log = NULL;
    struct pc_failure failure = {0};
    while (pc_process_read(make, line, progress)) {
        pc_failure_note_line(&failure, line);
        if (pc_reword_warning(line, result, plan, warning)) {
            fprintf(stderr, "%sperfcap: warning: %s\n", progress->on_terminal ? "\r\033[K" : "",
                    warning);
            if (plan->warnings_file)
                fprintf(plan->warnings_file, "%s\n", warning);
        }
        if (is_logged && !log && strncmp(line, "make: ", strlen("make: ")) != 0)
            log = open_log(result, plan->request);
        if (log && fprintf(log, "%s\n", line) > 0)
            fflush(log);
    }
    if (log)
        fclose(log);
    pc_progress_finish(progress);
    return pc_process_finish(make) || pc_failure_report(&failure, result, plan, err);
}

bool pc_make_probe(const struct pc_result *result, const struct pc_plan *plan, struct pc_error *err)
{
    struct pc_process make;
    return !pc_uses_cluster(&plan->request->settings) ||
           (start(&make, result, plan, "--silent", "probe-cluster", false, err) &&
            follow(&make, result, plan, false, &(struct pc_progress){0}, err));
}

bool pc_make_run(const struct pc_result *result, const struct pc_plan *plan, const char *goal,
                 struct pc_error *err)
{
    struct pc_progress progress =
        pc_progress_start(plan->providing ? "perfcap: calibrating" : "perfcap", plan->frames);
    if (progress.on_terminal && progress.total)
        progress.step_count = count_steps(result, plan, goal);
    char *jobs = pc_format("--jobs=%d", pc_engine_jobs(&plan->request->settings, &plan->cameras));
    struct pc_process make;
    if (start(&make, result, plan, jobs, goal, progress.on_terminal, err))
        follow(&make, result, plan, true, &progress, err);
    free(jobs);
    return !pc_failed(err);
}
