"""Records that several engines are asked to read."""

EVERY_TYPE = """id bigint, yes boolean, i8 tinyint, i16 smallint, i32 int, i64 bigint, f32 float, f64 double,
    d4 decimal(4,1), d15 decimal(15,3), d30 decimal(30,5), words string, raw binary, day date,
    instant timestamp, wall timestamp_ntz, numbers array<int>, counts map<string,bigint>,
    basket struct<items:array<struct<qty:int,sku:string>>,owner:string>"""

# A row with a value in every column, and one of nulls.
EVERY_TYPE_RECORDS = [
    {
        "id": 1,
        "yes": True,
        "i8": 127,
        "i16": -30000,
        "i32": 2147483647,
        "i64": -9223372036854775808,
        "f32": 0.25,
        "f64": 6.02e23,
        "d4": "-123.4",
        "d15": "123456789012.345",
        "d30": "-1234567890123456789012345.67891",
        "words": "Zoë 🦉",
        "raw": "3q2+7w==",
        "day": "2024-02-29",
        "instant": "2025-06-30T20:45:10.250+02:00",
        "wall": "1960-01-02T03:04:05.678",
        "numbers": [3, None, 5],
        "counts": {"in": 4, "out": None},
        "basket": {"items": [{"qty": 2, "sku": "pen"}, None, {"qty": None, "sku": "ink"}], "owner": "Ada"},
    },
    {"id": 2},
]

def scattered(id):
    """`id` rises, so statistics can skip row groups. `code` and `weight` span the same range in each."""
    key = id * 7919 % 9973
    return {
        "id": id,
        "code": f"{key:05}" + "é" * (key % 9),
        "kind": None if id % 5 == 0 or 2000 <= id < 3000 else "abc"[id % 3],
        "weight": key / 8,
        "flag": None if id % 7 == 0 else id % 3 == 0,
        "tags": [id, None, -id][: id % 4] if id % 11 else None,
    }


# Partition values that a folder's name must escape, or that an engine might take to be escaped.
ODD_TEXTS = ["two words", "in/out", "x=1", "100%", "%41", "1+1", "12:30", "why?#", "O'Neil", "東京", "Up", "up", None]
