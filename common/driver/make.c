#include "driver/make.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/machine.h"
#include "base/memory.h"
#include "base/progress.h"
#include "driver/complaint.h"
#include "driver/engine.h"
#include "io/file/folder.h"

struct make {
    pid_t process;
    FILE *output; /* stdout and stderr, of make and of the tools */
};

char *pc_program_folder(struct pc_error *err)
{
    char *path = realpath("/proc/self/exe", NULL);
    if (path)
        *strrchr(path, '/') = '\0';
    else
        pc_fail(err, "/proc/self/exe: %s", strerror(errno));
    return path;
}

static _Noreturn void become_make(const char *folder, char **arguments, char **environment,
                                  int output)
{
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    dup2(output, STDOUT_FILENO);
    dup2(output, STDERR_FILENO);
    if (chdir(folder) == 0)
        execvpe(arguments[0], arguments, environment);
    dprintf(STDERR_FILENO, "make: *** cannot run make: %s\n", strerror(errno));
    _exit(127);
}

/* Make gets the caller's environment, but not what steers a make that we are called from. */
static char **make_environment(char *path)
{
    static const char *const dropped[] = {
        "MAKE", "GNUMAKE", "MFLAGS=", "PATH=", "LANGUAGE=", "LC_ALL=", "PERFCAP_"};
    int count = 0;
    while (environ[count])
        count++;
    char **environment = PC_NEW(char *, count + 3), **next = environment;
    *next++ = path;
    *next++ = "LC_ALL=C";
    for (int i = 0; i < count; i++) {
        bool keep = true;
        for (int d = 0; d < PC_COUNT(dropped); d++)
            keep &= strncmp(environ[i], dropped[d], strlen(dropped[d])) != 0;
        if (keep)
            *next++ = environ[i];
    }
    return environment;
}

/* On a cluster, what the user leaves open is for each node to choose. */
static char *machine_variable(const struct pc_settings *settings)
{
    static const char *const units[] = {"off", "avx2", "avx512"};
    int threads = pc_thread_count();
    const char *unit = units[pc_simd()];
    if (pc_engine(settings)) {
        threads = pc_setting_int(settings, "THREADS", 0);
        unit = pc_setting(settings, "SIMD");
    }
    return pc_format("plan.machine=--threads=%d --simd=%s", threads, unit ? unit : "on");
}

/* `mode` is a flag of make's; `extra` a target or a variable. */
static bool start(struct make *make, const struct pc_result *result, const struct pc_plan *plan,
                  const char *mode, const char *extra, struct pc_error *err)
{
    char *tools = pc_program_folder(err);
    if (!tools)
        return false;
    const char *inherited = getenv("PATH");
    char *path = pc_format("PATH=%s:%s", tools, inherited ? inherited : "/usr/bin:/bin");
    char *file = pc_format("--file=work/pipelines/%s.mk", plan->recipe->name);
    char *machine = machine_variable(plan->settings);
    char *arguments[] = {"make", "-rR", file, machine, (char *)mode, (char *)extra, NULL};
    char **environment = make_environment(path);

    *make = (struct make){0};
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0 || (make->process = fork()) < 0) {
        pc_fail(err, "cannot run make: %s", strerror(errno));
    } else {
        if (make->process == 0)
            become_make(result->folder, arguments, environment, ends[1]);
        close(ends[1]);
        if (!(make->output = fdopen(ends[0], "r")))
            pc_out_of_memory();
    }
    PC_FREE(tools, path, file, machine, environment);
    return make->output != NULL;
}

/* The next line, or its start if it is long. Reports of frames go to `progress` as they come. */
static bool read_line(struct make *make, char line[PC_LINE_SIZE], struct pc_progress *progress)
{
    int length = 0, byte;
    while ((byte = getc(make->output)) != EOF && byte != '\n')
        if (byte == PC_PROGRESS_MARK && progress)
            pc_progress_step(progress);
        else if (length + 1 < PC_LINE_SIZE)
            line[length++] = (char)byte;
    line[length] = '\0';
    return byte != EOF || length > 0;
}

