"""peer.py PEER QUERY: answers one query in a native peer, from the data's folder.

QUERY is SQL, or for Polars the name of a function below. The rows go to standard output as JSON. The time, which leaves
out the peer's start-up, and the peak memory go to descriptor 3 if that is open.
"""
import json
import os
import re
import sys
import time
from datetime import date


def top(frame, *keys):
    return frame.sort(["len", *keys], descending=[True, *(False for _ in keys)]).head(10)


def activity(pl, file):
    schema = {"type": pl.String, "repo": pl.Struct({"name": pl.String}), "payload": pl.Struct({"size": pl.Int32})}
    pushes = pl.scan_ndjson(file, schema=schema).filter(pl.col("type") == "Push")
    return top(pushes.group_by(pl.col("repo").struct["name"]).agg(pl.len(), pl.col("payload").struct["size"].sum()), "name")


def pricing(pl, frame):
    money = lambda name: pl.col(name).cast(pl.Float64)
    net = money("l_extendedprice") * (1 - money("l_discount"))
    return frame.filter(pl.col("l_shipdate") <= date(1998, 9, 2)).group_by("l_returnflag", "l_linestatus").agg(
        a=money("l_quantity").sum(), b=money("l_extendedprice").sum(), c=net.sum(), d=(net * (1 + money("l_tax"))).sum(),
        e=money("l_quantity").mean(), f=money("l_extendedprice").mean(), g=money("l_discount").mean(), h=pl.len())


POLARS = {
    "stations": lambda pl: pl.scan_csv("stations.csv", separator=";").group_by("station").agg(
        pl.len(), low=pl.min("temp"), high=pl.max("temp"), mean=pl.mean("temp")),
    "sales": lambda pl: top(
        pl.scan_csv("sales.csv").filter(pl.col("quantity") > 2).group_by("product").agg(pl.len(), pl.sum("price")), "product"),
    "customers": lambda pl: top(pl.scan_csv("sales.csv").group_by("customer").len(), "customer"),
    "events": lambda pl: pl.scan_ndjson("events.jsonl").filter(pl.col("status") == 200).group_by("browser").agg(pl.len(), pl.sum("ms")),
    "access": lambda pl: top(
        pl.scan_csv("access.log", has_header=False, separator=" ", new_columns=list("abcderstuv")).filter(pl.col("s") == 200)
        .group_by(path=pl.col("r").str.split(" ").list.get(1)).agg(pl.len(), pl.sum("t")), "path"),
    "alb": lambda pl: pl.scan_csv("alb/**/*.gz", has_header=False, separator=" ", new_columns=[f"c{n}" for n in range(30)])
    .filter(pl.col("c8") >= 500).group_by(pl.col("c1").str.slice(0, 13) + ":00:00", "c8").agg(pl.len(), pl.sum("c11")),
    "activity": lambda pl: activity(pl, "activity.jsonl"),
    "activity-gzip": lambda pl: activity(pl, "activity.jsonl.gz"),
    "doubles": lambda pl: pl.scan_csv("metrics.csv").group_by("host", "region").agg(pl.len(), mean=pl.mean("value"), high=pl.max("value")),
    "daily-users": lambda pl: pl.scan_csv("metrics.csv").group_by(pl.col("time").str.slice(0, 10)).agg(pl.len(), pl.n_unique("user")),
    "regex": lambda pl: pl.scan_csv("app.log", has_header=False, separator="\t", new_columns=["line"])
    .select(pl.col("line").str.extract_groups(r"(/\S+) took (\d+)ms")).unnest("line").drop_nulls()
    .group_by("1").agg(pl.len(), pl.col("2").cast(pl.Int32).mean()),
    "pricing-csv": lambda pl: pricing(pl, pl.scan_csv("lineitem.csv", schema_overrides={"l_shipdate": pl.Date})),
    "pricing-parquet": lambda pl: pricing(pl, pl.scan_parquet("lineitem.parquet")),
}


def started(peer, query):
    """Starts the peer, and returns the function that answers the query."""
    if peer == "duckdb":
        import duckdb
        duckdb.sql("set enable_progress_bar = false")
        return lambda: duckdb.sql(query).fetchall()
    if peer == "clickhouse":
        from chdb.session import Session
        session = Session()
        session.query("select 1")
        return lambda: json.loads(session.query(query, "JSONCompact").bytes())["data"]
    import polars
    return lambda: POLARS[query](polars).collect(engine="streaming").rows()


def peak_bytes():
    """On Linux the usual figure starts from the size of the parent process, so it would overstate a small one."""
    if sys.platform == "linux":
        with open("/proc/self/status") as status:
            return 1024 * int(re.search(r"VmHWM:\s*(\d+)", status.read())[1])
    import resource
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def main(peer, query):
    try:
        report = os.fdopen(3, "w")
    except OSError:
        report = open(os.devnull, "w")
    answer = started(peer, query)
    start, cpu_start = time.perf_counter(), time.process_time()
    rows = answer()
    usage = {"seconds": time.perf_counter() - start, "cpuSeconds": time.process_time() - cpu_start, "peakBytes": peak_bytes()}
    print(json.dumps(rows, default=str))
    with report:
        json.dump(usage, report)


main(*sys.argv[1:])
