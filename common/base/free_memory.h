/* How much more memory the process could take. */
#pragma once

/* In bytes: what Linux says is available, within the limits of a container or a cluster's job. */
double pc_free_memory(void);
