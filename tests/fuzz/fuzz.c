/* The entry for libFuzzer. FUZZ_TARGET names one of tests/fuzz/parsers.h. */
#include "parsers.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    const char *name = getenv("FUZZ_TARGET");
    CHECK(name && find_target(name));
    feed(find_target(name), bytes, size);
    return 0;
}
