/** Starts a module that Emscripten built. It adds handlers of its own to the process, which are no business of a library's. */
export function withoutHandlers<Loading>(start: () => Loading): Loading {
  const emitter: NodeJS.EventEmitter = process;
  const before = ['uncaughtException', 'unhandledRejection'].map((event) => [event, emitter.listeners(event)] as const);
  const loading = start();
  for (const [event, known] of before) {
    for (const listener of emitter.listeners(event))
      if (!known.includes(listener)) emitter.off(event, listener as () => void);
  }
  return loading;
}
