// Finds the end of an answer, and checks its status.
#include "load.h"

static void expect(bool holds, const char *status, const char *text) {
  if (!holds) errx(1, "expected %s, got:\n%.2000s", status, text);
}

static bool has_last_chunk(const char *at, const char *end) {
  while (at < end) {
    const char *line_end = memchr(at, '\n', end - at);
    if (!line_end) return false;
    size_t size = strtoul(at, NULL, 16);
    if ((size_t)(end - line_end) < 1 + size + 2) return false;
    if (size == 0) return true;
    at = line_end + 1 + size + 2;
  }
  return false;
}

// The value of the header that starts with `name`, or NULL.
static const char *header(const char *head, const char *body, const char *name) {
  for (const char *line = head; line < body; line = strchr(line, '\n') + 1) {
    if (strncasecmp(line, name, strlen(name)) == 0) return line + strlen(name);
  }
  return NULL;
}

// An event stream never becomes whole, so its client stays idle on it.
static bool is_whole_http(const char *text, size_t length, const char *status) {
  const char *body = strstr(text, "\r\n\r\n");
  if (!body) return false;
  body += 4;
  expect(length > 12 && strncmp(text + strlen("HTTP/1.1 "), status, 3) == 0, status, text);
  const char *size = header(text, body, "Content-Length:");
  if (size) return (size_t)(text + length - body) >= strtoul(size, NULL, 10);
  return !header(text, body, "Transfer-Encoding:") || has_last_chunk(body, text + length);
}

// The status is how the reply starts: ":1" for that number, or "$" for any string. Nil is never expected.
static bool is_whole_resp(const char *text, size_t length, const char *status) {
  const char *line_end = strchr(text, '\n');
  if (!line_end) return false;
  expect(strncmp(text, status, strlen(status)) == 0 && text[1] != '-', status, text);
  return text[0] != '$' || (size_t)(text + length - line_end) >= 1 + strtoul(text + 1, NULL, 10) + 2;
}

bool is_whole_answer(enum protocol protocol, const char *text, size_t length, const char *status) {
  return protocol == HTTP ? is_whole_http(text, length, status) : is_whole_resp(text, length, status);
}
