// Run precompile.py in Pyodide itself, because bytecode belongs to one version of Python.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { argv } from "node:process";
import { pathToFileURL } from "node:url";

const work = argv[2];
const { loadPyodide } = await import(pathToFileURL(join(work, "pyodide.mjs")));
const python = await loadPyodide();
python.mountNodeFS("/runtime", work);
python.runPython(readFileSync(new URL("precompile.py", import.meta.url), "utf8"));
