-- PostGIS with all cached: a join inside the server. psql runs this in a folder that also holds
-- points.csv, with the variables cap (seconds) and check_rows.
-- It writes the file pairs, and prints the result as JSON.
\ir load.sql

-- Only the first points are loaded, to keep the setting up short.
create unlogged table point(n int generated always as identity (minvalue 0 cache 10000), x float8, y float8);
\copy point(x, y) from program 'head -n 100001 points.csv' csv header
create index on point(n);
analyze point;
create unlogged table pair(n int, id bigint);
create view answer as select n, id from point join map on ST_Intersects(geom, ST_MakePoint(x, y));
set enable_seqscan = off;

-- A capped first pass warms up, fixes the row count and saves the answers.
create function first_pass(cap float8) returns int language plpgsql as $$
declare
  deadline timestamptz := clock_timestamp() + make_interval(secs => cap);
  total int := (select max(n) + 1 from point);
  done int := 0;
  stop int;
begin
  loop
    stop := least(total, done + 8 + done / 4);
    execute format('insert into pair select * from answer where n >= %s and n < %s', done, stop);
    done := stop;
    exit when done = total or clock_timestamp() > deadline;
  end loop;
  return done;
end $$;

create function timed_pass(points int) returns float8 language plpgsql as $$
declare
  began float8 := cpu();
begin
  execute format('select count(*) from answer where n < %s', points);
  return (cpu() - began) * 1e9 / points;
end $$;

select first_pass(:cap) as points \gset
copy (select * from pair where n < :check_rows) to stdout csv \g pairs
select json_build_object(
  'version', postgis_lib_version() || ' on PostgreSQL ' || split_part(current_setting('server_version'), ' ', 1),
  'build_s', :build_s, 'peak_bytes', :peak_bytes, 'file_bytes', pg_total_relation_size('map'), 'points', :points,
  'single_ns', array(select timed_pass(:points) from generate_series(1, 3)));
