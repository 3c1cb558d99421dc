-- Each line is an expression over the view t of spark_idioms.py, or a whole query. Gluelet must give Spark's answer.
-- Literals
1 + 2147483647L
-2147483648
1.50
.5e1
10Y + 1S
1.5F
1.25BD
12345678901234567890123
'a\tb\u00e9\101\q\%' "c"
'it''s'
r'\d+'
hex(X'1C')
DATE '2024-02-29'
TIMESTAMP '2024-02-29 10:00:00.123+02:00'
TIMESTAMP_NTZ '2024-02-29 10:00:00'
NULL
-- Comparisons and conditions
i = l
i <> 7
i != d
m < d
m >= 1.5
s > 'a'
s <= u
digits = i
digits > 1.5
day < '2025-01-01'
at >= '2025-01-01'
at > day
yes = 1
i <=> NULL
i IS DISTINCT FROM l
yes IS NOT TRUE
s IS NULL
s IS NOT NULL
isnull(i) == isnotnull(l)
ns = array(1, 2)
ns < array(1, NULL, 3)
who = named_struct('city', 'Oslo', 'zip', NULL)
(i, s) = (7, 'Ada Lee')
i BETWEEN 0 AND 10
day NOT BETWEEN '2024-01-01' AND '2025-12-31'
i IN (7, -3, NULL)
i NOT IN (7, 0)
i IN ('7', '0')
day IN ('2024-02-29')
yes AND i > 0 OR NOT l > 0
!yes
CASE WHEN i > 0 THEN 'up' WHEN i < 0 THEN i END
CASE i WHEN 7 THEN 1.5 ELSE l END
if(yes, i, d)
coalesce(s, i)
coalesce(NULL, m, i)
coalesce(day, at)
nvl(s, 'none')
ifnull(ns, array())
nvl2(s, 1, 0)
nullif(i, 7)
nullif(s, '')
greatest(i, l, 3)
least(d, m)
greatest(s, u)
isnan(d)
if(id < 0, raise_error('never'), 1)
-- Arithmetic
i + l
i - 1
i * d
i * f
i / 2
l / i
i / 0
i % 3
d % 2
mod(l, i)
pmod(i, 3)
pmod(d, 2)
pmod(m, 3)
i DIV 2
l div i
try_divide(i, l)
digits + 1
-i
- -d
+m
negative(m) + positive(i)
m + 1
m - big
m * m
m * 1.1
m * i
m / 3
m / m
1 / m
m % 2
1.00 / CAST(3 AS INT) + 1.00 / +3
big * big
big / 7
big + 1
l * 0.001
m + d
1 + 2 * 3 - 4 % 3
i ^ 3 | 4 & l
~i
1 + 2 || 3
day + 1
day - i
-- Casts
CAST(d AS INT)
CAST(m AS INT)
CAST(digits AS INT)
CAST(digits AS TINYINT)
CAST(digits AS BIGINT)
CAST(digits AS DOUBLE)
CAST(digits AS FLOAT)
CAST(digits AS DECIMAL(6, 1))
CAST(digits AS BOOLEAN)
try_cast(digits AS INT)
try_cast(l AS SMALLINT)
CAST(d AS DECIMAL)
CAST(d AS DECIMAL(10, 2))
CAST(f AS DECIMAL(20, 10))
CAST(m AS DECIMAL(3, 1))
CAST(l AS DECIMAL(4, 1))
CAST(big AS DOUBLE)
CAST(m AS FLOAT)
CAST(i AS BOOLEAN)
CAST(yes AS INT)
CAST(d AS STRING)
CAST(f AS STRING)
CAST(l * 1e0 AS STRING)
CAST(big AS STRING)
try_cast(big AS STRING)
CAST(at AS STRING)
CAST(day AS VARCHAR(3))
CAST(yes AS STRING)
CAST(ns AS STRING)
CAST(items AS STRING)
CAST(kv AS STRING)
CAST(CAST(u AS BINARY) AS STRING)
CAST(moment AS DATE)
CAST(moment AS TIMESTAMP)
CAST(moment AS TIMESTAMP_NTZ)
CAST(at AS DATE)
CAST(day AS TIMESTAMP)
CAST(at AS BIGINT)
CAST(at AS DOUBLE)
CAST(i AS TIMESTAMP)
CAST(l / 1000 AS TIMESTAMP)
CAST(m AS TIMESTAMP)
CAST(ns AS ARRAY<STRING>)
CAST(who AS STRUCT<town: STRING, code: STRING>)
CAST(kv AS MAP<STRING, DOUBLE>)
i::string
int(d) + bigint(digits) + double(i) + float(f) + smallint(i) + tinyint(1) + decimal(m)
string(boolean(i)) || string(binary(s))
-- Mathematics
abs(i)
abs(m)
abs(digits)
sign(d) + signum(i)
floor(d)
floor(m)
ceil(m)
ceiling(i)
round(d)
round(d, 2)
round(f, 1)
round(m)
round(m, 1)
round(m, -1)
round(big, 12)
round(l, -2)
bround(d)
bround(d, 2)
bround(m, 1)
pow(i, 2) + power(2, -1)
sqrt(d)
exp(i / 100)
cbrt(i)
sin(i) + cos(i) + tan(i) + atan(i)
atan2(i, d)
degrees(d) + radians(i)
ln(i)
log(d)
log(2, l)
log10(l)
log2(i)
pi()
rand() < 1 AND random() >= 0
-- Strings
length(u)
len(i) + char_length(s) + character_length(s)
length(CAST(u AS BINARY))
octet_length(u)
upper(u) || ucase(s)
lower(u) || lcase(s)
initcap(s)
trim(s)
trim(u)
ltrim(s) || rtrim(s)
ltrim('A ', s)
trim(BOTH 'e' FROM s)
trim(LEADING FROM s)
btrim(s, ' 7')
concat(s, '!', i, day)
s || u
concat(ns, ns, array(1.5))
concat_ws('|', s, tags, i, NULL)
concat_ws(s, 'a', 'b')
substring(u, 2, 3)
substring(s, 0, 3)
substr(u, -3)
substring(s, -9, 3)
substring(u, i, 2)
substring(s FROM 2 FOR i)
left(u, 2)
left(s, i)
right(u, 2)
right(s, i)
lpad(id, 3, '0')
rpad(u, 6, 'xy')
lpad(s, i)
lpad(s, 4, '')
instr(u, 'e')
instr(s, '')
locate('e', s)
locate('e', s, i)
position('e' IN u)
contains(s, 'L')
startswith(s, 'A') OR endswith(s, ' ')
replace(s, 'e', '__')
replace(s, '')
translate(u, 'eaé', '1')
repeat(s, i % 3)
space(i % 4)
split_part(s, '-', 2)
split_part(s, ' ', -1)
substring_index(s, '-', 2)
substring_index(s, 'e', -1)
ascii(u)
chr(i) || char(65)
format_string('%03d|%-6s|%8.2f|%,d|%+d%%', i, s, d, l, i)
printf('%s %s %x', m, yes, id)
format_number(d, 2)
format_number(l, 1)
format_number(m, 1)
reverse(u)
-- Patterns
s LIKE 'A%'
u LIKE '_____'
s NOT LIKE '%\_%'
s LIKE '%/_%' ESCAPE '/'
s ILIKE 'ada%'
s LIKE ANY ('A%', '%7 ')
s NOT LIKE ALL ('A%', '%e')
s NOT ILIKE ANY ('a%', '%e')
regexp_replace(s, '(?i)[^a-z0-9 -]', '')
s RLIKE '^[\\w-.]+[|]'
regexp_replace(u, '[\\u0080-\\uFFFF]', '')
regexp_replace(u, '(?s)[^\\W_]|.', '$0$0')
s RLIKE 'L.e'
u REGEXP '^.{5}$'
regexp_like(s, '(?i)^[a-c]d')
regexp_extract(s, '(\\d)-(\\w+)', 2)
regexp_extract(u, '([^a-z]+)')
regexp_extract(s, '(?<=-)\\w', 0)
regexp_extract_all(s, '(\\w)(e)?', 2)
regexp_replace(u, '\\W', '_')
regexp_replace(u, '[^\\w\\s]', '')
regexp_replace(s, '(.)(.)$', '$2\\$$1')
regexp_replace(s, 'e*', '#')
regexp_replace(u, '\\s+', ' ')
regexp_replace(s, '\\b', '|')
regexp_replace(s, '\\Q.\\E|\\p{Punct}', '')
split(s, ' ')
split(s, '[ -]')
split(s, '-', 2)
split(s, '\\|')
split(s, '(?=e)')
split(u, '')
-- Digests and encodings
md5(u)
sha1(s) || sha(s)
sha2(u, 256)
sha2(s, 512)
crc32(s)
hash(s, i, d, m, day, at, ns, who)
base64(repeat(u, 9))
string(unbase64(base64(u)))
hex(l)
hex(u)
string(unhex(hex(s)))
length(uuid())
-- Dates
year(day) * 100 + month(at)
quarter(day) + day(day) + dayofmonth(moment)
dayofyear(day)
weekofyear(day)
dayofweek(day)
weekday(at)
extract(YEAR FROM day)
extract(DOW FROM day) + date_part('doy', at) + datepart('week', day)
extract(SECOND FROM at)
to_date(moment)
date(at)
to_date(moment, 'yyyy-MM-dd')
to_date(l, 'yyyyMMdd')
to_date(date_format(day, 'd/M/yy'), 'd/M/yy')
make_date(2024, i, 30)
date_add(day, i)
dateadd(moment, 1)
date_sub(at, 1)
datediff(at, day)
date_diff(moment, day)
add_months(day, i)
months_between(at, day)
months_between(day, moment, false)
last_day(day)
next_day(day, 'Mon')
trunc(day, 'MM')
trunc(at, 'week')
date_from_unix_date(unix_date(day) + 1)
current_date > DATE '2020-01-01' AND curdate() = current_date()
-- Timestamps
to_timestamp(moment)
timestamp(day)
to_timestamp(moment, 'yyyy-MM-dd HH:mm:ss')
date_format(at, 'yyyy-MM-dd''T''HH:mm:ss.SSSXXX')
date_format(day, 'EEE d MMM yy')
date_format(moment, 'EEEE MMMM h:mm a D')
hour(at) * 3600 + minute(at) * 60 + second(moment)
date_trunc('HOUR', at)
date_trunc('quarter', day)
date_trunc('second', at)
unix_timestamp(at)
unix_timestamp(moment)
to_unix_timestamp(moment, 'yyyy-MM-dd')
from_unixtime(l / 1000)
from_unixtime(i, 'HH:mm')
from_utc_timestamp(at, 'America/New_York')
to_utc_timestamp(at, 'Asia/Seoul')
timestamp_seconds(i)
timestamp_seconds(m)
timestamp_millis(l)
unix_micros(timestamp_micros(l))
unix_seconds(at) + unix_millis(at)
now() = current_timestamp AND unix_timestamp() > 0
timestampadd(MONTH, i, at)
dateadd(HOUR, i, day)
timestampdiff(MONTH, day, at) + timestampdiff(QUARTER, at, day)
datediff(DAY, at, moment) + timestampdiff(MINUTE, day, at)
try_to_timestamp(moment)
day + INTERVAL 1 DAY
day - INTERVAL '1' MONTH
day + INTERVAL 36 HOURS
at + INTERVAL 1 YEAR 2 MONTHS
at - INTERVAL '90 minutes'
INTERVAL -2 WEEKS + at
moment + INTERVAL 1 DAY
-- Arrays
array(i, l, NULL)
array(s, i)
ns[0]
ns[i]
get(tags, 1)
items[0].sku
items.n
element_at(ns, -1)
try_element_at(tags, 2)
size(tags) + cardinality(ns)
array_size(ns)
array_contains(tags, 'red')
array_contains(ns, i)
array_position(ns, 2)
array_remove(ns, 1)
array_append(ns, l)
array_compact(ns)
array_distinct(ns)
array_union(ns, array(2, 9))
array_intersect(ns, array(NULL, 2, 1))
array_except(tags, array('red'))
arrays_overlap(ns, array(2, 3))
arrays_zip(ns, tags, array(1))
sort_array(ns)
sort_array(tags, false)
sort_array(items)
array_sort(ns)
array_max(ns)
array_min(tags)
slice(ns, 2, 2)
slice(ns, -2, 1)
reverse(ns)
array_join(tags, '+')
array_join(split(s, ' '), u, '?')
flatten(array(ns, array(0)))
array_repeat(s, i % 3)
sequence(1, i % 5)
sequence(0, id, 2)
sequence(day, day + 2)
-- Lambdas
transform(items, (x, n) -> x.n + n + i)
transform(ns, x -> transform(ns, y -> x * y))
transform(tags, s -> upper(s))
filter(tags, x -> x <> 'big')
filter(ns, (x, n) -> n > 0)
map_filter(kv, (k, v) -> v > 1)
transform_values(kv, (k, v) -> concat(k, v))
exists(ns, x -> x > 2)
forall(ns, x -> x < 3)
aggregate(ns, 0, (total, x) -> total + x)
aggregate(items, 0D, (total, x) -> total + coalesce(x.n, 0))
reduce(tags, '', (all, x) -> concat(x, all))
-- Structs and maps
struct(id, who.city, i + 1, s AS name)
named_struct('k', id, 'v', who).v.CITY
who['zip']
struct(kv['a'], who['zip'])
map('a', id, 'b', l)
map('a', id)['a']
kv['a'] + kv.b
element_at(kv, 'b')
size(kv)
map_keys(kv)
map_values(kv)
map_entries(kv)
map_contains_key(kv, 'a')
map_from_arrays(array(1, 2), array(s, u))
map_from_entries(map_entries(kv))
map_concat(kv, map('z', 0))
str_to_map('a:1,b,c:2:3')
-- JSON
get_json_object(doc, '$.a')
get_json_object(doc, '$.a.b[0]')
get_json_object(doc, '$.c[*].d')
get_json_object(doc, "$['n']")
get_json_object(doc, '$')
from_json(doc, 'a struct<b:array<int>>, n double')
from_json(doc, 'a string').a
from_json('[1, 2]', 'array<bigint>')
from_json('{"a": "x"}', 'map<string,string>')
from_json('{"A": 1, "p": 0.12345678901234567890, "q": 1.50} x', 'a int, p decimal(30,20), q string')
from_json('{"a": "1", "b": 2.5, "c": [1], "d": 4}', 'a int, b int, c struct<x:int>, d array<int>')
from_json('[{"a": 1}]', 'a int')
from_json('{"a": 1}', 'array<struct<a:int>>')
from_json('null', 'a int')
from_json('{"t": "2026-03-01 10:00:00", "d": "2026-03-01", "n": 5, "b": "true"}', 't timestamp, d date, n timestamp, b boolean')
get_json_object('{"a": [null, 1], "a": [2]} x', '$.a[0]')
get_json_object("{'a': [[1, 2], null, 'x']}", '$.a[*]')
get_json_object('{"a": [{"b": 1}]}', '$.a.b')
get_json_object('{"a": {"b": 1}}', '$.a[*]')
get_json_object('{"a": ["\\u00e9\\/\\u001f"]}', '$.a')
to_json(who)
to_json(struct(at, day, d, m, u, ns, kv))
-- Generators
SELECT id, explode(tags) FROM t
SELECT explode_outer(ns) AS n, id FROM t
SELECT id, explode(kv) FROM t
SELECT id, posexplode(ns) AS (p, n) FROM t
SELECT id, posexplode_outer(kv) FROM t
SELECT id, inline(items) FROM t
SELECT id, inline_outer(items) FROM t
SELECT id, stack(2, 'i', i, 'id', id) AS (k, v) FROM t
SELECT DISTINCT explode(tags) AS tag FROM t ORDER BY tag LIMIT 2
SELECT explode(collect_list(i)) FROM t
SELECT id, e.item.sku, n FROM t LATERAL VIEW explode(items) e AS item LATERAL VIEW OUTER explode(ns) AS n WHERE id > 0 AND n > 1
SELECT id, j.* FROM t LATERAL VIEW json_tuple(doc, 'a', 'n') j AS a, n
SELECT explode(ns) AS e, count(*) OVER () AS n, string(e) AS text, t.id FROM t ORDER BY i, id, e LIMIT 9
SELECT count(DISTINCT u) FROM (SELECT uuid() AS u, explode(array(1, 2, 3)) FROM range(2))
SELECT yes, explode(collect_set(i)) AS i, count(*) FROM t WHERE id > 1 GROUP BY yes
SELECT * FROM explode(array(1, 2))
-- Aggregates
SELECT count(*), count(s), count(DISTINCT yes), count(DISTINCT i, s), count_if(yes) FROM t
SELECT sum(i), sum(d), sum(m), sum(f), sum(DISTINCT i), sum(digits) FROM t WHERE NOT isnan(d) AND NOT isnan(digits)
SELECT avg(i), avg(m), mean(big), avg(l) FILTER (WHERE yes) AS v FROM t
SELECT count(*), sum(i), avg(m), count_if(yes), collect_list(i), max(s) FROM t WHERE id < 0
SELECT min(s), max(u), min(at), max(d), min(who), max(ns) FROM t
SELECT max_by(s, id), min_by(i, id) FROM t
SELECT first(s) AS a, last(s, true) AS b, first_value(i) IGNORE NULLS AS c, any_value(id) AS d, last_value(id) AS e FROM t
SELECT sort_array(collect_set(who.city)) AS a, sort_array(array_agg(i)) AS b FROM t
SELECT bool_and(yes), every(yes), bool_or(yes), any(yes), some(yes) FROM t
SELECT stddev(i), stddev_samp(i), stddev_pop(i), variance(i), var_samp(i), var_pop(i) FROM t
SELECT median(i) AS a, percentile(i, 0.3) AS b FROM t
SELECT yes, who.city, count(*) AS n FROM t GROUP BY yes, who.city HAVING n > 1 OR yes
SELECT upper(who.city) AS city, sum(i) AS i FROM t GROUP BY city HAVING sum(i) > 0 AND i < 100
SELECT i % 2 AS i, count(*) FROM t GROUP BY 1 HAVING i % 2 = 1
SELECT date_format(day, 'yyyy') AS y, 'x' AS x, count(*) FROM t GROUP BY ALL
SELECT yes, who.city, count(*), grouping(yes) FROM t GROUP BY ROLLUP (yes, who.city)
SELECT yes, who.city, count(*) FROM t GROUP BY yes, who.city WITH CUBE
SELECT yes, who.city, count(*) FROM t GROUP BY GROUPING SETS ((yes), (who.city), ())
SELECT count(*) FROM range(0) GROUP BY ROLLUP (id)
SELECT 1 AS a, count(*) FROM range(0) GROUP BY ALL
SELECT sum(n) FROM VALUES (99999999999999999999999999999999999999), (1) AS v(n)
-- Windows
row_number() OVER (PARTITION BY yes ORDER BY d DESC, id)
rank() OVER (ORDER BY yes NULLS LAST) * 100 + dense_rank() OVER (ORDER BY who)
percent_rank() OVER (ORDER BY i) + cume_dist() OVER (ORDER BY i)
ntile(3) OVER (ORDER BY id)
lag(s) OVER (ORDER BY id)
lead(i, 2, 0) OVER (ORDER BY id)
lag(i) IGNORE NULLS OVER (ORDER BY id)
nth_value(s, 2) OVER (ORDER BY id)
last(i, true) OVER (ORDER BY id)
first(s) OVER (PARTITION BY yes ORDER BY id)
sum(i) OVER (ORDER BY yes)
avg(m) OVER (ORDER BY id ROWS BETWEEN 1 PRECEDING AND 1 FOLLOWING)
count(*) OVER (ORDER BY i RANGE BETWEEN 5 PRECEDING AND CURRENT ROW)
collect_list(i) OVER (ORDER BY id ROWS 2 PRECEDING)
SELECT id, max(i) OVER w AS v FROM t WINDOW w AS (PARTITION BY yes)
-- Queries
SELECT * FROM t
SELECT * EXCEPT (s, U), who.* FROM t
SELECT ID, t.who.CITY, at at, i AS order, s `end` FROM t
SELECT i + 1 AS next, next * 2 AS twice, -i AS i, i AS same FROM t
SELECT id, -id AS i FROM t ORDER BY i LIMIT 3 OFFSET 1
SELECT id FROM t ORDER BY s DESC, ns, 1 LIMIT 5
SELECT yes FROM t GROUP BY yes ORDER BY count(*), yes LIMIT 1
SELECT DISTINCT yes, who.city FROM t
SELECT a.id, b.id AS other FROM t a JOIN t b ON a.i = b.l
SELECT a.id, b.id AS other FROM t a, t b WHERE a.id + 1 = b.id
SELECT * FROM (SELECT i, id FROM t) a FULL OUTER JOIN (SELECT i, s FROM t WHERE yes) b USING (i)
SELECT i, a.i AS own, b.s FROM t a RIGHT JOIN (SELECT id AS i, s FROM t) b USING (i)
SELECT * FROM (SELECT id, s FROM t) NATURAL LEFT JOIN (SELECT 1 AS k, 2 AS id)
SELECT x.* FROM VALUES ('a', 'k1') x(a, k) JOIN VALUES ('k1') y(k) USING (k) UNION ALL SELECT 'c', 'd'
SELECT 3 AS k, 1.00 / k AS v, monotonically_increasing_id() AS n
SELECT max(r) > 0.5 AS v FROM (SELECT rand() AS r FROM range(1000) ORDER BY rand() LIMIT 100)
SELECT count(*) < 4000 AS v FROM range(10000) WHERE rand() < 0.5 AND rand() < 0.5
SELECT id, i IN (SELECT l FROM t) AS a, i NOT IN (SELECT l FROM t) AS b FROM t
SELECT id FROM t WHERE (i, yes) IN (SELECT id, yes FROM t)
SELECT id FROM t WHERE (i, id) NOT IN (SELECT l, id FROM t)
SELECT id FROM t LEFT SEMI JOIN (SELECT 7 AS k) ON i = k
SELECT id FROM t ANTI JOIN (SELECT 7 AS k) ON i = k
SELECT count(*) FROM t CROSS JOIN range(3)
SELECT i FROM t UNION SELECT d FROM t
SELECT i FROM t UNION ALL SELECT s FROM t
SELECT i FROM t EXCEPT ALL SELECT 7 INTERSECT SELECT i FROM t
(SELECT id FROM t ORDER BY id LIMIT 2) UNION ALL (SELECT 9) ORDER BY 1 DESC LIMIT 2
WITH t AS (SELECT id + 1 AS id FROM t), u (n) AS (SELECT id FROM t) SELECT n FROM u JOIN t ON n = id
SELECT id FROM t WHERE i IN (SELECT l FROM t)
SELECT id FROM t WHERE i NOT IN (SELECT id FROM t)
SELECT id FROM t a WHERE EXISTS (SELECT 1 FROM t WHERE i = a.id)
SELECT id, (SELECT count(*) FROM t b WHERE b.yes = a.yes) AS v FROM t a
SELECT * FROM VALUES (1, 'a'), (2.5, NULL) AS v(n, s)
SELECT * FROM range(1, 10, 4)
SELECT * FROM (SELECT who.city, yes, i FROM t) PIVOT (sum(i) FOR yes IN (true AS y, false))
SELECT * FROM (SELECT who.city, yes, id FROM t) PIVOT (count(*) AS n, max(id) AS top FOR city IN ('Oslo', 'Rome'))
SELECT * FROM (SELECT id % 3 AS k, id, s FROM t) PIVOT (first(s) FOR id IN (1, 2))
