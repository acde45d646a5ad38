import type { Request, Status } from '../scene.js';
import { element } from './elements.js';

/** Wires the slider and the button. Returns a function for each new status, which moves a replay on. */
export function replayBar(send: (request: Request) => void): (status: Status) => void {
  const [slider, button] = [element('seek', HTMLInputElement), element('play')];
  let playing = false;
  let asked: number | undefined;
  const seek = (touch: number): void => {
    slider.valueAsNumber = asked = touch;
    send({ do: 'seek', touch });
  };
  const play = (on: boolean): void => {
    playing = on;
    button.textContent = on ? 'Hold' : 'Replay';
  };
  slider.oninput = () => {
    play(false);
    seek(slider.valueAsNumber);
  };
  button.onclick = () => {
    play(!playing);
    if (playing) seek(slider.value === slider.max ? 0 : slider.valueAsNumber);
  };
  return ({ replay }) => {
    element('replay').hidden = !replay;
    if (!replay) return;
    const [at, total] = replay;
    slider.max = String(total);
    if (asked === undefined) slider.valueAsNumber = at;
    element('position').textContent = `${at} of ${total}`;
    if (!playing || at !== asked) return;
    if (at < total) seek(at + 1);
    else play(false);
  };
}
