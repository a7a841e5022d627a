#include "driver/process.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/memory.h"
#include "io/video/frame_cache.h"

char *pc_program_folder(struct pc_error *err)
{
    char *path = realpath("/proc/self/exe", NULL);
    if (path)
        *strrchr(path, '/') = '\0';
    else
        pc_fail(err, "/proc/self/exe: %s", strerror(errno));
    return path;
}

bool pc_prepare_environment(struct pc_error *err)
{
    static const char *const dropped[] = {"MAKEFLAGS",          "MAKEFILES",
                                          "MAKELEVEL",          "MFLAGS",
                                          "MAKEOVERRIDES",      "LANGUAGE",
                                          "GNUMAKEFLAGS",       "PERFCAP_MAKING",
                                          PC_PROGRESS_VARIABLE, PC_FRAME_CACHE_VARIABLE};
    char *tools = pc_program_folder(err);
    if (!tools)
        return false;
    const char *inherited = getenv("PATH");
    char *path = pc_format("%s:%s", tools, inherited ? inherited : "/usr/bin:/bin");
    for (int i = 0; i < PC_COUNT(dropped); i++)
        unsetenv(dropped[i]);
    /* Without a wait policy, a tool loads twice: see base/options.c. */
    if (setenv("PATH", path, 1) != 0 || setenv("LC_ALL", "C", 1) != 0 ||
        setenv("OMP_WAIT_POLICY", "passive", 0) != 0)
        pc_out_of_memory();
    PC_FREE(tools, path);
    return true;
}

bool pc_process_start(struct pc_process *process, const char *folder, const char *const *arguments,
                      struct pc_error *err)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0 || (process->id = fork()) < 0)
        return pc_fail(err, "cannot run %s: %s", arguments[0], strerror(errno));
    if (process->id == 0) {
        prctl(PR_SET_PDEATHSIG, SIGTERM);
        dup2(ends[1], STDOUT_FILENO);
        dup2(ends[1], STDERR_FILENO);
        if (chdir(folder) == 0)
            execvp(arguments[0], (char *const *)arguments);
        dprintf(STDERR_FILENO, "%s: %s\n", arguments[0], strerror(errno));
        _exit(127);
    }
    close(ends[1]);
    if (!(process->output = fdopen(ends[0], "r")))
        pc_out_of_memory();
    return true;
}

bool pc_process_read(struct pc_process *process, char line[PC_LINE_SIZE],
                     struct pc_progress *progress)
{
    int length = 0, byte;
    while ((byte = getc(process->output)) != EOF && byte != '\n')
        if (byte == PC_PROGRESS_MARK && progress)
            pc_progress_step(progress);
        else if (length + 1 < PC_LINE_SIZE)
            line[length++] = (char)byte;
    line[length] = '\0';
    return byte != EOF || length > 0;
}

bool pc_process_finish(struct pc_process *process)
{
    char line[PC_LINE_SIZE];
    while (pc_process_read(process, line, NULL))
        continue;
    fclose(process->output);
    int status;
    return waitpid(process->id, &status, 0) > 0 && status == 0;
}
