#include "io/camera/clicks.h"

#include <stdio.h>

#include "base/memory.h"
#include "base/text.h"
#include "io/text/table.h"

enum { NAME, CAMERA, X, Y, COLUMNS };

/* A joint just out of the picture may be guessed at. Further out, the pixels are another size's. */
static const double MARGIN = 0.1;

void pc_add_click(struct pc_clicks *clicks, const char *name, int camera, pc_vec2 pixel,
                  float confidence)
{
    PC_RESERVE(clicks->items, clicks->count + 1);
    struct pc_click *click = &clicks->items[clicks->count++];
    *click = (struct pc_click){.camera = camera, .pixel = pixel, .confidence = confidence};
    snprintf(click->name, sizeof click->name, "%s", name);
}

const struct pc_click *pc_find_click(const struct pc_clicks *clicks, const char *name, int camera)
{
    for (int i = 0; i < clicks->count; i++)
        if (clicks->items[i].camera == camera && strcmp(clicks->items[i].name, name) == 0)
            return &clicks->items[i];
    return NULL;
}

/* It is a comment, which the page of perfcap pick puts first. */
static bool parse_frame(const char *text, int *frame)
{
    static const char comment[] = "# The pixels of frame ";
    const char *found = strcasestr(text, comment);
    if (!found)
        return false;
    found += strlen(comment);
    char *digits = pc_format("%.*s", (int)strspn(found, "0123456789"), found);
    bool is_number = pc_parse_int(digits, frame);
    free(digits);
    return is_number;
}

int pc_frame_of_clicks(const char *path, int otherwise)
{
    struct pc_text_file file;
    int frame = 0;
    bool has_frame =
        pc_text_open(&file, path, &(struct pc_error){0}) && parse_frame(file.text, &frame);
    pc_text_close(&file);
    return has_frame ? frame : otherwise;
}

bool pc_check_clicks_frame(const struct pc_clicks *clicks, const char *path, int frame,
                           struct pc_error *err)
{
    return !clicks->has_frame || clicks->frame == frame ||
           pc_fail(err, "%s: the clicks are of frame %d, not of frame %d", path, clicks->frame,
                   frame);
}

static bool is_within(double place, int side)
{
    return place >= -MARGIN * side && place <= (1 + MARGIN) * side;
}

static bool parse_row(char *const *words, const struct pc_cameras *whole,
                      const struct pc_cameras *chosen, struct pc_clicks *clicks,
                      struct pc_error *err)
{
    double x, y;
    char name[PC_NAME_SIZE];
    if (!pc_copy_name(name, words[NAME], err))
        return false;
    if (!pc_parse_double(words[X], &x) || !pc_parse_double(words[Y], &y))
        return pc_fail(err, "x and y want numbers, not '%s %s'", words[X], words[Y]);
    if (pc_cameras_find(whole, words[CAMERA]) < 0)
        return pc_fail(err, "the calibration has no camera '%s'", words[CAMERA]);
    int c = pc_cameras_find(chosen, words[CAMERA]);
    if (c < 0)
        return true;
    const struct pc_camera *camera = &chosen->items[c];
    if (!is_within(x, camera->width) || !is_within(y, camera->height))
        return pc_fail(err, "%s at (%g, %g) is outside the %d x %d picture of %s", words[NAME], x,
                       y, camera->width, camera->height, camera->name);
    if (pc_find_click(clicks, name, c))
        return pc_fail(err, "%s is clicked twice in %s", words[NAME], camera->name);
    pc_add_click(clicks, name, c, (pc_vec2){(float)x, (float)y}, 1);
    return true;
}

bool pc_read_clicks(const char *path, const struct pc_cameras *whole,
                    const struct pc_cameras *chosen, struct pc_clicks *clicks, struct pc_error *err)
{
    static const struct pc_column columns[COLUMNS] = {{"name", PC_COLUMN_ANY_NAME},
                                                      {"camera", PC_COLUMN_ANY_NAME},
                                                      {"x", PC_COLUMN_PIXELS},
                                                      {"y", PC_COLUMN_PIXELS}};
    struct pc_table table;
    if (pc_table_open(&table, path, columns, COLUMNS, 0, err))
        clicks->has_frame = parse_frame(table.file.text, &clicks->frame);
    for (char *words[COLUMNS]; pc_table_row(&table, words, err);)
        if (!parse_row(words, whole, chosen, clicks, err))
            pc_text_fail_here(&table.file, err);
    pc_text_close(&table.file);
    return !pc_failed(err);
}
