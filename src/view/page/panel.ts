import { convergenceChart } from '../chart.js';
import { figure } from '../figures.js';
import type { Action, Status } from '../scene.js';
import { element, withText } from './elements.js';

export const ACTIONS: readonly Action[] = ['pause', 'resume', 'end-scan', 'stop'];

export function showStatus(status: Status): void {
  const { title, units, bound95, tolerance, history, replay, downloads } = status;
  document.title = `${title}: surfloop`;
  const texts = {
    title,
    headline: status.headline,
    detail: status.detail,
    bound: bound95 === undefined ? '–' : `±${figure(bound95)} ${units}`,
    goal: tolerance === undefined ? '95% bound' : `tolerance ${tolerance} ${units}`,
  };
  for (const [id, text] of Object.entries(texts)) if (element(id).textContent !== text) element(id).textContent = text;
  element('state').className = status.tone;
  element('warning').hidden = status.finished;
  for (const action of ACTIONS) element(action).hidden = !status.actions.includes(action);
  element('chart').innerHTML =
    history.length < (status.finished ? 2 : 1)
      ? ''
      : convergenceChart(history, units, [314, 150], tolerance, replay?.[0]).text;
  for (const id of ['figures', 'devices'] as const) {
    element(id).replaceChildren(
      ...status[id].flatMap(([label, value]) => [withText('dt', label), withText('dd', value)]),
    );
  }
  element('messages').replaceChildren(...status.messages.map((message) => withText('li', message)));
  element('results').hidden = downloads.length === 0;
  if (element('downloads').childElementCount === downloads.length) return;
  const link = (name: string): HTMLElement =>
    Object.assign(
      withText('a', name),
      { href: `files/${name}${location.search}` },
      name.endsWith('.html') ? { target: '_blank' } : { download: name },
    );
  element('downloads').replaceChildren(...downloads.map(link));
}

export function showLink(state: 'up' | 'silent' | 'closed', finished: boolean): void {
  const isLost = state !== 'up' && !finished;
  element('lost').hidden = !isLost;
  element('lost').textContent =
    state === 'silent'
      ? 'The controller has not answered for 5 seconds. What is shown may be out of date, and the machine may still be moving.'
      : 'This page has lost the controller. What is shown is out of date, the buttons do nothing, and the machine may still be moving.';
  document.body.classList.toggle('is-lost', isLost);
  for (const button of document.querySelectorAll('button')) button.disabled = state === 'closed';
  if (state === 'closed' && finished)
    element('downloads').replaceChildren(
      withText('span', 'The controller has ended. The files are in the results folder.'),
    );
}
