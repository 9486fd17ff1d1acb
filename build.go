package plumb

import (
	"cmp"
	"context"
	"iter"

	"github.com/plumb/plumb/internal/base"
	"github.com/plumb/plumb/internal/index/engine"
	"github.com/plumb/plumb/internal/storage/atomicfile"
	"github.com/plumb/plumb/internal/storage/pager"
)

// BuildOptions say what index to make. The zero value, or nil, gives the defaults.
type BuildOptions struct {
	Options
	// BlockSize is in bytes, from 4 KiB to 16 MiB; 64 KiB by default. Writing takes
	// a memory budget of 64 blocks or more. Larger blocks make
	// updates cheaper, and a query that misses the cache dearer.
	BlockSize int
	// Epsilon is the paper's ε, above 0 and at most 1; 0.5 by default. A node has about
	// (BlockSize/64)^(ε/2) children: more make queries cheaper and updates dearer.
	Epsilon float64
	// Disjoint promises that features, and the parts and rings of each, may touch but never
	// cross or overlap. It buys the paper's worst-case bound on a query. If it is broken,
	// answers may be wrong, and Check says so. Without it, any input is answered rightly.
	Disjoint bool
	// Replace allows a file at the path to be replaced. Else that is an fs.ErrExist.
	Replace bool
	// Origin is read after the last feature, so the source of the features may fill it in.
	// Set it for a map from a file: package geofile has an example.
	Origin *Origin
	// SourceCRS, read when Origin is, records the system from which the caller has reprojected the
	// features. The put command and the server then reproject the features that come in it.
	SourceCRS *string
	// Progress, if set, is told of the phases that follow the reading of the features.
	Progress func(phase string, done, total int64)
	// Stats, if set, receives the counts of the build.
	Stats *Stats
}

// Build writes a new index of features, which may be nil, within the memory budget. The file
// appears at path whole or not at all. No two features may have the same id.
//
// Build works on a feature after it has asked for the next, so the source must not change
// a feature's slices once it has yielded them.
func Build(ctx context.Context, path string, features iter.Seq2[Feature, error], opts *BuildOptions) error {
	if ctx == nil {
		return base.NilArgument("plumb.Build", "ctx")
	}
	opts = cmp.Or(opts, new(BuildOptions))
	coming, err := engine.NewDraft(path, atomicfile.Mode{Replace: opts.Replace, Durable: true})
	if err != nil {
		return err
	}
	defer coming.Discard()
	if err := build(ctx, coming.Disk(), features, opts, nil); err != nil {
		return err
	}
	return coming.Publish()
}

// Compact rewrites the index at path at its smallest and fastest, and counts its work. It
// counts as a writer, and needs room for a second copy. A crash leaves the old file or the new.
func Compact(ctx context.Context, path string, opts *Options) (Stats, error) {
	if ctx == nil {
		return Stats{}, base.NilArgument("plumb.Compact", "ctx")
	}
	config, threads, err := opts.resolve()
	if err != nil {
		return Stats{}, err
	}
	db, held, err := engine.OpenToReplace(path, engine.Features, engine.Config{Memory: config.Memory / 16})
	if err != nil {
		return Stats{}, err
	}
	defer held.Close()
	coming, err := engine.NewDraft(path, atomicfile.Mode{Replace: true, Durable: true})
	if err != nil {
		return Stats{}, err
	}
	defer coming.Discard()
	coming.Held = held
	if format := db.Latest().Format; format < pager.Version && config.Upgrading != nil {
		config.Upgrading(format, pager.Version)
	}
	old := &Index{db: db, name: path, threads: threads}
	stats, err := old.rewrite(ctx, coming.Disk(), *cmp.Or(opts, new(Options)))
	if err != nil {
		return stats, err
	}
	return stats, coming.Publish()
}

// rewrite builds a copy of the index in an empty file.
func (ix *Index) rewrite(ctx context.Context, file pager.File, opts Options) (stats Stats, err error) {
	info := ix.Info()
	err = build(ctx, file, ix.Features(), &BuildOptions{
		Options: opts, BlockSize: info.BlockSize, Epsilon: info.Epsilon, Disjoint: info.Disjoint, Origin: &info.Origin, SourceCRS: &info.SourceCRS, Stats: &stats,
	}, ix.db.Latest())
	stats.BlocksRead, stats.BytesRead = stats.BlocksRead+ix.Stats().BlocksRead, stats.BytesRead+ix.Stats().BytesRead
	return stats, err
}

// build writes a sealed index to an empty file. If it is a copy, it takes its identity and its
// next fresh id from the original, which is nil otherwise.
func build(ctx context.Context, file pager.File, features iter.Seq2[Feature, error], opts *BuildOptions, original *engine.State) error {
	config, threads, err := opts.resolve()
	if err != nil {
		return err
	}
	params, err := engine.NewParams(engine.Features, opts.BlockSize, opts.Epsilon, opts.Disjoint)
	if err != nil {
		return err
	}
	db, err := engine.Create(file, params, config)
	if err != nil {
		return err
	}
	l := newLoader(ctx, db, threads)
	defer l.close()
	if original != nil {
		db.Identity, l.facts.NextID = original.DB().Identity, original.NextID
	}
	if features != nil {
		if err := l.read(features); err != nil {
			return err
		}
	}
	state, err := l.finish(opts.Progress)
	if err != nil {
		return err
	}
	if opts.Origin != nil {
		state.CRS, state.IDs = opts.Origin.CRS, opts.Origin.IDs
	}
	if opts.SourceCRS != nil {
		state.SourceCRS = *opts.SourceCRS
	}
	if err := cmp.Or(db.Seal(state), ctx.Err()); err != nil {
		return err
	}
	if opts.Stats != nil {
		*opts.Stats = statsOf(db)
	}
	return nil
}
