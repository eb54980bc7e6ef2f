# shellcheck shell=bash disable=SC2154
# Measuring, and filling logd. A measurement is a line: requests a second, p50 ms, p99 ms.

document='{"status":"active","balance":1000000000,"owner":"account holder","currency":"EUR","tags":["retail","online"],"address":{"street":"1 Example Street","city":"Exampleton","zip":"12345"},"limit":5000}'

fail() { echo "bench: $*" >&2; exit 1; }
millis() { echo $(($(date +%s%N) / 1000000)); }
commit() { curl -sf "$logd_url/v1/status" | jq .commit; }

# load URL CLIENTS SECONDS WORKLOAD [COUNT] measures with wrk, and adds the slowest answer in ms. Any refusal is fatal.
load() {
  local rate p50 p99 slowest errors
  read -r _ rate p50 p99 slowest errors < <(wrk -t "${THREADS:-1}" -c "$2" -d "$3s" --timeout 30s -s "$here/load.lua" "$1" -- "${@:4}" | grep ^RESULT)
  [ "$errors" = 0 ] || fail "$errors requests of $4 failed"
  echo "$rate $p50 $p99 $slowest"
}

# median FILE prints the measurement with the median rate.
median() { sort -n "$1" | awk '{ line[NR] = $0 } END { print line[int((NR + 1) / 2)] }'; }

# repeat COMMAND... warms up once, and prints the median of the rounds after that.
repeat() {
  "$@" >/dev/null
  for _ in $(seq "$rounds"); do "$@"; done >"$scratch/repeated"
  median "$scratch/repeated"
}

# fill URL COUNT writes the documents /a/0 and on, a thousand to a commit.
fill() {
  for from in $(seq 0 1000 $(($2 - 1))); do
    awk -v from="$from" -v doc="$document" 'BEGIN {
      printf "{\"writes\":["
      for (i = from; i < from + 1000; i++) printf "%s{\"path\":\"/a/%d\",\"put\":%s}", (i > from ? "," : ""), i, doc
      print "]}"
    }' | curl -sf -o /dev/null --data-binary @- "$1/v1/commit" || fail "loading failed at document $from"
  done
}

fresh_logd() {
  data=$(mktemp -d "$scratch/logd.XXXXXX")
  start_logd "$data"
  fill "$logd_url" "$1"
}

# warm_up [TIMES] gives the compiler the time that it needs on two busy cores.
warm_up() { load "$logd_url" 64 $((${1:-1} * 45)) write >/dev/null; }

ratio() { awk -v a="$1" -v b="$2" 'BEGIN { printf "%.2f", a / b }'; }
