/* Setting up a tool's process. */
#pragma once

/* OpenMP and the C library read some choices only as a program loads. Where nobody has made them,
 * this makes them and loads the program again. pipelines/plan.mk makes the same, to spare that. */
void pc_reload_if_untuned(char **argv);

void pc_tune_process(void);
