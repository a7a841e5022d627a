#include "base/job.h"

#include <stdio.h>
#include <sys/stat.h>
#include <time.h>

#include "base/machine.h"
#include "base/memory.h"
#include "base/text.h"

static double launched;

__attribute__((constructor)) static void note_launch(void)
{
    launched = pc_seconds();
}

static const char *own_target(void)
{
    const char *target = getenv("PERFCAP_MAKING");
    return target && *target ? target : NULL;
}

/* One short write to a file that is open for appending is not mixed with another's. */
void pc_job_record_time(const char *tool)
{
    FILE *times = own_target() ? fopen("work/times.tsv", "ae") : NULL;
    if (!times)
        return;
    fprintf(times, "%s\t%s\t%.3f\t%.3f\n", own_target(), tool, pc_seconds() - launched,
            (double)clock() / CLOCKS_PER_SEC);
    fclose(times);
}

char *pc_job_file(const char *work, const char *folder, const char *target)
{
    char *path = pc_format("%s/%s/%s", work, folder, target);
    for (char *letter = path + strlen(path) - strlen(target); *letter; letter++)
        if (*letter == '/')
            *letter = '_';
    return path;
}

/* NULL outside a recipe, and for perfcap itself. The caller frees it. */
static char *warnings_path(const char *tool, const char *file)
{
    if (!own_target() || strcmp(tool, "perfcap") == 0)
        return NULL;
    char *name = pc_format("%s.%s", file ? file : own_target(), tool),
         *path = pc_job_file("work", "warnings", name);
    free(name);
    return path;
}

void pc_job_record_warning(const char *tool, const char *file, const char *warning)
{
    char *path = warnings_path(tool, file);
    if (!path)
        return;
    mkdir("work/warnings", 0777);
    FILE *record = fopen(path, "ae");
    free(path);
    if (!record)
        return;
    if (ftell(record) == 0)
        fprintf(record, "%s\n", file ? file : own_target());
    fprintf(record, "%s\n", warning);
    fclose(record);
}

bool pc_job_is_making(const char *file)
{
    return own_target() && strcmp(own_target(), file) == 0;
}

void pc_job_forget_warnings(const char *tool, const char *file)
{
    char *path = warnings_path(tool, file);
    if (path)
        remove(path);
    free(path);
}

static FILE *open_error_file(const char *out, const char *target, const char *mode)
{
    char *work = pc_format("%s/work", out), *path = pc_job_file(work, "errors", target);
    FILE *file = fopen(path, mode);
    PC_FREE(work, path);
    return file;
}

void pc_job_record_error(const struct pc_error *err)
{
    FILE *file = own_target() ? open_error_file(".", own_target(), "wxe") : NULL;
    if (!file)
        return;
    fprintf(file, "%d %d\n%s\n", (int)err->kind, err->frame, err->message);
    fclose(file);
}

bool pc_job_load_error(const char *out, const char *target, struct pc_error *err)
{
    FILE *file = open_error_file(out, target, "re");
    if (!file)
        return true;
    char head[32], *fields[2], message[sizeof err->message + 1];
    int kind, frame;
    if (fgets(head, sizeof head, file) && pc_split_words(head, fields, 2) == 2 &&
        pc_parse_int(fields[0], &kind) && pc_parse_int(fields[1], &frame) &&
        fgets(message, sizeof message, file) && strchr(message, '\n')) {
        pc_classify_error(err, (enum pc_error_kind)kind, frame);
        pc_fail(err, "%.*s", (int)strcspn(message, "\n"), message);
    }
    fclose(file);
    return !pc_failed(err);
}
