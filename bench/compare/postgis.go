//go:build linux

package main

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/plumb/plumb/bench/datasets"
)

var postgresSettings = []string{
	"listen_addresses=", "work_mem=64MB", "maintenance_work_mem=512MB", "max_wal_size=4GB",
	"wal_level=minimal", "max_wal_senders=0", "fsync=off", "jit=off", "autovacuum=off", "random_page_cost=1.1",
	"max_parallel_workers_per_gather=0", "max_parallel_maintenance_workers=0", "client_min_messages=error",
}

// postgresProgram returns the path of one of PostgreSQL's programs: Debian's, or else that on PATH.
func postgresProgram(name string) string {
	path, _ := exec.LookPath("/usr/lib/postgresql/15/bin/" + name)
	return cmp.Or(path, name)
}

// A postgres is a private server, and a folder with what the scripts of peers/postgis need.
type postgres struct {
	home, dir, scripts string
	close              func()
}

func (b bench) newPostgres(ctx context.Context, d datasets.Dataset, dir, sharedBuffers string) (pg postgres, err error) {
	pg.dir = dir
	if pg.scripts, err = filepath.Abs("peers/postgis"); err != nil {
		return pg, err
	}
	for name, target := range map[string]string{"hexwkb": b.path("hexwkb"), "map.geojsonl": d.Map(b.data), "points.csv": d.Points(b.data)} {
		if err := os.Symlink(target, filepath.Join(dir, name)); err != nil {
			return pg, err
		}
	}
	if pg.home, err = os.MkdirTemp("", "plumb-postgres-"); err != nil {
		return pg, err
	}
	stop, err := startPostgres(ctx, pg.home, sharedBuffers)
	if err != nil {
		os.RemoveAll(pg.home)
		return pg, err
	}
	pg.close = func() {
		stop()
		os.RemoveAll(pg.home)
	}
	return pg, nil
}

func (pg postgres) psql(args ...string) command {
	connect := []string{postgresProgram("psql"), "-XqAt", "-h", pg.home, "-U", "bench", "-d", "postgres", "-v", "ON_ERROR_STOP=1"}
	return command{dir: pg.dir, args: append(connect, args...)}
}

// measurePostGIS times lookups with all cached, on a server that lives only for this call.
func (b bench) measurePostGIS(ctx context.Context, d datasets.Dataset, dir string) (m measurement, err error) {
	pg, err := b.newPostgres(ctx, d, dir, "2GB")
	if err != nil {
		return m, err
	}
	defer pg.close()
	m, client, err := decode[measurement](ctx, pg.psql("-f", filepath.Join(pg.scripts, "cached.sql"),
		"-v", fmt.Sprint("cap=", *passCap), "-v", fmt.Sprint("check_rows=", checkRows)))
	m.BuildSeconds += client.cpu // the client parses the GeoJSON
	return m, err
}

// mapFilesSQL lists the files of the map's table, of its long values and of their indexes, as JSON.
const mapFilesSQL = `with tables as (select unnest(array[oid, reltoastrelid]) as oid from pg_class where relname = 'map')
select json_agg(pg_relation_filepath(oid)) from pg_class
where oid in (table tables) or oid in (select indexrelid from pg_index where indrelid in (table tables))`

// postGISStore loads a dataset into a server with a small cache.
func (b bench) postGISStore(ctx context.Context, d datasets.Dataset, dir string) (st store, err error) {
	points, err := readLines(d.Points(b.data))
	if err != nil {
		return st, err
	}
	pg, err := b.newPostgres(ctx, d, dir, fmt.Sprint(smallMemory>>20, "MB"))
	if err != nil {
		return st, err
	}
	names, _, err := decode[[]string](ctx, pg.psql("-f", filepath.Join(pg.scripts, "load.sql"), "-c", "checkpoint", "-c", mapFilesSQL))
	if err != nil {
		pg.close()
		return st, err
	}
	for _, name := range names {
		first := filepath.Join(pg.home, "data", name)
		later, _ := filepath.Glob(first + ".*") // a file for each further GiB
		st.files = append(append(st.files, first), later...)
	}
	st.close = pg.close
	st.open = func() (*session, error) { return pg.session(ctx, points[1:]) }
	return st, nil
}

// session asks the server for points, which are the lines "x,y".
func (pg postgres) session(ctx context.Context, points []string) (*session, error) {
	s, err := startSession(ctx, pg.psql())
	if err != nil {
		return nil, err
	}
	s.request = func(from, to int) string { return "select ask('{" + strings.Join(points[from:to], ",") + "}');" }
	line, err := s.exchange("select pg_backend_pid();")
	if err == nil {
		s.reader, err = strconv.Atoi(string(line))
	}
	if err != nil {
		return nil, s.close(err)
	}
	return s, nil
}

// startPostgres starts a new server that listens only on a socket file in home. The server
// also stops if this process dies.
func startPostgres(ctx context.Context, home, sharedBuffers string) (stop func(), err error) {
	owner, err := handToPostgres(home)
	if err != nil {
		return nil, err
	}
	initdb := []string{postgresProgram("initdb"), "-D", "data", "-U", "bench", "-A", "trust", "--no-sync", "--locale=C", "-E", "UTF8"}
	if _, err := (command{args: initdb, dir: home, user: owner}).run(ctx); err != nil {
		return nil, err
	}
	server := exec.Command(postgresProgram("postgres"), "-D", "data", "-k", home, "-c", "shared_buffers="+sharedBuffers)
	for _, setting := range postgresSettings {
		server.Args = append(server.Args, "-c", setting)
	}
	var messages bytes.Buffer
	server.Dir, server.Stderr = home, &messages
	server.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGQUIT, Credential: owner}
	if err := server.Start(); err != nil {
		return nil, err
	}
	exited := make(chan error, 1)
	go func() { exited <- server.Wait() }()
	stop = func() {
		_ = server.Process.Signal(syscall.SIGQUIT) // fails only if it has exited
		<-exited
	}
	for exec.CommandContext(ctx, postgresProgram("pg_isready"), "-h", home, "-U", "bench", "-d", "postgres").Run() != nil {
		select {
		case err := <-exited:
			return nil, fmt.Errorf("postgres: %v: %.500s", err, messages.Bytes())
		case <-ctx.Done():
			stop()
			return nil, ctx.Err()
		case <-time.After(50 * time.Millisecond):
		}
	}
	return stop, nil
}

// handToPostgres gives home to the user postgres if this process is root, as whom the server
// will not run. It returns the user to run as, or nil for the present one.
func handToPostgres(home string) (*syscall.Credential, error) {
	if os.Getuid() != 0 {
		return nil, nil
	}
	account, err := user.Lookup("postgres")
	if err != nil {
		return nil, err
	}
	uid, uidErr := strconv.Atoi(account.Uid)
	gid, gidErr := strconv.Atoi(account.Gid)
	if err := cmp.Or(uidErr, gidErr); err != nil {
		return nil, err
	}
	return &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}, os.Chown(home, uid, gid)
}
