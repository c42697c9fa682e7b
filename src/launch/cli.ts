#!/usr/bin/env node
import { startEarlyThread } from '../executors/early-thread.js';
import { enableCompileCache } from './compile-cache.js';
import { needsThreads } from './needs-threads.js';

if (needsThreads(process.argv.slice(2))) startEarlyThread();
enableCompileCache();
void import('../cli/main.js');
