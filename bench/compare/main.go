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

	"github.com/plumb/plumb/bench/datasets"
)

var (
	dataDir      = flag.String("data", filepath.Join(os.TempDir(), "plumb-datasets"), "where datasets are made or found")
	docsDir      = flag.String("docs", "../docs", "the folder of performance.md, .png and .json")
	datasetList  = flag.String("datasets", "all", "datasets to compare on: all, none, or names with commas")
	largerList   = flag.String("larger", "auto", "datasets to compare on in a small cache: auto for the large ones of -datasets, all, none, or names")
	runs         = flag.Int("runs", 1, "how often to run each comparison; the headlines quote the worst run")
	peerList     = flag.String("peers", "all", "all, none, or some of geos,tile38,s2,sqlite,postgis")
	ratioList    = flag.String("ratios", "all", "all, none, or some of "+strings.Join(namesOf(experiments, experimentName), ","))
	ratioDataset = flag.String("ratio-dataset", "parcels", "the dataset for the ratios")
	passCap      = flag.Float64("cap", 0.5, "seconds after which a pass of single lookups ends: a peer's, or anyone's in a small cache")
	giveUp       = flag.Float64("give-up", 25, "seconds after which a peer is given up on a dataset")
	jobMemory    = flag.String("memory", "256MiB", "plumb's --memory for the whole job, and for the ratios scale and growth")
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
	if p.steps() > 0 {
		err = p.measure(ctx, all) // what it measured before an error is still reported
	}
	return errors.Join(err, writeReport(*docsDir, all), all.Datasets.faults(p.datasets), all.Larger.faults(p.larger))
}

// A plan is what one run measures.
type plan struct {
	datasets     []datasets.Dataset
	larger       []datasets.Dataset // compared in a small cache
	peers        []peer
	ratios       []experiment
	ratioDataset datasets.Dataset
}

func planFromFlags() (p plan, err error) {
	if flag.NArg() > 0 || *passCap <= 0 || *giveUp <= 0 || *runs <= 0 {
		return p, errors.New("compare takes flags only, and -runs, -cap and -give-up must be above 0")
	}
	datasetName := func(d datasets.Dataset) string { return d.Name }
	if p.datasets, err = choose(*datasetList, datasets.All, datasetName); err != nil {
		return p, err
	}
	if *largerList == "auto" {
		p.larger = slices.DeleteFunc(slices.Clone(p.datasets), func(d datasets.Dataset) bool { return !d.Large })
	} else if p.larger, err = choose(*largerList, datasets.All, datasetName); err != nil {
		return p, err
	}
	if p.peers, err = choose(*peerList, peers, peerName); err != nil {
		return p, err
	}
	if p.ratios, err = choose(*ratioList, experiments, experimentName); err != nil {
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
	names := namesOf(items, nameOf)
	for name := range strings.SplitSeq(list, ",") {
		i := slices.Index(names, name)
		if i < 0 {
			return nil, fmt.Errorf("%q is none of %s", name, strings.Join(names, ", "))
		}
		chosen = append(chosen, items[i])
	}
	return chosen, nil
}

func namesOf[T any](items []T, nameOf func(T) string) (names []string) {
	for _, item := range items {
		names = append(names, nameOf(item))
	}
	return names
}
