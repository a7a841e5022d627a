#include "apps/board/print.h"

#include "base/memory.h"

/* In millimetres. Printers leave a few blank, and the caption needs a line. */
static const double LEAST_MARGIN = 10, CAPTION_SIZE = 2.5, CAPTION_DROP = 5;
static const double POINTS_A_MILLIMETRE = 72 / 25.4;

/* In the order of PC_PAPER_NAMES. */
static const double PAPERS[][2] = {{0, 0},     {210, 297},  {297, 420},     {420, 594},
                                   {594, 841}, {841, 1189}, {215.9, 279.4}, {279.4, 431.8}};

static double square_size(const struct pc_board_page *page)
{
    return 1000 * page->board.square;
}

bool pc_lay_out_board(struct pc_board_page *page, struct pc_error *err)
{
    const struct pc_board *board = &page->board;
    double square = square_size(page), width = board->across * square,
           height = board->down * square;
    double margin = page->paper ? LEAST_MARGIN : fmax(LEAST_MARGIN, square / 2);
    page->width = page->paper ? PAPERS[page->paper][width > height] : width + 2 * margin;
    page->height = page->paper ? PAPERS[page->paper][width <= height] : height + 2 * margin;
    double most =
        fmin((page->width - 2 * margin) / board->across, (page->height - 2 * margin) / board->down);
    return square < most + 1e-6 ||
           pc_fail(err,
                   "a board of %g x %g mm does not fit that paper, which takes squares of %.0f mm",
                   width, height, floor(most));
}

/* Where a place on the board, in squares, is from the page's top left. */
static double page_x(const struct pc_board_page *page, double x)
{
    return page->width / 2 +
           (page->is_mirrored ? -1 : 1) * (x - page->board.across / 2.0) * square_size(page);
}

static double page_y(const struct pc_board_page *page, double y)
{
    return page->height / 2 + (y - page->board.down / 2.0) * square_size(page);
}

typedef void write_rectangle(FILE *file, double x, double y, double width, double height);

/* The black squares and the markers' black cells. One path fills them all, so no seams show. */
static void write_black(FILE *file, const struct pc_board_page *page, write_rectangle *write)
{
    const struct pc_board *board = &page->board;
    for (int y = 0; y < board->down; y++)
        for (int x = 0; x < board->across; x++) {
            bool has_marker = board->marker_bits && pc_board_marker(board, x, y, false) >= 0;
            int cells = has_marker ? board->marker_bits + 2 : 1;
            double side = has_marker ? board->marker / board->square : 1, cell = side / cells;
            for (int row = 0; row < cells; row++)
                for (int column = 0; column < cells; column++) {
                    double left = x + (1 - side) / 2 + column * cell,
                           top = y + (1 - side) / 2 + row * cell;
                    if (pc_board_is_black(board, left + cell / 2, top + cell / 2))
                        write(file, page_x(page, left + page->is_mirrored * cell),
                              page_y(page, top), cell * square_size(page),
                              cell * square_size(page));
                }
        }
}

/* The caller frees it. */
static char *caption_of(const struct pc_board_page *page)
{
    const struct pc_board *b = &page->board;
    char *markers =
        pc_format(", marker %g, dictionary %dx%d", b->marker, b->marker_bits, b->marker_bits);
    char *caption =
        pc_format("%s, squares %d %d, square %g%s. Print at 100%%: %g mm across.",
                  b->marker_bits ? "charuco" : "chessboard", b->across, b->down, b->square,
                  b->marker_bits ? markers : "", b->across * square_size(page));
    free(markers);
    return caption;
}

static void write_pdf_rectangle(FILE *file, double x, double y, double width, double height)
{
    fprintf(file, "%.4f %.4f %.4f %.4f re\n", x, y, width, height);
}

/* In millimetres, with y down. The caller frees it. */
static char *pdf_content(const struct pc_board_page *page)
{
    char *content, *caption = caption_of(page);
    size_t size;
    FILE *file = open_memstream(&content, &size);
    if (!file)
        pc_out_of_memory();
    fprintf(file, "%.8f 0 0 %.8f 0 %.4f cm\n", POINTS_A_MILLIMETRE, -POINTS_A_MILLIMETRE,
            page->height * POINTS_A_MILLIMETRE);
    if (page->is_inverted)
        fprintf(file, "0 0 %.4f %.4f re f 1 g\n", page->width, page->height);
    write_black(file, page, write_pdf_rectangle);
    fprintf(file, "f 0.5 g BT /F 1 Tf %g 0 0 %g %.4f %.4f Tm (%s) Tj ET", CAPTION_SIZE,
            -CAPTION_SIZE, LEAST_MARGIN, page->height - CAPTION_DROP, caption);
    if (fclose(file))
        pc_out_of_memory();
    free(caption);
    return content;
}

