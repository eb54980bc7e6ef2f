// A closed-loop load program for HTTP/1.1 and Redis. main.c runs the clients, request.c makes what they send,
// answer.c reads what comes back, and latencies.c reports.
#define _GNU_SOURCE
#include <err.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_REQUEST_BYTES = 8192, MAX_ID_BYTES = 64 };

enum protocol { HTTP, RESP };

// Where the numbers in requests come from: `count` of them, from `first` on.
struct range {
  uint64_t first, count;
};

// Writes the request that a template describes, and returns its length. `id` stands for <id>.
size_t make_request(char *out, enum protocol protocol, const char *host, const char *template, struct range range, const char *id);

// Whether `text`, which ends in a NUL, is a whole answer. Ends the program once it shows a status other than `status`.
bool is_whole_answer(enum protocol protocol, const char *text, size_t length, const char *status);

void record_latency(uint64_t nanos);
void report(uint64_t elapsed_nanos);
