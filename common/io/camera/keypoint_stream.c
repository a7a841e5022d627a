#include "io/camera/keypoint_stream.h"

#include "base/memory.h"
#include "io/file/sequence.h"
#include "io/text/table.h"

enum { FRAME, CAMERA, PERSON, LANDMARK, X, Y, CONFIDENCE, COLOUR, COLUMN_COUNT };

static const struct pc_column COLUMNS[COLUMN_COUNT] = {{"frame", PC_COLUMN_NUMBER},
                                                       {"camera", 0},
                                                       {"person", 0},
                                                       {"landmark", 0},
                                                       {"x", PC_COLUMN_PIXELS},
                                                       {"y", PC_COLUMN_PIXELS},
                                                       {"confidence", PC_COLUMN_NUMBER},
                                                       {"colour", PC_COLUMN_OPTIONAL}};

void pc_write_keypoint_header(struct pc_writer *writer)
{
    for (int i = 0; i < COLUMN_COUNT; i++)
        pc_print(writer, "%s%c", COLUMNS[i].name, i + 1 < COLUMN_COUNT ? '\t' : '\n');
}

bool pc_write_keypoints(struct pc_writer *writer, int frame, const struct pc_cameras *cameras,
                        const struct pc_keypoint_names *names, const struct pc_keypoints *views,
                        struct pc_error *err)
{
    for (int c = 0; c < cameras->count; c++)
        for (int d = 0; d < views[c].count; d++) {
            const struct pc_detection *detection = &views[c].items[d];
            char *person = detection->person < 0 ? pc_format("unknown%d", d)
                           : names->person_count ? pc_format("%s", names->people[detection->person])
                                                 : pc_format("%d", detection->person);
            for (int i = 0; i < names->landmark_count; i++) {
                const struct pc_keypoint *point = &detection->points[i];
                if (point->confidence > 0)
                    pc_print(writer, "%d\t%s\t%s\t%s\t%.2f\t%.2f\t%.3f\t%02x%02x%02x\n", frame,
                             cameras->items[c].name, person, names->landmarks[i], point->pixel.x,
                             point->pixel.y, point->confidence, point->colour[0], point->colour[1],
                             point->colour[2]);
            }
            free(person);
        }
    return pc_writer_flush(writer, frame, err);
}

struct pc_keypoint_stream {
    const struct pc_cameras *cameras;
    struct pc_keypoint_names *names;
    struct pc_sequence sequence;
    struct pc_table table;

    /* The row that has been read ahead. */
    bool has_row;
    int row_frame;
    char *cells[COLUMN_COUNT];

    /* The frame that has been read ahead. */
    bool has_frame;
    int frame;
    struct pc_keypoints *views;

    /* Who each detection of the frame is, where that has no number. */
    int label_count;
    struct label {
        int camera, detection;
        char person[PC_NAME_SIZE];
    } * labels;
};

struct pc_keypoint_stream *pc_keypoint_stream_open(const char *path,
                                                   const struct pc_cameras *cameras,
                                                   struct pc_keypoint_names *names,
                                                   struct pc_span frames, struct pc_error *err)
{
    struct pc_keypoint_stream *stream = PC_NEW(struct pc_keypoint_stream, 1);
    *stream = (struct pc_keypoint_stream){
        .cameras = cameras, .names = names, .views = PC_NEW(struct pc_keypoints, cameras->count)};
    if (pc_sequence_open(&stream->sequence, path, "tsv", frames, err) &&
        (stream->sequence.files.count || pc_fail(err, "%s: there are no .tsv files in it", path)))
        return stream;
    pc_keypoint_stream_close(stream);
    return NULL;
}

void pc_keypoint_stream_close(struct pc_keypoint_stream *stream)
{
    if (!stream)
        return;
    if (stream->has_row && stream->row_frame > stream->sequence.frames.last)
        pc_reader_drain(stream->table.file.reader);
    pc_text_close(&stream->table.file);
    pc_sequence_close(&stream->sequence);
    for (int c = 0; c < stream->cameras->count; c++)
        free(stream->views[c].items);
    PC_FREE(stream->views, stream->labels, stream);
}

static bool peek_row(struct pc_keypoint_stream *stream, struct pc_error *err)
{
    if (stream->has_row)
        return true;
    while (!pc_table_row(&stream->table, stream->cells, err)) {
        const char *path = pc_failed(err) ? NULL : pc_sequence_next_file(&stream->sequence);
        if (!path)
            return false;
        pc_text_close(&stream->table.file);
        if (!pc_table_open(&stream->table, path, COLUMNS, COLUMN_COUNT,
                           PC_TABLE_STREAMED | PC_TABLE_NEEDS_HEADER, err))
            return false;
        if (!stream->table.has_header)
            return pc_fail(err, "%s: it is empty; even without keypoints it has a header",
                           stream->table.file.name);
    }
    int last = stream->row_frame;
    if (!pc_parse_index(stream->cells[FRAME], &stream->row_frame) ||
        stream->row_frame > PC_MAX_FRAME)
        pc_fail(err, "'%.40s' is not a frame's number", stream->cells[FRAME]);
    else if (stream->row_frame < last)
        pc_fail(err, "frame %d comes after frame %d", stream->row_frame, last);
    stream->has_row = !pc_failed(err);
    return stream->has_row || pc_text_fail_here(&stream->table.file, err);
}

