// Shows the state. The user's names only ever become text nodes.

const sideOf = joint => ['right', 'middle', 'left'][joint.side + 1];

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}
const html = (tag, attributes, ...children) =>
  filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
  filled(document.createElementNS(byId('overlay').namespaceURI, tag), attributes, children);
const circle = ([cx, cy], r, kind) => svg('circle', {cx, cy, r, class: kind});
const line = (points, kind) => svg('polyline', {points: points.join(' '), class: kind});

function landmarkAbove(joint) {
  const parent = take.joints[joint.parent];
  return !parent || parent.isLandmark ? parent : landmarkAbove(parent);
}

// A click is a dot, and a joint of the result a hollow one.
function actorShapes(actor, camera, estimates) {
  const marks = estimates.map(estimate => markOf(estimate, camera));
  const bones = [], dots = [];
  landmarks.forEach((joint, j) => {
    if (!marks[j]) return;
    const place = toStage(marks[j]), above = marks[landmarks.indexOf(landmarkAbove(joint))];
    const isWrong = estimates[j].wrong.includes(camera), kind = sideOf(joint) + (isWrong ? ' bad' : '');
    const source = findClick(actor, joint, camera) ? ''
      : isDoubtful(estimates[j]) ? 'tracked doubtful' : 'tracked';
    if (above) bones.push(line([place, toStage(above)], `bone ${sideOf(joint)}`));
    dots.push(circle(place, 4, `mark ${kind} ${source}`));
    if (actor === current().actor && (j === chosen.joint || isWrong))
      dots.push(circle(place, 9, `ring ${kind}`),
                svg('text', {x: place[0] + 13, y: place[1] + 4}, labelOf(joint)));
  });
  return [...bones, ...dots];
}

function drawStage(estimates) {
  const {camera} = current(), {scale, origin} = currentView(), picture = byId('picture');
  if (picture.dataset.camera !== camera.name) picture.src = camera.picture;
  picture.dataset.camera = camera.name;
  picture.width = camera.width;
  picture.height = camera.height;
  picture.style.transform = `translate(${origin[0]}px, ${origin[1]}px) scale(${scale})`;

  const {observations, point} = estimates[chosen.actor][chosen.joint];
  const expected = observations.length > 1 && point && project(camera, point);
  const hints = observations.filter(observation => observation.camera !== camera).map(observation =>
    line(epipolarCurve(rayThrough(observation.camera, observation.pixel), camera).map(toStage), 'hint'));
  if (expected) hints.push(circle(toStage(expected), 14, 'hint'));
  byId('overlay').replaceChildren(...hints, ...actors.map((actor, a) =>
    svg('g', {class: a === chosen.actor ? '' : 'other'}, ...actorShapes(actor, camera, estimates[a]))));
}

function promptWords({observations, tracked, wrong}) {
  const {actor, joint, camera} = current(), isPlaced = findClick(actor, joint, camera);
  const name = html('b', {}, (actor.name ? `${actor.name}’s ` : 'the ') + labelOf(joint));
  const along = observations.length ? ', on the dashed line' : '';
  if (wrong.includes(camera)) return ['Check ', name, ': the cameras disagree'];
  if (isPlaced && tracked && observations.length === 1) return ['Now place ', name, ' in another camera'];
  if (isPlaced) return ['Drag ', name, ' to adjust it'];
  if (!tracked) return ['Click ', name, ` in ${camera.name}${along}`];
  if (observations.length) return ['Drag or click ', name, ` in ${camera.name}${along}`];
  return ['Drag any joint that is wrong, or click where ', name, ' belongs'];
}

// A screen reader says it again whenever it is replaced.
function drawPrompt(estimate) {
  const words = html('span', {}, ...promptWords(estimate));
  if (words.textContent !== byId('prompt').textContent) byId('prompt').replaceChildren(words);
}

// The skeleton at rest: from the front, or from the side if it is longer than it is wide.
function drawGuide() {
  const [wide, high, long] = [0, 1, 2].map(axis => extentOf(take.joints.map(j => j.rest[axis])));
  const flat = ({rest}) => [rest[long > wide ? 2 : 0], -rest[1]];
  const unit = Math.max(wide, high, long) / 50, places = take.joints.map(flat);
  const corner = [0, 1].map(axis => Math.min(...places.map(place => place[axis])) - 4 * unit);
  const {joint} = current();
  byId('guide').setAttribute('viewBox', [...corner, Math.max(wide, long) + 8 * unit, high + 8 * unit]);
  byId('guide').replaceChildren(
    ...take.joints.filter(own => own.parent >= 0).map(own =>
      line([flat(own), flat(take.joints[own.parent])], `bone ${sideOf(own)}`)),
    ...landmarks.map(own => circle(flat(own), unit, `mark ${sideOf(own)}`)),
    circle(flat(joint), 3 * unit, `ring ${sideOf(joint)}`));
}

