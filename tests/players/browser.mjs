// Drives a headless browser for tests/interop/browser.bash, which describes the commands.
// Usage: node browser.mjs chromium|firefox PROGRAM
// A request is a line of words, each percent-encoded. An answer is "ok " or "no ", a text and a NUL.
import {spawn} from 'node:child_process';
import {once} from 'node:events';
import {appendFileSync, writeFileSync} from 'node:fs';
import {resolve} from 'node:path';
import {createInterface} from 'node:readline';
import {pathToFileURL} from 'node:url';
import puppeteer from 'puppeteer-core';

const [kind, executablePath] = process.argv.slice(2), here = process.cwd();
const PATIENCE = 120e3, STEPS = 6;

// Even a headless Firefox has WebGL only with an X server. Xvfb prints the number of the display that it took.
async function openDisplay() {
  const server = spawn('Xvfb', ['-displayfd', '1', '-nolisten', 'tcp'], {stdio: ['ignore', 'pipe', 'inherit']});
  process.on('exit', () => server.kill());
  const [number] = await once(server.stdout, 'data');
  return `:${parseInt(number)}`;
}

// Neither browser may look up a host. Downloads go to the current folder.
const browser = await puppeteer.launch({
  executablePath, timeout: PATIENCE, protocolTimeout: PATIENCE, defaultViewport: null,
  ...kind === 'firefox' ? {
    browser: 'firefox', env: {...process.env, DISPLAY: await openDisplay()},
    extraPrefsFirefox: {
      'network.dns.disabled': true, 'browser.download.folderList': 2, 'browser.download.dir': here,
      'browser.download.alwaysOpenPanel': false, 'dom.w3c_touch_events.enabled': 1,
      'webgl.force-enabled': true, 'ui.prefersReducedMotion': 1, 'general.smoothScroll': false,
    },
  } : {
    pipe: true, downloadBehavior: {policy: 'allow', downloadPath: here},
    args: ['--disable-gpu', '--enable-unsafe-swiftshader', '--host-resolver-rules=MAP * ~NOTFOUND',
           '--force-prefers-reduced-motion', '--disable-smooth-scrolling', ...process.getuid() ? [] : ['--no-sandbox']],
  },
});
// In Firefox's first tab, the address bar keeps the focus.
const page = await browser.newPage(), {keyboard, mouse, touchscreen} = page;
page.setDefaultTimeout(PATIENCE);

const complain = text => appendFileSync('complaints.log', `${text}\n`);
writeFileSync('complaints.log', '');
page.on('pageerror', complain);
page.on('console', message => message.type() === 'error' && complain(message.text()));
page.on('request', request => /^(http|ws)/.test(request.url()) && complain(request.url()));
page.on('dialog', dialog => {
  appendFileSync('dialogs.log', `${dialog.message()}\n`);
  dialog.accept();
});

const pointOf = text => text.split(',').map(Number);
const along = (from, to, step) => pointOf(from).map((start, axis) => start + (pointOf(to)[axis] - start) * step / STEPS);
const drawn = () => page.evaluate('new Promise(done => requestAnimationFrame(() => setTimeout(done)))');

const commands = {
  open: file => page.goto(pathToFileURL(resolve(file)).href),
  reload: () => page.reload(),
  viewport: (width, height) => page.setViewport({width: Number(width), height: Number(height), hasTouch: kind !== 'firefox'}),
  ask: expression => page.evaluate(`(async () => String(await (${expression})))()`),
  screenshot: path => page.screenshot({path}),
  type: text => keyboard.type(text),
  upload: async (selector, file) => (await page.$(selector)).uploadFile(resolve(file)),
  click: (at, count = 1) => mouse.click(...pointOf(at), {count: Number(count)}),

  async press(...chords) {
    for (const keys of chords.map(chord => chord.replace('Space', ' ').split(/(?<=.)\+/))) {
      for (const key of keys) await keyboard.down(key);
      for (const key of keys.reverse()) await keyboard.up(key);
    }
  },

  async wheel(at, deltaY) {
    await mouse.move(...pointOf(at));
    await mouse.wheel({deltaY: Number(deltaY)});
  },

  async drag(from, to) {
    await mouse.move(...pointOf(from));
    await mouse.down();
    await mouse.move(...pointOf(to), {steps: STEPS});
    await mouse.up();
  },

  async touch(...points) {
    const fingers = [];
    for (let i = 0; i < points.length; i += 2)
      fingers.push({from: points[i], to: points[i + 1], handle: await touchscreen.touchStart(...pointOf(points[i]))});
    for (let step = 1; step <= STEPS; step++)
      for (const {from, to, handle} of fingers) if (to) await handle.move(...along(from, to, step));
    for (const {handle} of fingers) await handle.end();
  },
};

for await (const line of createInterface({input: process.stdin})) {
  const [name, ...words] = line.split(' ').map(decodeURIComponent);
  try {
    const value = await commands[name](...words);
    if (name !== 'ask') await drawn();
    process.stdout.write(`ok ${name === 'ask' ? value : ''}\0`);
  } catch (error) {
    process.stdout.write(`no ${name} ${words.join(' ')}: ${error.message}\0`);
  }
}
await browser.close();
process.exit();
