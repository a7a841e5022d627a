# Calibration from a board: pc-board, pc-corners, pc-calibrate, and the recipe that joins them.

load common

# film DEGREES FIRST COUNT FILE [OPTION...]: a camera 0.92 m from a waved board, with fx = 375.
film() {
    mkdir -p "$(dirname "$4")"
    "$BUILD/unit/corners" "$1" "$2" "$3" | ffmpeg -v error -f image2pipe -r 10 -i - "${@:5}" "$4"
}

describe_board() { printf 'kind charuco\nsquares 7 5\nsquare 0.06\nmarker 0.045\ndictionary 4x4_50\n'; }

setup_file() {
    cd "$BATS_FILE_TMPDIR" || return
    film -20 0 30 waved/board/left.mp4 -crf 12
    film 20 6 30 waved/board/right.mp4 -crf 12
    describe_board > waved/board.txt
}

# focals_are_right CALIBRATION
focals_are_right() {
    cat "$1"
    finite "$1" 3
    awk 'NR > 1 && ($4 < 371 || $4 > 379) { exit 1 }' "$1"
}

# printed OPTION...: the corners that are found in pc-board's picture of take/board.txt.
printed() {
    mkdir -p take/board
    pc-board --input take/board.txt --pixels 64 --output take/board/a.png "$@"
    pc-lenses --take take > guess.txt
    pc-corners --take take --cameras guess.txt
}

@test "corners are found in boards that are blurred, bent, hidden, inverted or mirrored" {
    unit corners
}

@test "lenses and poses come from pairs, from behind, from the floor, and not from too little" {
    unit calibrate
}

@test "the picture of a board reads back, with each corner in its place" {
    mkdir take
    describe_board > take/board.txt
    for mirror in 0 1; do
        options=(--invert)
        ((mirror)) && options=(--mirror)
        printed "${options[@]}" > corners.tsv
        finite corners.tsv 25
        awk -v mirror="$mirror" 'NR > 1 {
            x = 95.5 + 64 * (mirror ? 5 - $3 : $3); y = 95.5 + 64 * $4
            if (($5 - x)^2 + ($6 - y)^2 > 0.03^2) exit 1 }' corners.tsv
    done
}

@test "a page has the board at its true size, or is refused" {
    describe_board > board.txt
    pc-board --paper a2 --output board.svg < board.txt
    grep 'width="594mm" height="420mm" viewBox="0 0 594 420"' board.svg
    grep -x 'M87.0000 60.0000h60.0000v60.0000h-60.0000z' board.svg
    pc-board --paper a2 < board.txt > board.pdf
    grep -F 'MediaBox [0 0 1683.7795 1190.5512]' board.pdf
    grep -x '87.0000 60.0000 60.0000 60.0000 re' board.pdf
    for object in 1 2 3 4 5; do
        start=$(grep ' 00000 n' board.pdf | awk -v n="$object" 'NR == n { print $1 + 0 }')
        grep -bx "$object 0 obj" board.pdf | grep "^$start:"
    done
    refuses '420 x 300 mm does not fit that paper, which takes squares of 38 mm' \
        pc-board --paper a4 --input board.txt
}

@test "board.txt is read as people type it, and its mistakes are named" {
    describe_board | pc-board > plain.pdf
    printf 'Kind: ChArUco\r\nsquares = 7x5 # as printed\r\nsquare;0,06\r\nmarker 45 mm\r\ndictionary,DICT_4X4_50\r\n' |
        pc-board | cmp - plain.pdf
    mistake() {
        describe_board | sed "$1" > board.txt
        refuses "board.txt: $2" pc-board --input board.txt
    }
    mistake 's/0.06/60/' 'line 3: square is 60, but lengths are in metres'
    mistake 's/0.045/0.07/' 'a marker of 0.07 m does not fit'
    mistake 's/7 5/20 20/' 'the board needs 200 markers, but the dictionary has 50'
    mistake 's/7 5/7/' 'line 2: squares wants'
    mistake 's/4x4_50/apriltag/' "line 5: the dictionary is 'apriltag'"
    mistake '/marker/d' "the row 'marker' is missing"
    mistake '2p' 'line 3: squares is given twice'
}

