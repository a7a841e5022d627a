
// The page: its words, its controls and the clock.
const MEASURES = {
  overlap: "The share of the result's outline and the mask that they have in common; 1 is perfect.",
  colours: 'How well the colours that a camera sees on the mesh agree with the other cameras; 1 is perfect.',
  body: "How well the colours under the skeleton agree with the actor's at the first frame; 1 is perfect.",
};

const CAPTIONS = new Map(Object.entries({
  coarse: 'the meshes that were given, before any detail was added',
  track: 'the template, moved from frame to frame to follow the subject',
  fit: "the tracked mesh, drawn onto each frame's silhouettes",
  refine: 'the mesh with the folds and fine detail that the pictures show',
  pose: 'the template, moved by its skeleton alone',
  surface: 'the template on its skeleton, then bent to match the pictures',
  repaired: 'the tracked mesh, with the repairs that were given',
  result: 'the meshes that this page judges',
}));
const SKELETON_CAPTION = 'The left side is blue and the right yellow. Red joints have little confidence.';

const state = {
  frame: data.first, stage: data.stages.length - 1, look: 'shaded', skeleton: !data.stages.length,
  cameras: false, opacity: data.stages.length ? 0.75 : 1,
};
const subject = new Subject(), plots = [];
let isDrawDue = false, playing = null;
const player = new Player(byId('view'), subject, redraw), wall = new CameraWall(byId('cameras'), player);
const plan = data.plan && new Plan(byId('plan'), goTo);

function redraw() {
  if (isDrawDue) return;
  isDrawDue = true;
  requestAnimationFrame(now => {
    isDrawDue = false;
    if (playing) {
      const elapsed = Math.max(now - playing.since, 0) / 1000;
      setFrame(data.first + (playing.from - data.first + Math.floor(elapsed * data.rate)) % frameCount);
    }
    player.draw(state.frame, state);
    for (const plot of plots) plot.show(state.frame);
    plan?.show(state.frame);
    if (wall.keyframes.length && (!playing || isInSight(byId('cameras')))) wall.show(state.frame, state);
  });
}

function isInSight(part) {
  const {top, bottom} = part.getBoundingClientRect();
  return bottom > 0 && top < innerHeight - 100;
}

function setFrame(frame) {
  state.frame = byId('scrub').value = Math.min(Math.max(frame, data.first), data.last);
  byId('frame').value = `frame ${state.frame}`;
  redraw();
}

function play(isOn) {
  playing = isOn ? {since: performance.now(), from: state.frame} : null;
  Object.assign(byId('play'), {ariaPressed: isOn, ariaLabel: isOn ? 'Pause' : 'Play'});
  redraw();
}

function goTo(frame) {
  play(false);
  setFrame(frame);
}

// A camera of -1 is all of them.
function visit(frame, camera) {
  goTo(frame);
  wall.enlarge(camera);
  (wall.tiles[camera]?.button ?? byId('player')).scrollIntoView({block: 'nearest'});
}

// Only the result has the texture's UVs for sure.
const canPaint = () => Boolean(data.texture) && state.stage === data.stages.length - 1 && subject.surfaces.at(-1).hasUvs;

const capitalised = name => name[0].toUpperCase() + name.slice(1);

function captionOf(stage) {
  const name = data.stages[stage].name || 'stage', isResult = stage === data.stages.length - 1;
  const words = CAPTIONS.get(name) ?? 'the meshes of that name';
  return `${capitalised(name)}: ${words}. ${isResult ? 'It is the last stage.' : 'It is an earlier stage, to compare the last with.'}`;
}

function refreshButtons() {
  for (const button of document.querySelectorAll('.choice button')) button.ariaPressed = button.isOn();
  byId('caption').textContent = [state.stage >= 0 && captionOf(state.stage), state.skeleton && SKELETON_CAPTION].filter(Boolean).join(' ');
  redraw();
}

function addButton(group, name, isOn, act) {
  return byId(group).appendChild(element('button', {name, isOn, onclick: () => { act(); refreshButtons(); }}, capitalised(name)));
}

function setUpControls() {
  for (const look of data.stages.length ? ['shaded', 'textured', 'wireframe', 'checker'] : [])
    if (look !== 'textured' || canPaint())
      addButton('looks', look, () => state.look === look, () => {
        Object.assign(state, {look}, look === 'textured' && {stage: data.stages.length - 1});
      });
  for (const [stage, {name}] of data.stages.length > 1 ? data.stages.entries() : [])
    addButton('stages', name || 'stage', () => state.stage === stage, () => {
      state.stage = stage;
      if (state.look === 'textured' && !canPaint()) state.look = 'shaded';
    }).title = captionOf(stage);
  if (data.joints.length && data.stages.length)
    addButton('extras', 'skeleton', () => state.skeleton, () => { state.skeleton = !state.skeleton; });
  if (data.cameras.length)
    addButton('extras', 'cameras', () => state.cameras, () => player.reset(state.cameras = !state.cameras));
  addButton('extras', 'reset view', () => null, () => player.reset(state.cameras));

  Object.assign(byId('scrub'), {min: data.first, max: data.last, oninput: event => goTo(Number(event.target.value))});
  byId('play').onclick = () => play(!playing);
  Object.assign(byId('opacity'), {value: 100 * state.opacity, oninput: event => { state.opacity = event.target.value / 100; redraw(); }});
}

