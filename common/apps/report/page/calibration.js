
// The table of the cameras: what is known of each, and how well.
const STAGE_WORDS = new Map([['board', 'from the board'], ['locate', 'from the people'], ['cameras', 'on the actors']]);

const figureOf = value => Number(value.toPrecision(2)).toLocaleString('en', {maximumFractionDigits: 6});
const flagged = ({text, isPoor, isHeld}) => element('span', {className: isPoor ? 'poor' : isHeld ? 'quiet' : ''}, text);
const quietly = text => element('span', {className: 'quiet'}, text);

// Parameters that are shown together: their unit, how many of it the file's has, and the standard
// deviation that is too much.
const GROUPS = {
  delay: {names: ['delay'], limit: () => 0.5},
  shutter: {names: ['readoutX', 'readoutY']},
  place: {names: ['centreX', 'centreY', 'centreZ'], unit: ' mm', scale: 1000, limit: camera => 20 * placeOf(camera.centre).length()},
  aim: {names: ['turnX', 'turnY', 'turnZ'], unit: '°', scale: 180 / Math.PI, limit: () => 1},
  'focal length': {names: ['focal'], unit: '%', scale: 100, limit: () => 3},
  'principal point': {names: ['cx', 'cy'], unit: ' px'},
  distortion: {names: ['k1']},
};

// In radians: 6 cm at 4 m. Sound cameras miss a detector's keypoints by less than half of it.
const GROSS_ERROR = 0.015;

function deviationOf(camera, row, group) {
  const {names, unit = '', scale = 1, limit} = GROUPS[group], deviations = names.map(name => row.deviations[name]);
  const joint = scale * Math.hypot(...deviations);
  return deviations.includes(null) ? {text: 'undetermined', isPoor: true}
    : {text: joint ? `± ${figureOf(joint)}${unit}` : 'held', isPoor: joint > limit?.(camera), isHeld: !joint};
}

// The error is poor if it is gross, or far above the other cameras'.
function errorOf(camera, row, rows) {
  const medians = rows.filter(other => other?.observations).map(({median}) => median).sort((a, b) => a - b);
  const limit = Math.max(Math.min(2 * medians[medians.length - 1 >> 1], GROSS_ERROR * camera.matrix[0]), 1);
  return row?.observations ? {text: `${figureOf(row.median ?? Infinity)} px`, isPoor: (row.median ?? Infinity) > limit}
    : {text: 'no observations', isPoor: true};
}

// A sentence for each camera whose last calibration is poor in what places the actor.
function calibrationDoubts() {
  const rows = data.errors.at(-1)?.rows ?? [];
  return rows.flatMap((row, c) => {
    const camera = data.cameras[c], groups = row?.observations ? ['place', 'aim', 'focal length', 'delay'] : [];
    const faults = [['error', errorOf(camera, row, rows)], ...groups.map(group => [group, deviationOf(camera, row, group)])]
      .filter(([, {isPoor}]) => isPoor).map(([name, {text}]) => row?.observations ? `${name} ${text}` : text);
    return faults.length ? `Camera ${camera.name}'s calibration is in doubt: ${faults.join(', ')}.` : [];
  });
}

// The picture in its own shape, lit where it had observations.
function observedPart(camera, {cells, observations}) {
  const side = Math.sqrt(cells.length), longest = Math.max(camera.width, camera.height);
  const share = Math.round(100 * cells.filter(Boolean).length / cells.length);
  const svg = drawing('svg', {viewBox: `0 0 ${side} ${side}`, preserveAspectRatio: 'none', role: 'img', class: 'observed',
                              width: 48 * camera.width / longest, height: 48 * camera.height / longest});
  svg.append(drawing('path', {d: cells.map((isLit, i) => isLit ? `M${i % side} ${Math.floor(i / side)}h1v1h-1z` : '').join('')}));
  return element('div', {className: 'beside', title: counted(observations, 'observation')}, svg, `${share}%`);
}

// Each is a heading, and the lines of a camera's cell. `rows` are a stage's errors, if there are any.
function cameraColumns(rows) {
  const spread = (camera, row, group) => row && flagged(deviationOf(camera, row, group));
  const columns = {
    Camera: ({camera}) => [camera.name, quietly(`${camera.width} × ${camera.height}${camera.fisheye ? ', fisheye' : ''}`)],
    Observed: rows && (({camera, row}) => [row ? observedPart(camera, row) : '–']),
    Error: rows && (({camera, row}) => [flagged(errorOf(camera, row, rows)),
      row?.observations && quietly(`${Math.round(100 * row.outliers / row.observations)}% outliers`)]),
    'Delay, frames': (data.delays || rows) && (({camera, time, row}) => [(time?.delay ?? 0).toFixed(2), spread(camera, row, 'delay')]),
    'Shutter, frames': data.delays?.some(({readout}) => readout) &&
      (({camera, time, row}) => [time.readout.toFixed(2), spread(camera, row, 'shutter')]),
    Distance: ({camera, row}) => [`${placeOf(camera.centre).length().toFixed(2)} m`, spread(camera, row, 'place')],
    Aim: rows && (({camera, row}) => [spread(camera, row, 'aim')]),
    'Focal length': ({camera, row}) => [`${camera.matrix[0].toFixed(0)} px`, spread(camera, row, 'focal length')],
    'Principal point': ({camera, row}) => [camera.matrix.slice(2, 4).map(Math.round).join(', '), spread(camera, row, 'principal point')],
    'Distortion, k1': ({camera, row}) => [figureOf(camera.lens[0]), spread(camera, row, 'distortion')],
  };
  return Object.entries(columns).filter(([, lines]) => lines);
}

// All the parameters, for under the pointer.
function parameterWords({deviations}) {
  const list = isListed => Object.keys(deviations).filter(name => isListed(deviations[name])).join(', ') || 'none';
  return `Fitted: ${list(value => value > 0)}\nHeld: ${list(value => value === 0)}\nUndetermined: ${list(value => value === null)}`;
}

function writeCameraTable(rows) {
  const columns = cameraColumns(rows);
  byId('errors').replaceChildren(element('tr', {}, ...columns.map(([heading]) => element('th', {}, heading))),
    ...data.cameras.map((camera, c) => element('tr', {title: rows?.[c] ? parameterWords(rows[c]) : ''}, ...columns.map(([, lines]) =>
      element('td', {}, ...lines({camera, row: rows?.[c], time: data.delays?.[c]}).filter(Boolean).map(line => element('div', {}, line)))))));
  byId('certainty').textContent = rows
    ? 'The error is the median reprojection error. ± is a standard deviation at this stage, and what was held was not fitted by it. ' +
      'A lens is known only in the part of its picture that was observed. Values are the final ones, and distances are to the subject.'
    : 'The calibration was given, and no stage measured its errors.';
}
