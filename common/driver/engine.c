#include "driver/engine.h"

#include <fnmatch.h>
#include <stdio.h>

#include "base/free_memory.h"
#include "base/machine.h"
#include "base/memory.h"
#include "driver/stamps.h"

enum { FEWEST_JOBS = 2, SLURM_JOBS = 100 };

/* About the most that a job takes: so much, and so much for each pixel of a frame's views. */
static const double JOB_BYTES = 3e8, JOB_BYTES_A_PIXEL = 20;

/* To ssh and GNU parallel, other characters could mean an option or a command. */
static const char HOST[] = "?([1-9]?([0-9])/)@(:|[[:alnum:]_]*([[:alnum:]_.@:-]))";

bool pc_uses_cluster(const struct pc_settings *settings)
{
    return pc_setting(settings, "ENGINE") && !pc_setting_is(settings, "ENGINE", "local");
}

/* Gives their number. The file may be NULL. */
static int list_slots(const struct pc_settings *settings, FILE *file, struct pc_error *err)
{
    const char *hosts = pc_setting(settings, "HOSTS");
    char *list = pc_format("%s", hosts ? hosts : ""), *rest = list;
    int count = 0;
    for (const char *host; !pc_failed(err) && (host = strsep(&rest, ","));) {
        const char *slash = strchr(host, '/');
        if (fnmatch(HOST, host, FNM_EXTMATCH) != 0)
            pc_fail_usage(
                err, "ENGINE=parallel wants HOSTS such as node1,4/me@node2,: and not '%s'", host);
        for (long slots = slash ? strtol(host, NULL, 10) : 1; !pc_failed(err) && slots > 0;
             slots--, count++)
            if (file)
                fprintf(file, "%s\n", slash ? slash + 1 : host);
    }
    free(list);
    return count;
}

/* Each tool has threads of its own, but keeps only about two of them busy. So other jobs fill the
 * gaps that the tracker leaves, as far as half the memory holds them. */
static int local_jobs(const struct pc_cameras *cameras)
{
    double job_bytes = JOB_BYTES + JOB_BYTES_A_PIXEL * pc_cameras_pixels(cameras);
    int held = (int)(pc_total_memory() / 2 / job_bytes), threads = pc_thread_count();
    return threads == 1 ? 1 : pc_max(FEWEST_JOBS, pc_min(threads / 2 + 1, held));
}

int pc_engine_jobs(const struct pc_settings *settings, const struct pc_cameras *cameras)
{
    struct pc_error reported = {0};
    int usual = pc_setting_is(settings, "ENGINE", "parallel")
                    ? list_slots(settings, NULL, &reported)
                : pc_setting_is(settings, "ENGINE", "slurm") ? SLURM_JOBS
                                                             : local_jobs(cameras);
    return pc_setting_int(settings, "JOBS", usual);
}

bool pc_write_hosts(const struct pc_settings *settings, const char *work, struct pc_error *err)
{
    if (!pc_setting_is(settings, "ENGINE", "parallel"))
        return true;
    struct pc_draft draft;
    list_slots(settings, pc_draft_open(&draft), err);
    return pc_draft_save(&draft, work, "plan/hosts", err);
}
