-- PostGIS: a table with a GiST index. psql runs this in a folder that holds hexwkb and map.geojsonl.
-- It sets the variables build_s and peak_bytes.
create extension postgis;

-- The server's processor seconds so far. The kernel brings the count up to date on a sleep.
create function cpu() returns float8 language plpgsql as $$
begin
  perform pg_sleep(0.001);
  return split_part(pg_read_file('/proc/self/schedstat'), ' ', 1)::float8 / 1e9;
end $$;

create table map(id bigint primary key, geom geometry);
select cpu() as began \gset
\copy map from program './hexwkb map.geojsonl'
create index on map using gist(geom);
vacuum analyze map;
select cpu() - :began as build_s,
  substring(pg_read_file('/proc/self/status') from 'VmHWM:\s*(\d+)')::bigint * 1024 as peak_bytes \gset

-- ask times the points x, y, x, y... in the order given, by a join whose plan is kept.
create function ask(coordinates float8[]) returns json language plpgsql
set enable_seqscan = off set plan_cache_mode = force_generic_plan as $$
declare
  points geometry[] := array(
    select ST_MakePoint(coordinates[i], coordinates[i + 1]) from generate_series(1, cardinality(coordinates), 2) i);
  used float8 := cpu();
  began timestamptz := clock_timestamp();
  pairs bigint := (select count(*) from unnest(points) point join map on ST_Intersects(geom, point));
  elapsed float8 := extract(epoch from clock_timestamp() - began);
begin
  return json_build_object('cpu_ns', round((cpu() - used) * 1e9), 'wall_ns', round(elapsed * 1e9), 'pairs', pairs);
end $$;
