/* Order statistics. */
#pragma once

/* The value that `share` of the others lie below. Reorders them; 0 if there are none. */
float pc_quantile(float *values, int count, float share);
