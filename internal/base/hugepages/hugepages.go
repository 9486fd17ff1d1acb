// Package hugepages asks for memory in huge pages, where the system gives those only on request.
package hugepages

import (
	"runtime"
	"runtime/debug"
)

// size is that of a huge page on the usual processors.
const size = 2 << 20

// Advise asks for huge pages under a fresh allocation, if it is large enough to be sure of holding one.
func Advise(memory []byte) {
	if len(memory) >= 2*size {
		advise(memory)
	}
}

// UseForHeap asks for the next so many bytes of the heap in huge pages. Lookups jump all over the
// cache, so with small pages much of their time goes to translating addresses, and a short job's to
// page faults. It is for a program to call, and not for a library.
//
// Go has no call for it. So this takes the memory without touching it, advises the system,
// and gives it back to the collector, which uses it again first.
func UseForHeap(bytes int64) {
	if runtime.GOOS != "linux" {
		return
	}
	defer debug.SetGCPercent(debug.SetGCPercent(-1)) // or taking it would start a collection too
	Advise(make([]byte, bytes))
	runtime.GC()
}
