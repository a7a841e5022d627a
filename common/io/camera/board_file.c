#include "io/camera/board_file.h"

#include <ctype.h>

#include "base/memory.h"
#include "base/options.h"
#include "camera/aruco.h"
#include "io/text/table.h"

enum { KIND, SQUARES, SQUARE, MARKER, DICTIONARY, THICKNESS, KEY_COUNT, MOST_WORDS = 4 };

static const char *const KEYS[KEY_COUNT] = {"kind",   "squares",    "square",
                                            "marker", "dictionary", "thickness"};

/* No board's square is a metre wide: such a number is in another unit. */
static const double LEAST_LENGTH = 1e-4, MOST_LENGTH = 1;

struct board_rows {
    bool has[KEY_COUNT], is_chessboard;
    int marker_count;
};

/* Leaves only words and numbers, in small letters, however a row's cells were parted. A comma
 * between digits is a decimal one, but in a row of whole numbers. */
static void simplify(char *line)
{
    bool is_whole = strcasestr(line, KEYS[SQUARES]) != NULL;
    line[strcspn(line, "#")] = 0;
    for (char *at = line; *at; at++) {
        bool in_number =
            at > line && isdigit((unsigned char)at[-1]) && isdigit((unsigned char)at[1]);
        if (*at == ',' && in_number && !is_whole)
            *at = '.';
        else if (strchr(",;:=|\"", *at) || (is_whole && tolower((unsigned char)*at) == 'x'))
            *at = ' ';
        else
            *at = (char)tolower((unsigned char)*at);
    }
}

static bool parse_length(char *const *words, int count, double least, double *metres,
                         struct pc_error *err)
{
    char *unit;
    double number = strtod(words[1], &unit);
    int units, wanted = *unit || count == 2 ? 2 : 3;
    if (count != wanted || unit == words[1] ||
        !pc_parse_choice("m|cm|mm",
                         *unit        ? unit
                         : count == 3 ? words[2]
                                      : "m",
                         &units))
        return pc_fail(err, "%s wants one length in metres, such as 0.04", words[0]);
    *metres = number / (const double[]){1, 100, 1000}[units];
    return (*metres >= least && *metres < MOST_LENGTH) ||
           pc_fail(err, "%s is %s, but lengths are in metres: 40 mm is 0.04", words[0], words[1]);
}

static bool parse_dictionary(const char *name, struct pc_board *board, struct board_rows *rows)
{
    int size;
    name += strncmp(name, "dict_", strlen("dict_")) == 0 ? strlen("dict_") : 0;
    if (name[0] < '0' + PC_ARUCO_LEAST_BITS || name[0] > '0' + PC_ARUCO_MOST_BITS ||
        name[1] != 'x' || name[2] != name[0] ||
        !pc_parse_choice("_50|_100|_250|_1000", name[3] ? name + 3 : "_1000", &size))
        return false;
    board->marker_bits = name[0] - '0';
    rows->marker_count = (const int[]){50, 100, 250, PC_ARUCO_MARKERS}[size];
    return true;
}

static bool parse_board_row(char *const *words, int count, struct pc_board *board,
                            struct board_rows *rows, struct pc_error *err)
{
    int key, kind;
    if (!pc_parse_choice("kind|squares|square|marker|dictionary|thickness", words[0], &key))
        return pc_fail(err,
                       "'%s' is none of kind, squares, square, marker, dictionary and thickness",
                       words[0]);
    if (rows->has[key] || count == 1)
        return pc_fail(err, count == 1 ? "%s has no value" : "%s is given twice", words[0]);
    rows->has[key] = true;
    switch (key) {
    case KIND:
        if (count > 2 || !pc_parse_choice("charuco|chessboard|checkerboard", words[1], &kind))
            return pc_fail(err, "the kind is '%s', not charuco or chessboard", words[1]);
        rows->is_chessboard = kind > 0;
        return true;
    case SQUARES:
        return (count == 3 && pc_parse_index(words[1], &board->across) &&
                pc_parse_index(words[2], &board->down) && pc_min(board->across, board->down) >= 3 &&
                pc_max(board->across, board->down) <= PC_MAX_BOARD_SIDE) ||
               pc_fail(err, "squares wants how many there are across and down, each from 3 to %d",
                       PC_MAX_BOARD_SIDE);
    case DICTIONARY:
        return (count == 2 && parse_dictionary(words[1], board, rows)) ||
               pc_fail(err,
                       "the dictionary is '%s', not 4x4, 5x5, 6x6 or 7x7 with _50, _100, _250 or "
                       "_1000",
                       words[1]);
    case THICKNESS:
        return parse_length(words, count, 0, &board->thickness, err);
    default:
        return parse_length(words, count, LEAST_LENGTH,
                            key == SQUARE ? &board->square : &board->marker, err);
    }
}

static bool check_board(struct pc_board *board, const struct board_rows *rows, struct pc_error *err)
{
    for (int key = 0; key < (rows->is_chessboard ? MARKER : THICKNESS); key++)
        if (!rows->has[key])
            return pc_fail(err, "the row '%s' is missing", KEYS[key]);
    if (rows->is_chessboard) {
        board->marker = board->marker_bits = 0;
        return true;
    }
    if (board->marker >= board->square)
        return pc_fail(err, "a marker of %g m does not fit into a square of %g m", board->marker,
                       board->square);
    int needed = board->across * board->down / 2;
    return needed <= rows->marker_count ||
           pc_fail(err, "the board needs %d markers, but the dictionary has %d", needed,
                   rows->marker_count);
}

bool pc_read_board(const char *path, struct pc_board *board, struct pc_error *err)
{
    *board = (struct pc_board){0};
    struct board_rows rows = {0};
    struct pc_text_file file;
    pc_text_open(&file, path, err);
    for (char *line; !pc_failed(err) && (line = pc_text_line(&file));) {
        char *words[MOST_WORDS];
        simplify(line);
        int count = pc_split_words(line, words, MOST_WORDS);
        if (count && !parse_board_row(words, count, board, &rows, err))
            pc_text_fail_here(&file, err);
    }
    if (!pc_failed(err) && !check_board(board, &rows, err))
        pc_fail_at(err, "%s", file.name);
    pc_text_close(&file);
    return !pc_failed(err);
}
