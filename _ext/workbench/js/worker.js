// Python, off the page's thread. Each message is a request in JSON, and gets progress reports and then one reply.

const { sizes, library } = JSON.parse(new URL(import.meta.url).searchParams.get("files"));
const FIRST = ["pyodide.asm.wasm", "python_stdlib.zip", "sympy.zip"];
const addressOf = (name) => new URL(name, import.meta.url).href;

let stage = { words: "", total: 0, done: 0 };
const report = () => postMessage({ progress: stage });
function begin(words, files = []) {
  stage = { words, total: files.reduce((sum, name) => sum + sizes[name], 0), done: 0 };
  report();
}

async function count(response) {
  const [reader, counted] = [response.body.getReader(), stage];
  for (let part = await reader.read(); !part.done; part = await reader.read()) {
    counted.done += part.value.length;
    if (counted === stage) report();
  }
}

// Pyodide fetches its own files, and waits for ever if one of them is missing. So every fetch is watched here.
const plainFetch = fetch;
const failure = Promise.withResolvers();
globalThis.fetch = async (address, options) => {
  const response = await plainFetch(address, options).catch(() => null);
  if (!response?.ok) {
    const error = new Error(`${new URL(address).pathname.split("/").at(-1)} could not be fetched from the site`);
    failure.reject(error);
    throw error;
  }
  count(response.clone()).catch(failure.reject);
  return response;
};
const bytesOf = async (name) => new Uint8Array(await (await fetch(addressOf(name))).arrayBuffer());

// A busy worker hears no message and no timer. But Python keeps reading its interrupt buffer, and this one holds a
// signal whenever enough time has passed.
function ticker(signal, seconds) {
  let due = 0;
  return {
    get 0() {
      if (Date.now() < due) return 0;
      due = Date.now() + 1000 * seconds;
      return signal;
    },
    set 0(_cleared) {},
  };
}

async function start() {
  begin("Loading Python", FIRST);
  const engine = import(addressOf("pyodide.mjs")).then(({ loadPyodide }) => loadPyodide({ indexURL: addressOf(".") }));
  const [python, ...archives] = await Promise.all([engine, bytesOf("sympy.zip"), bytesOf(library)]);
  begin("Starting sympy");
  const paths = archives.map((bytes, k) => {
    python.FS.writeFile(`/lib/archive${k}.zip`, bytes);
    return `/lib/archive${k}.zip`;
  });
  python.pyimport("sys").path.extend(paths);
  python.pyimport("workbench.prover").postpone();
  python.setInterruptBuffer(ticker(...python.pyimport("workbench.timer").listen()));
  return { python, respond: python.pyimport("workbench.entry").respond };
}

let hasProver = false;
async function loadProver(python) {
  if (hasProver) return;
  begin("Loading the prover, z3", ["z3.zip"]);
  python.unpackArchive(await bytesOf("z3.zip"), "zip", { extractDir: python.sitePackages });
  python.pyimport("workbench.prover").arrive();
  hasProver = true;
}

const started = start();
async function replyTo({ request, words }) {
  const { python, respond } = await started;
  if (!request) {
    await loadProver(python);
    return "{}";
  }
  try {
    begin(words);
    return respond(request);
  } catch (error) {
    if (error.type !== "ProverNeeded") throw error;
    await loadProver(python);
    begin(words);
    return respond(request);
  }
}

let queue = Promise.resolve();
addEventListener("message", ({ data }) => {
  queue = queue
    .then(() => Promise.race([replyTo(data), failure.promise]))
    .then(
      (reply) => postMessage({ reply }),
      (error) => postMessage({ failure: String(error.message).trim().split("\n").at(-1) }),
    );
});
