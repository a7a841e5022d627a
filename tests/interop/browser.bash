# Drives headless Chromium through its DevTools protocol, on a pair of pipes. All that it says is
# kept in browser.log.

# open_page FILE: starts the browser on a page. Downloads go to the current folder.
open_page() {
    local flags=(--headless --disable-gpu --disable-quic --no-first-run --disable-sync
        --disable-background-networking --disable-component-update --remote-debugging-pipe
        --disable-dev-shm-usage "--user-data-dir=$PWD/profile")
    if ((EUID == 0)); then flags+=(--no-sandbox); fi
    mkfifo to-browser from-browser
    "${CHROMIUM:-chromium}" "${flags[@]}" about:blank 3< to-browser 4> from-browser &> chromium.err &
    BROWSER=$! CALLS=0 SESSION=
    exec {TO_BROWSER}> to-browser {FROM_BROWSER}< from-browser
    call Browser.setDownloadBehavior "\"behavior\":\"allow\",\"downloadPath\":\"$PWD\",\"eventsEnabled\":true"
    call Target.createTarget '"url":"about:blank"'
    call Target.attachToTarget "$(grep -o '"targetId":"[^"]*"' <<< "$ANSWER"),\"flatten\":true"
    SESSION=$(grep -o '"sessionId":"[^"]*"' <<< "$ANSWER"),
    call Emulation.setDeviceMetricsOverride '"width":1280,"height":800,"deviceScaleFactor":1,"mobile":false'
    for domain in Page Runtime Log Network; do call "$domain.enable" ''; done
    call Page.navigate "\"url\":\"file://$PWD/$1\""
    await Page.loadEventFired
}

close_browser() {
    if [[ ${BROWSER:-} ]] && kill "$BROWSER"; then wait "$BROWSER" || true; fi
}

# await TEXT: reads until the browser has said it, and leaves the last message in ANSWER.
await() {
    grep -qsF -- "$1" browser.log || listen_for "$1"
}

listen_for() {
    while IFS= read -r -d '' -t 120 -u "$FROM_BROWSER" ANSWER; do
        echo "$ANSWER" >> browser.log
        if [[ $ANSWER == *"$1"* ]]; then return; fi
    done
    echo "the browser never said $1" && cat chromium.err && return 1
}

# call METHOD PARAMETERS
call() {
    printf '{"id":%d,%s"method":"%s","params":{%s}}\0' $((++CALLS)) "$SESSION" "$1" "$2" >&"$TO_BROWSER"
    listen_for "{\"id\":$CALLS,"
    [[ $ANSWER != *'"error":'* && $ANSWER != *exceptionDetails* ]] || { echo "$ANSWER" && return 1; }
}

# ask EXPRESSION: sets VALUE to a JavaScript expression's, as text without double quotes.
ask() {
    call Runtime.evaluate "\"expression\":\"String($1)\""
    VALUE=${ANSWER#*\"value\":\"} VALUE=${VALUE%%\"*}
}

# mouse TYPE X,Y [PARAMETERS]
mouse() {
    call Input.dispatchMouseEvent "\"type\":\"$1\",\"x\":${2%,*},\"y\":${2#*,},${3:-\"button\":\"left\",\"clickCount\":1}"
}

# point_at SELECTOR [ACROSS DOWN]: sets VALUE to a place in an element, by shares of its size.
point_at() {
    ask "(box => [box.x + ${2:-0.5} * box.width, box.y + ${3:-0.5} * box.height])(document.querySelector('$1').getBoundingClientRect())"
}

click() {
    point_at "$@"
    mouse mousePressed "$VALUE"
    mouse mouseReleased "$VALUE"
}
