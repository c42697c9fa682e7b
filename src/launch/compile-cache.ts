/**
 * Turns on Node's compile cache for this thread, from Node 22.8 on. It covers only files loaded afterwards, so each
 * entry point is a small file that calls this and then imports its bundle.
 */
export function enableCompileCache(): void {
  (process.getBuiltinModule('node:module') as { enableCompileCache?(): unknown }).enableCompileCache?.();
}
