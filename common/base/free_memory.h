/* How much memory the process could take: in bytes, within the limits of a container or a cluster's
 * job, and 0 if Linux does not say. */
#pragma once

double pc_total_memory(void); /* the same from run to run */
double pc_free_memory(void);  /* what is available now */
