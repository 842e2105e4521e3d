#!/usr/bin/env node
import { compileScript, tuneCompiler } from './code-cache.js';

const command = compileScript(import.meta.url);
tuneCompiler();
command.run();
