#include "base/process.h"

#include <malloc.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

/* Tools in a pipe share the cores, so an idle thread must sleep rather than spin. And a heap of
 * huge pages takes far fewer faults to fill with pictures. */
void pc_reload_if_untuned(char **argv)
{
    char self[4096] = "";
    if (getenv("OMP_WAIT_POLICY") || setenv("OMP_WAIT_POLICY", "passive", 0) != 0)
        return;
    setenv("GLIBC_TUNABLES", "glibc.malloc.hugetlb=1", 0);
    if (readlink("/proc/self/exe", self, sizeof self - 1) > 0)
        execv(self, argv);
}

void pc_tune_process(void)
{
    signal(SIGXFSZ, SIG_IGN); /* a file size limit is then an error like a full disk */
#ifdef __GLIBC__
    /* Only the main heap gets those pages, and only if it grows by more than one at a time. */
    enum { STEP = 32 << 20 };
    mallopt(M_ARENA_MAX, 1);
    mallopt(M_MMAP_THRESHOLD, STEP);
    mallopt(M_TOP_PAD, STEP);
    mallopt(M_TRIM_THRESHOLD, 2 * STEP);
#endif
}
