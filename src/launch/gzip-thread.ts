import { enableCompileCache } from './compile-cache.js';

enableCompileCache();
void import('../input/gzip-thread.js');
