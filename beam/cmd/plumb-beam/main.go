// Plumb-beam joins shards of points to a plumb index, on Apache Beam.
//
//	plumb-beam --index s3://maps/parcels.plumb --input 's3://gps/*.parquet' --output s3://gps/joined --slabs 64
//
// docs/scale.md is the reference.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"syscall"
	"unicode"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	_ "github.com/apache/beam/sdks/v2/go/pkg/beam/runners/dataflow"
	_ "github.com/apache/beam/sdks/v2/go/pkg/beam/runners/flink"
	_ "github.com/apache/beam/sdks/v2/go/pkg/beam/runners/spark"

	"github.com/plumb/plumb/beam/internal/runner"
	"github.com/plumb/plumb/beam/internal/shards"
)

// Exit statuses.
const (
	exitFailed    = 1
	exitWrongCall = 2
)

func main() {
	job := addFlags(flag.CommandLine)
	flag.Parse()
	beam.Init() // a worker goes no further
	if err := checkCall(job, flag.Args()); err != nil {
		fmt.Fprintf(os.Stderr, "plumb-beam: %v\nRun 'plumb-beam --help' for usage.\n", err)
		os.Exit(exitWrongCall)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second interrupt ends the process at once
	if err := run(ctx, job); err != nil {
		if ctx.Err() != nil {
			err = errors.New("interrupted")
		}
		fmt.Fprintf(os.Stderr, "plumb-beam: %s\n", printable(err.Error()))
		os.Exit(exitFailed)
	}
}

// printable keeps what an error quotes from a file from acting on the terminal. Beam's errors have many lines.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if r == '\n' || r == '\t' || unicode.IsGraphic(r) {
			return r
		}
		return unicode.ReplacementChar
	}, text)
}

func run(ctx context.Context, job *shards.Job) error {
	pipeline, err := job.Pipeline(ctx)
	if err != nil {
		return err
	}
	result, err := runner.Run(ctx, pipeline)
	if err != nil {
		return err
	}
	if counts := runner.Counters(result, "plumb"); len(counts) > 0 {
		fmt.Fprintf(os.Stderr, "%d of %d rows matched, in %d pairs; %d bad\n",
			counts["matched"], counts["points"]+counts["bad"], counts["pairs"], counts["bad"])
	}
	return nil
}
