package main

import (
	"runtime"
	"runtime/debug"

	"golang.org/x/sys/unix"
)

// useHugePages asks for the next size bytes of the heap in huge pages, where the system
// gives those only on request. Lookups jump all over the cache, so with small pages much of
// their time goes to translating addresses, and a short job's to page faults.
//
// Go has no call for it. So this takes the memory without touching it, advises the system,
// and gives it back to the collector, which uses it again first.
func useHugePages(size int64) {
	defer debug.SetGCPercent(debug.SetGCPercent(-1))         // or taking it would start a collection too
	_ = unix.Madvise(make([]byte, size), unix.MADV_HUGEPAGE) // it is only advice
	runtime.GC()
}
