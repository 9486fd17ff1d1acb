package main

import (
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"

	"github.com/plumb/plumb/internal/base/hugepages"
	"github.com/plumb/plumb/remote"
)

// Huge pages make memory resident 2 MiB at a time, which a small budget cannot spare.
const minForHugePages, maxForHugePages = 128 << 20, 1 << 30

// The collector lets the heap triple. Where the budget is ample it also waits until there are
// some 32 MiB, eight times Go's least heap, so that a short job runs with no collection.
const (
	gcPercent, earlyGCPercent = 200, 800
	earlyLive                 = 4 << 20
)

// limitMemory holds the process to 1.5 × budget + 32 MiB resident. The collector gets
// all but 24 MiB of that; the rest is for the program's own code, and for what the
// collector overshoots. The user's GOMEMLIMIT or GOGC takes precedence.
func limitMemory(budget int64, args []string, isBrief bool) {
	p := pacer{least: budget + budget/2 + 8<<20, ample: budget >= minForHugePages}
	if p.ample && !isBrief { // clearing the first few huge pages takes longer than one answer does
		hugepages.UseForHeap(min(budget, maxForHugePages, likelyHeap(args)))
	}
	p.pace(0)
}

// likelyHeap guesses how much memory work on these arguments will touch. Asking for huge
// pages takes time in proportion to their extent, which a short job would notice.
func likelyHeap(args []string) int64 {
	heap := int64(minForHugePages)
	for _, path := range args {
		info, err := os.Stat(path)
		if path == "-" || remote.IsHTTP(path) || err == nil && !info.Mode().IsRegular() {
			return math.MaxInt64
		} else if err == nil {
			heap += 3 * info.Size()
		}
	}
	return heap
}

// A pacer sets the collector's pace and limit, and again after each collection.
type pacer struct {
	least    int64 // of the limit
	ample    bool
	lastLive int64
}

func (p pacer) follow() { p.pace(liveBytes()) }

// pace keeps the limit a third above what is live: one huge feature can keep more alive
// than the budget allows, and the collector would then run without pause. It takes the
// lesser of two readings, since a slow collection counts all that is made meanwhile as live.
func (p pacer) pace(live int64) {
	if os.Getenv("GOGC") == "" {
		percent := gcPercent
		if p.ample && live < earlyLive {
			percent = earlyGCPercent
		}
		debug.SetGCPercent(percent)
	}
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(max(p.least, min(live, p.lastLive)*4/3))
	}
	p.lastLive = live
	runtime.AddCleanup(new(*byte), pacer.follow, p)
}

// reclaim collects at once if much was live, for when a phase has ended and let go of it. The
// next phase then uses that memory again, which costs far less than taking fresh memory.
func reclaim() {
	if liveBytes() > 8*earlyLive {
		runtime.GC()
	}
}

func liveBytes() int64 {
	sample := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(sample)
	return int64(sample[0].Value.Uint64())
}
