/* Where a run's commands go: to this machine, or to a cluster through pipelines/lib/job.sh. */
#pragma once

#include "camera/cameras.h"
#include "driver/settings.h"

bool pc_uses_cluster(const struct pc_settings *settings);

/* How many commands make may run at once. */
int pc_engine_jobs(const struct pc_settings *settings, const struct pc_cameras *cameras);

/* Checks the settings, and writes WORK/plan/hosts: a line for each job that GNU parallel may run.
 */
bool pc_write_hosts(const struct pc_settings *settings, const char *work, struct pc_error *err);
