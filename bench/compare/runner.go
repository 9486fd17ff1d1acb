//go:build linux

package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/plumb/plumb/bench/datasets"
)

// steps counts the lines of progress: one for each run on each dataset, and one for each ratio.
func (p plan) steps() int { return *runs*(len(p.datasets)+len(p.larger)) + len(p.ratios) }

// storePeers are those of the plan that keep a file.
func (p plan) storePeers() []peer {
	return slices.DeleteFunc(slices.Clone(p.peers), func(q peer) bool { return storeMakers[q.name] == nil })
}

func (p plan) neededPeers() (needed []peer) {
	if len(p.datasets) > 0 {
		needed = slices.Clone(p.peers)
	} else if len(p.larger) > 0 {
		needed = p.storePeers()
	}
	if slices.Contains(namesOf(p.ratios, experimentName), sqlitePeer.name) {
		needed = append(needed, sqlitePeer)
	}
	return needed
}

// A runner carries out a plan. It saves the results after each measurement, so an interrupt loses little.
type runner struct {
	plan
	bench
	all       *results
	name      string // in all.Runs
	began     time.Time
	stepsDone int
}

func (p plan) measure(ctx context.Context, all *results) error {
	dir, err := os.MkdirTemp("", "plumb-compare-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	b, err := prepare(ctx, p, dir)
	if err != nil {
		return err
	}
	r := &runner{plan: p, bench: b, all: all, began: time.Now()}
	r.name = r.began.UTC().Format("2006-01-02 15:04:05 UTC")
	all.Runs[r.name] = describeRun(ctx)
	for _, d := range p.datasets {
		err := r.repeat("all cached", all.Datasets, d, p.peers, contests[:headlineContests], func(peers []peer, run int, record recorder) error {
			return b.compare(ctx, d, peers, run, record)
		})
		if err != nil {
			return err
		}
	}
	for _, d := range p.larger {
		loaded := stores{b, d, map[string]store{}}
		err := r.repeat("larger than memory", all.Larger, d, p.storePeers(), largerContests[:headlineLargerContests], func(peers []peer, run int, record recorder) error {
			return loaded.compare(ctx, peers, run, record)
		})
		loaded.close()
		if err != nil {
			return err
		}
	}
	return r.measureRatios(ctx)
}

// step does one step of the plan, and says when it starts and how long it took.
func (r *runner) step(what string, work func() error) error {
	r.stepsDone++
	place, began := fmt.Sprintf("step %d of %d", r.stepsDone, r.steps()), time.Now()
	log.Printf("%s: %s", place, what)
	if err := work(); err != nil {
		return fmt.Errorf("%s: %w", what, err)
	}
	log.Printf("%s took %v, %v so far", place, time.Since(began).Round(time.Second), time.Since(r.began).Round(time.Second))
	return nil
}

// repeat makes the -runs of a comparison on one dataset. After the first, it keeps only the contenders in its contests.
func (r *runner) repeat(title string, into comparison, d datasets.Dataset, peers []peer, contests []contest, compare func([]peer, int, recorder) error) error {
	record := func(system string, run int, m measurement) error {
		m.Run = r.name
		log.Printf("  %s: %s", system, m.summary())
		into.set(d.Name, system, run, m)
		return r.all.save()
	}
	for run := range *runs {
		what := fmt.Sprintf("%s, %s, run %d of %d", d.Name, title, run+1, *runs)
		if err := r.step(what, func() error { return compare(peers, run, record) }); err != nil {
			return err
		}
		peers = contenders(peers, into[d.Name], contests)
	}
	return nil
}

// measureRatios goes on after one has failed, and returns every failure.
func (r *runner) measureRatios(ctx context.Context) error {
	if len(r.ratios) == 0 {
		return nil
	}
	s, err := r.newSubject(ctx, r.ratioDataset)
	if err != nil {
		return err
	}
	var failures []error
	for _, e := range r.ratios {
		err := r.step("ratio "+e.name, func() error {
			ratios, err := e.measure(s, ctx)
			if err != nil {
				return err
			}
			for _, ratio := range ratios {
				log.Printf("  %s", strings.Join(ratio.cells(), "; "))
			}
			r.all.Ratios[e.name] = ratioSet{r.name, cmp.Or(e.ownMap, r.ratioDataset.Name), ratios}
			return r.all.save()
		})
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if err != nil {
			log.Print(err)
			delete(r.all.Ratios, e.name)
			failures = append(failures, err)
		}
	}
	return errors.Join(append(failures, r.all.save())...)
}
