/* A guess comes back from its file, and only a lens from metadata is held tightly. */
#include "io/camera/guess.h"

#include "check.h"
#include "io/camera/calibration.h"

int main(void)
{
    struct pc_error err = {0};
    struct pc_guess guess = {0};
    CHECK(pc_add_guess(&guess, "cam1", 400, 300, 0, false, &err));
    CHECK(pc_add_guess(&guess, "cam2", 400, 300, 410, false, &err));
    CHECK(pc_add_guess(&guess, "cam10", 400, 300, 420, false, &err));
    struct pc_writer *out = pc_writer_open_text("round.txt", &err);
    CHECK(out);
    pc_write_guess(out, &guess);
    CHECK(pc_writer_finish(out, &err));

    struct pc_cameras cameras;
    double spreads[2];
    CHECK(pc_read_calibration("round.txt", "cam1,cam10", &cameras, &err));
    CHECK(pc_read_focal_spreads("round.txt", &cameras, spreads, &err));
    CHECK(cameras.items[0].fx == 350 && cameras.items[1].fx == 420);
    CHECK(spreads[0] > 0.2 && spreads[1] > 0 && spreads[1] < 0.1);
    pc_cameras_free(&cameras);
    free(guess.cameras.items);
}
