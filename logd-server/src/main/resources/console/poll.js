// @ts-check
// Asks again and again for what the log does not tell.

/**
 * Repeats an action while the tab is in view, with a pause before each time.
 * @param {AbortSignal} signal
 * @param {number} millis
 * @param {() => Promise<void>} action
 */
export function poll(signal, millis, action) {
  setTimeout(async () => {
    if (signal.aborted) return;
    // The frame around the page reports a daemon that does not answer.
    if (!document.hidden) await action().catch(() => {});
    poll(signal, millis, action);
  }, millis);
}
