import { parseXml, XmlElement, XmlError } from '@rgrove/parse-xml';
import type { ByteSource } from './byte-source.js';

export type { XmlElement };

/** The root element. Entities that a document defines are never loaded or expanded. */
export function xmlRoot(source: ByteSource, text: string): XmlElement {
  try {
    const { root } = parseXml(text.replace(/^[\s\ufeff]+|\0+$/g, ''));
    if (root) return root;
  } catch (error) {
    if (error instanceof RangeError) throw source.error('its XML is nested too deeply.');
    if (!(error instanceof XmlError)) throw error;
    throw source.error(`its XML is damaged or cut short: ${error.message.split('\n')[0].slice(0, 200)}.`);
  }
  throw source.error('its XML is empty.');
}

/** An element's name, without the prefix of its namespace. */
const localName = ({ name }: XmlElement): string => name.slice(name.indexOf(':') + 1);

export const childrenOf = (parent: XmlElement | undefined): XmlElement[] =>
  parent?.children.filter((child) => child instanceof XmlElement) ?? [];

/** The first element that is reached through children of these names. */
export const childAt = (parent: XmlElement | undefined, ...path: string[]): XmlElement | undefined =>
  path.reduce((at, name) => childrenOf(at).find((child) => localName(child) === name), parent);

/** The elements at any depth whose names match, in the document's order. It does not look inside those. */
export function findAll(root: XmlElement | undefined, name: RegExp): XmlElement[] {
  const found: XmlElement[] = [];
  const waiting = childrenOf(root).reverse();
  for (let element; (element = waiting.pop());) {
    if (name.test(localName(element))) found.push(element);
    else for (const child of childrenOf(element).reverse()) waiting.push(child);
  }
  return found;
}
