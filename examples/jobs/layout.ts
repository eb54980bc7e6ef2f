export interface Layout {
  "/users/": { email: string };
  "/jobs/": { to: string; state: "queued" | "sending" | "sent"; worker?: number; created: number; runAt: number };
}
