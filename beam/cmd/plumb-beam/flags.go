package main

import (
	"cmp"
	"errors"
	"flag"
	"fmt"

	"github.com/plumb/plumb/beam/internal/runner"
	"github.com/plumb/plumb/beam/internal/shards"
	"github.com/plumb/plumb/beam/internal/store"
	"github.com/plumb/plumb/shard"
)

const usage = `Usage: plumb-beam --index INDEX --input SHARDS --output FOLDER [flags]

Joins each shard of points to the features that contain them, and writes one shard for each.
Rows with a blank or unreadable coordinate go to FOLDER/bad/. A name is a path, or an
s3:// or gs:// URL. With no --runner, the job runs in this process.

`

// addFlags adds the job's flags to Beam's, which are in all. Help lists the job's first.
func addFlags(all *flag.FlagSet) *shards.Job {
	job, own := new(shards.Job), flag.NewFlagSet("", flag.ContinueOnError)
	own.StringVar(&job.Index, "index", "", "the `INDEX`; may also be an http or https URL")
	own.StringVar(&job.Input, "input", "", "the `SHARDS` of points, CSV or Parquet: one name, or a pattern with *")
	own.StringVar(&job.Output, "output", "", "the `FOLDER` for the joined shards")
	own.BoolVar(&job.SharedDisk, "shared-disk", false, "allow a path for --output with another runner, since every worker mounts it")
	job.Shard.AddFlags(own)
	own.BoolVar(&job.Locate.One, "one", false, "keep only the smallest feature that contains a point")
	own.IntVar(&job.Locate.Slabs, "slabs", 0, "shuffle the points into `N` slabs by x, so that a worker reads only its part of the index")
	own.IntVar(&job.Locate.Spread, "spread", 1, "deal each slab's points into `N` groups")
	own.Func("memory", "each worker's `SIZE` of memory for the index, 8MiB and up (default 256MiB)", func(text string) error {
		size, err := shard.ParseSize(text)
		if err != nil || size < 8<<20 {
			return errors.New("give a size of 8MiB or more, such as 2GiB")
		}
		job.Locate.Memory = size
		return nil
	})

	beams := flag.NewFlagSet("", flag.ContinueOnError)
	all.VisitAll(func(f *flag.Flag) { beams.Var(f.Value, f.Name, f.Usage) })
	own.VisitAll(func(f *flag.Flag) { all.Var(f.Value, f.Name, f.Usage) })
	all.Usage = func() {
		fmt.Fprint(all.Output(), usage)
		own.PrintDefaults()
		fmt.Fprint(all.Output(), "\nBeam's flags, for --runner prism, flink, spark or dataflow:\n\n")
		beams.PrintDefaults()
	}
	return job
}

func checkCall(job *shards.Job, rest []string) error {
	switch {
	case len(rest) > 0:
		return errors.New("there are no arguments, only flags; put quotes around a pattern, so that the shell leaves it alone")
	case job.Index == "" || job.Input == "" || job.Output == "":
		return errors.New("--index, --input and --output are all needed")
	case job.Locate.Slabs < 0 || job.Locate.Spread < 1:
		return errors.New("--slabs cannot be negative, and --spread must be 1 or more")
	}
	return cmp.Or(job.Shard.Check(), checkOutput(job))
}

// checkOutput keeps a job from leaving its results on the disks of workers that are then thrown away.
func checkOutput(job *shards.Job) error {
	folder, err := store.ParseFolder(job.Output)
	if err != nil || folder.Bucket != "" || job.SharedDisk || runner.WorkersAreLocal() {
		return err
	}
	return errors.New("--output is a local folder, and this runner's workers would each write to their own disk; " +
		"give an s3:// or gs:// URL, or --shared-disk if every worker mounts that path")
}
