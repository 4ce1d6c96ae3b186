// The requests of app.py. Each fails with a `Refusal`, or with an `AbortError` if it was called off.

import { recall, remember } from "./memory.js";

const GONE =
  "The server does not answer. Start it again in its terminal. This page keeps your spec and board.";
const tab = recall("tab") ?? crypto.randomUUID(); // a reload finds its worker, and its boards, again
remember("tab", tab);

export class Refusal extends Error {
  constructor(error) {
    super(error.message);
    Object.assign(this, error);
  }
}

function gone(error) {
  throw error.name === "AbortError" ? error : new Refusal({ message: GONE, gone: true });
}

/** `content` is a file, or else goes as JSON. */
export async function post(path, content = {}, signal = undefined) {
  const body = content instanceof Blob ? content : JSON.stringify(content);
  const response = await fetch(path, { method: "POST", headers: { "X-Tab": tab }, body, signal }).catch(gone);
  if (!response.ok) throw new Refusal((await response.json().catch(gone)).error);
  return response;
}

export async function ask(path, content) {
  return (await post(path, content)).json().catch(gone);
}

/** Tells the server that this tab is closing, or reloading. */
export function leave() {
  fetch("leave", { method: "POST", headers: { "X-Tab": tab }, keepalive: true }).catch(() => {});
}

/** The events of a job, as they come. The last may say that the server is `gone`, if it had time to. */
export async function* events(path, content, signal) {
  const reader = (await post(path, content, signal)).body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (let part; !(part = await reader.read().catch(gone)).done;) {
    const lines = (rest + part.value).split("\n");
    rest = lines.pop();
    for (const line of lines) {
      signal.throwIfAborted();
      const event = JSON.parse(line);
      if (event.gone) gone(event);
      yield event;
    }
  }
}
