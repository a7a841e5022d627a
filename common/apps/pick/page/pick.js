// The mouse, the keys and the files.

const GRAB_RADIUS = 7, DRAG_DISTANCE = 4; // on the screen
const LEAST_SCALE = 0.05, MOST_SCALE = 40, ZOOM_PER_WHEEL_PIXEL = 0.002;
let savedText, press = null;

function choose(kind, index) {
  const count = {actor: actors, joint: landmarks, camera: take.cameras}[kind].length;
  chosen[kind] = (index + count) % count;
  draw();
  byId(`${kind}s`).children[chosen[kind]].scrollIntoView({block: 'nearest', inline: 'nearest'});
}

function change(action) {
  remember();
  action(current());
  draw();
}

// On to the next joint that this camera lacks; after the last, to the next camera's first.
function advance() {
  const {actor} = current(), count = landmarks.length;
  for (let i = chosen.camera * count + chosen.joint; i < take.cameras.length * count; i++)
    if (!findClick(actor, landmarks[i % count], take.cameras[Math.floor(i / count)])) {
      chosen.joint = i % count;
      return choose('camera', Math.floor(i / count));
    }
}

function placeOf(event) {
  const box = stage.getBoundingClientRect();
  return [event.clientX - box.left, event.clientY - box.top];
}

const isInPicture = ([x, y], {width, height}) =>
  x >= -0.5 && y >= -0.5 && x <= width - 0.5 && y <= height - 0.5;

// The index of the nearest joint under the pointer, or -1.
function jointAt(place) {
  const {actor, camera} = current();
  const distances = landmarks.map(joint => findClick(actor, joint, camera))
    .map(click => click ? distance(toStage(click.pixel), place) : Infinity);
  const least = Math.min(...distances);
  return least < GRAB_RADIUS ? distances.indexOf(least) : -1;
}

function removeClick() {
  const {actor, joint, camera} = current();
  if (findClick(actor, joint, camera)) change(() => setClick(actor, joint, camera, null));
}

stage.onpointerdown = event => {
  const place = placeOf(event);
  press = {place, view: currentView(), joint: event.button ? -1 : jointAt(place), drags: false};
  stage.setPointerCapture(event.pointerId);
};

stage.onpointermove = event => {
  const place = placeOf(event);
  if (!press || (!press.drags && distance(place, press.place) < DRAG_DISTANCE)) return;
  if (!press.drags && press.joint >= 0) {
    remember();
    chosen.joint = press.joint;
  }
  press.drags = true;
  const {actor, joint, camera} = current(), {scale, origin} = press.view;
  if (press.joint < 0)
    views.set(camera, {scale, origin: addScaled(origin, addScaled(place, press.place, -1), 1)});
  else if (isInPicture(toPixel(place), camera))
    setClick(actor, joint, camera, toPixel(place));
  draw();
};

// Joints may lie on one another, so a mark takes a click only if the chosen joint has its place.
stage.onpointerup = event => {
  const ended = press, {actor, joint, camera} = current(), pixel = toPixel(placeOf(event));
  press = null;
  if (!ended || ended.drags || event.button) return;
  const isPlaced = findClick(actor, joint, camera);
  if (isPlaced && ended.joint >= 0) return choose('joint', ended.joint);
  if (!isInPicture(pixel, camera)) return;
  change(() => setClick(actor, joint, camera, pixel));
  if (!isPlaced) advance();
};
stage.onpointercancel = () => { press = null; };

stage.addEventListener('wheel', event => {
  event.preventDefault();
  const {scale, origin} = currentView(), place = placeOf(event);
  const wanted = scale * Math.exp(-event.deltaY * ZOOM_PER_WHEEL_PIXEL);
  const next = Math.min(Math.max(wanted, LEAST_SCALE), MOST_SCALE);
  views.set(current().camera,
            {scale: next, origin: addScaled(place, addScaled(origin, place, -1), next / scale)});
  draw();
}, {passive: false});

