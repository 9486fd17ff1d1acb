package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// limitMemory holds the process to 1.5 × budget + 32 MiB resident. The collector gets
// all but 24 MiB of that; the rest is for the program's own code, and for what the
// collector overshoots. The user's GOMEMLIMIT or GOGC takes precedence.
func limitMemory(budget int64) {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(200)
	}
	if os.Getenv("GOMEMLIMIT") == "" {
		followLiveHeap(budget + budget/2 + 8<<20)
	}
}

// followLiveHeap sets the limit, and sets it again after each collection. One huge feature
// can keep more alive than the limit allows, and the collector would then run without
// pause; so the limit always stays a third above what is live.
func followLiveHeap(limit int64) {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	debug.SetMemoryLimit(max(limit, int64(live[0].Value.Uint64())*4/3))
	runtime.AddCleanup(new(*byte), followLiveHeap, limit)
}
