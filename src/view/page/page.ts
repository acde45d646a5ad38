import type { Scene } from '../scene.js';
import { element } from './elements.js';
import { connect } from './link.js';
import { ACTIONS, showLink, showStatus } from './panel.js';
import { Picture } from './picture.js';
import { replayBar } from './replay-bar.js';

/** The figures and the buttons work without it. */
function picture(): Picture | undefined {
  try {
    return new Picture();
  } catch {
    element('empty').textContent = 'This browser has no WebGL, so the surface cannot be drawn.';
    return undefined;
  }
}

const view = picture();
let known: Partial<Scene> = {};

const send = connect({
  onScene(change) {
    const { status } = (known = { ...known, ...change });
    if (!status) return;
    if (change.status) showStatus(status);
    moveReplay(status);
    view?.update({ ...known, status }, change);
  },
  onLink: (state) => showLink(state, known.status?.finished ?? false),
});
const moveReplay = replayBar(send);
for (const action of ACTIONS) element(action).onclick = () => send({ do: action });
