/* landmarks.txt: rows of `name vertex`, which tell the vertices of a template that clicks.txt
 * means. See perfcap-take(5). */
#pragma once

#include "io/camera/clicks.h"

/* Finds each click's vertex, by its name in the file or else as a number. `path` may be NULL, and
 * `clicks_path` is for messages. */
bool pc_read_landmarks(const char *path, const char *clicks_path, const struct pc_clicks *clicks,
                       int vertex_count, int *vertices, struct pc_error *err);
