// Package runner runs a pipeline where Beam's flags say. By default that is Prism, inside this
// process and out of the network's reach.
package runner

import (
	"cmp"
	"context"
	"strings"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/options/jobopts"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners"
)

// Run runs a pipeline to its end. Other runners than Prism must be imported by the caller.
func Run(ctx context.Context, p *beam.Pipeline) (beam.PipelineResult, error) {
	if isEmbedded() {
		endpoint, err := embeddedPrism()
		if err != nil {
			return nil, err
		}
		*jobopts.Endpoint, *jobopts.EnvironmentType = endpoint, cmp.Or(*jobopts.EnvironmentType, "loopback")
	}
	return beam.Run(ctx, name(), p)
}

func name() string { return cmp.Or(*runners.Runner, "prism") }

func isNamed(prefix string) bool { return strings.HasPrefix(strings.ToLower(name()), prefix) }

func isEmbedded() bool { return isNamed("prism") && *jobopts.Endpoint == "" }

// WorkersAreLocal reports whether the flags keep the work in this process, where it sees this machine's files.
func WorkersAreLocal() bool {
	if isEmbedded() && *jobopts.EnvironmentType == "" {
		return true
	}
	return jobopts.IsLoopback() && !isNamed("dataflow") // which has no such environment
}

// Counters returns the totals of a namespace's counters, if the runner reports any.
func Counters(result beam.PipelineResult, namespace string) map[string]int64 {
	if result == nil {
		return nil
	}
	totals := map[string]int64{}
	for _, counter := range result.Metrics().AllMetrics().Counters() {
		if counter.Namespace() == namespace {
			totals[counter.Name()] += counter.Result()
		}
	}
	return totals
}
