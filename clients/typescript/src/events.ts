import type { Exchange } from "./exchange.js";

export interface ServerEvent {
  id?: string;
  data?: string;
}

/** The whole events of a body. It ends without an error if the connection is lost, or is silent for too long. */
export async function* eventsOf(
  body: ReadableStream<Uint8Array>,
  exchange: Exchange,
  silenceMs: number,
): AsyncGenerator<ServerEvent, void> {
  const reader = body.getReader();
  const decoder = new TextDecoder();
  let pending = "";
  let event: ServerEvent = {};
  try {
    for (;;) {
      const chunk = await exchange.within(silenceMs, () => reader.read()).catch(() => undefined);
      if (!chunk || chunk.done) return;
      const lines = decoder.decode(chunk.value, { stream: true }).split("\n");
      lines[0] = pending + (lines[0] ?? "");
      pending = lines.pop() ?? "";
      for (const line of lines) {
        if (line.startsWith("id:")) {
          event.id = line.slice("id:".length).trim();
        } else if (line.startsWith("data:")) {
          event.data = `${event.data ?? ""}${line.slice("data:".length)}\n`;
        } else if (line === "" || line === "\r") {
          yield event;
          event = {};
        }
      }
    }
  } finally {
    exchange.close();
  }
}
