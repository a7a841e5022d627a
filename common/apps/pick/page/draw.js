// Shows the state. The user's names only ever become text nodes.

const chosen = {actor: 0, joint: 0, camera: 0};
const views = new Map(); // for each camera that has been zoomed or panned: {scale, origin}

const byId = id => document.getElementById(id);
const stage = byId('stage');
const current = () => ({actor: actors[chosen.actor], joint: landmarks[chosen.joint],
                        camera: take.cameras[chosen.camera]});
const sideOf = joint => ['right', 'middle', 'left'][joint.side + 1];
const labelOf = joint =>
  joint.name.replace(/^l_/, 'left ').replace(/^r_/, 'right ').replaceAll('_', ' ');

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

function currentView() {
  const {camera} = current(), {clientWidth: width, clientHeight: height} = stage;
  const scale = Math.min(width / camera.width, height / camera.height);
  return views.get(camera) ??
    {scale, origin: [(width - scale * camera.width) / 2, (height - scale * camera.height) / 2]};
}

// The first pixel's centre is (0, 0), half a pixel in from the picture's corner.
function toStage(pixel) {
  const {scale, origin} = currentView();
  return pixel.map((p, axis) => origin[axis] + scale * (p + 0.5));
}

function toPixel(place) {
  const {scale, origin} = currentView();
  return place.map((p, axis) => (p - origin[axis]) / scale - 0.5);
}

function landmarkAbove(joint) {
  const parent = take.joints[joint.parent];
  return !parent || parent.isLandmark ? parent : landmarkAbove(parent);
}

function actorShapes(actor, camera, estimates) {
  return landmarks.flatMap((joint, j) => {
    const click = findClick(actor, joint, camera), above = landmarkAbove(joint);
    if (!click) return [];
    const place = toStage(click.pixel), other = above && findClick(actor, above, camera);
    const kind = sideOf(joint) + (estimates[j].wrong.includes(camera) ? ' bad' : '');
    const shapes = [circle(place, 3.5, `mark ${kind}`)];
    if (other) shapes.unshift(line([place, toStage(other.pixel)], `bone ${sideOf(joint)}`));
    if (actor === current().actor && (j === chosen.joint || kind.endsWith('bad')))
      shapes.push(circle(place, 9, `ring ${kind}`),
                  svg('text', {x: place[0] + 13, y: place[1] + 4}, labelOf(joint)));
    return shapes;
  });
}

function drawStage(estimates) {
  const {camera} = current(), {scale, origin} = currentView(), picture = byId('picture');
  if (picture.dataset.camera !== camera.name) picture.src = camera.picture;
  picture.dataset.camera = camera.name;
  picture.width = camera.width;
  picture.height = camera.height;
  picture.style.transform = `translate(${origin[0]}px, ${origin[1]}px) scale(${scale})`;

  const {observations, point} = estimates[chosen.actor][chosen.joint];
  const expected = point && project(camera, point);
  const hints = observations.filter(observation => observation.camera !== camera).map(observation =>
    line(epipolarCurve(rayThrough(observation.camera, observation.pixel), camera).map(toStage), 'hint'));
  if (expected) hints.push(circle(toStage(expected), 14, 'hint'));
  byId('overlay').replaceChildren(...hints, ...actors.map((actor, a) =>
    svg('g', {class: a === chosen.actor ? '' : 'other'}, ...actorShapes(actor, camera, estimates[a]))));
}

function drawPrompt({observations, wrong}) {
  const {actor, joint, camera} = current(), isPlaced = findClick(actor, joint, camera);
  const name = html('b', {}, (actor.name ? `${actor.name}’s ` : 'the ') + labelOf(joint));
  const words = wrong.includes(camera) ? ['Check ', name, ': the cameras disagree']
    : isPlaced ? ['Drag ', name, ' to adjust it']
    : ['Click ', name, ` in ${camera.name}`, observations.length ? ', on the dashed line' : ''];
  byId('prompt').replaceChildren(...words);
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

function drawLists(estimates) {
  const {actor, camera} = current();
  buttonsOf('actors', 'actor', actors.length, () => []).forEach((button, a) => {
    button.textContent = actors[a].name || 'Actor';
  });
  buttonsOf('joints', 'joint', landmarks.length, j =>
    [html('span', {}, labelOf(landmarks[j])), html('span', {})]).forEach((button, j) => {
    const {observations, point, wrong} = estimates[j], tally = button.lastChild;
    button.className = sideOf(landmarks[j]) + (findClick(actor, landmarks[j], camera) ? ' placed' : '');
    tally.className = wrong.length ? 'bad' : point ? 'good' : '';
    tally.textContent = wrong.length ? `check ${wrong.map(({name}) => name).join(', ')}`
      : `${observations.length || '–'}${point ? ' ✓' : ''}`;
  });
  buttonsOf('cameras', 'camera', take.cameras.length, c => [
    html('img', {src: take.cameras[c].picture, alt: ''}),
    html('p', {}, html('span', {}, take.cameras[c].name), html('span', {})),
  ]).forEach((button, c) => {
    const own = take.cameras[c], tally = button.lastChild.lastChild;
    tally.textContent = `${landmarks.filter(j => findClick(actor, j, own)).length}/${landmarks.length}`;
    tally.className = estimates.some(({wrong}) => wrong.includes(own)) ? 'bad' : '';
  });
}

function draw() {
  chosen.actor = Math.min(chosen.actor, actors.length - 1);
  const estimates = actors.map(actor => landmarks.map(joint => locate(actor, joint)));
  const all = estimates.flat(), placed = all.filter(({point}) => point).length;
  drawLists(estimates[chosen.actor]);
  drawGuide();
  drawPrompt(estimates[chosen.actor][chosen.joint]);
  byId('progress').textContent = `${placed} of ${all.length} joints in two cameras`;
  byId('progress').className = placed === all.length ? 'good' : '';
  if (document.activeElement !== byId('actor-name')) byId('actor-name').value = current().actor.name;
  byId('undo').disabled = !past.length;
  byId('redo').disabled = !future.length;
  byId('remove-actor').disabled = actors.length < 2;
  drawStage(estimates);
}

let noticeTimer;
function notify(text, kind = '') {
  const SHOWN_MILLISECONDS = 9000, notice = byId('notice');
  Object.assign(notice, {textContent: text, className: kind, hidden: false});
  clearTimeout(noticeTimer);
  noticeTimer = setTimeout(() => { notice.hidden = true; }, SHOWN_MILLISECONDS);
}

