# shellcheck shell=bash disable=SC2154
# Measuring, and filling logd. A measurement is a line: requests a second, p50 ms, p99 ms.

document='{"status":"active","balance":1000000000,"owner":"account holder","currency":"EUR","tags":["retail","online"],"address":{"street":"1 Example Street","city":"Exampleton","zip":"12345"},"limit":5000}'

fail() { echo "bench: $*" >&2; exit 1; }
millis() { echo $(($(date +%s%N) / 1000000)); }
commit() { curl -sf "$logd_url/v1/status" | jq .commit; }

# measurement WORKLOAD reads what wrk printed, and adds the slowest answer in ms. Any refusal is fatal.
measurement() {
  local rate p50 p99 slowest errors
  read -r _ rate p50 p99 slowest errors < <(grep ^RESULT)
  [ "$errors" = 0 ] || fail "$errors requests of $1 failed"
  echo "$rate $p50 $p99 $slowest"
}

# load URL CLIENTS SECONDS WORKLOAD [COUNT] measures with wrk.
load() { wrk -t "${THREADS:-1}" -c "$2" -d "$3s" --timeout 30s -s "$here/load.lua" "$1" -- "${@:4}" | measurement "$4"; }

# start_load CLIENTS WORKLOAD [COUNT] loads logd until load_pid is stopped. Stopped with INT, it reports to the file load_out.
start_load() {
  load_out=$(mktemp "$scratch/load.XXXXXX")
  (ulimit -n 8192 && exec wrk -t1 -c "$1" -d1h --timeout 10m -s "$here/load.lua" "$logd_url" -- "${@:2}" >"$load_out") &
  load_pid=$!
  started+=("$load_pid")
}

# settle waits for the checkpoint that follows writes, which must not fall into the next turn.
settle() {
  for _ in $(seq 1200); do
    curl -sf "$logd_url/v1/status" | jq -e '.checkpointed == .commit' >/dev/null && return
    sleep 0.25
  done
  fail "no checkpoint within five minutes"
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

# fill_with PREFIX COUNT FIELDS [MORE] writes documents that also have FIELDS, by writes that also have MORE. FIELDS is a
# format for the document's number, and then for a number that it shares with nine others, far apart.
fill_with() {
  for from in $(seq 0 1000 $(($2 - 1))); do
    awk -v from="$from" -v prefix="$1" -v count="$2" -v fields="$3" -v more="${4:-}" -v rest="${document#\{}" 'BEGIN {
      printf "{\"writes\":["
      for (i = from; i < from + 1000 && i < count; i++)
        printf "%s{\"path\":\"%s%d\",\"put\":{%s,%s%s}", (i > from ? "," : ""), prefix, i, sprintf(fields, i, i % int(count / 10)), rest, more
      print "]}"
    }' | curl -sf --retry 5 -o /dev/null --data-binary @- "$logd_url/v1/commit" || fail "loading failed at document $from"
  done
}

# set_indexes PREFIX INDEXES
set_indexes() { curl -sf -o /dev/null -X PUT -d "{\"indexes\":{$2}}" "$logd_url/v1/rules$1" || fail "the rules of $1 were refused"; }

fresh_logd() {
  data=$(mktemp -d "$scratch/logd.XXXXXX")
  start_logd "$data"
  fill "$logd_url" "$1"
}

# warm_up [TIMES] gives the compiler the time that it needs on two busy cores.
warm_up() { load "$logd_url" 64 $((${1:-1} * 45)) write >/dev/null; }

ratio() { awk -v a="$1" -v b="$2" 'BEGIN { printf "%.2f", a / b }'; }

# spread FORMAT prints the median and the range of the numbers that it reads.
spread() { sort -n | awk -v f="$1" '{ n[NR] = $1 } END { printf f " (" f " to " f ")", n[int((NR + 1) / 2)], n[1], n[NR] }'; }

# ratios TURNS OTHER prints the median and the range of the ratios of two files' rates, within each round.
ratios() { paste <(cut -d' ' -f1 "$scratch/$1") <(cut -d' ' -f1 "$scratch/$2") | awk '{ print $1 / $2 }' | spread %.2f; }

# typical TURNS prints the round with the median rate.
typical() { cell "$(median "$scratch/$1")"; }
