const POLL_MILLISECONDS = 600;

// The page's side of the board's server, which has the plan. It sends "state", "status" and "news".
class Server extends EventTarget {
  token = new URLSearchParams(location.search).get("token");
  state = null;
  #queue = Promise.resolve();
  #waiting = 0;
  #isLost = false;

  // What the page wants to be shown: its view and its colouring.
  constructor(wanted) {
    super();
    this.wanted = wanted;
  }

  async ask(path, body) {
    const request = { method: body ? "POST" : "GET", body: body && JSON.stringify(body), headers: { Authorization: `Bearer ${this.token}` } };
    const response = await fetch(`/api/${path}`, request);
    const answer = await response.json();
    if (!response.ok) throw Object.assign(new Error(answer.error), answer, { isRefusal: true });
    return answer;
  }

  // Commands go one at a time, in order. Each answer has the new state.
  send(command, fields = {}) {
    document.body.classList.toggle("waiting", ++this.#waiting > 0);
    return (this.#queue = this.#queue.then(async () => {
      try {
        this.state = await this.ask(command, { ...this.wanted(), revision: this.state?.revision, ...fields });
        await loaded;
        this.dispatchEvent(new Event("state"));
      } catch (error) {
        this.#fail(error);
      }
      document.body.classList.toggle("waiting", --this.#waiting > 0);
    }));
  }

  // A search, or another tab, may change the plan at any time.
  async watch() {
    try {
      const status = await this.ask("status");
      this.dispatchEvent(Object.assign(new Event("status"), { search: status.search }));
      if (!this.#waiting && (this.#isLost || status.revision !== this.state?.revision)) await this.send("show");
      this.#isLost = false;
    } catch (error) {
      this.#fail(error);
    }
    setTimeout(() => this.watch(), POLL_MILLISECONDS);
  }

  #fail({ message, isRefusal, conflict, name }) {
    this.#isLost = !isRefusal;
    const lost = name === "TypeError" ? "The board has stopped. Start it again with the same command: every edit that it answered is kept." : message;
    this.dispatchEvent(Object.assign(new Event("news"), { text: isRefusal ? message : lost, conflict }));
  }
}
