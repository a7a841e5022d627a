
// The keys, which do the same whichever control has the focus. So a button is pressed with Enter.
const TURN = Math.PI / 12, ZOOM = 1.2;

function actionOf({key, shiftKey, target}) {
  const turn = (across, down) => () => player.turn(across * TURN, down * TURN, 1);
  const zoom = factor => () => player.turn(0, 0, factor);
  const turns = {a: turn(-1, 0), d: turn(1, 0), w: turn(0, -1), s: turn(0, 1)};
  const tilts = {ArrowUp: turns.w, ArrowDown: turns.s};
  const steps = {ArrowLeft: () => goTo(state.frame - 1), ArrowRight: () => goTo(state.frame + 1)};
  return {
    ' ': () => play(!playing), '+': zoom(1 / ZOOM), '=': zoom(1 / ZOOM), '-': zoom(ZOOM),
    r: () => player.reset(state.cameras), ...turns,
    ...shiftKey ? {ArrowLeft: turns.a, ArrowRight: turns.d} : steps,
    ...(shiftKey || target === player.canvas) && tilts,
  }[key.length === 1 ? key.toLowerCase() : key];
}

// Some browsers press a button when Space comes up, so that is stopped too.
function setUpKeys() {
  onkeydown = onkeyup = event => {
    const act = !event.ctrlKey && !event.altKey && !event.metaKey && actionOf(event);
    if (!act) return;
    event.preventDefault();
    if (event.type === 'keydown' && !(event.repeat && event.key === ' ')) act();
  };
}
