#include "base/error.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/job.h"
#include "base/warnings.h"

void pc_set_error(struct pc_error *err, enum pc_status status, const char *format, ...)
{
    if (pc_failed(err))
        return;
    err->status = status;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(err->message, sizeof err->message, format, arguments);
    va_end(arguments);
}

void pc_classify_error(struct pc_error *err, enum pc_error_kind kind, int frame)
{
    if (pc_failed(err))
        return;
    err->kind = kind;
    err->frame = frame;
}

bool pc_fail_lost(struct pc_error *err, int frame, int step, const char *reason)
{
    pc_classify_error(err, step > 0 ? PC_ERROR_LOST_FORWARDS : PC_ERROR_LOST_BACKWARDS, frame);
    return pc_fail(err, "frame %d: the track is lost: from there %s, %s", frame,
                   step > 0 ? "on" : "back", reason);
}

void pc_prefix_error(struct pc_error *err, const char *format, ...)
{
    if (!pc_failed(err))
        return;
    struct pc_error cause = *err;
    char where[sizeof err->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(where, sizeof where, format, arguments);
    va_end(arguments);
    err->status = PC_OK;
    pc_set_error(err, cause.status, "%s: %s", where, cause.message);
}

bool pc_merge_error(struct pc_error *err, const struct pc_error *other)
{
    if (!pc_failed(err) && pc_failed(other))
        *err = *other;
    return !pc_failed(err);
}

int pc_report(const char *tool, const struct pc_error *err)
{
    struct pc_error shown = *err;
    bool is_flushed = fflush(stdout) == 0;
    if (!is_flushed || ferror(stdout))
        pc_fail_as(&shown, PC_ERROR_WRITE, "cannot write to standard output: %s",
                   strerror(is_flushed ? EIO : errno));
    if (!pc_failed(&shown)) {
        pc_job_record_time(tool);
        return 0;
    }
    pc_sanitise_text(shown.message);
    pc_job_record_error(&shown);
    fprintf(stderr, "%s: %s\n", tool, shown.message);
    return (int)shown.status;
}

void pc_warn(const char *tool, const char *path, const char *message)
{
    struct pc_warnings warnings = {0};
    pc_warnings_add(&warnings, "%s: %s", path, message);
    pc_warnings_report(&warnings, tool, &(struct pc_error){0});
}
