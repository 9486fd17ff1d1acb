package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// Huge pages make memory resident 2 MiB at a time, which a small budget cannot spare.
const minForHugePages, maxForHugePages = 128 << 20, 1 << 30

// limitMemory holds the process to 1.5 × budget + 32 MiB resident. The collector gets
// all but 24 MiB of that; the rest is for the program's own code, and for what the
// collector overshoots. The user's GOMEMLIMIT or GOGC takes precedence.
func limitMemory(budget int64) {
	if budget >= minForHugePages {
		useHugePages(min(budget, maxForHugePages))
	}
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(200)
	}
	if os.Getenv("GOMEMLIMIT") == "" {
		heapLimit{least: budget + budget/2 + 8<<20}.follow()
	}
}

// A heapLimit is the collector's limit, which is set again after each collection.
type heapLimit struct{ least, lastLive int64 }

// follow keeps the limit a third above what is live: one huge feature can keep more alive
// than the budget allows, and the collector would then run without pause. It takes the
// lesser of two readings, since a slow collection counts all that is made meanwhile as live.
func (l heapLimit) follow() {
	sample := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(sample)
	live := int64(sample[0].Value.Uint64())
	debug.SetMemoryLimit(max(l.least, min(live, l.lastLive)*4/3))
	runtime.AddCleanup(new(*byte), heapLimit.follow, heapLimit{l.least, live})
}
