# shellcheck shell=bash disable=SC2154
# Many deadlines, and a tenth as many that fall due together, under a heap of 256 MiB.

deadline_of() { curl -sfI "$logd_url/v1/docs$1" | grep -i '^Logd-Expires:'; }

due_row() { echo "| $1 | $(cut -d' ' -f"$2" "$scratch/due" | spread %d) |"; }

bench_deadlines() {
  need node
  local -x JAVA_OPTS="-Xmx256m ${JAVA_OPTS:-}"
  local documents=${DOCUMENTS:-1000000} due start deadline round
  due=$((documents / 10))
  fresh_logd 0
  start=$(millis)
  fill /lasting/ "$documents" '"rank":%d' ',"ttl":"1d"'
  settle
  echo "$documents documents with a deadline: loaded and checkpointed in $((($(millis) - start) / 1000)) s"
  deadline=$(deadline_of /lasting/0)
  restarts "$documents deadlines"
  [ "$(deadline_of /lasting/0)" = "$deadline" ] || fail "a restart changed a deadline"

  set_indexes /due/ '"byTeam":{"fields":["/team"]}'
  for round in $(seq "$long_rounds"); do
    start=$(millis)
    fill "/due/$round/" "$due" '"rank":%d,"team":%d'
    settle
    # Setting the deadlines takes about as long as making the documents did.
    node "$here/due.mjs" "$logd_url" "/due/$round/" "$due" $((($(millis) - start) * 3 / 2 + 2000)) >>"$scratch/due"
    settle
  done
  printf '%s\n' "" "| when $due more fall due together | median (range) |" "|---|---|"
  due_row "from the first deadline to the last, ms" 1
  due_row "from the last deadline to the last delete, ms" 2
  due_row "the slowest read or write of another document, ms" 3
  due_row "the slowest read or selection of those that fall due, ms" 4
  due_row "such reads while deletes were owed; none saw a document late" 5
}
