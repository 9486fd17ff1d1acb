// Serve runs the load checks of plumb serve, on loopback and on a copy of an index.
// It needs Linux and wrk. Its last line is the figures, as JSON, and it exits with 1
// if a check fails. docs/http.md lists the checks.
//
// With -fleet it makes its own fences, and follows the server through a long steady load.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"syscall"
	"time"
)

const (
	leastThroughput = 0.7 // of /healthz
	mostSlowdown    = 3   // of p99, beside the puts
	putsPerSecond   = 1000
)

// A trial is one run of all the checks.
type trial struct {
	binary, folder, index string
	each, soak            time.Duration
	rounds, connections   int
	memoryMiB             int
	points                []point
	figures               figures
}

// Rates and latencies are medians over the rounds.
type figures struct {
	HealthzPerSecond float64  `json:"healthz_per_s"`
	LocatePerSecond  float64  `json:"locate_per_s"`
	Throughput       float64  `json:"locate_to_healthz"`
	QuietP99         float64  `json:"p99_ms"`
	BusyP99          float64  `json:"p99_beside_puts_ms"`
	Slowdown         float64  `json:"p99_ratio"`
	PutsPerSecond    float64  `json:"puts_per_s"`
	SoakRequests     int64    `json:"soak_requests"`
	PeakMiB          float64  `json:"peak_mib"`
	AllowedMiB       float64  `json:"allowed_mib"`
	Acknowledged     int      `json:"acknowledged_before_kill"`
	Lost             int      `json:"lost"`
	Failed           []string `json:"failed"`
}

func main() {
	log.SetFlags(0)
	var t trial
	flag.StringVar(&t.binary, "plumb", "plumb", "the `binary` to run")
	index := flag.String("index", "", "the index `file`, which is not changed")
	points := flag.String("points", "", "a CSV `file` with columns x and y, or lon and lat")
	flag.DurationVar(&t.each, "each", 10*time.Second, "length of each run of wrk, and of the writes before the kill")
	flag.DurationVar(&t.soak, "soak", 5*time.Minute, "length of the mixed load")
	flag.IntVar(&t.rounds, "rounds", 3, "runs of wrk for each figure")
	flag.IntVar(&t.connections, "connections", 32, "connections that wrk keeps")
	flag.IntVar(&t.memoryMiB, "memory", 256, "the server's --memory, in `MiB`")
	f := fleet{trial: &t}
	flag.DurationVar(&f.duration, "fleet", 0, "in place of the checks, run a geofence service's load for this long, with a sample for -each")
	flag.IntVar(&f.fences, "fences", 1_000_000, "fences that -fleet makes")
	flag.IntVar(&f.changesPerSecond, "changes", 100, "durable changes a second under -fleet")
	flag.Parse()
	if f.duration <= 0 && (*index == "" || *points == "") || t.each < time.Second || min(t.rounds, f.fences, f.changesPerSecond) < 1 {
		flag.Usage()
		os.Exit(2)
	}
	failures, err := t.report(&f, *index, *points)
	if err != nil {
		log.Fatal(err)
	}
	if len(failures) > 0 {
		os.Exit(1)
	}
}

// report runs the fleet or the checks, prints the figures, and returns the requirements that are not met.
func (t *trial) report(f *fleet, index, points string) (failures []string, err error) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	ctx, cancel := context.WithTimeout(ctx, f.duration+t.soak+time.Duration(3*t.rounds+2)*t.each+10*time.Minute)
	defer cancel()
	if t.folder, err = os.MkdirTemp("", "plumb-load-*"); err != nil {
		return nil, err
	}
	defer os.RemoveAll(t.folder)
	t.index = filepath.Join(t.folder, "index.plumb")
	if f.duration > 0 {
		figures, err := f.run(ctx)
		if err != nil {
			return nil, err
		}
		return figures.Failed, json.NewEncoder(os.Stdout).Encode(figures)
	}
	if err := t.run(ctx, index, points); err != nil {
		return nil, err
	}
	t.judge()
	return t.figures.Failed, json.NewEncoder(os.Stdout).Encode(t.figures)
}

func (t *trial) run(ctx context.Context, index, points string) (err error) {
	if t.points, err = readPoints(points); err != nil {
		return err
	}
	if err := t.plumb(ctx, "backup", index, t.index); err != nil {
		return err
	}
	s, err := t.start(ctx)
	if err != nil {
		return err
	}
	defer s.kill()
	for _, check := range []func(context.Context, *server) error{t.measureThroughput, t.measureLatency, t.runSoak, t.crash} {
		if err := errors.Join(check(ctx, s), ctx.Err()); err != nil {
			return err
		}
	}
	return nil
}

func (t *trial) plumb(ctx context.Context, args ...string) error {
	if said, err := exec.CommandContext(ctx, t.binary, args...).CombinedOutput(); err != nil {
		return fmt.Errorf("plumb %s: %w: %s", args[0], err, said)
	}
	return nil
}

func (t *trial) judge() {
	f := &t.figures
	f.Throughput, f.Slowdown = f.LocatePerSecond/f.HealthzPerSecond, f.BusyP99/f.QuietP99
	f.AllowedMiB = t.allowedMiB()
	f.Failed = failed([]requirement{
		{"throughput", f.Throughput >= leastThroughput},
		{"latency", f.Slowdown <= mostSlowdown},
		{"rate of puts", f.PutsPerSecond >= 0.95*putsPerSecond},
		{"memory", f.PeakMiB <= f.AllowedMiB},
		{"crash", f.Acknowledged > 0 && f.Lost == 0},
	})
}

func (t *trial) allowedMiB() float64 { return 1.5*float64(t.memoryMiB) + 32 }

type requirement struct {
	name  string
	holds bool
}

// failed returns the names of the requirements that do not hold.
func failed(requirements []requirement) []string {
	names := []string{}
	for _, r := range requirements {
		if !r.holds {
			names = append(names, r.name)
		}
	}
	return names
}
