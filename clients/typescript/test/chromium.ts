import { after } from "node:test";
import { chromium, type Page } from "playwright-core";

/** A page in a browser that ends with the file's tests. */
export async function openPage(): Promise<Page> {
  const browser = await chromium.launch({
    executablePath: process.env.CHROMIUM,
    args: ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"],
  });
  after(() => browser.close());
  return browser.newPage();
}
