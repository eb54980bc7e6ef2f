# shellcheck shell=bash disable=SC2154
# The other systems: start_SYSTEM loads 1,000 documents, and run_SYSTEM WORKLOAD CLIENTS SECONDS measures.

# wait_for COMMAND... tries for up to half a minute.
wait_for() {
  for _ in $(seq 300); do "$@" >/dev/null 2>&1 && return; sleep 0.1; done
  fail "no answer to: $*"
}

start_postgres() {
  local as=() dir=$scratch/postgres
  postgres_bin=$(find /usr/lib/postgresql -maxdepth 2 -name bin | sort -V | tail -n 1)
  postgres=(-h 127.0.0.1 -p "$1" -U bench)
  mkdir "$dir"
  if [ "$(id -u)" = 0 ]; then
    chmod 711 "$scratch"
    chown postgres "$dir"
    as=(setpriv --reuid postgres --regid postgres --init-groups)
  fi
  (cd / && "${as[@]}" "$postgres_bin/initdb" -U bench -A trust "$dir" >/dev/null)
  (cd / && exec "${as[@]}" "$postgres_bin/postgres" -D "$dir" -h 127.0.0.1 -p "$1" -k '' -c shared_buffers=512MB -c max_wal_size=4GB 2>/dev/null) &
  started+=($!)
  wait_for "$postgres_bin/psql" "${postgres[@]}" -c 'select 1' postgres
  "$postgres_bin/psql" "${postgres[@]}" -q postgres -c "create table docs (id int primary key, doc jsonb) with (fillfactor = 50);
    insert into docs select id, '$document' from generate_series(0, 999) id; analyze docs"

  # \gset, and the division, make a false condition an error.
  local holds="doc->>'status' = 'active' and (doc->'balance')::numeric >= 1"
  local add="update docs set doc = jsonb_set(doc, '{balance}', to_jsonb((doc->'balance')::numeric +"
  printf '%s\n' '\set id random(0, 999)' "$add 1)) where id = :id and $holds returning 1 as done \\gset" >"$scratch/write.sql"
  printf '%s\n' "$add 1)) where id = 0 and $holds returning 1 as done \\gset" >"$scratch/hot.sql"
  printf '%s\n' '\set a random(0, 999)' '\set b (:a + random(1, 999)) % 1000' \
    "with moved as ($add case when id = :a then -1 else 1 end)) where id in (:a, :b) and $holds returning 1) select 1 / (count(*) / 2) from moved" >"$scratch/transfer.sql"
  printf '%s\n' '\set id random(0, 999)' 'select doc from docs where id = :id' >"$scratch/read.sql"
}

sql() { "$postgres_bin/psql" "${postgres[@]}" -qAt -v ON_ERROR_STOP=1 postgres -c "$1"; }

run_postgres() {
  local rate
  rm -f "$scratch"/latency.*
  rate=$("$postgres_bin/pgbench" "${postgres[@]}" -n -M prepared -c "$2" -T "$3" --max-tries 3 -f "$scratch/$1.sql" \
    -l --sampling-rate 0.1 --log-prefix "$scratch/latency" postgres | awk '/^tps/ { printf "%.0f", $3 }') || fail "pgbench failed"
  cut -d' ' -f3 "$scratch"/latency.* | sort -n |
    awk -v rate="$rate" '{ us[NR] = $1 } END { printf "%d %.3f %.3f\n", rate, us[int(NR * .5)] / 1000, us[int(NR * .99)] / 1000 }'
}

start_redis() {
  redis=(-h 127.0.0.1 -p "$1")
  mkdir "$scratch/redis"
  redis-server --bind 127.0.0.1 --port "$1" --dir "$scratch/redis" --save '' --appendonly yes --appendfsync always >/dev/null &
  started+=($!)
  wait_for redis-cli "${redis[@]}" ping
  redis-cli "${redis[@]}" eval "for i = 0, 999 do redis.call('set', string.format('a:%012d', i), ARGV[1]) end" 0 "$document" >/dev/null
  redis_script=$(redis-cli "${redis[@]}" script load "
    local docs = {}
    for i, key in ipairs(KEYS) do
      docs[i] = cjson.decode(redis.call('get', key))
      if docs[i].status ~= 'active' or docs[i].balance < 1 then return redis.error_reply('refused') end
    end
    for i, key in ipairs(KEYS) do
      docs[i].balance = docs[i].balance + ARGV[i]
      redis.call('set', key, cjson.encode(docs[i]))
    end
    return 1")
}

# redis-benchmark takes a count, not a time; a short run finds it. It stops at the first error.
run_redis() {
  local command rate
  case $1 in
    write) command=(evalsha "$redis_script" 1 a:__rand_int__ 1) ;;
    hot) command=(evalsha "$redis_script" 1 a:000000000000 1) ;;
    transfer) command=(evalsha "$redis_script" 2 a:__rand_int__ a:__rand_int__ -1 1) ;;
    read) command=(get a:__rand_int__) ;;
  esac
  redis_run() {
    redis-benchmark "${redis[@]}" -c "$2" -n "$1" -r 1000 --csv "${command[@]}" | tr -d '"' | awk -F, 'NR == 2 { printf "%.0f %s %s\n", $2, $5, $7 }'
  }
  rate=$(redis_run $((1000 + 200 * $2)) "$2" | cut -d' ' -f1)
  redis_run $((rate * $3)) "$2"
}

# start_etcd PORT NODES sets etcd_url to the leader's JSON gateway, and etcd_follower_url to another node's.
start_etcd() {
  local members='' i url value
  for i in $(seq "$2"); do members+=${members:+,}n$i=http://127.0.0.1:$(($1 + 5 + i)); done
  for i in $(seq "$2"); do
    url=http://127.0.0.1:$(($1 + i))
    etcd --name "n$i" --data-dir "$(mktemp -d "$scratch/etcd.XXXXXX")" --listen-client-urls "$url" --advertise-client-urls "$url" \
      --listen-peer-urls "http://127.0.0.1:$(($1 + 5 + i))" --initial-advertise-peer-urls "http://127.0.0.1:$(($1 + 5 + i))" \
      --initial-cluster "$members" --quota-backend-bytes 8000000000 2>/dev/null &
    started+=($!)
  done
  for i in $(seq "$2"); do
    url=http://127.0.0.1:$(($1 + i))
    wait_for curl -sf "$url/v3/kv/range" -d '{"key":"AA=="}'
    if curl -sf "$url/v3/maintenance/status" -d '{}' | jq -e '.leader == .header.member_id' >/dev/null; then
      etcd_url=$url
    else
      etcd_follower_url=$url
    fi
  done
  value=$(printf %s "$document" | base64 -w0)
  for from in $(seq 0 100 999); do
    jq -nc --argjson from "$from" --arg value "$value" '{success: [range($from; $from + 100) | {request_put: {key: ("/a/\(.)" | @base64), $value}}]}' |
      curl -sf -o /dev/null "$etcd_url/v3/kv/txn" --data-binary @-
  done
}

# etcd answers 200 to a false compare too, so its revision must show that the writes happened.
run_etcd() {
  local before result
  revision() { curl -sf "$etcd_url/v3/maintenance/status" -d '{}' | jq -r .header.revision; }
  before=$(revision)
  result=$(load "$etcd_url" "$2" "$3" "etcd_$1")
  [ "$1" = read ] || [ $(($(revision) - before)) -ge $((${result%% *} * $3 * 9 / 10)) ] || fail "etcd refused writes"
  echo "$result"
}

run_logd() { load "$logd_url" "$2" "$3" "$1"; }