const counted = (count, noun) => `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;

function writeHeader() {
  const title = data.about.TAKE ?? 'Report', result = data.stages.at(-1);
  document.title = `${title} – perfcap`;
  byId('title').textContent = title;
  byId('recipe').textContent = data.about.RECIPE ?? '';
  const facts = {
    Frames: frameCount, Length: `${(frameCount / data.rate).toFixed(1)} s`, Cameras: data.cameras.length,
    Vertices: result?.vertexCount, Joints: data.joints.length,
  };
  for (const [name, value] of Object.entries(facts))
    if (value) byId('facts').append(element('div', {}, element('dt', {}, name), element('dd', {}, value.toLocaleString('en'))));
}

function writePlots() {
  const {curves: [mean, ...curves], confidences} = data.fit, scale = shareScale(curves);
  const add = (parent, title, values, axes, camera) => {
    const spans = allWarnings.filter(warning => warning.span && [-1, camera].includes(warning.camera)).map(({span}) => span);
    plots.push(new Plot(title, values, axes, spans, goTo));
    byId(parent).append(plots.at(-1).figure);
  };
  if (data.measure) add('summary', 'Fit, over all the cameras', mean, scale);
  if (data.joints.length) add('summary', 'Confidence in the joints', confidences, shareScale([confidences]));
  if (data.measure) curves.forEach((curve, c) => add('plots', data.cameras[c].name, curve, scale, c));
  if (data.crumpling)
    for (const [title, curve] of [['Folded edges', data.crumpling.folded], ['Triangles that cut others', data.crumpling.crossing]])
      add('crumpling-plots', title, curve.values, crumplingScale(curve));
  byId('crumpling').hidden = !data.crumpling;
  byId('measure').textContent = MEASURES[data.measure] ?? '';
  byId('fit').hidden = !data.measure;
  byId('footage').hidden = !wall.keyframes.length;
  if (data.measure) byId('summary').append(weakestTable());
  if (data.stages.length)
    byId('summary').append(element('p', {}, 'Numbers miss some faults. Play it with the checker on: squares that crawl over the surface show sliding.'));
}

function writeCameras() {
  byId('rig').hidden = !data.cameras.length;
  byId('map').hidden = !plan;
  let shown = data.errors.at(-1);
  writeCameraTable(shown?.rows);
  for (const errors of data.errors)
    addButton('calibrations', STAGE_WORDS.get(errors.name) ?? (errors.name || 'stage'), () => shown === errors, () => writeCameraTable((shown = errors).rows));
  if (!plan) return;
  plan.paint('whole');
  for (const [layer, name] of [['whole', 'head to foot'], ['floor', 'floor']])
    addButton('layers', name, () => plan.layer === layer, () => plan.paint(layer));
  const count = data.cameras.length, steps = [0, 1, ...[0, 0.25, 0.5, 0.75, 1].map(share => Math.round(2 + share * Math.max(count - 2, 0)))];
  byId('legend').append('Seen by', ...[...new Set(steps)].filter(step => step <= count).map(step => {
    const swatch = element('i');
    swatch.style.background = Plan.colourOf(step);
    return element('span', {}, swatch, step);
  }));
  byId('covered').textContent = coverageWords();
}

function writeTables() {
  const row = (table, cells, tag = 'td') => byId(table).append(element('tr', {}, ...cells.map(cell => element(tag, {}, cell))));
  const times = Object.entries(data.times), longest = Math.max(...times.map(([, [, processor]]) => processor));
  row('times', times.length ? ['Stage', '', 'Processor', 'Clock'] : ['None were recorded.'], 'th');
  for (const [stage, [clock, processor]] of times) {
    const bar = element('i');
    bar.style.width = `${100 * processor / longest}%`;
    row('times', [stage, bar, `${processor.toFixed(1)} s`, `${clock.toFixed(1)} s`]);
  }
  const given = Object.entries(data.about).filter(([name]) => !['TAKE', 'RECIPE'].includes(name));
  const always = {FRAMES: `${data.first}-${data.last}`, FPS: String(Number(data.rate.toFixed(3))), METHOD: 'default'};
  for (const setting of Object.entries({...always, ...Object.fromEntries(given)})) row('settings', setting);
  row('settings', ['All others', 'default'], 'th');
}

function writeNotes() {
  const limit = `To stay light, and under ${data.megabytes} MB, this page is thinned:`, thinned = [];
  if (data.keyframes.length < frameCount) thinned.push(`it holds ${data.keyframes.length} of the ${frameCount} frames, and plays straight between them`);
  if (data.stages.some(({isSimplified}) => isSimplified)) thinned.push('its meshes have fewer triangles');
  if (wall.keyframes.length && wall.keyframes.length < frameCount) thinned.push(`it has the cameras' pictures of ${counted(wall.keyframes.length, 'frame')}`);
  if (data.measure && data.fit.frames.length < frameCount) thinned.push(`the fit is measured on ${counted(data.fit.frames.length, 'frame')}`);
  if (data.crumpling?.frames.length < frameCount) thinned.push(`crumpling is measured on ${counted(data.crumpling.frames.length, 'frame')}`);
  if (data.angles?.frames.length < frameCount) thinned.push(`angles are plotted at ${counted(data.angles.frames.length, 'frame')}`);
  const notes = [thinned.length && `${limit} ${thinned.join('; ')}. The result's own files are whole.`,
    !player.renderer && 'This browser has no WebGL, so the player shows only dots, and the cameras no overlay.',
    `Made by perfcap ${data.version}, with three.js. Stages run side by side, so their times on the clock overlap.`];
  byId('notes').append(...notes.filter(Boolean).map(note => element('p', {}, note)));
}

for (const step of [writeHeader, setUpControls, setUpKeys, writeVerdict, writePlots, writeAngles, writeCameras, writeTables, writeNotes]) step();
setFrame(data.first);
refreshButtons();
if (data.texture) pictureOf(data.texture).then(picture => {
  subject.paintWith(picture);
  wall.key = null;
  redraw();
});
