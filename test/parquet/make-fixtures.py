#!/usr/bin/env python3
"""Writes fixtures/: one table in many encodings, codecs and page versions, and its records as a job should get them. Needs pyarrow."""
import datetime as dt
import gzip
import json
import random
import struct
import uuid
from decimal import Context, Decimal
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

ROWS = 90
FOLDER = Path(__file__).parent / "fixtures"
EPOCH = dt.datetime(1970, 1, 1)
rng = random.Random(1)


def decimal(digits, scale):
    return lambda: Decimal(rng.randrange(-(10 ** rng.randint(1, digits)) + 1, 10 ** rng.randint(1, digits))).scaleb(-scale, Context(prec=99))


def pick(*values):
    return lambda: rng.choice(values)


def maybe(make):
    return lambda: None if rng.random() < 0.2 else make()


def several(make):
    return lambda: [make() for _ in range(rng.choice([0, 1, 2, 5]))]


def moment():
    return EPOCH + dt.timedelta(microseconds=rng.randrange(-(10**15), 2 * 10**15))


word = pick("", "tea", "teapot", "Café", 'a "b"\\\n\x01', "x" * 40)
small = pick(0, 1, -1, 7)
COLUMNS = {
    "flag": (pa.bool_(), pick(True, False)),
    "i8": (pa.int8(), pick(-128, 127, 0)),
    "i32": (pa.int32(), lambda: rng.randint(-(2**31), 2**31 - 1)),
    "i64": (pa.int64(), pick(-(2**63), 2**63 - 1, 2**62, -(2**62), 5, -3)),
    "u32": (pa.uint32(), pick(0, 2**32 - 1, 9)),
    "u64": (pa.uint64(), pick(0, 2**64 - 1, 2**63, 9)),
    "d9": (pa.decimal128(9, 2), decimal(9, 2)),
    "d38": (pa.decimal128(38, 10), decimal(38, 10)),
    "d76": (pa.decimal256(76, 50), decimal(76, 50)),
    "f16": (pa.float16(), pick(0.5, -2.0, 65504.0, 2.0**-24, float("inf"))),
    "f32": (pa.float32(), lambda: struct.unpack("f", struct.pack("f", rng.random()))[0]),
    "f64": (pa.float64(), pick(0.1, -0.0, 1e300, float("nan"), float("-inf"))),
    "text": (pa.string(), word),
    "bytes": (pa.binary(), pick(b"plain", b"\xff\x00", b"\\xff00", b"")),
    "fixed": (pa.binary(3), pick(b"abc", b"ab\xfe")),
    "id": (pa.uuid(), lambda: uuid.UUID(int=rng.getrandbits(128))),
    "day": (pa.date32(), pick(dt.date(1, 1, 1), dt.date(1969, 12, 31), dt.date(9999, 12, 31))),
    "ms": (pa.timestamp("ms"), lambda: moment().replace(microsecond=1000 * rng.randrange(2))),
    "us": (pa.timestamp("us"), moment),
    "ns": (pa.timestamp("ns"), moment),
    "clock": (pa.time64("us"), pick(dt.time(0, 0), dt.time(23, 59, 59, 500000))),
    "point": (pa.struct({"x": pa.int32(), "inner": pa.struct({"s": pa.string()})}), lambda: {"x": maybe(small)(), "inner": maybe(lambda: {"s": maybe(word)()})()}),
    "grid": (pa.list_(pa.list_(pa.int32())), several(maybe(several(maybe(small))))),
    "items": (pa.list_(pa.struct({"on": pa.date32(), "ok": pa.bool_()})), several(maybe(lambda: {"on": dt.date(2026, 3, 4), "ok": maybe(pick(True, False))()}))),
    "tags": (pa.map_(pa.string(), pa.string()), lambda: {word(): maybe(word)() for _ in range(rng.randrange(4))}),
    "scores": (pa.map_(pa.int32(), pa.list_(pa.float64())), lambda: {small(): several(pick(0.5, float("nan")))() for _ in range(rng.randrange(3))}),
}


def expected(value):
    if isinstance(value, dict):
        return {str(key): expected(member) for key, member in value.items()}
    if isinstance(value, list):
        return [expected(element) for element in value]
    if isinstance(value, float):
        return {"nan": "NaN", "inf": "Infinity", "-inf": "-Infinity"}.get(str(value), value + 0.0)
    if isinstance(value, Decimal) or (type(value) is int and abs(value) >= 2**53):
        text = format(Decimal(value).normalize(Context(prec=99)), "f")
        return float(text) if Decimal(repr(float(text))) == value and abs(value) < 2**53 else text
    if isinstance(value, bytes):
        return value.decode() if value.isascii() and not value.startswith(b"\\x") else "\\x" + value.hex()
    if isinstance(value, dt.datetime):
        return value.isoformat(timespec="microseconds" if value.microsecond % 1000 else "milliseconds" if value.microsecond else "seconds") + "Z"
    if isinstance(value, dt.time):
        return value.isoformat().rstrip("0") if value.microsecond else value.isoformat()
    return str(value) if isinstance(value, (dt.date, uuid.UUID)) else value


records = [{"n": n, **{name: maybe(make)() for name, (_, make) in COLUMNS.items()}} for n in range(ROWS)]
schema = pa.schema([pa.field("n", pa.int64(), nullable=False), *((name, kind) for name, (kind, _) in COLUMNS.items())])
table = pa.table([pa.array([record[field.name] for record in records], field.type) for field in schema], schema=schema)

DELTA = dict.fromkeys(["n", "i32", "i64", "u32", "u64", "day", "us"], "DELTA_BINARY_PACKED") | dict.fromkeys(["text", "fixed", "d38", "tags.key_value.key"], "DELTA_BYTE_ARRAY")
SPLIT = dict.fromkeys(["i32", "i64", "f16", "f32", "f64", "d9", "fixed", "ms"], "BYTE_STREAM_SPLIT")
SMALL_PAGES = dict(data_page_size=1, write_batch_size=32)
FILES = {
    "plain": dict(compression="none", use_dictionary=False),
    "dictionary-snappy-checksums": dict(compression="snappy", write_page_checksum=True, **SMALL_PAGES),
    "fallback-gzip-int96": dict(compression="gzip", dictionary_pagesize_limit=16, use_deprecated_int96_timestamps=True, **SMALL_PAGES),
    "delta-zstd-v2": dict(compression="zstd", use_dictionary=False, column_encoding=DELTA | {"bytes": "DELTA_LENGTH_BYTE_ARRAY"}, data_page_version="2.0"),
    "split-brotli-v2": dict(compression="brotli", use_dictionary=False, column_encoding=SPLIT, data_page_version="2.0"),
    "groups-lz4": dict(compression="lz4", row_group_size=60, store_decimal_as_integer=True),
}

FOLDER.mkdir(exist_ok=True)
for name, options in FILES.items():
    pq.write_table(table, FOLDER / f"{name}.parquet", store_schema=False, write_statistics=["n"], **options)
(FOLDER / "records.json.gz").write_bytes(gzip.compress(json.dumps(expected(records)).encode(), mtime=0))
