/* What a tool leaves for the recipe that runs it. Make sets PERFCAP_MAKING to the target, and the
 * tool, which runs in the result's folder here or on a cluster, writes small files into work/. */
#pragma once

#include "base/error.h"

/* Adds the tool's seconds to work/times.tsv. Does nothing outside a recipe. */
void pc_job_record_time(const char *tool);

/* WORK/FOLDER/TARGET, with _ for each slash in the last. The caller frees it. */
char *pc_job_file(const char *work, const char *folder, const char *target);

/* work/warnings/TARGET.TOOL has the target on its first line, and then a line for each warning. So
 * they outlast the run, until the tool makes that target again and starts by forgetting them. A
 * `file`, unless it is NULL, stands for the target. */
void pc_job_record_warning(const char *tool, const char *file, const char *warning);
void pc_job_forget_warnings(const char *tool, const char *file);
bool pc_job_is_making(const char *file);

/* Writes work/errors/TARGET: the kind and the frame, and then the message on
 * a line of its own. Of the tools in a pipe the first to fail is the cause, and keeps the file. */
void pc_job_record_error(const struct pc_error *err);

/* Fails with the error that was recorded for a target under `out`. True if there is none. */
bool pc_job_load_error(const char *out, const char *target, struct pc_error *err);
