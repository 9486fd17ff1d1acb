// Command bounds measures the paper's bounds in block I/Os, and draws them for docs/paper.md.
// The counts depend on the seed, and not on the machine.
//
//	go run -C bench ./bounds                 # all that docs/bounds.json lacks; delete it to start afresh
//	go run -C bench ./bounds -n 100000000    # and 10^8 segments, which takes hours and 50 GB
//	go run -C bench ./bounds -only long      # one input again; -from leaves out its smaller sizes
//	go run -C bench ./bounds -headline       # ten million short segments, and no file is written
package main

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"log"
	"os"
	"path/filepath"
	"slices"
)

var (
	headline = flag.Bool("headline", false, "measure only short segments, with the largest N, B = 1024 and ε = 1/2")
	docs     = flag.String("docs", "../docs", "where the results, tables and plots go")
	largest  = flag.Int64("n", 10_000_000, "the largest number of segments")
	smallest = flag.Int64("from", 0, "the least number of segments")
	updated  = flag.Int64("cap", 10_000_000, "above this N, there are mixed updates, but no inserts or deletes alone")
	static   = flag.Bool("static", false, "leave out the mixed updates too")
	only     = flag.String("only", "", "measure this input alone, even where it has results")
	seed     = flag.Int64("seed", 1, "picks the segments, the updates and the queries")
)

const (
	defaultB       = 1024
	defaultEpsilon = 0.5
	// shapeN is the N at which B and ε are varied.
	shapeN = 1_000_000
)

func main() {
	log.SetFlags(0)
	flag.Parse()
	dir, err := os.MkdirTemp("", "plumb-bounds-")
	if err == nil {
		err = run(dir)
		os.RemoveAll(dir)
	}
	if err != nil {
		log.Fatal(err)
	}
}

// trials lists the quick ones first.
func trials() (all []Trial) {
	for n := int64(10_000); n <= *largest; n *= 10 {
		for _, in := range inputs {
			all = append(all, Trial{in.name, n, defaultB, defaultEpsilon})
		}
		if n != shapeN {
			continue
		}
		for _, b := range []int{64, 256, 4096} {
			all = append(all, Trial{inputs[0].name, n, b, defaultEpsilon})
		}
		for _, epsilon := range []float64{0.3, 0.7, 0.9} {
			all = append(all, Trial{inputs[0].name, n, defaultB, epsilon})
		}
	}
	return all
}

func run(dir string) error {
	if *headline {
		r, err := Trial{inputs[0].name, *largest, defaultB, defaultEpsilon}.measure(dir)
		if err == nil {
			fmt.Printf("update_ios=%.4f unbuffered_ios=%.2f\n", r.Update, r.Unbuffered)
		}
		return err
	}
	path := filepath.Join(*docs, "bounds.json")
	results, err := load(path)
	if err != nil {
		return err
	}
	for _, t := range trials() {
		isSame := func(r result) bool { return r.Trial == t }
		if t.N < *smallest || *only != t.Input && (*only != "" || slices.ContainsFunc(results, isSame)) {
			continue
		}
		r, err := t.measure(dir)
		if err != nil {
			return err
		}
		fmt.Printf("%+v\n", r)
		results = append(slices.DeleteFunc(results, isSame), r)
		if err := save(path, results); err != nil {
			return err
		}
	}
	return report(*docs, results)
}

func load(path string) (results []result, err error) {
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	return results, json.Unmarshal(data, &results)
}

// save writes a result a line.
func save(path string, results []result) error {
	data, before := []byte(nil), "[\n"
	for _, r := range results {
		line, err := json.Marshal(r)
		if err != nil {
			return err
		}
		data, before = append(append(data, before...), line...), ",\n"
	}
	return os.WriteFile(path, append(data, "\n]\n"...), 0o666)
}
