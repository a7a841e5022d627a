# Drives a headless browser: Chromium, or Firefox with TEST_BROWSER=firefox. CHROMIUM and FIREFOX name
# other programs than Debian's. Each action returns once the page has drawn again. A place is X,Y, in
# pixels of the window. `make build/players/browser.mjs` installs the driver.
# A touch in Firefox sends its events, but scrolls nothing.

TEST_BROWSER=${TEST_BROWSER:-chromium}

# open_page FILE [WIDTH HEIGHT]: starts the browser, unless it runs. Downloads go to the current folder.
open_page() {
    if [[ ! ${DRIVER:-} ]]; then
        local program=${CHROMIUM:-chromium}
        if [[ $TEST_BROWSER == firefox ]]; then program=${FIREFOX:-firefox-esr}; fi
        program=$(command -v "$program") || { echo "$TEST_BROWSER is not installed" && return 1; }
        mkfifo to-browser from-browser
        HOME=$PWD TMPDIR=/tmp node "$ROOT/build/players/browser.mjs" "$TEST_BROWSER" "$program" \
            < to-browser > from-browser 2> browser.err 3>&- &
        DRIVER=$!
        exec {TO_BROWSER}> to-browser {FROM_BROWSER}< from-browser
    fi
    viewport "${2:-1280}" "${3:-800}"
    call open "$1"
}

# For teardown: the driver ends with its input.
close_browser() {
    if [[ ${DRIVER:-} ]]; then
        exec {TO_BROWSER}>&-
        wait "$DRIVER" || true
    fi
}

# call COMMAND WORD...: leaves the driver's answer in ANSWER.
call() {
    local words=("${@//%/%25}")
    words=("${words[@]// /%20}")
    printf '%s\n' "${words[*]//$'\n'/%0A}" >&"$TO_BROWSER"
    IFS= read -r -d '' -t 300 -u "$FROM_BROWSER" ANSWER || ANSWER="no answer to $*: $(< browser.err)"
    [[ $ANSWER == ok* ]] || { echo "$ANSWER" && return 1; }
}

# ask EXPRESSION: sets VALUE to a JavaScript expression's, as text. A promise is waited for.
ask() { call ask "$1" && VALUE=${ANSWER#ok }; }
# says EXPRESSION TEXT, text_of SELECTOR TEXT: the value, or the element's text, contains TEXT.
says() { ask "$1" && echo "$VALUE" && [[ $VALUE == *"$2"* ]]; }
text_of() { says "document.querySelector('$1').textContent" "$2"; }
# is EXPRESSION TEXT: the value is just TEXT.
is() { ask "$1" && echo "$VALUE" && [[ $VALUE == "$2" ]]; }

# eventually COMMAND...: for what ends in its own time, as `eventually test -s DOWNLOAD`.
eventually() {
    for _ in {1..600}; do
        if "$@" > /dev/null; then return; fi
        sleep 0.1
    done
    "$@"
}

# The page threw nothing, logged no error and asked nothing of a network. Dialogs are accepted, and
# their words kept in dialogs.log.
is_quiet() { cat complaints.log && [[ ! -s complaints.log ]]; }

# point_at SELECTOR [ACROSS DOWN]: sets VALUE to a place in an element, by shares of its size. If that is
# outside the window, the page scrolls to it.
point_at() {
    ask "(part => {
        const place = (box = part.getBoundingClientRect()) => [box.x + ${2:-0.5} * box.width, box.y + ${3:-0.5} * box.height];
        if (!document.elementFromPoint(...place())) part.scrollIntoView({block: 'center', inline: 'center'});
        return place();
    })(document.querySelector('$1'))"
}

# These take the arguments of point_at.
click() { point_at "$@" && call click "$VALUE"; }
double_click() { point_at "$@" && call click "$VALUE" 2; }
tap() { point_at "$@" && call touch "$VALUE"; }

drag() { call drag "$1" "$2"; }         # FROM TO, with the mouse
wheel() { call wheel "$1" "$2"; }       # PLACE PIXELS, downwards
swipe() { call touch "$@"; }            # FROM TO for each finger, so two pairs pinch
press() { call press "$@"; }            # KEY..., such as Space, ArrowLeft, Shift+Tab or Control+s
type_text() { call type "$1"; }         # TEXT
upload() { call upload "$1" "$2"; }     # SELECTOR FILE, for an <input type=file>
viewport() { call viewport "$1" "$2"; } # WIDTH HEIGHT
reload() { call reload; }
screenshot() { call screenshot "$1"; } # FILE.png
