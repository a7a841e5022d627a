
// The table of the cameras: what is known of each, and how well.
const STAGE_WORDS = new Map([['board', 'from the board'], ['locate', 'from the people'], ['cameras', 'on the actors']]);

const figureOf = value => Number(value.toPrecision(2)).toLocaleString('en', {maximumFractionDigits: 6});
const flagged = (text, isPoor) => element('span', {className: isPoor ? 'poor' : ''}, text);
const quietly = text => element('span', {className: 'quiet'}, text);

// The standard deviation of some parameters together, in a unit of which the file's has so many.
function deviationOf(row, names, scale, unit, limit = Infinity) {
  const deviations = names.map(name => row.deviations[name]), joint = scale * Math.hypot(...deviations);
  return deviations.includes(null) ? flagged('undetermined', true)
    : joint ? flagged(`± ${figureOf(joint)}${unit}`, joint > limit) : quietly('held');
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
  const medians = (rows ?? []).filter(row => row?.observations).map(({median}) => median).sort((a, b) => a - b);
  const usual = medians[medians.length - 1 >> 1];
  const columns = {
    Camera: ({camera}) => [camera.name, quietly(`${camera.width} × ${camera.height}${camera.fisheye ? ', fisheye' : ''}`)],
    Observed: rows && (({camera, row}) => [row ? observedPart(camera, row) : '–']),
    Error: rows && (({row}) => !row?.observations ? [flagged('no observations', true)] : [
      flagged(`${figureOf(row.median ?? Infinity)} px`, row.median === null || row.median > Math.max(2 * usual, 1)),
      quietly(`${Math.round(100 * row.outliers / row.observations)}% outliers`)]),
    'Delay, frames': (data.delays || rows) && (({time, row}) => [(time?.delay ?? 0).toFixed(2), row && deviationOf(row, ['delay'], 1, '', 0.5)]),
    'Shutter, frames': data.delays?.some(({readout}) => readout) &&
      (({time, row}) => [time.readout.toFixed(2), row && deviationOf(row, ['readoutX', 'readoutY'], 1, '')]),
    Distance: ({camera, row}) => [`${placeOf(camera.centre).length().toFixed(2)} m`,
      row && deviationOf(row, ['centreX', 'centreY', 'centreZ'], 1000, ' mm', 20 * placeOf(camera.centre).length())],
    Aim: rows && (({row}) => [row && deviationOf(row, ['turnX', 'turnY', 'turnZ'], 180 / Math.PI, '°', 1)]),
    'Focal length': ({camera, row}) => [`${camera.matrix[0].toFixed(0)} px`, row && deviationOf(row, ['focal'], 100, '%', 3)],
    'Principal point': ({camera, row}) => [camera.matrix.slice(2, 4).map(Math.round).join(', '), row && deviationOf(row, ['cx', 'cy'], 1, ' px')],
    'Distortion, k1': ({camera, row}) => [figureOf(camera.lens[0]), row && deviationOf(row, ['k1'], 1, '')],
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
