// All that the user can do, whether by pointer, key or button.

let savedText = null;

// Ends every command that may have changed the clicks or the choice.
function show() {
  notify();
  chosen.actor = Math.min(chosen.actor, actors.length - 1);
  revealJoint();
  draw();
  for (const [kind, index] of Object.entries(chosen))
    byId(`${kind}s`).children[index].scrollIntoView({block: 'nearest', inline: 'nearest'});
  if (isEdited) store();
}

function choose(kind, index) {
  const count = {actor: actors, joint: landmarks, camera: take.cameras}[kind].length;
  chosen[kind] = (index + count) % count;
  show();
}

function change(action, kind) {
  remember(kind);
  action(current());
  show();
}

// On to the next joint that this camera lacks; after the last, to the next camera's first.
function advance() {
  const {actor} = current(), count = landmarks.length;
  for (let i = chosen.camera * count + chosen.joint; i < take.cameras.length * count; i++)
    if (!findClick(actor, landmarks[i % count], take.cameras[Math.floor(i / count)])) {
      Object.assign(chosen, {joint: i % count, camera: Math.floor(i / count)});
      return;
    }
}

// A joint's first click goes on to the next, unless it corrects a result.
function placeAt(pixel) {
  const {actor, joint, camera} = current();
  const advances = isStart && !findClick(actor, joint, camera) && !trackedJoint(actor, joint);
  change(() => {
    setClick(actor, joint, camera, pixel);
    if (advances) advance();
  }, advances ? 'advance' : undefined);
}

const likeliestPixel = () => expectedPixel() ?? intoPicture(toPixel(stageMiddle()), current().camera);

// Places the joint where it is expected, to be nudged from there. Once placed, it goes on.
function placeOrAdvance() {
  const {actor, joint, camera} = current();
  if (!findClick(actor, joint, camera))
    return change(() => setClick(actor, joint, camera, likeliestPixel()));
  if (isStart && !trackedJoint(actor, joint)) advance();
  else chosen.camera = (chosen.camera + 1) % take.cameras.length;
  show();
}

// A run of nudges is one step of the history.
function nudge(offset, pixels) {
  const {actor, joint, camera} = current(), kind = `nudge ${Object.values(chosen)}`;
  if (future.length || past.at(-1)?.kind !== kind) remember(kind);
  setClick(actor, joint, camera, intoPicture(addScaled(likeliestPixel(), offset, pixels), camera));
  show();
}

function removeClick() {
  const {actor, joint, camera} = current();
  if (findClick(actor, joint, camera)) change(() => setClick(actor, joint, camera, null));
}

function undo() {
  if (past.length) restore(past, future);
  show();
}

function redo() {
  if (future.length && restore(future, past).kind === 'advance') advance();
  show();
}

// About the chosen joint, which comes to the middle.
function zoom(factor) {
  const pixel = expectedPixel();
  moveView(pixel ? toStage(pixel) : stageMiddle(), stageMiddle(), factor);
  draw();
}

// From the opening view to the whole picture, and from any other back to the opening view.
function fitPicture() {
  const {camera} = current();
  if (!views.delete(camera) && result.size) views.set(camera, wholeView(camera));
  draw();
}

function addActor() {
  change(() => {
    for (const actor of actors) if (!actor.name) renameActor(actor, freshName());
    actors.push({name: freshName(), clicks: []});
    Object.assign(chosen, {actor: actors.length - 1, joint: 0, camera: 0});
  });
}

// False if the name in the field cannot be used.
function applyName() {
  const field = byId('actor-name'), name = field.value.trim().replace(/[\s:#,;"]+/g, '_');
  const {actor} = current();
  if (field.value === actor.name) return true;
  const isTaken = actors.some(other => other !== actor && (!name || other.name === name));
  if (isTaken) notify(['Each actor needs a name of their own.'], 'bad');
  else if (name !== actor.name) change(() => renameActor(actor, name));
  field.value = actor.name;
  return !isTaken;
}

// A file with faults is saved too, so that no work is lost, but it gets no all-clear.
function save() {
  if (!applyName()) return;
  if (!clicksOf(actors).length)
    return notify([`There is nothing to save: ${result.size ? 'drag' : 'click'} a joint first.`], 'bad');
  savedText = clicksText();
  const href = URL.createObjectURL(new Blob([savedText], {type: 'text/plain'}));
  html('a', {href, download: fileName()}).click();
  const faults = actors.flatMap(faultsOf);
  if (faults.length) notify([`Saved ${fileName()}, but check these first.`, ...faults, nextStep()], 'bad');
  else notify([`Saved. ${nextStep()}`], 'good');
}

function adopt(name, loaded) {
  const clicks = clicksOf(loaded), hidden = clicks.filter(click => !isShown(click)).length;
  actors = withResultActors(loaded);
  savedText = clicksText();
  return `Loaded ${counted(clicks.length, 'click')} from ${name}.` +
    (hidden ? ` ${hidden} of other joints or cameras are kept, but not shown.` : '');
}

// A file is taken whole, or not at all.
function load(name, text) {
  const {actors: loaded, faults} = parseClicks(text), frame = frameOfFile(name, text) ?? take.frame;
  if (frame !== take.frame) faults.unshift(`its clicks are of frame ${frame}, and this is frame ${take.frame}`);
  if (!clicksOf(loaded).some(isShown)) faults.push('it has no clicks of these joints in these cameras');
  if (faults.length) return notify([`${name} is not loaded: ${faults[0]}.`], 'bad');
  remember();
  const remark = adopt(name, loaded);
  show();
  notify([remark]);
}

async function loadFile(file) {
  if (!file) return;
  const bytes = new Uint8Array(await file.arrayBuffer());
  const encoding = {0xff: 'utf-16le', 0xfe: 'utf-16be'}[bytes[0]] ?? 'utf-8';
  load(file.name, new TextDecoder(encoding).decode(bytes));
  byId('file').value = '';
}

