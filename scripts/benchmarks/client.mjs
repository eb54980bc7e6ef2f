// What the measurements that the load program cannot make have in common. The daemon's URL is the first argument.
import http from "node:http";

export const url = process.argv[2];
const agent = new http.Agent({ keepAlive: true });

/** The status and the text of an answer. Any status but those allowed is fatal. */
export function send(method, path, body, allowed = [200, 201]) {
  return new Promise((resolve, reject) => {
    const request = http.request(url + path, { method, agent }, async (response) => {
      let text = "";
      for await (const part of response.setEncoding("utf8")) text += part;
      if (allowed.includes(response.statusCode)) resolve({ status: response.statusCode, text });
      else reject(new Error(`${method} ${path}: ${text}`));
    });
    request.on("error", reject).end(body && JSON.stringify(body));
  });
}

export const json = async (method, path, body) => JSON.parse((await send(method, path, body)).text);
