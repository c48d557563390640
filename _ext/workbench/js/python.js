// The page's side of the worker, which is started by the first question and can be stopped at any time.

// The build writes the sizes of the files into this script's tag, unless it lacked them.
const { src: scriptAddress, dataset } = document.currentScript;

// Why Python cannot run here, in words and code by turns; or null.
export function obstacle() {
  if (!dataset.files) {
    return ["This copy of the site was built without Python for the browser. To add it, run ", "make book", "."];
  }
  if (location.protocol === "file:") {
    const cause = "Browsers do not load Python into a page that was opened from a file.";
    return [`${cause} In the book's folder, run `, "make serve", " and open the address that it prints."];
  }
  return null;
}

export class Stopped extends Error {}

class Python {
  worker = null;
  // The questions that have been sent, oldest first. The worker answers them in that order.
  waiting = [];

  start() {
    const address = new URL("python/worker.js", scriptAddress);
    address.searchParams.set("files", dataset.files);
    this.worker = new Worker(address, { type: "module" });
    const fail = (cause) => this.stop(new Error(`Python has stopped: ${cause}. Your text is safe; try again.`));
    this.worker.onerror = (event) => fail(event.message || "it could not be loaded");
    this.worker.onmessage = ({ data: { progress, reply, failure } }) => {
      if (failure) return fail(failure);
      if (progress) return this.waiting.find(({ watch }) => watch)?.watch(progress);
      const [{ resolve, reject }, { result, error }] = [this.waiting.shift(), JSON.parse(reply)];
      return error ? reject(new Error(error)) : resolve(result);
    };
  }

  // `words` say what is being done, and `watch` hears of the progress.
  ask(question, words, watch) {
    if (!this.worker) this.start();
    this.worker.postMessage({ request: question && JSON.stringify(question), words });
    return new Promise((resolve, reject) => this.waiting.push({ resolve, reject, watch }));
  }

  // Fetch z3 while she reads. If that fails, the question that needs it will say so.
  prepareProver() {
    this.ask(null).catch(() => {});
  }

  stop(reason = new Stopped()) {
    if (this.worker) this.worker.onmessage = null;
    this.worker?.terminate();
    this.worker = null;
    for (const { reject } of this.waiting.splice(0)) reject(reason);
  }
}

export const python = new Python();
