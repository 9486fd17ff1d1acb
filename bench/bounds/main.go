// Command bounds measures the paper's bounds in block I/Os, and draws them for docs/paper.md.
// The counts depend on the seed, and not on the machine.
//
//	go run -C bench ./bounds            # everything: writes docs/bounds.md and its plots
//	go run -C bench ./bounds -headline  # ten million short segments only
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"slices"
)

var (
	headline = flag.Bool("headline", false, "measure only 10^7 short segments with B = 1024 and ε = 1/2")
	docs     = flag.String("docs", "../docs", "where the tables and plots go")
	largest  = flag.Int64("n", 10_000_000, "the largest number of segments")
	capped   = flag.Int64("cap", 2_000_000, "above this N, inputs other than short get only as many updates as at this N")
	only     = flag.String("only", "", "measure this input alone, and keep the other rows of bounds.md")
	seed     = flag.Int64("seed", 1, "picks the segments, the updates and the queries")
)

const (
	defaultB       = 1024
	defaultEpsilon = 0.5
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

func run(dir string) error {
	measure := func(trials ...trial) (results []result, err error) {
		for _, t := range trials {
			var r result
			if *only == "" || *only == t.name {
				r, err = t.measure(dir)
			} else {
				r, err = t.recorded(*docs)
			}
			if err != nil {
				return nil, err
			}
			fmt.Println(r.row())
			results = append(results, r)
		}
		return results, nil
	}
	fmt.Print(tableHead)
	if *headline {
		r, err := measure(trial{input: inputs[0], n: *largest, b: defaultB, epsilon: defaultEpsilon})
		if err == nil {
			fmt.Printf("update_ios=%.4f unbuffered_ios=%.2f\n", r[0].update, r[0].unbuffered)
		}
		return err
	}
	var byN, byB, byEpsilon []trial
	for _, in := range inputs {
		for n := int64(10_000); n <= *largest; n *= 10 {
			byN = append(byN, trial{in, n, defaultB, defaultEpsilon, true})
		}
	}
	for _, b := range []int{64, 256, 1024, 4096} {
		byB = append(byB, trial{inputs[0], *largest / 10, b, defaultEpsilon, true})
	}
	for _, epsilon := range []float64{0.3, 0.5, 0.7, 0.9} {
		byEpsilon = append(byEpsilon, trial{inputs[0], *largest / 10, defaultB, epsilon, true})
	}
	results, err := measure(slices.Concat(byN, byB, byEpsilon)...)
	if err != nil {
		return err
	}
	return report(*docs, results[:len(byN)], results[len(byN):][:len(byB)], results[len(byN)+len(byB):])
}
