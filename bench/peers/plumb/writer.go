//go:build linux

package main

import (
	"log"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/paulmach/orb/project"

	"github.com/plumb/plumb"
)

// startWriter moves random features a little, each in a durable commit of its own, until it is
// stopped. It falls behind if commits take too long. The ids must count from 1, as a dataset's do.
func startWriter(ix *plumb.Index, perSecond int) (stop func()) {
	const nudge = 1e-6
	features, random := ix.Info().Features, rand.New(rand.NewPCG(1, 1))
	move := func() error {
		f, err := ix.Feature(plumb.IntID(1 + random.Int64N(features)))
		if err != nil {
			return err
		}
		f.Geometry = project.Geometry(f.Geometry, func(p plumb.Point) plumb.Point { return plumb.Point{p[0] + nudge, p[1] + nudge} })
		_, err = ix.Put(f)
		return err
	}
	stopped := make(chan struct{})
	var writer sync.WaitGroup
	writer.Go(func() {
		for ticks := time.Tick(time.Second / time.Duration(perSecond)); ; {
			select {
			case <-stopped:
				return
			case <-ticks:
				if err := move(); err != nil {
					log.Fatal(err)
				}
			}
		}
	})
	return func() {
		close(stopped)
		writer.Wait()
	}
}