/* NULL if there is no room for another. */
static struct pc_detection *detection_of(struct pc_keypoint_stream *stream, int camera,
                                         const char *person, struct pc_keypoints *views)
{
    for (int i = stream->label_count - 1; i >= 0; i--)
        if (stream->labels[i].camera == camera && strcmp(stream->labels[i].person, person) == 0)
            return &views[camera].items[stream->labels[i].detection];
    if (views[camera].count == PC_MAX_PEOPLE)
        return NULL;
    struct label *label = &PC_RESERVE(stream->labels, stream->label_count + 1)[stream->label_count];
    stream->label_count++;
    *label = (struct label){.camera = camera, .detection = views[camera].count};
    snprintf(label->person, sizeof label->person, "%s", person);
    return pc_add_detection(&views[camera], pc_person_number(stream->names, person));
}

static bool add_row(struct pc_keypoint_stream *stream, struct pc_keypoints *views,
                    struct pc_error *err)
{
    char *const *cells = stream->cells;
    int camera = pc_cameras_find(stream->cameras, cells[CAMERA]);
    double n[3];
    if (camera < 0)
        return true;
    if (!pc_parse_doubles(&cells[X], 3, n, err))
        return false;
    if (fabs(n[0]) > PC_FARTHEST_PIXEL || fabs(n[1]) > PC_FARTHEST_PIXEL)
        return pc_fail(err, "(%g, %g) is not a pixel", n[0], n[1]);
    if (n[2] < 0 || n[2] > 1)
        return pc_fail(err, "a confidence runs from 0 to 1, not to %g", n[2]);
    if (strlen(cells[PERSON]) >= PC_NAME_SIZE || strlen(cells[LANDMARK]) >= PC_NAME_SIZE)
        return pc_fail(err, "a name is over %d bytes long", PC_NAME_SIZE - 1);
    if (!*cells[LANDMARK])
        return pc_fail(err, "the row has no landmark");
    if (strlen(cells[COLOUR]) > 6 || cells[COLOUR][strspn(cells[COLOUR], "0123456789abcdefABCDEF")])
        return pc_fail(err, "a colour is six hexadecimal digits, not '%.40s'", cells[COLOUR]);
    int landmark = pc_landmark_number(stream->names, cells[LANDMARK]);
    if (landmark < 0)
        return pc_fail(err, "there are over %d kinds of landmark", PC_MAX_LANDMARKS);
    struct pc_detection *detection = detection_of(stream, camera, cells[PERSON], views);
    if (!detection)
        return pc_fail(err, "a picture has over %d people", PC_MAX_PEOPLE);
    struct pc_keypoint *point = &detection->points[landmark];
    if (point->confidence > 0)
        return pc_fail(err, "%s has %s twice in camera %s", cells[PERSON], cells[LANDMARK],
                       cells[CAMERA]);
    unsigned long rgb = strtoul(cells[COLOUR], NULL, 16);
    *point = (struct pc_keypoint){{(float)n[0], (float)n[1]},
                                  (float)n[2],
                                  {(uint8_t)(rgb >> 16), (uint8_t)(rgb >> 8), (uint8_t)rgb}};
    return true;
}

static bool pop_frame(struct pc_keypoint_stream *stream, int *frame, struct pc_keypoints *views,
                      struct pc_error *err)
{
    struct pc_spool *spool = &stream->sequence.spool;
    bool has = pc_spool_pop(spool, frame, sizeof *frame, err);
    for (int c = stream->cameras->count - 1; has && c >= 0; c--)
        has =
            pc_spool_pop(spool, &views[c].count, sizeof views[c].count, err) &&
            (!views[c].count || pc_spool_pop(spool, PC_RESERVE(views[c].items, views[c].count),
                                             (size_t)views[c].count * sizeof *views[c].items, err));
    return has;
}

bool pc_read_keypoints(struct pc_keypoint_stream *stream, int *frame, struct pc_keypoints *views,
                       struct pc_error *err)
{
    if (pc_failed(err))
        return false;
    struct pc_span frames = stream->sequence.frames;
    for (int c = 0; c < stream->cameras->count; c++)
        views[c].count = 0;
    if (stream->sequence.is_reversed)
        return pop_frame(stream, frame, views, err);
    while (peek_row(stream, err) && stream->row_frame < frames.first)
        stream->has_row = false;
    if (!stream->has_row || stream->row_frame > frames.last)
        return false;
    *frame = stream->row_frame;
    stream->label_count = 0;
    for (; peek_row(stream, err) && stream->row_frame == *frame; stream->has_row = false)
        if (!add_row(stream, views, err))
            return pc_text_fail_here(&stream->table.file, err);
    return !pc_failed(err);
}

bool pc_keypoint_stream_reverse(struct pc_keypoint_stream *stream, struct pc_error *err)
{
    struct pc_spool *spool = &stream->sequence.spool;
    struct pc_keypoints *views = stream->views;
    for (int frame; !pc_failed(err) && pc_read_keypoints(stream, &frame, views, err);) {
        for (int c = 0; c < stream->cameras->count; c++) {
            if (views[c].count)
                pc_spool_push(spool, views[c].items,
                              (size_t)views[c].count * sizeof *views[c].items, err);
            pc_spool_push(spool, &views[c].count, sizeof views[c].count, err);
        }
        pc_spool_push(spool, &frame, sizeof frame, err);
    }
    stream->sequence.is_reversed = true;
    return !pc_failed(err);
}

bool pc_read_keypoints_at(struct pc_keypoint_stream *stream, int frame, struct pc_keypoints *views,
                          struct pc_error *err)
{
    while (!stream->has_frame || pc_sequence_precedes(&stream->sequence, stream->frame, frame))
        if (!(stream->has_frame = pc_read_keypoints(stream, &stream->frame, stream->views, err)))
            break;
    for (int c = 0; c < stream->cameras->count; c++) {
        views[c].count = stream->has_frame && stream->frame == frame ? stream->views[c].count : 0;
        PC_COPY(PC_RESERVE(views[c].items, views[c].count), stream->views[c].items, views[c].count);
    }
    return !pc_failed(err);
}
