#include "methods/refine/checkpoint.h"

#include "base/memory.h"
#include "base/text.h"
#include "io/file/writer.h"
#include "io/text/text_file.h"

static const char HEADER[] = "perfcap-refine-state 1";

enum { SUMMARY_WORDS = 4, VERTEX_WORDS = 3 + PC_REFINE_HISTORY };

void pc_refine_checkpoint_start(struct pc_refine_checkpoint *checkpoint, int frame,
                                int vertex_count)
{
    *checkpoint = (struct pc_refine_checkpoint){.next_frame = frame, .vertex_count = vertex_count};
    checkpoint->colours = PC_NEW(pc_colour, vertex_count);
    for (int age = 0; age < PC_REFINE_HISTORY; age++)
        checkpoint->history[age] = PC_NEW(float, vertex_count);
}

void pc_refine_checkpoint_free(struct pc_refine_checkpoint *checkpoint)
{
    PC_FREE(checkpoint->colours, checkpoint->history[0], checkpoint->history[1]);
    *checkpoint = (struct pc_refine_checkpoint){0};
}

static bool read_numbers(struct pc_text_file *file, float *numbers, int count, struct pc_error *err)
{
    char *line = pc_text_line(file), *words[VERTEX_WORDS];
    if (!line)
        return pc_fail_as(err, PC_ERROR_TRUNCATED, "the state is cut short");
    bool good = pc_split_words(line, words, count) == count;
    for (int i = 0; good && i < count; i++) {
        double number = 0;
        good = pc_parse_double(words[i], &number) && fabs(number) <= PC_MAX_VERTICES;
        numbers[i] = good ? (float)number : 0;
    }
    return good || pc_fail(err, "the state is damaged: this line should have %d numbers", count);
}

static bool read_checkpoint(struct pc_text_file *file, struct pc_refine_checkpoint *checkpoint,
                            struct pc_error *err)
{
    const char *header = pc_text_line(file);
    if (!header || strcmp(header, HEADER) != 0)
        return pc_fail(err, "this is not a state that this version of pc-refine saved");
    float numbers[VERTEX_WORDS];
    if (!read_numbers(file, numbers, SUMMARY_WORDS, err))
        return false;
    if (numbers[0] != (float)checkpoint->next_frame)
        return pc_fail(err, "the state goes on at frame %.0f, not at frame %d", numbers[0],
                       checkpoint->next_frame);
    if (numbers[1] != (float)checkpoint->vertex_count)
        return pc_fail(err, "the state has %.0f vertices, but the mesh to refine has %d",
                       numbers[1], checkpoint->vertex_count);
    checkpoint->history_count = (int)numbers[2];
    checkpoint->sigma = numbers[3];
    if (checkpoint->history_count < 1 || checkpoint->history_count > PC_REFINE_HISTORY ||
        checkpoint->sigma <= 0)
        return pc_fail(err, "the state is damaged");
    for (int v = 0; v < checkpoint->vertex_count; v++) {
        if (!read_numbers(file, numbers, VERTEX_WORDS, err))
            return false;
        checkpoint->colours[v] = pc_colour_of((pc_vec3){numbers[0], numbers[1], numbers[2]});
        for (int age = 0; age < PC_REFINE_HISTORY; age++)
            checkpoint->history[age][v] = numbers[3 + age];
    }
    return true;
}

bool pc_read_refine_checkpoint(const char *path, struct pc_refine_checkpoint *checkpoint,
                               struct pc_error *err)
{
    struct pc_text_file file;
    bool read = pc_text_open(&file, path, err) &&
                (read_checkpoint(&file, checkpoint, err) || pc_text_fail_here(&file, err));
    pc_text_close(&file);
    return read;
}

bool pc_write_refine_checkpoint(const char *path, const struct pc_refine_checkpoint *checkpoint,
                                struct pc_error *err)
{
    struct pc_writer *writer = pc_writer_open_text(path, err);
    if (!writer)
        return false;
    pc_print(writer, "%s\n%d %d %d %.9g\n", HEADER, checkpoint->next_frame,
             checkpoint->vertex_count, checkpoint->history_count, checkpoint->sigma);
    for (int v = 0; v < checkpoint->vertex_count; v++)
        pc_print(writer, "%d %d %d %.9g %.9g\n", checkpoint->colours[v].red,
                 checkpoint->colours[v].green, checkpoint->colours[v].blue,
                 checkpoint->history[0][v], checkpoint->history[1][v]);
    return pc_writer_finish(writer, err);
}