void pc_write_board_pdf(struct pc_writer *writer, const struct pc_board_page *page)
{
    static const char header[] = "%PDF-1.6\n";
    char *content = pdf_content(page);
    char *objects[] = {
        pc_format("<< /Type /Catalog /Pages 2 0 R /ViewerPreferences << /PrintScaling /None >> >>"),
        pc_format("<< /Type /Pages /Kids [3 0 R] /Count 1 >>"),
        pc_format("<< /Type /Page /Parent 2 0 R /MediaBox [0 0 %.4f %.4f] /Contents 5 0 R "
                  "/Resources << /Font << /F 4 0 R >> >> >>",
                  page->width * POINTS_A_MILLIMETRE, page->height * POINTS_A_MILLIMETRE),
        pc_format("<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica >>"),
        pc_format("<< /Length %zu >>\nstream\n%s\nendstream", strlen(content), content),
    };
    size_t starts[PC_COUNT(objects) + 1] = {strlen(header)};
    pc_print(writer, "%s", header);
    for (int i = 0; i < PC_COUNT(objects); i++) {
        char *object = pc_format("%d 0 obj\n%s\nendobj\n", i + 1, objects[i]);
        pc_print(writer, "%s", object);
        starts[i + 1] = starts[i] + strlen(object);
        PC_FREE(object, objects[i]);
    }
    pc_print(writer, "xref\n0 %d\n0000000000 65535 f \n", PC_COUNT(starts));
    for (int i = 0; i < PC_COUNT(objects); i++)
        pc_print(writer, "%010zu 00000 n \n", starts[i]);
    pc_print(writer, "trailer\n<< /Size %d /Root 1 0 R >>\nstartxref\n%zu\n%%%%EOF\n",
             PC_COUNT(starts), starts[PC_COUNT(objects)]);
    free(content);
}

static void write_svg_rectangle(FILE *file, double x, double y, double width, double height)
{
    fprintf(file, "M%.4f %.4fh%.4fv%.4fh%.4fz\n", x, y, width, height, -width);
}

void pc_write_board_svg(struct pc_writer *writer, const struct pc_board_page *page)
{
    char *caption = caption_of(page);
    pc_print(writer,
             "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%gmm\" height=\"%gmm\" viewBox=\"0 "
             "0 %g %g\">\n"
             "<rect width=\"100%%\" height=\"100%%\" fill=\"%s\"/>\n<path fill=\"%s\" d=\"\n",
             page->width, page->height, page->width, page->height,
             page->is_inverted ? "black" : "white", page->is_inverted ? "white" : "black");
    write_black(writer->file, page, write_svg_rectangle);
    pc_print(writer,
             "\"/>\n<text x=\"%g\" y=\"%g\" font-size=\"%g\" font-family=\"sans-serif\" "
             "fill=\"gray\">%s</text>\n</svg>\n",
             LEAST_MARGIN, page->height - CAPTION_DROP, CAPTION_SIZE, caption);
    free(caption);
}

bool pc_draw_board(const struct pc_board_page *page, int square_pixels, struct pc_image *picture,
                   struct pc_error *err)
{
    const struct pc_board *board = &page->board;
    long left = lround((page->width / square_size(page) - board->across) / 2 * square_pixels);
    long top = lround(page_y(page, 0) / square_size(page) * square_pixels);
    long width = 2 * left + board->across * square_pixels,
         height = 2 * top + board->down * square_pixels;
    if (!pc_check_picture_size(width, height, err))
        return false;
    pc_image_shape(picture, PC_GREY, (int)width, (int)height);
    for (int y = 0; y < height; y++)
        for (int x = 0; x < width; x++) {
            bool is_black = pc_board_is_black(board, ((double)(x - left) + 0.5) / square_pixels,
                                              ((double)(y - top) + 0.5) / square_pixels);
            *pc_pixel(picture, page->is_mirrored ? (int)width - 1 - x : x, y) =
                is_black == page->is_inverted ? 255 : 0;
        }
    return true;
}
