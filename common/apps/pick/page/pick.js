// The keys and the buttons, and the state that the page opens in.

const ZOOM_STEP = 1.6, LONG_NUDGE = 10;
const ARROWS = {arrowleft: [-1, 0], arrowright: [1, 0], arrowup: [0, -1], arrowdown: [0, 1]};

const BUTTONS = {
  undo, redo, save,
  load: () => byId('file').click(),
  place: placeOrAdvance,
  remove: removeClick,
  fit: fitPicture,
  'zoom-in': () => zoom(ZOOM_STEP),
  'zoom-out': () => zoom(1 / ZOOM_STEP),
  'add-actor': addActor,
  'remove-actor': () => change(() => actors.splice(chosen.actor, 1)),
};
const KEYS = {
  arrowup: () => choose('joint', chosen.joint - 1),
  arrowdown: () => choose('joint', chosen.joint + 1),
  arrowleft: () => choose('camera', chosen.camera - 1),
  arrowright: () => choose('camera', chosen.camera + 1),
  enter: placeOrAdvance, ' ': placeOrAdvance,
  delete: removeClick, backspace: removeClick,
  '+': BUTTONS['zoom-in'], '=': BUTTONS['zoom-in'], '-': BUTTONS['zoom-out'],
  f: fitPicture,
  escape: notify,
};

// The name field keeps its own keys, and a button those that press it.
function commandFor({key: typed, target, shiftKey, ctrlKey, metaKey, altKey}) {
  const key = typed.toLowerCase(), isControl = ctrlKey || metaKey;
  if (altKey) return null;
  if (isControl && key === 's') return save;
  if (target === byId('actor-name')) return key === 'enter' ? applyName : null;
  if (target.matches('button, input') && (key === 'enter' || key === ' ')) return null;
  if (shiftKey && ARROWS[key]) return () => nudge(ARROWS[key], isControl ? LONG_NUDGE : 1);
  return isControl ? {z: shiftKey ? redo : undo, y: redo}[key] : KEYS[key];
}

// After a key, or a button that was pointed at, Enter is for the picture.
document.onkeydown = event => {
  const command = commandFor(event);
  if (!command) return;
  event.preventDefault();
  command();
  stage.focus();
};
document.onclick = event => { if (event.detail && event.target.closest('button')) stage.focus(); };

for (const [id, command] of Object.entries(BUTTONS)) byId(id).onclick = () => command();
for (const [key, offset] of Object.entries(ARROWS)) byId(key).onclick = () => nudge(offset, 1);
byId('file').onchange = event => loadFile(event.target.files[0]);
byId('actor-name').onchange = applyName;
byId('is-start').onchange = event => { isStart = event.target.checked; show(); };
document.ondragover = event => event.preventDefault();
document.ondrop = event => { event.preventDefault(); loadFile(event.dataTransfer.files[0]); };
window.onbeforeunload = event => { if (!isStored && clicksText() !== savedText) event.preventDefault(); };
new ResizeObserver(draw).observe(stage);

// The take's own file is shown with its faults, so that they can be mended here.
function openTakeClicks() {
  const name = `the take’s ${isStart ? 'clicks.txt' : take.repair}`;
  const frame = frameOfFile('', take.clicks) ?? take.frame;
  if (frame !== take.frame) return {remarks: [], faults: [`Not shown: ${name}, which is of frame ${frame}.`]};
  const {actors: loaded, faults} = parseClicks(take.clicks);
  return {remarks: [adopt(name, loaded)], faults: faults.slice(0, 3).map(fault => `Its ${fault}.`)};
}

// What the browser kept wins, unless the take's file has changed since. Undo gives the other.
function openStoredClicks() {
  const kept = stored();
  if (!kept || rowsOf(kept.actors) === rowsOf(actors)) return [];
  const isSameChoice = kept.chosen.joint < landmarks.length && kept.chosen.camera < take.cameras.length;
  if (kept.base === take.clicks && !byId('purpose').hidden) isStart = kept.isStart;
  const other = {actors: withResultActors(kept.actors), chosen: isSameChoice ? kept.chosen : {...chosen}};
  if (kept.base !== take.clicks) {
    past.push(other);
    return ['Undo brings back the clicks that this browser had kept.'];
  }
  restore([other], past);
  return [`This browser kept ${counted(clicksOf(actors).length, 'click')} from last time. Undo drops them.`];
}

function chooseLeastSureJoint() {
  const confidences = landmarks.map(joint => trackedJoint(actors[0], joint)?.confidence ?? 1);
  if (Math.min(...confidences) < SURE) chosen.joint = confidences.indexOf(Math.min(...confidences));
}

function openPage() {
  byId('take').textContent = take.name ?? 'Take';
  byId('frame').textContent = ` · frame ${take.frame}`;
  document.title = `${byId('subject').textContent} · perfcap pick`;
  byId('purpose').hidden = take.isStart && (result.size > 0 || take.frame === 0);
  savedText = clicksText();
  const {remarks, faults} = take.clicks ? openTakeClicks() : {remarks: [], faults: []};
  if (result.size && ![...result.values()].some(Boolean))
    remarks.push(`The result has no frame ${take.frame}, so there are no joints to drag: click them.`);
  chooseLeastSureJoint();
  const recalled = openStoredClicks();
  show();
  notify([...remarks, ...faults, ...recalled], faults.length ? 'bad' : '');
}

openPage();
