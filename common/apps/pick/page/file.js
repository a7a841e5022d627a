// Files of clicks: writing and reading them, and what is wrong with them.

const FRAME_COMMENT = '# The pixels of frame';
const RESULT_COMMENT = '# The rest follow from the result';

const labelOf = ({name}) => name.replace(/^l_/, 'left ').replace(/^r_/, 'right ').replaceAll('_', ' ');
const namesOf = cameras => cameras.map(({name}) => name).join(', ');
const counted = (count, noun) => `${count} ${noun}${count === 1 ? '' : 's'}`;
const clicksOf = someActors => someActors.flatMap(actor => actor.clicks);
const fileName = () => isStart ? 'clicks.txt' : `${String(take.frame).padStart(6, '0')}.clicks.txt`;

const isShown = click => landmarks.some(joint => joint.name === click.joint) &&
  take.cameras.some(camera => camera.name === click.camera);

// A start names every joint, but for an actor whom neither the user nor the result has seen.
const needsAllJoints = actor => isStart &&
  (actor.clicks.length > 0 || !landmarks.every(joint => trackedJoint(actor, joint)?.confidence === 0));

// pc-joints needs two cameras for a joint, so the result stands in for those that are not clicked.
function impliedClicks(actor) {
  return landmarks.flatMap(joint => {
    const estimate = locate(actor, joint), count = estimate.observations.length;
    if (count > 1 || (count === 0 && !needsAllJoints(actor))) return [];
    return take.cameras.filter(camera => !findClick(actor, joint, camera)).flatMap(camera => {
      const pixel = markOf(estimate, camera);
      return pixel && isInPicture(pixel, camera) ? [{joint: joint.name, camera: camera.name, pixel}] : [];
    });
  });
}

const rowsOf = (someActors, clicksFor = actor => actor.clicks) =>
  someActors.flatMap(actor => clicksFor(actor).map(({joint, camera, pixel}) =>
    `${fullName(actor.name, joint)} ${camera} ${pixel.map(p => p.toFixed(2)).join(' ')}\n`)).join('');

function clicksText() {
  const implied = rowsOf(actors, impliedClicks);
  return `${FRAME_COMMENT} ${take.frame}\nname camera x y\n${rowsOf(actors)}` +
    (implied && `${RESULT_COMMENT}\n${implied}`);
}

// Undefined if neither the text nor the file's name says.
function frameOfFile(name, text) {
  const found = text.match(new RegExp(`${FRAME_COMMENT} (\\d+)`, 'i')) ?? name.match(/^(\d+)\.clicks/);
  return found ? Number(found[1]) : undefined;
}

// Gives the actors, and the faults by their lines. The rows that follow from a result are passed
// over if the page has one to follow.
function parseClicks(text) {
  const found = new Map(), faults = [];
  const own = [...result.values()].some(Boolean) ? text.split(RESULT_COMMENT)[0] : text;
  own.split(/\r\n|\r|\n/).forEach((line, index) => {
    const [name, cameraName, x, y, more = '#'] = line.trim().split(/[ \t]+/);
    if (!name || name.startsWith('#') || `${x} ${y}`.toLowerCase() === 'x y') return;
    const pixel = [Number(x), Number(y)], fault = words => faults.push(`line ${index + 1}${words}`);
    if (!pixel.every(Number.isFinite) || !more.startsWith('#'))
      return fault(' is not “name camera x y”');
    const {owner, joint} = splitName(name), camera = take.cameras.find(c => c.name === cameraName);
    if (!found.has(owner)) found.set(owner, {name: owner, clicks: []});
    const target = [found.get(owner), {name: joint}, {name: cameraName}];
    if (camera && !isInPicture(pixel, camera))
      fault(`: ${name} at (${x}, ${y}) is outside the ${camera.width} × ${camera.height} picture ` +
            `of ${cameraName}`);
    if (findClick(...target)) fault(`: ${name} is clicked twice in ${cameraName}`);
    if (!isStart && isStranger(owner)) fault(`: the result has no joint ${name}`);
    setClick(...target, pixel);
  });
  return {actors: [...found.values()], faults};
}

// What would spoil a run from a joint's clicks, as [heading, the cameras at fault]; or null.
function faultOf(actor, joint) {
  const estimate = locate(actor, joint), {observations, point, wrong} = estimate;
  const clicked = observations.map(({camera}) => camera);
  const outside = clicked.filter((camera, i) => !isInPicture(observations[i].pixel, camera));
  if (outside.length) return ['Outside the picture', outside];
  if (wrong.length) return ['Marked wrong', wrong];
  if (clicked.length > 1 || (!clicked.length && !needsAllJoints(actor))) return null;
  if (!point || take.cameras.filter(camera => sees(camera, point)).length < 2)
    return ['Missing from two cameras', []];
  if (clicked.length) return ['Moved in one camera only, so its depth is the result’s', clicked];
  return isDoubtful(estimate) ? ['Taken from the result, which doubts it', []] : null;
}

// A sentence for each kind of fault that this actor has.
function faultsOf(actor) {
  const joints = new Map(); // by heading
  for (const joint of landmarks) {
    const [heading, cameras] = faultOf(actor, joint) ?? [];
    if (!heading) continue;
    const label = labelOf(joint) + (cameras.length ? ` (${namesOf(cameras)})` : '');
    joints.set(heading, [...joints.get(heading) ?? [], label]);
  }
  const sentences = [...joints].map(([heading, labels]) =>
    `${heading}: ${labels.length === landmarks.length ? 'every joint' : labels.join(', ')}.`);
  if (!isStart && actor.clicks.length && isStranger(actor.name))
    sentences.unshift('The result has no such actor.');
  return sentences.map(sentence => actor.name ? `${actor.name} – ${sentence}` : sentence);
}

// What to do with the saved file.
function nextStep() {
  const rival = isStart ? take.hasJoints && 'joints.txt' : take.repair;
  const place = isStart ? 'the take’s folder' : `${take.repairs ?? 'the take’s repairs'}/`;
  const setting = isStart && take.frame > 0 ? ` with REFERENCE=${take.frame}` : '';
  return `Put ${fileName()} in ${place}${rival ? ` in place of ${rival}` : ''}, and run ` +
    `${result.size ? 'the recipe again' : 'perfcap mocap'}${setting}.`;
}

