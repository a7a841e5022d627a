#include "io/camera/corners_file.h"

#include "base/memory.h"
#include "base/options.h"
#include "io/text/table.h"

enum { FRAME, CAMERA, COLUMN, ROW, X, Y, LAG, USE, COLUMN_COUNT };

static const char *const USES[] = {"shared", "part", "alone"};

static bool parse_row(char *const *cells, const struct pc_board *board,
                      const struct pc_exact_camera *camera, struct pc_board_view *view,
                      struct pc_board_corner *corner, struct pc_error *err)
{
    double pixel[2], lag = 0;
    int use = PC_VIEW_SHARED;
    if (!pc_parse_index(cells[FRAME], &view->frame) || view->frame > PC_MAX_FRAME)
        return pc_fail(err, "'%s' is not a frame", cells[FRAME]);
    if (!pc_parse_index(cells[COLUMN], &corner->column) || corner->column > board->across - 2 ||
        !pc_parse_index(cells[ROW], &corner->row) || corner->row > board->down - 2)
        return pc_fail(err, "a board of %d x %d squares has no corner in column %s and row %s",
                       board->across, board->down, cells[COLUMN], cells[ROW]);
    if (!pc_parse_doubles(cells + X, 2, pixel, err) ||
        (*cells[LAG] && !pc_parse_doubles(cells + LAG, 1, &lag, err)))
        return false;
    if (pixel[0] < -1 || pixel[1] < -1 || pixel[0] > camera->width || pixel[1] > camera->height)
        return pc_fail(err, "(%g, %g) is outside camera %s, of %d x %d pixels", pixel[0], pixel[1],
                       camera->name, camera->width, camera->height);
    if (fabs(lag) > PC_MAX_FRAME)
        return pc_fail(err, "a lag of %g frames is past all use", lag);
    if (*cells[USE] && !pc_parse_choice("shared|part|alone", cells[USE], &use))
        return pc_fail(err, "the use is '%s', not shared, part or alone", cells[USE]);
    corner->pixel = (pc_vec2){(float)pixel[0], (float)pixel[1]};
    view->lag = (float)lag;
    view->use = (enum pc_view_use)use;
    return true;
}

static bool are_one_picture(const struct pc_board_view *a, const struct pc_board_view *b)
{
    return a->frame == b->frame && a->camera == b->camera &&
           (a->use == PC_VIEW_ALONE) == (b->use == PC_VIEW_ALONE);
}

static void add_corners(struct pc_board_view *view, const struct pc_board_corner *corners,
                        int count)
{
    PC_RESERVE(view->corners, view->count + count);
    PC_COPY(view->corners + view->count, corners, count);
    view->count += count;
}

/* A picture's rows need not have stood together. */
static void join_views(struct pc_board_views *views)
{
    int count = 0;
    pc_board_views_sort(views);
    for (int i = 0; i < views->count; i++)
        if (count && are_one_picture(&views->items[count - 1], &views->items[i])) {
            add_corners(&views->items[count - 1], views->items[i].corners, views->items[i].count);
            free(views->items[i].corners);
        } else {
            views->items[count++] = views->items[i];
        }
    views->count = count;
}

static bool check_repeats(const struct pc_board *board, const struct pc_exact_cameras *cameras,
                          const struct pc_board_views *views, struct pc_error *err)
{
    int *last_views = PC_NEW(int, pc_board_corner_count(board));
    for (int v = 0; v < views->count; v++) {
        const struct pc_board_view *view = &views->items[v];
        for (int i = 0; i < view->count; i++) {
            int *last = &last_views[pc_board_corner_index(board, view->corners[i])];
            if (*last == v + 1)
                pc_fail(err, "frame %d of camera %s has the corner %d, %d twice", view->frame,
                        cameras->items[view->camera].name, view->corners[i].column,
                        view->corners[i].row);
            *last = v + 1;
        }
    }
    free(last_views);
    return !pc_failed(err);
}

bool pc_read_corners(const char *path, const struct pc_board *board,
                     const struct pc_exact_cameras *cameras, struct pc_board_views *views,
                     struct pc_error *err)
{
    static const struct pc_column columns[COLUMN_COUNT] = {
        {"frame", PC_COLUMN_NUMBER},
        {"camera", 0},
        {"column", PC_COLUMN_NUMBER},
        {"row", PC_COLUMN_NUMBER},
        {"x", PC_COLUMN_PIXELS},
        {"y", PC_COLUMN_PIXELS},
        {"lag", PC_COLUMN_NUMBER | PC_COLUMN_OPTIONAL},
        {"use", PC_COLUMN_OPTIONAL},
    };
    struct pc_table table;
    pc_table_open(&table, path, columns, COLUMN_COUNT, PC_TABLE_NEEDS_HEADER, err);
    for (char *cells[COLUMN_COUNT]; pc_table_row(&table, cells, err);) {
        struct pc_board_view view = {.camera = pc_exact_find(cameras, cells[CAMERA])};
        struct pc_board_corner corner;
        if (view.camera < 0)
            continue;
        if (!parse_row(cells, board, &cameras->items[view.camera], &view, &corner, err)) {
            pc_text_fail_here(&table.file, err);
            break;
        }
        if (!views->count || !are_one_picture(&views->items[views->count - 1], &view))
            pc_board_views_add(views, view);
        add_corners(&views->items[views->count - 1], &corner, 1);
    }
    join_views(views);
    if (!pc_failed(err) && !check_repeats(board, cameras, views, err))
        pc_fail_at(err, "%s", table.file.name);
    pc_text_close(&table.file);
    return !pc_failed(err);
}

void pc_write_corners(struct pc_writer *writer, const struct pc_cameras *cameras,
                      const struct pc_board_views *views)
{
    pc_print(writer, "frame\tcamera\tcolumn\trow\tx\ty\tlag\tuse\n");
    for (int v = 0; v < views->count; v++) {
        const struct pc_board_view *view = &views->items[v];
        for (const struct pc_board_corner *c = view->corners; c < view->corners + view->count; c++)
            pc_print(writer, "%d\t%s\t%d\t%d\t%.3f\t%.3f\t%.3g\t%s\n", view->frame,
                     cameras->items[view->camera].name, c->column, c->row, c->pixel.x, c->pixel.y,
                     view->lag, USES[view->use]);
    }
}
