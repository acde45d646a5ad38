import type { Config } from './config.js';

/** The config as a user would write it, fit to hand over: with no folders in its paths, and no password in an address. */
export function settingsOf(config: Config): Record<string, unknown> {
  const tidy = (key: string, value: unknown): unknown => {
    if (key === '$schema' || key.endsWith('Password')) return undefined;
    if (key === 'net' && Array.isArray(value)) return value.join('x');
    if (key === 'program' && Array.isArray(value)) return value.map((path) => tidy(key, path));
    if (typeof value !== 'string') return value;
    return key === 'port'
      ? value.replace(/\/\/[^/]*@/, '//').replace(/\?.*/, '')
      : value.replace(['file', 'part', 'program', 'start'].includes(key) ? /^.*[\\/]/ : /^/, '');
  };
  return JSON.parse(JSON.stringify(config, tidy)) as Record<string, unknown>;
}
