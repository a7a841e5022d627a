/* QuickTime's metadata keys, in MOV and MP4 files. FFmpeg reads those of the whole movie, but not
 * those of a track, where an iPhone describes its lens. */
#pragma once

/* The number that a key of the movie, or of any track, has or starts with. 0 if there is none. */
double pc_quicktime_number(const char *path, const char *key);
