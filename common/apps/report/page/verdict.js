
// The verdict: what the report found, and what the run warned of.

// A link must not lead to another frame's pictures.
const canVisit = frame => frame >= 0 && (!wall.keyframes.length || wall.keyframes.some(keyframe => keyframe.frame === frame));

function warningItem({words, frame, camera, act = canVisit(frame) && (() => visit(frame, camera))}) {
  return element('li', {}, act ? element('button', {onclick: act}, words) : element('p', {}, words));
}

function markFrames([first, last]) {
  const mark = byId('marks').appendChild(element('i')), share = frames => `${100 * frames / Math.max(frameCount - 1, 1)}%`;
  Object.assign(mark.style, {left: share(first - data.first), width: share(last - first)});
}

function writeVerdict() {
  const calibration = calibrationDoubts().map(words => ({words, act: () => byId('errors').scrollIntoView({block: 'center'})}));
  const count = data.doubtCount + calibration.length + data.warnings.length, unlisted = data.doubtCount - data.doubts.length;
  const isCrumpled = data.crumpling && [data.crumpling.folded, data.crumpling.crossing].some(({values, limit}) => Math.max(...values) > limit);
  byId('headline').textContent = count ? `${counted(count, 'warning')} to look at${isCrumpled ? ': the mesh is crumpled' : ''}`
    : data.measure ? 'No frame or camera has a warning' : 'There is no footage to judge by';
  byId('assessment').dataset.status = count ? 'warning' : data.measure ? 'good' : 'unknown';
  byId('grounds').textContent = 'Judged by: ' + [
    data.measure && 'the fit', data.crumpling && "the mesh's folds and self-intersections",
    data.joints.length && "the joints' confidence, the bones' lengths",
    data.errors.length && "the calibration's errors", data.about.RECIPE && "the run's warnings",
  ].filter(Boolean).join(', ') + '.';
  byId('grounds').hidden = !data.measure;

  byId('warnings').append(...[...data.doubts, ...calibration].map(warningItem));
  if (unlisted) byId('warnings').append(element('li', {}, `And ${counted(unlisted, 'lesser one')}.`));
  byId('run').hidden = !data.warnings.length;
  byId('run-warnings').append(...data.warnings.map(warningItem));
  for (const {span} of allWarnings) if (span) markFrames(span);
}

// The fewest decimals, from three, at which different values look different.
function decimalsFor(values) {
  const distinct = decimals => new Set(values.map(value => value.toFixed(decimals))).size;
  return [3, 4, 5].find(decimals => distinct(decimals) === distinct(6)) ?? 6;
}

// The cameras that fit least, each with its worst frame to go to.
function weakestTable() {
  const rows = data.fit.weakest, decimals = decimalsFor(rows.map(({least}) => least));
  const cells = (tag, ...contents) => element('tr', {}, ...contents.map(content => element(tag, {}, content)));
  const link = (frame, camera) => element('button', {
    className: 'link', ariaLabel: `Show frame ${frame} in ${data.cameras[camera].name}`, onclick: () => visit(frame, camera),
  }, frame);
  return element('table', {id: 'weakest'}, cells('th', 'Weakest', 'Usual', 'Worst', 'At frame'),
    ...rows.map(({camera, usual, least, frame}) =>
      cells('td', data.cameras[camera].name, usual.toFixed(decimals), least.toFixed(decimals), canVisit(frame) ? link(frame, camera) : frame)));
}
