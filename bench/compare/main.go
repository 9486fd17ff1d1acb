//go:build linux

// Command compare runs plumb beside GEOS, Tile38's geometry, S2, SQLite and PostGIS, checks
// that they agree, and writes the tables and the chart of docs/performance.md.
//
//	go run -C bench ./compare                                   # everything
//	go run -C bench ./compare -datasets counties -ratios none   # a part, merged with earlier results
//	go run -C bench ./compare -datasets none -ratios none       # only redraw the report
package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/plumb/plumb/bench/datasets"
)

var (
	dataDir      = flag.String("data", filepath.Join(os.TempDir(), "plumb-datasets"), "where datasets are made or found")
	docsDir      = flag.String("docs", "../docs", "the folder of performance.md, .png and .json")
	datasetList  = flag.String("datasets", "all", "datasets to compare on: all, none, or names with commas")
	peerList     = flag.String("peers", "all", "all, none, or some of geos,tile38,s2,sqlite,postgis")
	ratioList    = flag.String("ratios", "all", "all, none, or some of threads,memory,updates,output,scale")
	ratioDataset = flag.String("ratio-dataset", "parcels", "the dataset for the ratios")
	passCap      = flag.Float64("cap", 0.5, "seconds for one pass of single lookups")
	giveUp       = flag.Float64("give-up", 25, "seconds after which a peer is given up on a dataset")
	jobMemory    = flag.String("memory", "256MiB", "plumb's --memory for the whole job, and for the ratio scale")
	install      = flag.Bool("install", false, "install missing Debian packages with apt-get")
)

func main() {
	log.SetFlags(log.Ltime)
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	err := run(ctx)
	stop()
	if err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context) error {
	p, err := planFromFlags()
	if err != nil {
		return err
	}
	all, err := loadResults(filepath.Join(*docsDir, "performance.json"))
	if err != nil {
		return err
	}
	if len(p.datasets)+len(p.ratios) > 0 {
		if err := p.measure(ctx, all); err != nil {
			return err
		}
	}
	return cmp.Or(writeReport(*docsDir, all), all.faults(p.datasets))
}

// A plan is what one run measures.
type plan struct {
	datasets     []datasets.Dataset
	peers        []peer
	ratios       []experiment
	ratioDataset datasets.Dataset
}

func planFromFlags() (p plan, err error) {
	if flag.NArg() > 0 || *passCap <= 0 || *giveUp <= 0 {
		return p, errors.New("compare takes flags only, and -cap and -give-up must be above 0")
	}
	datasetName := func(d datasets.Dataset) string { return d.Name }
	if p.datasets, err = choose(*datasetList, datasets.All, datasetName); err != nil {
		return p, err
	}
	if len(p.datasets) > 0 {
		if p.peers, err = choose(*peerList, peers, func(p peer) string { return p.name }); err != nil {
			return p, err
		}
	}
	if p.ratios, err = choose(*ratioList, experiments, func(e experiment) string { return e.name }); err != nil {
		return p, err
	}
	one, err := choose(*ratioDataset, datasets.All, datasetName)
	if err != nil || len(one) != 1 {
		return p, cmp.Or(err, errors.New("-ratio-dataset takes one name"))
	}
	p.ratioDataset = one[0]
	return p, nil
}

// choose returns the items that a flag's value names.
func choose[T any](list string, items []T, nameOf func(T) string) (chosen []T, err error) {
	switch list {
	case "all":
		return items, nil
	case "none":
		return nil, nil
	}
	var names []string
	for _, item := range items {
		names = append(names, nameOf(item))
	}
	for name := range strings.SplitSeq(list, ",") {
		i := slices.Index(names, name)
		if i < 0 {
			return nil, fmt.Errorf("%q is none of %s", name, strings.Join(names, ", "))
		}
		chosen = append(chosen, items[i])
	}
	return chosen, nil
}

// measure carries out the plan. It saves the results after each step, so an interrupt loses little.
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
	run := time.Now().UTC().Format("2006-01-02 15:04:05 UTC")
	all.Runs[run] = describeRun(ctx)
	for _, d := range p.datasets {
		err := b.compare(ctx, d, p.peers, func(system string, m measurement) error {
			m.Run = run
			log.Printf("%s, %s: %s", d.Name, system, m.summary())
			all.set(d.Name, system, m)
			return all.save()
		})
		if err != nil {
			return fmt.Errorf("%s: %w", d.Name, err)
		}
	}
	if len(p.ratios) == 0 {
		return nil
	}
	s, err := b.newSubject(ctx, p.ratioDataset)
	if err != nil {
		return err
	}
	for _, e := range p.ratios {
		ratios, err := e.measure(s, ctx)
		if err != nil {
			return fmt.Errorf("ratio %s: %w", e.name, err)
		}
		for _, r := range ratios {
			log.Printf("%s: %s", e.name, strings.Join(r.cells(), "; "))
		}
		all.Ratios[e.name] = ratioSet{run, p.ratioDataset.Name, ratios}
		if err := all.save(); err != nil {
			return err
		}
	}
	return nil
}
