/* pc-lenses: list a take's cameras, with a guess at each lens. */
#include <stdlib.h>

#include "base/options.h"
#include "io/take/lenses.h"

int main(int argc, char **argv)
{
    const char *take = NULL, *only = NULL, *output = "-";
    enum { ORDINARY, FISHEYE } lens = ORDINARY;
    const struct pc_option options[] = {
        PC_REQUIRED("take", &take, "FOLDER", "the take, which needs no calibration"),
        PC_ONLY(&only),
        PC_CHOICE("lens", &lens, "ordinary|fisheye", "the model of the lenses"),
        PC_OUTPUT(&output, "a calibration without poses"),
        PC_END,
    };
    struct pc_command command = {.name = "pc-lenses",
                                 .summary = "list a take's cameras, with a guess at each lens",
                                 .options = options};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err))
        return pc_report(command.name, &err);

    struct pc_guess guess = {0};
    pc_guess_lenses(take, only, lens == FISHEYE, &guess, &err);
    struct pc_writer *out = pc_writer_open_text(output, &err);
    if (out)
        pc_write_guess(out, &guess);

    pc_writer_finish(out, &err);
    free(guess.cameras.items);
    return pc_report(command.name, &err);
}
