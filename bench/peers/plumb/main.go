//go:build linux

// Command plumb times the library's lookups in a process of their own, as the peers are timed.
// For each line "FROM TO" of its input it asks the points of those rows, and prints a reply as JSON.
//
//	plumb [flags] INDEX POINTS
package main

import (
	"bufio"
	"cmp"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/plumb/plumb"
)

var (
	ask     = flag.String("ask", "single", "single, batch or shoot")
	memory  = flag.Int64("memory", 0, "the index's budget in bytes")
	threads = flag.Int("threads", 1, "threads for a batch, or goroutines that share the single lookups")
	changes = flag.Int("changes", 0, "features to move each second meanwhile, each in a commit of its own")
	check   = flag.Int("check", 0, "rows on which to compare single lookups with a batch, at the end")
)

type reply struct {
	ProcessorNS int64 `json:"cpu_ns"`
	ElapsedNS   int64 `json:"wall_ns"`
	Pairs       int   `json:"pairs"`
	Commits     int64 `json:"commits"` // since the start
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
	runtime.GOMAXPROCS(*threads + min(*changes, 1))
	points, err := readPoints(pointsPath)
	if err != nil {
		return err
	}
	ix, err := plumb.Open(indexPath, &plumb.Options{Memory: *memory, Threads: *threads, Write: *changes > 0})
	if err != nil {
		return err
	}
	defer ix.Close()
	answer := lookups(ix)[*ask]
	if answer == nil {
		return fmt.Errorf("-ask %s is none of single, batch and shoot", *ask)
	}
	if *changes > 0 {
		stop := startWriter(ix, *changes)
		defer stop()
	}
	runtime.GC()
	for requests := bufio.NewScanner(os.Stdin); requests.Scan(); {
		var from, to int
		if _, err := fmt.Sscan(requests.Text(), &from, &to); err != nil || from < 0 || from > to || to > len(points) {
			return fmt.Errorf("%q is no range of the %d rows", requests.Text(), len(points))
		}
		used, began := processorTime(), time.Now()
		pairs, err := answer(points[from:to])
		if err != nil {
			return err
		}
		elapsed := time.Since(began)
		r := reply{int64(processorTime() - used), int64(elapsed), pairs, ix.Stats().Commits}
		if err := json.NewEncoder(os.Stdout).Encode(r); err != nil {
			return err
		}
	}
	return compareWithBatch(ix, points[:min(*check, len(points))])
}

// A lookup answers some points, and counts the matches.
type lookup func([]plumb.Point) (pairs int, err error)

func lookups(ix *plumb.Index) map[string]lookup {
	var matches plumb.Matches
	return map[string]lookup{
		"batch": func(points []plumb.Point) (int, error) {
			err := ix.LocateBatch(points, &matches)
			return matches.Pairs(), err
		},
		"single": shared(func(points []plumb.Point) (pairs int, err error) {
			var ids []plumb.ID
			for _, p := range points {
				if ids, err = ix.AppendLocate(ids[:0], p); err != nil {
					return 0, err
				}
				pairs += len(ids)
			}
			return pairs, nil
		}),
		"shoot": shared(func(points []plumb.Point) (pairs int, err error) {
			for _, p := range points {
				hit, err := ix.Shoot(p, plumb.Up)
				if err != nil {
					return 0, err
				}
				pairs += len(hit.IDs)
			}
			return pairs, nil
		}),
	}
}

// shared divides the points evenly among -threads goroutines.
func shared(answer lookup) lookup {
	if *threads == 1 {
		return answer
	}
	return func(points []plumb.Point) (total int, _ error) {
		pairs, errs := make([]int, *threads), make([]error, *threads)
		var all sync.WaitGroup
		for i := range *threads {
			from, to := i*len(points) / *threads, (i+1)*len(points) / *threads
			all.Go(func() { pairs[i], errs[i] = answer(points[from:to]) })
		}
		all.Wait()
		for _, n := range pairs {
			total += n
		}
		return total, errors.Join(errs...)
	}
}

func compareWithBatch(ix *plumb.Index, points []plumb.Point) (err error) {
	var batch plumb.Matches
	if err := ix.LocateBatch(points, &batch); err != nil {
		return err
	}
	var got, want []plumb.ID
	for row, p := range points {
		if got, err = ix.AppendLocate(got[:0], p); err != nil {
			return err
		}
		if want = batch.Append(want[:0], row); !slices.Equal(got, want) {
			return fmt.Errorf("row %d: a single lookup finds %v and the batch finds %v", row, got, want)
		}
	}
	return nil
}

func processorTime() time.Duration {
	var u syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &u) // fails only on bad arguments
	return time.Duration(u.Utime.Nano() + u.Stime.Nano())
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
