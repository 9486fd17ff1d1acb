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
	"syscall"
	"time"

	"github.com/plumb/plumb/bench/datasets"
)

var postgresSettings = []string{
	"listen_addresses=", "shared_buffers=2GB", "work_mem=64MB", "maintenance_work_mem=512MB", "max_wal_size=4GB",
	"wal_level=minimal", "max_wal_senders=0", "fsync=off", "jit=off", "autovacuum=off", "random_page_cost=1.1",
	"max_parallel_workers_per_gather=0", "max_parallel_maintenance_workers=0", "client_min_messages=error",
}

// postgresProgram returns the path of one of PostgreSQL's programs: Debian's, or else that on PATH.
func postgresProgram(name string) string {
	path, _ := exec.LookPath("/usr/lib/postgresql/15/bin/" + name)
	return cmp.Or(path, name)
}

// measurePostGIS runs peers/postgis.sql in dir, against a server that lives only for this call.
func (b bench) measurePostGIS(ctx context.Context, d datasets.Dataset, dir string) (m measurement, err error) {
	script, err := filepath.Abs("peers/postgis.sql")
	if err != nil {
		return m, err
	}
	for name, target := range map[string]string{"hexwkb": b.path("hexwkb"), "map.geojsonl": d.Map(b.data), "points.csv": d.Points(b.data)} {
		if err := os.Symlink(target, filepath.Join(dir, name)); err != nil {
			return m, err
		}
	}
	home, err := os.MkdirTemp("", "plumb-postgres-")
	if err != nil {
		return m, err
	}
	defer os.RemoveAll(home)
	stop, err := startPostgres(ctx, home)
	if err != nil {
		return m, err
	}
	defer stop()
	m, client, err := decode[measurement](ctx, command{dir: dir, args: []string{
		postgresProgram("psql"), "-XqAt", "-h", home, "-U", "bench", "-d", "postgres", "-f", script,
		"-v", "ON_ERROR_STOP=1", "-v", fmt.Sprint("cap=", *passCap), "-v", fmt.Sprint("check_rows=", checkRows),
	}})
	m.BuildSeconds += client.cpu // the client parses the GeoJSON
	return m, err
}

// startPostgres starts a new server that listens only on a socket file in home. The server
// also stops if this process dies.
func startPostgres(ctx context.Context, home string) (stop func(), err error) {
	owner, err := handToPostgres(home)
	if err != nil {
		return nil, err
	}
	initdb := []string{postgresProgram("initdb"), "-D", "data", "-U", "bench", "-A", "trust", "--no-sync", "--locale=C", "-E", "UTF8"}
	if _, err := (command{args: initdb, dir: home, user: owner}).run(ctx); err != nil {
		return nil, err
	}
	server := exec.Command(postgresProgram("postgres"), "-D", "data", "-k", home)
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