function save() {
  savedText = clicksText();
  const href = URL.createObjectURL(new Blob([savedText], {type: 'text/plain'}));
  html('a', {href, download: 'clicks.txt'}).click();
  const lacking = actors.flatMap(actor => landmarks.filter(joint => !locate(actor, joint).point));
  if (lacking.length)
    notify(`Saved, but two cameras must still agree on: ${lacking.map(labelOf).join(', ')}.`, 'bad');
  else
    notify('Saved. Put clicks.txt in the take’s folder, and run perfcap mocap.');
}

function load(name, text) {
  try {
    const loaded = parseClicks(text);
    change(() => { actors = loaded; });
    const clicks = actors.flatMap(actor => actor.clicks);
    const hidden = clicks.filter(click => !landmarks.some(joint => joint.name === click.joint) ||
      !take.cameras.some(camera => camera.name === click.camera)).length;
    savedText = clicksText();
    notify(`Loaded ${clicks.length} clicks from ${name}.` +
           (hidden ? ` ${hidden} of other joints or cameras are kept, but not shown.` : ''));
  } catch (error) {
    notify(`${name}: ${error.message}.`, 'bad');
  }
}

async function loadFile(file) {
  if (!file) return;
  const bytes = new Uint8Array(await file.arrayBuffer());
  const encoding = {0xff: 'utf-16le', 0xfe: 'utf-16be'}[bytes[0]] ?? 'utf-8';
  load(file.name, new TextDecoder(encoding).decode(bytes));
  byId('file').value = '';
}

function rename({target}) {
  const name = target.value.trim().replace(/[\s:#]+/g, '_'), {actor} = current();
  if (actors.some(other => other !== actor && (!name || other.name === name)))
    notify('Each actor needs a name of their own.', 'bad');
  else
    change(() => { actor.name = name; });
  target.value = actor.name;
}

const undo = () => { restore(past, future); draw(); };
const redo = () => { restore(future, past); draw(); };
const KEYS = {
  arrowup: () => choose('joint', chosen.joint - 1),
  arrowdown: () => choose('joint', chosen.joint + 1),
  arrowleft: () => choose('camera', chosen.camera - 1),
  arrowright: () => choose('camera', chosen.camera + 1),
  delete: removeClick,
  backspace: removeClick,
  f: () => { views.delete(current().camera); draw(); },
};

document.onkeydown = event => {
  const keys = event.ctrlKey || event.metaKey ? {z: event.shiftKey ? redo : undo, y: redo, s: save} : KEYS;
  const action = keys[event.key.toLowerCase()];
  if (!action || event.altKey || event.target === byId('actor-name')) return;
  event.preventDefault();
  action();
};

byId('undo').onclick = undo;
byId('redo').onclick = redo;
byId('save').onclick = save;
byId('load').onclick = () => byId('file').click();
byId('file').onchange = event => loadFile(event.target.files[0]);
byId('actor-name').onchange = rename;
byId('remove-actor').onclick = () => change(() => actors.splice(chosen.actor, 1));
byId('add-actor').onclick = () => change(() => {
  actors.forEach(actor => { actor.name ||= freshName(); });
  actors.push({name: freshName(), clicks: []});
  Object.assign(chosen, {actor: actors.length - 1, joint: 0, camera: 0});
});
document.ondragover = event => event.preventDefault();
document.ondrop = event => { event.preventDefault(); loadFile(event.dataTransfer.files[0]); };
window.onbeforeunload = event => { if (clicksText() !== savedText) event.preventDefault(); };
window.onresize = draw;

byId('subject').textContent = `${take.name ?? 'Take'} · frame ${take.frame}`;
document.title = `${take.name ?? 'Take'} · perfcap pick`;
savedText = clicksText();
draw();
if (take.clicks) load('the take’s clicks.txt', take.clicks);
