/** The user's arguments, config or data cannot be used. The message names the cause and, where it can, the cure. */
export class InputError extends Error {
  override readonly name = 'InputError';
}
