/* How fast a take was filmed. */
#pragma once

/* Frames a second of a camera's video; 0 if it has none, or none that says. */
double pc_take_rate(const char *take, const char *camera);
