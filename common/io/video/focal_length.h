/* The focal length that a camera has noted in its video or pictures. */
#pragma once

#include <stdbool.h>

/* In pixels, for footage of that size: a video, a picture or a folder of pictures. 0 if it has no
 * such metadata, or none that can be read. */
double pc_metadata_focal_length(const char *path, int width, int height);
