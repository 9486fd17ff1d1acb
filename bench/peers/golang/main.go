//go:build linux

// Command golang times the peers that are written in Go. It is a module of its own, so that
// plumb does not depend on them.
//
//	golang MAP POINTS PAIRS_OUT CHECK_ROWS CAP_SECONDS tile38|s2
package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"log"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"strconv"
	"syscall"
	"time"

	"github.com/tidwall/geojson/geometry"
)

// A locator calls hit for each part that contains q.
type locator func(q geometry.Point, hit func(id int64))

var peers = map[string]struct {
	module string
	load   func(path string) locator
}{
	"tile38": {"github.com/tidwall/geojson", loadTile38},
	"s2":     {"github.com/golang/geo", loadS2},
}

type result struct {
	Version      string    `json:"version"`
	BuildSeconds float64   `json:"build_s"`
	PeakBytes    int64     `json:"peak_bytes"`
	Points       int       `json:"points"`
	SingleNS     []float64 `json:"single_ns"`
}

func main() {
	if len(os.Args) != 7 || peers[os.Args[6]].load == nil {
		log.Fatal("usage: golang MAP POINTS PAIRS_OUT CHECK_ROWS CAP_SECONDS tile38|s2")
	}
	runtime.GOMAXPROCS(1)
	peer, start := peers[os.Args[6]], cpuTime()
	locate := peer.load(os.Args[1])
	r := result{BuildSeconds: (cpuTime() - start).Seconds(), PeakBytes: peakBytes(), Version: versionOf(peer.module)}
	points := readPoints(os.Args[2])
	runtime.GC()

	var hits []int64
	hit := func(id int64) {
		if !slices.Contains(hits, id) {
			hits = append(hits, id)
		}
	}
	// A capped first pass warms up, fixes the row count and saves the answers.
	out := bufio.NewWriter(must(os.Create(os.Args[3])))
	checkRows, limit := must(strconv.Atoi(os.Args[4])), must(strconv.ParseFloat(os.Args[5], 64))
	for began := time.Now(); r.Points < len(points); r.Points++ {
		hits = hits[:0]
		locate(points[r.Points], hit)
		if r.Points < checkRows {
			for _, id := range hits {
				fmt.Fprintf(out, "%d,%d\n", r.Points, id)
			}
		}
		if r.Points%16 == 15 && time.Since(began).Seconds() > limit {
			points = points[:r.Points+1]
		}
	}
	check(out.Flush())
	for range 3 {
		start = cpuTime()
		for _, q := range points {
			hits = hits[:0]
			locate(q, hit)
		}
		r.SingleNS = append(r.SingleNS, float64(cpuTime()-start)/float64(len(points)))
	}
	check(json.NewEncoder(os.Stdout).Encode(r))
}

func cpuTime() time.Duration {
	var u syscall.Rusage
	check(syscall.Getrusage(syscall.RUSAGE_SELF, &u))
	return time.Duration(u.Utime.Nano() + u.Stime.Nano())
}

func peakBytes() (peak int64) {
	lines("/proc/self/status", func(line string) {
		var kib int64
		if _, err := fmt.Sscanf(line, "VmHWM: %d", &kib); err == nil {
			peak = kib << 10
		}
	})
	return peak
}

func versionOf(module string) string {
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, dep := range info.Deps {
			if dep.Path == module {
				return dep.Version
			}
		}
	}
	return "unknown"
}
