// Every latency is kept as it was measured: none is sampled, rounded into a bucket or corrected for stalls.
#include "load.h"

static uint64_t *latencies;
static size_t count, capacity;

void record_latency(uint64_t nanos) {
  if (count == capacity) {
    capacity = capacity ? 2 * capacity : 1 << 20;
    latencies = reallocarray(latencies, capacity, sizeof *latencies);
    if (!latencies) err(1, "latencies");
  }
  latencies[count++] = nanos;
}

static int ascending(const void *left, const void *right) {
  uint64_t a = *(const uint64_t *)left, b = *(const uint64_t *)right;
  return (a > b) - (a < b);
}

static double millis_at(double share) { return latencies[(size_t)(share * (count - 1))] / 1e6; }

void report(uint64_t elapsed_nanos) {
  qsort(latencies, count, sizeof *latencies, ascending);
  printf("%.0f %.3f %.3f %.3f %.1f\n", count * 1e9 / elapsed_nanos, millis_at(0.5), millis_at(0.99), millis_at(0.999), millis_at(1));
}
