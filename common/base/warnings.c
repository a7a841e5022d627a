#include "base/warnings.h"

#include <stdarg.h>
#include <stdio.h>

#include "base/job.h"
#include "base/memory.h"

void pc_sanitise_text(char *text)
{
    for (; *text; text++)
        if ((unsigned char)*text < ' ' || *text == '\x7f')
            *text = '?';
}

void pc_warnings_add(struct pc_warnings *warnings, const char *format, ...)
{
    if (!warnings)
        return;
    char *line;
    va_list arguments;
    va_start(arguments, format);
    if (vasprintf(&line, format, arguments) < 0)
        pc_out_of_memory();
    va_end(arguments);
    pc_sanitise_text(line);
    for (int i = 0; i < warnings->count; i++)
        if (strcmp(warnings->lines[i], line) == 0) {
            free(line);
            return;
        }
    PC_RESERVE(warnings->lines, warnings->count + 1);
    warnings->lines[warnings->count++] = line;
}

void pc_warnings_report(struct pc_warnings *warnings, const char *tool, const struct pc_error *err)
{
    pc_warnings_report_on(warnings, tool, NULL, err);
}

void pc_warnings_report_on(struct pc_warnings *warnings, const char *tool, const char *file,
                           const struct pc_error *err)
{
    const char *about = getenv("PERFCAP_ABOUT"); /* set by a rule that runs a tool for each actor */
    if (file && !pc_job_is_making(file) && !pc_failed(err))
        pc_job_forget_warnings(tool, file);
    for (int i = 0; i < warnings->count && !pc_failed(err); i++) {
        char *line = pc_format("%s%s%s", about ? about : "", about ? ": " : "", warnings->lines[i]);
        pc_sanitise_text(line);
        fprintf(stderr, "%s: warning: %s\n", tool, line);
        pc_job_record_warning(tool, file, line);
        free(line);
    }
    pc_warnings_free(warnings);
}

void pc_warnings_free(struct pc_warnings *warnings)
{
    for (int i = 0; i < warnings->count; i++)
        free(warnings->lines[i]);
    free(warnings->lines);
    *warnings = (struct pc_warnings){0};
}
