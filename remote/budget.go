package remote

import (
	"cmp"
	"runtime"

	"github.com/plumb/plumb"
)

const (
	defaultBudget = 256 << 20
	leastBudget   = 8 << 20
	// threadBudget is the memory for each thread of a batch, with what it has read ahead.
	threadBudget = 8 << 20
)

// Divide turns the options for a local index into those for a Reader and for the index on it.
//
// The Reader gets an eighth of the memory, and the index the rest, but no less than its least.
// A thread of a batch mostly waits, so unless Threads is set there is one for each request that
// may be in flight, as far as memory allows.
func Divide(opts plumb.Options) (Options, plumb.Options) {
	budget := cmp.Or(opts.Memory, defaultBudget)
	if budget < leastBudget {
		return Options{}, opts // for plumb.OpenReader to refuse
	}
	opts.Memory = max(budget-budget/8, leastBudget)
	opts.Threads = cmp.Or(opts.Threads, max(runtime.GOMAXPROCS(0), int(min(budget/threadBudget, defaultParallel))))
	return Options{Memory: budget / 8, Parallel: max(opts.Threads, defaultParallel)}, opts
}
