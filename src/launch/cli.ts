#!/usr/bin/env node
import { enableCompileCache } from './compile-cache.js';

enableCompileCache();
void import('../cli/main.js');
