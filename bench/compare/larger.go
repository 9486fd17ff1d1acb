//go:build linux

package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"github.com/plumb/plumb/bench/datasets"
)

// The comparison "larger than memory" times single lookups of fresh points in a small cache.
const (
	smallMemory = 32 << 20
	smallRows   = 100_000 // at most, for warming and the warm passes together
	coldRows    = 500     // at most, in a cold pass
	leastRows   = 30      // in any pass, however slow the system
	// mostStaying is the share of its files that may stay cached, on average, in a pass that counts as cold.
	// Some does, since pages that are still being read ahead cannot be evicted.
	mostStaying = 0.02
)

var smallMemoryFlag = fmt.Sprint("-memory=", smallMemory)

// A store is a system's files of one dataset, ready to be asked in a small cache.
type store struct {
	files []string
	open  func() (*session, error)
	close func() // nil if it runs no server
}

// storeMakers load a dataset, in a folder of their own, into each system that keeps a file.
var storeMakers = map[string]func(b bench, ctx context.Context, d datasets.Dataset, dir string) (store, error){
	plumbName: bench.plumbStore,
	"sqlite":  bench.sqliteStore,
	"postgis": bench.postGISStore,
}

func (b bench) plumbStore(ctx context.Context, d datasets.Dataset, dir string) (store, error) {
	index := filepath.Join(dir, "map.plumb")
	_, err := b.plumb(ctx, "build", index, d.Map(b.data))
	open := func() (*session, error) { return b.library(ctx, index, d.Points(b.data), smallMemoryFlag) }
	return store{files: []string{index}, open: open}, err
}

func (b bench) sqliteStore(ctx context.Context, d datasets.Dataset, dir string) (store, error) {
	database, err := b.loadSQLite(ctx, d, dir)
	ask := command{args: []string{b.path("sqlite"), "ask", database, d.Points(b.data), strconv.Itoa(smallMemory >> 10)}}
	return store{files: []string{database}, open: func() (*session, error) { return startSession(ctx, ask) }}, err
}

func (b bench) loadSQLite(ctx context.Context, d datasets.Dataset, dir string) (database string, err error) {
	database = filepath.Join(dir, "map.sqlite")
	_, err = command{args: []string{b.path("sqlite"), "load", database, d.Map(b.data)}}.run(ctx)
	return database, err
}

// stores keeps a dataset's stores from one run to the next.
type stores struct {
	bench
	dataset datasets.Dataset
	made    map[string]store
}

func (all stores) folder() string { return all.path("stores") }

func (all stores) close() {
	for _, st := range all.made {
		if st.close != nil {
			st.close()
		}
	}
	os.RemoveAll(all.folder())
}

// compare measures plumb and then each peer.
func (all stores) compare(ctx context.Context, peers []peer, run int, record recorder) error {
	for _, system := range append([]string{plumbName}, namesOf(peers, peerName)...) {
		m, err := all.measure(ctx, system, run)
		if err != nil {
			if system == plumbName || ctx.Err() != nil {
				return cmp.Or(ctx.Err(), err)
			}
			m = measurement{Error: err.Error()}
		}
		if err := record(system, run, m); err != nil {
			return err
		}
	}
	return nil
}

func (all stores) measure(ctx context.Context, system string, run int) (m measurement, err error) {
	st, found := all.made[system]
	if !found {
		dir := filepath.Join(all.folder(), system)
		if err := os.MkdirAll(dir, 0o755); err != nil {
			return m, err
		}
		if st, err = storeMakers[system](all.bench, ctx, all.dataset, dir); err != nil {
			return m, err
		}
		all.made[system] = st
	}
	if err := cacheFiles(st.files); err != nil {
		return m, err
	}
	s, err := st.open()
	if err != nil {
		return m, err
	}
	const rowsOfRun = smallRows + timedPasses*coldRows
	fresh := freshRows{session: s, files: st.files, start: run % (jobPoints / rowsOfRun) * rowsOfRun}
	m, err = fresh.measure()
	return m, s.close(err)
}

// freshRows asks a session for no row twice. Each pass starts at the same row for every system.
type freshRows struct {
	*session
	files []string
	start int // of the next pass
}

func (f *freshRows) measure() (m measurement, err error) {
	var warm, cold passes
	var all cost
	for range fifths {
		c, err := f.warmPass()
		if err != nil {
			return m, err
		}
		warm = append(warm, c)
		all.add(c)
	}
	if all.Pairs == 0 {
		return m, errors.New("no point was found in any feature")
	}
	warm = warm[warmingFifths:]
	m = measurement{Points: warm[0].points, SingleNS: warm.processorNS(), ReadBytes: warm.readBytes()}
	for range timedPasses {
		c, stayed, err := f.coldPass()
		if err != nil {
			return m, err
		}
		if stayed > mostStaying {
			m.StayedCached = stayed
			return m, nil
		}
		cold = append(cold, c)
	}
	m.ColdPoints, m.ColdNS, m.ColdDiskBytes = cold[0].points, cold.elapsedNS(), cold.diskBytes()
	return m, nil
}

// pass asks at most so many rows, and stops early once they have taken -cap seconds.
// Before each request, next says how many to ask.
func (f *freshRows) pass(rows int, next func(done int) (int, error)) (total cost, err error) {
	for total.points < rows && (total.points < leastRows || total.ElapsedNS < *passCap*float64(time.Second)) {
		count, err := next(total.points)
		if err != nil {
			return total, err
		}
		c, err := f.ask(f.start+total.points, f.start+min(rows, total.points+count))
		if err != nil {
			return total, err
		}
		total.add(c)
	}
	f.start += rows
	return total, nil
}

func (f *freshRows) warmPass() (cost, error) {
	return f.pass(smallRows/fifths, func(done int) (int, error) { return max(leastRows, done/2), nil })
}

// coldPass evicts the files before every lookup, as if they were far larger than the machine's memory.
// It also returns the mean share of them that stayed.
func (f *freshRows) coldPass() (c cost, stayed float64, err error) {
	c, err = f.pass(coldRows, func(int) (int, error) {
		share, err := evictFiles(f.files)
		stayed += share
		return 1, err
	})
	return c, stayed / float64(c.points), err
}
