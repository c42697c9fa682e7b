import { enableCompileCache } from './compile-cache.js';

enableCompileCache();
void import('../worker/thread.js');
