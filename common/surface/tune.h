#pragma once
#include <stdlib.h>
#define T(name, value)                                                                             \
    __extension__({                                                                                \
        static float t_ = -1e30F;                                                                  \
        if (t_ == -1e30F) {                                                                        \
            const char *e_ = getenv(#name);                                                        \
            t_ = e_ ? (float)atof(e_) : (float)(value);                                            \
        }                                                                                          \
        t_;                                                                                        \
    })
