export function element<Kind extends HTMLElement = HTMLElement>(id: string, kind?: new () => Kind): Kind {
  const found = document.getElementById(id);
  if (!found || (kind && !(found instanceof kind))) throw new Error(`The page has no ${id}.`);
  return found as Kind;
}

/** Text from a file or a device only ever gets into the page as text. */
export const withText = <Tag extends keyof HTMLElementTagNameMap>(tag: Tag, text: string): HTMLElementTagNameMap[Tag] =>
  Object.assign(document.createElement(tag), { textContent: text });
