/* clicks.txt: rows of `name camera x y`, with or without that header. See perfcap-take(5). */
#pragma once

#include "camera/cameras.h"

struct pc_click {
    char name[PC_NAME_SIZE];
    int camera;
    pc_vec2 pixel;
    float confidence; /* 1 for a person's click */
};

/* Starts zeroed; free `items`. */
struct pc_clicks {
    int count;
    struct pc_click *items;
    bool has_frame; /* their file says which frame they are of */
    int frame;
};

void pc_add_click(struct pc_clicks *clicks, const char *name, int camera, pc_vec2 pixel,
                  float confidence);

/* NULL if there is none. */
const struct pc_click *pc_find_click(const struct pc_clicks *clicks, const char *name, int camera);

/* `whole` has every camera that the file may name. Keeps the clicks of those in `chosen`. */
bool pc_read_clicks(const char *path, const struct pc_cameras *whole,
                    const struct pc_cameras *chosen, struct pc_clicks *clicks,
                    struct pc_error *err);

/* Fails if they are of another frame than this. Those that name none are good for any. */
bool pc_check_clicks_frame(const struct pc_clicks *clicks, const char *path, int frame,
                           struct pc_error *err);

/* The frame that a file names, or else `otherwise`. Its faults are left to pc_read_clicks. */
int pc_frame_of_clicks(const char *path, int otherwise);