// Makes a list's buttons once, so that they keep the focus, and marks the chosen one.
function buttonsOf(id, kind, count, contents) {
  const list = byId(id);
  if (list.children.length !== count)
    list.replaceChildren(...Array.from({length: count}, (_, i) => {
      const button = html('button', {}, ...contents(i));
      button.onclick = () => choose(kind, i);
      return button;
    }));
  [...list.children].forEach((button, i) => button.setAttribute('aria-current', i === chosen[kind]));
  return [...list.children];
}

const isFixed = ({observations, point}) => observations.length > 1 && point !== null;

function tallyOf(estimate) {
  const {observations, wrong} = estimate;
  if (wrong.length) return {className: 'bad', textContent: `check ${namesOf(wrong)}`};
  if (isFixed(estimate)) return {className: 'good', textContent: `${observations.length} ✓`};
  if (isDoubtful(estimate)) return {className: 'doubt', textContent: 'in doubt'};
  return {className: '', textContent: observations.length || '–'};
}

function drawLists(estimates) {
  const {actor, camera} = current();
  buttonsOf('actors', 'actor', actors.length, () => []).forEach((button, a) => {
    button.textContent = actors[a].name || 'Actor';
  });
  buttonsOf('joints', 'joint', landmarks.length, j =>
    [html('span', {}, labelOf(landmarks[j])), html('span', {})]).forEach((button, j) => {
    button.className = sideOf(landmarks[j]) + (findClick(actor, landmarks[j], camera) ? ' placed' : '');
    Object.assign(button.lastChild, tallyOf(estimates[j]));
  });
  buttonsOf('cameras', 'camera', take.cameras.length, c => [
    html('img', {src: take.cameras[c].picture, alt: ''}),
    html('p', {}, html('span', {}, take.cameras[c].name), html('span', {})),
  ]).forEach((button, c) => {
    const own = take.cameras[c], tally = button.lastChild.lastChild;
    const count = landmarks.filter(joint => findClick(actor, joint, own)).length;
    tally.textContent = isStart && !result.size ? `${count}/${landmarks.length}` : count || '';
    tally.className = estimates.some(({wrong}) => wrong.includes(own)) ? 'bad' : '';
  });
}

function drawProgress(estimates) {
  const fixed = estimates.filter(isFixed).length, wrong = estimates.filter(e => e.wrong.length).length;
  const moved = estimates.filter(({observations}) => observations.length).length;
  const isAnew = isStart && !result.size;
  const isDone = fixed > 0 && fixed === (isAnew ? estimates.length : moved);
  byId('progress').className = wrong ? 'bad' : isDone ? 'good' : '';
  byId('progress').textContent =
    (isAnew ? `${fixed} of ${estimates.length} joints in two cameras` : `${counted(moved, 'joint')} corrected`) +
    (wrong ? `, ${wrong} to check` : '');
}

function drawControls() {
  const {actor, joint, camera} = current();
  if (document.activeElement !== byId('actor-name')) byId('actor-name').value = actor.name;
  byId('naming').hidden = !isStart && result.size > 0;
  byId('is-start').checked = isStart;
  byId('save').textContent = isStart ? 'Save clicks.txt' : 'Save repair';
  byId('undo').disabled = !past.length;
  byId('redo').disabled = !future.length;
  byId('remove').disabled = !findClick(actor, joint, camera);
  byId('remove-actor').disabled = actors.length < 2;
}

function draw() {
  chosen.actor = Math.min(chosen.actor, actors.length - 1);
  const estimates = actors.map(actor => landmarks.map(joint => locate(actor, joint)));
  drawLists(estimates[chosen.actor]);
  drawGuide();
  drawPrompt(estimates[chosen.actor][chosen.joint]);
  drawProgress(estimates.flat());
  drawControls();
  drawStage(estimates);
}

// It stays until the user does something else. Without lines, it goes.
function notify(lines = [], kind = '') {
  Object.assign(byId('notice'), {textContent: lines.join('\n'), className: kind});
}

