// The mouse, a pen and fingers on the stage.

// In the stage's pixels: how near a mark must be to be grabbed, and how far a click may stray.
const MOUSE = {reach: 8, slop: 4}, FINGER = {reach: 20, slop: 10};
const DOUBLE_CLICK_MILLISECONDS = 500, ZOOM_PER_WHEEL_PIXEL = 0.002, PIXELS_PER_WHEEL_LINE = 30;

const pointers = new Map(); // the place of each that is down
let press = null; // of the first pointer, while it is the only one
let lastClick = null;

function placeOf(event) {
  const box = stage.getBoundingClientRect();
  return [event.clientX - box.left, event.clientY - box.top];
}

// The nearest mark within reach, as {actor, joint, pixel}. Of those that lie on one another, the
// chosen one wins.
function markAt(place, reach) {
  const TIE = 1;
  const marks = actors.flatMap((actor, a) => landmarks.map((joint, j) => {
    const pixel = markOf(locate(actor, joint), current().camera);
    const lead = a === chosen.actor && j === chosen.joint ? TIE : 0;
    return {actor: a, joint: j, pixel, gap: pixel ? distance(toStage(pixel), place) - lead : Infinity};
  }));
  return marks.filter(({gap}) => gap < reach).sort((a, b) => a.gap - b.gap)[0];
}

const historyMark = () => String([past.length, ...Object.values(chosen)]);

// The second half of a double click, with nothing else done in between.
const isRepeat = ({place, time, slop, count}) => lastClick?.history === historyMark() &&
  distance(place, lastClick.place) < slop &&
  (count > 1 || time - lastClick.time < DOUBLE_CLICK_MILLISECONDS);

// Joints may lie on one another, so a mark takes a click only if the prompt is not asking for one.
function clickStage({place, time, mark}) {
  const {actor, joint, camera} = current(), pixel = toPixel(place);
  const estimate = locate(actor, joint);
  const isAskedFor = !findClick(actor, joint, camera) &&
    (estimate.observations.length === 1 || !markOf(estimate, camera));
  if (mark && !isAskedFor) {
    chosen.actor = mark.actor;
    choose('joint', mark.joint);
  } else if (isInPicture(pixel, camera)) {
    placeAt(pixel);
  }
  lastClick = {place, time, history: historyMark()};
}

// A finger keeps its distance from the mark, which it would otherwise hide.
function dragMark(place) {
  if (!press.drags) {
    Object.assign(chosen, {actor: press.mark.actor, joint: press.mark.joint});
    remember();
  }
  const {actor, joint, camera} = current();
  const offset = press.isFinger ? addScaled(toStage(press.mark.pixel), press.place, -1) : [0, 0];
  setClick(actor, joint, camera, intoPicture(toPixel(addScaled(place, offset, 1)), camera));
}

function pinch(before, after) {
  const middle = ([a, b]) => a.map((p, axis) => (p + b[axis]) / 2);
  const gap = ([a, b]) => Math.max(distance(a, b), 1);
  moveView(middle(before), middle(after), gap(after) / gap(before));
}

// A drag that turns into a pinch, or that the browser takes over, was not meant.
function cancelPress() {
  if (press?.drags && press.mark) {
    restore(past, []);
    draw();
  }
  press = null;
}

stage.onpointerdown = event => {
  const place = placeOf(event), isFinger = event.pointerType === 'touch';
  const {reach, slop} = isFinger ? FINGER : MOUSE;
  byId('actor-name').blur(); // its name is for the actor who is chosen now
  if (event.isPrimary) pointers.clear();
  pointers.set(event.pointerId, place);
  stage.setPointerCapture(event.pointerId);
  cancelPress();
  if (pointers.size === 1)
    press = {place, slop, isFinger, time: event.timeStamp, mark: !event.button && markAt(place, reach)};
};

// Only this event counts clicks by the system's own setting.
stage.onmousedown = event => { if (press) press.count = event.detail; };

stage.onpointermove = event => {
  const place = placeOf(event), last = pointers.get(event.pointerId), before = [...pointers.values()];
  if (!last || (press && !press.drags && distance(place, press.place) < press.slop)) return;
  pointers.set(event.pointerId, place);
  if (pointers.size > 1) pinch(before, [...pointers.values()]);
  else if (press?.mark) dragMark(place);
  else moveView(last, place);
  if (press) press.drags = true;
  draw();
};

stage.onpointerup = event => {
  const ended = press;
  pointers.delete(event.pointerId);
  press = null;
  if (ended?.drags && ended.mark) show();
  else if (ended && !ended.drags && !event.button && !isRepeat(ended)) clickStage(ended);
};

stage.onpointercancel = event => {
  pointers.delete(event.pointerId);
  cancelPress();
};

stage.addEventListener('wheel', event => {
  event.preventDefault();
  const pixels = event.deltaY * (event.deltaMode ? PIXELS_PER_WHEEL_LINE : 1), place = placeOf(event);
  moveView(place, place, Math.exp(-pixels * ZOOM_PER_WHEEL_PIXEL));
  draw();
}, {passive: false});

