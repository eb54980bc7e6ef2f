# shellcheck shell=bash disable=SC2154
# Claims on one queue. Each takes the first ready job, puts it at the back, and returns it. The jobs have one priority,
# or only the most urgent would go round.

ready_index='"ready":{"fields":["/state","-/priority","/runAt"]}'

# \gset makes a claim that finds no job an error.
postgres_jobs() {
  local now="(extract(epoch from now()) * 1000)::bigint" state="(doc->>'state')" priority="((doc->>'priority')::int)" run_at="((doc->>'runAt')::bigint)"
  local first="select id from jobs where $state = 'ready' and $run_at <= $now order by $priority desc, $run_at limit 1 for update skip locked"
  sql "create table jobs (id int primary key, doc jsonb) with (fillfactor = 50);
    insert into jobs select id, jsonb_build_object('state', 'ready', 'priority', 0, 'runAt', id, 'tries', 0) || '$document' from generate_series(0, $1 - 1) id;
    create index ready on jobs ($state, $priority desc, $run_at); analyze jobs; checkpoint"
  [[ $(sql "explain $first") == *"Index Scan using ready"* ]] || fail "PostgreSQL does not use its index"
  echo "update jobs set doc = doc || jsonb_build_object('worker', 'w7', 'runAt', $now, 'tries', (doc->>'tries')::int + 1)" \
    "where id = ($first) returning id, doc \\gset" >"$scratch/claim.sql"
}

bench_queue() {
  local documents=${DOCUMENTS:-100000} claims=${CLAIMS:-1000000} best first
  fresh_logd 0
  set_indexes /jobs/ "$ready_index"
  fill_with /jobs/ "$documents" '"state":"ready","priority":0,"runAt":%d,"tries":0'
  settle
  first=$(commit)
  start_postgres "$(free_ports)"
  postgres_jobs "$documents"
  best=$(best_for_postgres claim 64)
  load "$logd_url" 64 "$warm_seconds" claim >/dev/null
  settle

  postgres_heading
  beside_postgres "a claim among $documents jobs, after $(($(commit) - first)) claims" claim "$documents" jobs "$best"
  mv "$scratch/claim" "$scratch/early"
  claims=$((claims + $(commit)))
  while [ "$(commit)" -lt "$claims" ]; do load "$logd_url" 64 "$seconds" claim >/dev/null; done
  settle
  beside_postgres "the same after $(($(commit) - first)) claims" claim "$documents" jobs "$best"
  printf '%s\n' "" "logd's later rounds, to its earlier ones: × $(ratios claim early). These do not alternate, so compare the last column too."
}