static bool succeeds(struct make *make)
{
    char line[PC_LINE_SIZE];
    while (read_line(make, line, NULL))
        continue;
    fclose(make->output);
    int status;
    return waitpid(make->process, &status, 0) > 0 && WIFEXITED(status) && !WEXITSTATUS(status);
}

bool pc_make_is_current(const struct pc_result *result, const struct pc_plan *plan,
                        const char *target)
{
    struct make make;
    struct pc_error err = {0};
    return start(&make, result, plan, "--question", target, &err) && succeeds(&make);
}

/* The frames that all the commands still to be run will report between them. */
static int count_steps(const struct pc_result *result, const struct pc_plan *plan)
{
    static const char prefix[] = PC_PROGRESS_VARIABLE "=";
    struct make make;
    struct pc_error err = {0};
    if (!start(&make, result, plan, "--dry-run", "plan.watched=yes", &err))
        return 0;
    long steps = 0;
    char line[PC_LINE_SIZE];
    while (read_line(&make, line, NULL))
        if (strstr(line, prefix))
            steps += strtol(strstr(line, prefix) + strlen(prefix), NULL, 10);
    return succeeds(&make) ? (int)steps : 0;
}

/* Runs make to its end, passing on warnings. The log, if there is to be one, is a courtesy: it
 * starts with the first command, and a full disk may cut it short. */
static bool hear_out(struct make *make, const struct pc_result *result, const struct pc_plan *plan,
                     const char *log_path, struct pc_progress *progress, struct pc_error *err)
{
    char line[PC_LINE_SIZE], warning[PC_LINE_SIZE];
    FILE *log = NULL;
    struct pc_complaint complaint = {0};
    while (read_line(make, line, progress)) {
        pc_complaint_hear(&complaint, line);
        if (pc_reword_warning(line, result, plan, warning))
            fprintf(stderr, "%sperfcap: %s\n", progress->on_terminal ? "\r\033[K" : "", warning);
        if (log_path && !log && strncmp(line, "make: ", strlen("make: ")) != 0)
            log = fopen(log_path, "we");
        if (log && fprintf(log, "%s\n", line) > 0)
            fflush(log);
    }
    if (log)
        fclose(log);
    pc_progress_finish(progress);
    return succeeds(make) || pc_complaint_report(&complaint, result, plan, err);
}

bool pc_make_probe(const struct pc_result *result, const struct pc_plan *plan, struct pc_error *err)
{
    struct make make;
    return !pc_engine(plan->settings) ||
           (start(&make, result, plan, "--silent", "plan.probe", err) &&
            hear_out(&make, result, plan, NULL, &(struct pc_progress){0}, err));
}

bool pc_make_run(const struct pc_result *result, const struct pc_plan *plan, struct pc_error *err)
{
    struct pc_progress progress = pc_progress_start("perfcap", plan->frames);
    if (progress.on_terminal)
        progress.step_count = count_steps(result, plan);
    char *jobs = pc_format("--jobs=%d", pc_engine_jobs(plan->settings));
    char *log_path = pc_format("%s/log.txt", result->work);
    char *errors = pc_format("%s/errors", result->work);
    struct pc_listing earlier = {0};
    if (pc_make_folder(errors, err))
        pc_list_folder(errors, NULL, &earlier, err);
    for (int i = 0; i < earlier.count; i++)
        unlink(earlier.paths[i]);
    pc_listing_free(&earlier);
    free(errors);
    struct make make;
    if (start(&make, result, plan, jobs, progress.on_terminal ? "plan.watched=yes" : NULL, err))
        hear_out(&make, result, plan, log_path, &progress, err);
    PC_FREE(jobs, log_path);
    return !pc_failed(err);
}
