package main

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/plumb/plumb/beam/internal/runner"
	"github.com/plumb/plumb/beam/internal/shards"
	"github.com/plumb/plumb/beam/internal/testkit"
	"github.com/plumb/plumb/beam/locate"
	"github.com/plumb/plumb/shard"
)

const slabCount = 8

// runPipeline returns the pairs of one shard, and the traffic of the worker. That starts
// cold if it has not met the index under this URL.
func (t *trial) runPipeline(url, input string) (pairs []byte, traffic testkit.Traffic, err error) {
	output, err := os.MkdirTemp(t.scratch, "joined")
	if err != nil {
		return nil, traffic, err
	}
	job := shards.Job{Index: url, Input: input, Output: output, Shard: shard.Options{Pairs: true}, Locate: locate.Options{Slabs: slabCount}}
	pipeline, err := job.Pipeline(t.ctx)
	if err != nil {
		return nil, traffic, err
	}
	t.meter.Take()
	if _, err := runner.Run(t.ctx, pipeline); err != nil {
		return nil, traffic, err
	}
	joined, err := filepath.Glob(filepath.Join(output, "*.csv"))
	if err != nil || len(joined) != 1 {
		return nil, traffic, fmt.Errorf("%s gave %d joined shards, not one", input, len(joined))
	}
	pairs, err = os.ReadFile(joined[0])
	return pairs, t.meter.Take(), err
}

// slabs runs the pipeline on each slab's points alone, as a worker of its own would get them.
func (t *trial) slabs() error {
	transform, err := locate.New(t.ctx, t.url, locate.Options{Slabs: slabCount})
	if err != nil {
		return err
	}
	t.report(fmt.Sprintf("placing %d slabs", slabCount), t.meter.Take())
	var rows [slabCount][]byte
	var counts [slabCount]int
	for _, p := range t.points {
		slab := transform.Slab(p[0])
		rows[slab] = fmt.Appendf(rows[slab], "%v,%v\n", p[0], p[1])
		counts[slab]++
	}
	for slab := range slabCount {
		input := filepath.Join(t.scratch, "slab.csv")
		if err := os.WriteFile(input, append([]byte("x,y\n"), rows[slab]...), 0o600); err != nil {
			return err
		}
		_, traffic, err := t.runPipeline(fmt.Sprint(t.url, slab), input)
		if err != nil {
			return err
		}
		t.report(fmt.Sprintf("slab %d, %d points", slab, counts[slab]), traffic)
	}
	return nil
}

func (t *trial) pipeline() error {
	pairs, traffic, err := t.runPipeline(t.url, t.pointsPath)
	if err != nil {
		return err
	}
	t.report("pipeline, all slabs on one worker", traffic)
	if !bytes.Equal(pairs, t.pairs) {
		return errors.New("the pairs of the pipeline differ from those of the local file")
	}
	fmt.Println("pipeline on Prism: the same pairs")
	return nil
}
