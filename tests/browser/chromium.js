// Headless Chromium, driven over its DevTools pipe. It needs no port and no package.
"use strict";

const { spawn } = require("node:child_process");
const { pathToFileURL } = require("node:url");

const FLAGS = [
  "--headless",
  "--remote-debugging-pipe",
  "--disable-gpu",
  "--disable-quic",
  "--disable-sync",
  "--disable-background-networking",
  "--disable-component-update",
  "--no-first-run",
  "--hide-scrollbars",
  // No name resolves, so a faulty page shows in the log of requests and reaches nobody.
  "--host-resolver-rules=MAP * ~NOTFOUND",
  // Chromium refuses to start its sandbox as root.
  ...(process.getuid?.() === 0 ? ["--no-sandbox"] : []),
];
const KEY_CODES = { End: 35, Home: 36, ArrowLeft: 37, ArrowRight: 39 };

class Browser {
  #process;
  #ended;
  #failure;
  #calls = new Map();
  #listeners = new Map();
  #lastId = 0;

  constructor(profile) {
    const command = process.env.CHROMIUM ?? "chromium";
    const stdio = ["ignore", "ignore", "pipe", "pipe", "pipe"];
    this.#process = spawn(command, [...FLAGS, `--user-data-dir=${profile}`], { stdio });
    let log = "";
    this.#process.stderr.on("data", (text) => (log += text));
    this.#ended = new Promise((resolve) => {
      this.#process.on("error", (error) => resolve(`${error.message}; set CHROMIUM to its path`));
      this.#process.on("exit", (status) => resolve(`Chromium ended with status ${status}\n${log}`));
    }).then((reason) => {
      this.#failure = new Error(reason);
      for (const { reject } of this.#calls.values()) reject(this.#failure);
    });
    // A broken pipe is reported above, with its cause.
    for (const pipe of this.#process.stdio.slice(3)) pipe.on("error", () => {});
    let rest = "";
    this.#process.stdio[4].setEncoding("utf8").on("data", (text) => {
      const messages = (rest + text).split("\0");
      rest = messages.pop();
      for (const message of messages) this.#receive(JSON.parse(message));
    });
  }

  #receive({ id, result, error, sessionId, method, params }) {
    if (id === undefined) return this.#listeners.get(sessionId)?.(method, params);
    const { resolve, reject } = this.#calls.get(id);
    this.#calls.delete(id);
    return error ? reject(new Error(error.message)) : resolve(result);
  }

  #call(method, params = {}, sessionId = undefined) {
    if (this.#failure) return Promise.reject(this.#failure);
    const id = ++this.#lastId;
    this.#process.stdio[3].write(`${JSON.stringify({ id, method, params, sessionId })}\0`);
    return new Promise((resolve, reject) => this.#calls.set(id, { resolve, reject }));
  }

  // Loads a local file in a new tab.
  async open(file, { scheme = "light", width = 1280, scripts = true } = {}) {
    const { targetId } = await this.#call("Target.createTarget", { url: "about:blank" });
    const { sessionId } = await this.#call("Target.attachToTarget", { targetId, flatten: true });
    const call = (method, params) => this.#call(method, params, sessionId);
    const tab = new Tab(call, () => this.#call("Target.closeTarget", { targetId }));
    const url = pathToFileURL(file).href;
    const loaded = new Promise((resolve) => {
      this.#listeners.set(sessionId, (method, params) => {
        if (method === "Page.loadEventFired") resolve();
        if (method === "Log.entryAdded") tab.errors.push(params.entry.text);
        if (method === "Runtime.exceptionThrown") tab.errors.push(describe(params.exceptionDetails));
        const asked = method === "Network.requestWillBeSent" ? params.request.url : url;
        if (asked !== url && !asked.startsWith("data:")) tab.requests.push(asked);
      });
    });
    for (const domain of ["Page", "Network", "Log", "Runtime"]) await call(`${domain}.enable`);
    const features = [{ name: "prefers-color-scheme", value: scheme }];
    await call("Emulation.setEmulatedMedia", { features });
    await call("Emulation.setScriptExecutionDisabled", { value: !scripts });
    const screen = { width, height: 900, deviceScaleFactor: 1, mobile: false };
    await call("Emulation.setDeviceMetricsOverride", screen);
    const { errorText } = await call("Page.navigate", { url });
    if (errorText) throw new Error(`${file}: ${errorText}`);
    await loaded;
    return tab;
  }

  async close() {
    this.#call("Browser.close").catch(() => {});
    await this.#ended;
  }
}

const describe = (details) => details.exception?.description ?? details.text;

class Tab {
  // All that the page asked for besides itself, and all that the browser complained of.
  requests = [];
  errors = [];

  constructor(call, close) {
    Object.assign(this, { call, close });
  }

  // Runs a function in the page, and gives its result.
  async evaluate(action, ...values) {
    const expression = `(${action})(...${JSON.stringify(values)})`;
    const reply = await this.call("Runtime.evaluate", { expression, returnByValue: true });
    if (reply.exceptionDetails) throw new Error(describe(reply.exceptionDetails));
    return reply.result.value;
  }

  // The texts of the visible elements that match.
  texts(selector) {
    const find = (selector) => [...document.querySelectorAll(selector)]
      .filter((element) => element.checkVisibility())
      .map((element) => element.textContent);
    return this.evaluate(find, selector);
  }

  async press(key) {
    for (const type of ["rawKeyDown", "keyUp"]) {
      await this.call("Input.dispatchKeyEvent", { type, key, windowsVirtualKeyCode: KEY_CODES[key] });
    }
  }

  async click(selector) {
    const middle = await this.evaluate((selector) => {
      const element = document.querySelector(selector);
      element.scrollIntoView({ block: "center" });
      const { x, y, width, height } = element.getBoundingClientRect();
      return { x: x + width / 2, y: y + height / 2 };
    }, selector);
    for (const type of ["mousePressed", "mouseReleased"]) {
      await this.call("Input.dispatchMouseEvent", { type, ...middle, button: "left", clickCount: 1 });
    }
  }

  // The whole page as a PNG image.
  async screenshot() {
    const { cssContentSize } = await this.call("Page.getLayoutMetrics");
    const options = { captureBeyondViewport: true, clip: { ...cssContentSize, scale: 1 } };
    return Buffer.from((await this.call("Page.captureScreenshot", options)).data, "base64");
  }
}

module.exports = { Browser };
