package main

import (
	"context"
	_ "embed"
	"errors"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"time"
)

// writers is enough clients to keep up the rate of puts through a slow sync, and few enough
// to stay, beside those of wrk, within the limit on requests at the least --memory.
const writers = 30

//go:embed wrk.lua
var wrkScript []byte

// runWrk asks for the paths in turn. /healthz goes through the same script, so the client costs the same.
func (t *trial) runWrk(ctx context.Context, s *server, paths []string) (perSecond, p99Milliseconds float64, faults int, err error) {
	script, list := filepath.Join(t.folder, "wrk.lua"), filepath.Join(t.folder, "paths")
	if err := errors.Join(os.WriteFile(script, wrkScript, 0o666), os.WriteFile(list, []byte(strings.Join(paths, "\n")), 0o666)); err != nil {
		return 0, 0, 0, err
	}
	said, err := exec.CommandContext(ctx, "wrk", "-t1", fmt.Sprint("-c", t.connections), fmt.Sprintf("-d%.0fs", t.each.Seconds()), "-s", script, s.url, "--", list).CombinedOutput()
	if err != nil {
		return 0, 0, 0, fmt.Errorf("wrk: %w: %s", err, said)
	}
	var requests, microseconds, p99 float64
	_, line, _ := strings.Cut(string(said), "figures ")
	if _, err := fmt.Sscan(line, &requests, &microseconds, &p99, &faults); err != nil || requests == 0 {
		return 0, 0, 0, fmt.Errorf("wrk got no answers: %s", said)
	}
	return requests / microseconds * 1e6, p99 / 1e3, faults, nil
}

// wrk is runWrk for a run that must have no fault.
func (t *trial) wrk(ctx context.Context, s *server, name string, paths []string) (perSecond, p99Milliseconds float64, err error) {
	perSecond, p99Milliseconds, faults, err := t.runWrk(ctx, s, paths)
	if err != nil {
		return 0, 0, err
	}
	if faults > 0 {
		return 0, 0, fmt.Errorf("%s: wrk met %d errors", name, faults)
	}
	log.Printf("%-20s %8.0f requests a second, p99 %.2f ms", name, perSecond, p99Milliseconds)
	return perSecond, p99Milliseconds, nil
}

func (t *trial) locatePaths() (paths []string) {
	for _, p := range t.points {
		paths = append(paths, p.locatePath())
	}
	return paths
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

// measureThroughput alternates the two routes, so that a change in the machine's speed meets both.
func (t *trial) measureThroughput(ctx context.Context, s *server) error {
	if _, _, err := t.wrk(ctx, s, "warming the cache", t.locatePaths()); err != nil {
		return err
	}
	var healthz, locate, p99 []float64
	for range t.rounds {
		healthzRate, _, err := t.wrk(ctx, s, "healthz", []string{"/healthz"})
		if err != nil {
			return err
		}
		locateRate, latency, err := t.wrk(ctx, s, "locate", t.locatePaths())
		if err != nil {
			return err
		}
		healthz, locate, p99 = append(healthz, healthzRate), append(locate, locateRate), append(p99, latency)
	}
	t.figures.HealthzPerSecond, t.figures.LocatePerSecond, t.figures.QuietP99 = median(healthz), median(locate), median(p99)
	return nil
}

// measureLatency runs wrk beside puts, each of which has its time on a fixed schedule.
func (t *trial) measureLatency(ctx context.Context, s *server) (err error) {
	var turns, done atomic.Int64
	began := time.Now()
	put := func(int) error {
		turn := int(turns.Add(1))
		time.Sleep(time.Until(began.Add(time.Duration(turn) * time.Second / putsPerSecond)))
		defer done.Add(1)
		return s.put(fmt.Sprint(fencePrefix, turn), t.points[turn%len(t.points)])
	}
	putting, stop := context.WithCancel(ctx)
	defer stop()
	stopped := make(chan error)
	go func() { stopped <- repeat(putting, slices.Repeat([]func(int) error{put}, writers)...) }()
	p99 := make([]float64, t.rounds)
	for round := 0; round < t.rounds && err == nil; round++ {
		_, p99[round], err = t.wrk(ctx, s, "locate beside puts", t.locatePaths())
	}
	t.figures.BusyP99, t.figures.PutsPerSecond = median(p99), float64(done.Load())/time.Since(began).Seconds()
	stop()
	return errors.Join(err, <-stopped)
}
