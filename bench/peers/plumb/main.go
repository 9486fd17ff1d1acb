//go:build linux

// Command plumb times the library's lookups in a process of their own, as the peers are timed,
// and prints the result as JSON.
//
//	plumb [-memory BYTES] [-threads N] [-cap SECONDS] [-single=false] INDEX POINTS
package main

import (
	"bufio"
	"cmp"
	"encoding/json"
	"flag"
	"fmt"
	"log"
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/plumb/plumb"
)

var (
	memory  = flag.Int64("memory", 0, "the index's budget in bytes")
	threads = flag.Int("threads", 1, "threads for a batch")
	passCap = flag.Float64("cap", 1, "seconds for one pass of single lookups")
	single  = flag.Bool("single", true, "time single lookups too")
)

type result struct {
	Points      int       `json:"points"`
	SingleNS    []float64 `json:"single_ns"`
	BatchNS     []float64 `json:"batch_ns"`
	BatchWallNS []float64 `json:"batch_wall_ns"`
	Pairs       int       `json:"pairs"`
}

func main() {
	log.SetFlags(0)
	flag.Parse()
	if flag.NArg() != 2 {
		log.Fatal("usage: plumb [flags] INDEX POINTS")
	}
	if err := run(flag.Arg(0), flag.Arg(1)); err != nil {
		log.Fatal(err)
	}
}

func run(indexPath, pointsPath string) error {
	runtime.GOMAXPROCS(*threads)
	points, err := readPoints(pointsPath)
	if err != nil {
		return err
	}
	ix, err := plumb.Open(indexPath, &plumb.Options{Memory: *memory, Threads: *threads})
	if err != nil {
		return err
	}
	defer ix.Close()

	var r result
	var matches plumb.Matches
	batch := func() error { return ix.LocateBatch(points, &matches) }
	for range 2 { // a batch caches a block the second time that it reads it
		if err := batch(); err != nil {
			return err
		}
	}
	r.Pairs = matches.Pairs()
	if r.BatchNS, r.BatchWallNS, err = timePasses(len(points), batch); err != nil {
		return err
	}
	if *single {
		if r.Points, err = firstPass(ix, points, &matches); err != nil {
			return err
		}
		var ids []plumb.ID
		r.SingleNS, _, err = timePasses(r.Points, func() (err error) {
			for _, p := range points[:r.Points] {
				if ids, err = ix.AppendLocate(ids[:0], p); err != nil {
					break
				}
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	return json.NewEncoder(os.Stdout).Encode(r)
}

// firstPass makes single lookups until the cap, checks them against the batch, and counts them.
func firstPass(ix *plumb.Index, points []plumb.Point, batch *plumb.Matches) (done int, err error) {
	var got, want []plumb.ID
	began := time.Now()
	for row, p := range points {
		if got, err = ix.AppendLocate(got[:0], p); err != nil {
			return 0, err
		}
		if want = batch.Append(want[:0], row); !slices.Equal(got, want) {
			return 0, fmt.Errorf("row %d: a single lookup finds %v and the batch finds %v", row, got, want)
		}
		if row%16 == 15 && time.Since(began).Seconds() > *passCap {
			return row + 1, nil
		}
	}
	return len(points), nil
}

// timePasses returns the processor and the elapsed nanoseconds a point of three passes.
func timePasses(points int, pass func() error) (cpu, wall []float64, err error) {
	for range 3 {
		runtime.GC()
		var before, after syscall.Rusage
		began := time.Now()
		if err := cmp.Or(syscall.Getrusage(syscall.RUSAGE_SELF, &before), pass(), syscall.Getrusage(syscall.RUSAGE_SELF, &after)); err != nil {
			return nil, nil, err
		}
		wall = append(wall, float64(time.Since(began))/float64(points))
		used := after.Utime.Nano() + after.Stime.Nano() - before.Utime.Nano() - before.Stime.Nano()
		cpu = append(cpu, float64(used)/float64(points))
	}
	return cpu, wall, nil
}

func readPoints(path string) (points []plumb.Point, err error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	lines := bufio.NewScanner(f)
	for lines.Scan(); lines.Scan(); {
		xText, yText, _ := strings.Cut(lines.Text(), ",")
		x, xErr := strconv.ParseFloat(xText, 64)
		y, yErr := strconv.ParseFloat(yText, 64)
		if err := cmp.Or(xErr, yErr); err != nil {
			return nil, fmt.Errorf("%s: row %d: %w", path, len(points), err)
		}
		points = append(points, plumb.Point{x, y})
	}
	return points, lines.Err()
}
