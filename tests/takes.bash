# recipes_for TAKE: the recipes that a take has the files for.
recipes_for() {
    local pictures=
    [[ -e $1/calibration.txt ]] || return 0
    if [[ -d $1/video || -d $1/images ]]; then pictures=yes; fi
    if [[ -d $1/masks || -d $1/scans || ($pictures && -d $1/plates) ]]; then echo studio; fi
    if [[ $pictures && -d $1/coarse ]]; then echo detail; fi
    if [[ $pictures && (-e $1/joints.txt || -e $1/clicks.txt || -d $1/openpose || -d $1/pose) ]]; then
        echo mocap outdoor
    elif [[ $pictures && ! -e $1/board.txt && ! -d $1/scans ]]; then
        echo mocap # a board or a face is no whole person
    fi
    if [[ $pictures && -d $1/scans && (-e $1/template.ply || -e $1/template.obj) ]]; then echo face; fi
}
