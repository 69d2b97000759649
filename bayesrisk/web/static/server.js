// Talks to the server. Addresses are relative, so each carries the token in the page's own.

export async function ask(path, method = "GET", body = undefined) {
  const isJson = body !== undefined && !(body instanceof Blob);
  let response;
  try {
    const headers = { "Content-Type": isJson ? "application/json" : "application/octet-stream" };
    response = await fetch(path, { method, headers, body: isJson ? JSON.stringify(body) : body });
  } catch {
    throw new Error("The server does not answer. Start it again with “bayesrisk serve”, and open the new address.");
  }
  const answer = await response.json().catch(() => ({ error: `The request was refused: ${response.statusText}.` }));
  if (!response.ok) throw new Error(answer.error);
  return answer;
}

/** Runs one job at a time. A new one cancels the last, whose answers are then never shown. */
export class Lane {
  #turn = 0;
  #job = null;

  /** The indicator holds a progress bar, a span for the step's title, and a button that cancels. */
  constructor(indicator, whenCancelled = () => {}) {
    this.indicator = indicator;
    indicator.querySelector("button").onclick = () => {
      this.cancel();
      whenCancelled();
    };
    addEventListener("pagehide", () => this.cancel());
  }

  cancel() {
    this.#turn += 1;
    if (this.#job) Lane.#stop(this.#job);
    this.#job = null;
    this.indicator.hidden = true;
  }

  static #stop(job) {
    fetch(`jobs/${job}`, { method: "DELETE", keepalive: true }).catch(() => {});
  }

  /** Gives the job's key when it is done, or null if it was overtaken. `show` gets each version of its result. */
  async run(request, show = () => {}) {
    this.cancel();
    const turn = this.#turn;
    this.#report({ title: "Starting" });
    try {
      const { job } = await ask("jobs", "POST", request);
      if (turn !== this.#turn) {
        Lane.#stop(job);
        return null;
      }
      this.#job = job;
      for (let seen = 0; ; ) {
        const news = await ask(`jobs/${job}?seen=${seen}`);
        if (turn !== this.#turn) return null;
        if (news.result) show(news.result);
        if (news.problem) throw Object.assign(new Error(), { html: news.problem });
        if (news.state !== "running") return news.state === "done" ? job : null;
        seen = news.version;
        this.#report(news.progress);
      }
    } catch (error) {
      if (turn === this.#turn) throw error;
      return null;
    } finally {
      if (turn === this.#turn) {
        this.#job = null;
        this.indicator.hidden = true;
      }
    }
  }

  #report({ title, done, total }) {
    const bar = this.indicator.querySelector("progress");
    if (total) bar.value = done / total;
    else bar.removeAttribute("value");
    this.indicator.querySelector("span").textContent = `${title}…`;
    this.indicator.hidden = false;
  }
}
