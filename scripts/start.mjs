// `npm start -- <command>`: the command line, from a clone.
import './ensure.mjs';

// npm moves to the package's folder, but paths on the command line are relative to where it was typed.
if (process.env.INIT_CWD) process.chdir(process.env.INIT_CWD);
await import(new URL('../dist/cli.js', import.meta.url).href);
