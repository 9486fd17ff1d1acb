package main

import (
	"context"
	"fmt"
	"log"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// crash kills the server while clients write, and looks for each acknowledged write in a new one.
func (t *trial) crash(ctx context.Context, s *server) error {
	log.Printf("writing for %v, then kill -9", t.each)
	var (
		turns        atomic.Int64
		killed       atomic.Bool
		mu           sync.Mutex // guards acknowledged
		acknowledged = map[string]point{}
	)
	put := func(int) error {
		turn := int(turns.Add(1))
		id, p := fmt.Sprint(fencePrefix, "crash-", turn), t.points[turn%len(t.points)]
		if err := s.put(id, p); err != nil {
			return err
		}
		mu.Lock()
		defer mu.Unlock()
		acknowledged[id] = p
		return nil
	}
	killer := time.AfterFunc(t.each, func() {
		killed.Store(true)
		s.process.Process.Kill()
	})
	defer killer.Stop()
	if err := repeat(ctx, slices.Repeat([]func(int) error{put}, writers)...); !killed.Load() {
		return err
	}
	s.kill()

	again, err := t.start(ctx)
	if err != nil {
		return err
	}
	defer again.kill()
	t.figures.Acknowledged = len(acknowledged)
	for id, p := range acknowledged {
		if ids, err := again.locate(p); err != nil {
			return err
		} else if !slices.Contains(ids, id) {
			t.figures.Lost++
		}
	}
	again.kill()
	return t.plumb(ctx, "check", t.index)
}
