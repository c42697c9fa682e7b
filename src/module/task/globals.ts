/**
 * Puts back afterwards the globals and environment variables that a job set or replaced. A separate V8 context
 * would isolate more, but it makes every use of a global such as `Math` slow and breaks `instanceof`.
 */
export async function keepingGlobals<T>(run: () => Promise<T>): Promise<T> {
  const globals = new Map(
    Reflect.ownKeys(globalThis).map((key) => [key, Reflect.getOwnPropertyDescriptor(globalThis, key)!]),
  );
  const variables = { ...process.env };
  try {
    return await run();
  } finally {
    for (const key of Reflect.ownKeys(globalThis)) if (!globals.has(key)) Reflect.deleteProperty(globalThis, key);
    for (const [key, descriptor] of globals) Reflect.defineProperty(globalThis, key, descriptor);
    for (const name of Object.keys(process.env)) if (!(name in variables)) delete process.env[name];
    for (const [name, value] of Object.entries(variables)) if (process.env[name] !== value) process.env[name] = value;
  }
}
