#include "driver/engine.h"

#include <fnmatch.h>
#include <stdio.h>

#include "base/machine.h"
#include "base/memory.h"
#include "driver/facts.h"

/* Each tool has threads of its own. A few jobs fill the gaps that the tracker leaves, which goes
 * frame by frame. */
enum { LOCAL_JOBS = 3, SLURM_JOBS = 100 };

/* To ssh and GNU parallel, other characters could mean an option or a command. */
static const char HOST[] = "?([1-9]?([0-9])/)@(:|[[:alnum:]_]*([[:alnum:]_.@:-]))";

const char *pc_engine(const struct pc_settings *settings)
{
    const char *engine = pc_setting(settings, "ENGINE");
    return engine && strcmp(engine, "local") != 0 ? engine : NULL;
}

static bool uses(const struct pc_settings *settings, const char *engine)
{
    return pc_engine(settings) && strcmp(pc_engine(settings), engine) == 0;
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

int pc_engine_jobs(const struct pc_settings *settings)
{
    struct pc_error reported = {0};
    int usual = uses(settings, "parallel") ? list_slots(settings, NULL, &reported)
                : uses(settings, "slurm")  ? SLURM_JOBS
                : pc_thread_count() > 1    ? LOCAL_JOBS
                                           : 1;
    return pc_setting_int(settings, "JOBS", usual);
}

bool pc_write_hosts(const struct pc_settings *settings, const char *work, struct pc_error *err)
{
    if (!uses(settings, "parallel"))
        return true;
    char *text = NULL, *folder = pc_format("%s/plan", work);
    size_t length;
    FILE *file = open_memstream(&text, &length);
    if (!file)
        pc_out_of_memory();
    list_slots(settings, file, err);
    if (fclose(file) != 0)
        pc_out_of_memory();
    pc_update_file(folder, "hosts", text, err);
    PC_FREE(folder, text);
    return !pc_failed(err);
}
