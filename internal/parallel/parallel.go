// Package parallel runs one function on several threads.
package parallel

import (
	"cmp"
	"sync"
)

// Do runs work for each thread from 0, the first on the caller's goroutine, and waits for all.
func Do(threads int, work func(thread int)) {
	var others sync.WaitGroup
	for thread := 1; thread < threads; thread++ {
		others.Go(func() { work(thread) })
	}
	if threads > 0 {
		work(0)
	}
	others.Wait()
}

// Try is Do for work that may fail. It returns the error of the lowest thread that has one.
func Try(threads int, work func(thread int) error) error {
	errs := make([]error, threads)
	Do(threads, func(thread int) { errs[thread] = work(thread) })
	return cmp.Or(errs...)
}
