#include "io/camera/feature_stream.h"

#include "base/text.h"
#include "camera/keypoints.h"

enum { FRAME, CAMERA, FEATURE, X, Y, COLUMN_COUNT };
static const struct pc_column COLUMNS[COLUMN_COUNT] = {{"frame", PC_COLUMN_NUMBER},
                                                       {"camera", 0},
                                                       {"feature", PC_COLUMN_NUMBER},
                                                       {"x", PC_COLUMN_PIXELS},
                                                       {"y", PC_COLUMN_PIXELS}};

void pc_write_feature_header(struct pc_writer *writer)
{
    pc_print(writer, "frame\tcamera\tfeature\tx\ty\n");
}

void pc_write_features(struct pc_writer *writer, int frame, const struct pc_cameras *cameras,
                       const struct pc_features *views)
{
    for (int c = 0; c < cameras->count; c++)
        for (const struct pc_feature *f = views[c].items; f < views[c].items + views[c].count; f++)
            pc_print(writer, "%d\t%s\t%d\t%.2f\t%.2f\n", frame, cameras->items[c].name, f->id,
                     f->pixel.x, f->pixel.y);
}

static bool parse_row(struct pc_feature_stream *stream, char *const *cells, struct pc_error *err)
{
    int frame;
    double x, y;
    if (!pc_parse_index(cells[FRAME], &frame) || frame > PC_MAX_FRAME ||
        !pc_parse_index(cells[FEATURE], &stream->next.id))
        return pc_fail(err, "the frame and the feature are '%s' and '%s', not whole numbers from 0",
                       cells[FRAME], cells[FEATURE]);
    if (frame < stream->frame)
        return pc_fail(err, "frame %d comes after frame %d; frames must rise", frame,
                       stream->frame);
    if (!pc_parse_double(cells[X], &x) || !pc_parse_double(cells[Y], &y) ||
        fabs(x) + fabs(y) > PC_FARTHEST_PIXEL)
        return pc_fail(err, "x and y are '%s' and '%s', not a pixel", cells[X], cells[Y]);
    stream->frame = frame;
    stream->camera = pc_cameras_find(stream->cameras, cells[CAMERA]);
    stream->next.pixel = (pc_vec2){(float)x, (float)y};
    return true;
}

static bool advance(struct pc_feature_stream *stream, struct pc_error *err)
{
    char *cells[COLUMN_COUNT];
    stream->has_ended = !pc_table_row(&stream->table, cells, err);
    if (!stream->has_ended && !parse_row(stream, cells, err))
        pc_text_fail_here(&stream->table.file, err);
    return !pc_failed(err);
}

bool pc_feature_stream_open(struct pc_feature_stream *stream, const char *path,
                            const struct pc_cameras *cameras, struct pc_error *err)
{
    *stream = (struct pc_feature_stream){.cameras = cameras};
    return pc_table_open(&stream->table, path, COLUMNS, COLUMN_COUNT,
                         PC_TABLE_NEEDS_HEADER | PC_TABLE_STREAMED, err) &&
           advance(stream, err);
}

bool pc_read_features_at(struct pc_feature_stream *stream, int frame, struct pc_features *views,
                         struct pc_error *err)
{
    for (int c = 0; c < stream->cameras->count; c++)
        views[c].count = 0;
    for (; !pc_failed(err) && !stream->has_ended && stream->frame <= frame; advance(stream, err))
        if (stream->frame == frame && stream->camera >= 0)
            pc_add_feature(&views[stream->camera], stream->next);
    return !pc_failed(err);
}
