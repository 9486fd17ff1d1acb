package base

import (
	"cmp"
	"sync"
)

// Parallel runs work for each thread from 0, the first on the caller's goroutine, and waits for all.
func Parallel(threads int, work func(thread int)) {
	var others sync.WaitGroup
	for thread := 1; thread < threads; thread++ {
		others.Go(func() { work(thread) })
	}
	if threads > 0 {
		work(0)
	}
	others.Wait()
}

// TryParallel is Parallel for work that may fail. It returns the error of the lowest thread that has one.
func TryParallel(threads int, work func(thread int) error) error {
	errs := make([]error, threads)
	Parallel(threads, func(thread int) { errs[thread] = work(thread) })
	return cmp.Or(errs...)
}