@test "a chessboard that was described by its corners is recognised as such" {
    mkdir take
    printf 'kind chessboard\nsquares 8 5\nsquare 0.05\n' > take/board.txt
    printed > corners.tsv
    finite corners.tsv 29
    sed -i 's/8 5/7 4/' take/board.txt
    refuses 'grid of 8 x 5 squares*counts squares and not corners' pc-corners --take take --cameras guess.txt
}

@test "videos that started apart give the cameras' lenses, and the distance between them" {
    run -0 perfcap calibrate "$BATS_FILE_TMPDIR/waved" out
    [[ $output == *"camera right's footage of it has a delay of -6 frames"* ]]
    focals_are_right out/calibration.txt
    # Each is 0.9 m from the middle and they are 40 degrees apart, so 0.6156 m lie between them.
    awk 'NR > 1 {
            a = sqrt($14^2 + $15^2 + $16^2); along = ($14 * $17 + $15 * $18 + $16 * $19) * (1 - cos(a)) / a^2
            for (i = 0; i < 3; i++) {
                j = (i + 1) % 3; k = (i + 2) % 3
                cross = $(14 + j) * $(17 + k) - $(14 + k) * $(17 + j)
                apart[i] = $(17 + i) * cos(a) - cross * sin(a) / a + $(14 + i) * along - apart[i]
            }
        }
        END { d = sqrt(apart[0]^2 + apart[1]^2 + apart[2]^2); print d; exit !(d > 0.613 && d < 0.618) }' \
        out/calibration.txt
}

@test "corners and cameras are the same bytes everywhere" {
    take=$BATS_FILE_TMPDIR/waved
    pc-lenses --take "$take" > guess.txt
    same_everywhere pc-corners --take "$take" --cameras guess.txt
    mv plain.out corners.tsv
    same_everywhere pc-calibrate --cameras guess.txt --board "$take/board.txt" --corners corners.tsv
}

@test "footage of each lens alone, named as Pose2Sim does, gives lenses without poses" {
    mkdir -p take/video take/board/intrinsics/int_{left,right}_img take/board/intrinsics/results
    describe_board > take/board.txt
    cp "$BATS_FILE_TMPDIR/waved/board/left.mp4" take/board/intrinsics/int_left_img/clip.mp4
    ffmpeg -v error -i "$BATS_FILE_TMPDIR/waved/board/right.mp4" -vf pad=400:304:0:2 \
        take/board/intrinsics/int_right_img/%02d.png
    for camera in left right; do
        ffmpeg -v error -f lavfi -i color=gray:400x300:d=0.2 "take/video/$camera.mp4"
    done
    pc-lenses --take take > guess.txt
    pc-corners --take take --cameras guess.txt > corners.tsv
    [[ $(cut -f 2,8 corners.tsv | uniq | xargs) == 'camera use left alone right alone' ]]
    run -0 pc-calibrate --cameras guess.txt --board take/board.txt --corners corners.tsv \
        --output lenses.txt --errors errors.tsv
    [[ $output == *'lenses but not their poses'* ]]
    focals_are_right lenses.txt
    awk 'NR > 1 && ($17 != 0 || $18 != 0 || $19 != 0) { exit 1 }' lenses.txt
    finite errors.tsv 3
}

@test "a camera without footage or corners, and a table of another board, are refused" {
    take=$BATS_FILE_TMPDIR/waved
    pc-lenses --take "$take" | sed '$p; $s/right/third/' > guess.txt
    refuses 'board: camera third is missing' pc-corners --take "$take" --cameras guess.txt
    pc-corners --take "$take" --cameras guess.txt --only left,right --stride 10 > corners.tsv
    calibrate=(pc-calibrate --cameras guess.txt --board "$take/board.txt" --output made.txt --corners)
    refuses 'camera third never sees the board' "${calibrate[@]}" corners.tsv
    sed '2p' corners.tsv > twice.tsv
    refuses 'twice.tsv: frame 0 of camera left has the corner 0, 0 twice' "${calibrate[@]}" twice.tsv
    printf 'frame camera column row x y\n0 left 6 0 10 10\n' > other.tsv
    refuses 'other.tsv: line 2: a board of 7 x 5 squares has no corner in column 6' "${calibrate[@]}" other.tsv
    [[ ! -e made.txt ]]
}
