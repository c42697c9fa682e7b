import { enableCompileCache } from './compile-cache.js';

enableCompileCache();
void import('../executors/thread-main.js');
