package plumb

import (
	"slices"
	"time"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/index/engine"
)

// An Origin says where a map came from. The index stores it for those who use the index later.
type Origin struct {
	// CRS is the coordinate system, as a code such as EPSG:4326 or as a definition. Empty means unknown.
	CRS string
	// IDs says what the ids were taken from, as geofile's Map.IDs words it. The put command takes
	// a later map's ids from the same place. If it is empty, put uses whatever ids that map has,
	// and replaces the features that happen to share them.
	IDs string
}

// Info describes an index.
type Info struct {
	Features, Vertices, Cells int64
	// Bounds holds every feature, and is zero if there is no vertex. Like Fields, it does
	// not shrink with deletes until the index is compacted.
	Bounds orb.Bound
	// Fields lists the names of the properties as they were first met, up to 65,536 or 1 MiB.
	Fields []string
	Origin Origin
	// SourceCRS is the system from which the map was reprojected to Origin.CRS, or empty if it was not.
	SourceCRS string

	FormatVersion int
	BlockSize     int
	Epsilon       float64
	Disjoint      bool
	Height        int // levels of the interval tree above its leaves
	FanOut        int
	FileBytes     int64
}

// Info describes the index as it is now. It reads nothing, and is zero after Close.
func (ix *Index) Info() Info {
	s := ix.db.Latest()
	if ix.snapshot != nil {
		s = ix.snapshot.State
	}
	if s == nil || ix.closed.Load() {
		return Info{}
	}
	db := s.DB()
	info := Info{
		Features: s.Features, Vertices: s.Vertices, Cells: s.Cells,
		Fields: slices.Clone(s.Fields), Origin: Origin{s.CRS, s.IDs}, SourceCRS: s.SourceCRS,
		FormatVersion: s.Format, BlockSize: int(db.Block), Epsilon: db.Epsilon, Disjoint: db.Disjoint,
		Height: s.Tree.Height(), FanOut: db.FanOut, FileBytes: db.Store.Size(),
	}
	if s.Vertices > 0 {
		info.Bounds = s.Box
	}
	return info
}

// Revision is a number that rises whenever the index takes up a commit, its own or one that it
// follows, so that a caller can tell when what it has cached is out of date. It means nothing to
// another opening of the file.
func (ix *Index) Revision() int64 {
	if ix.snapshot != nil {
		return ix.snapshot.Revision()
	}
	if s := ix.db.Latest(); s != nil {
		return s.Revision()
	}
	return 0
}

// Stats counts the work done since an index was opened, scratch files included.
type Stats struct {
	// A read or a write counts as one block for each BlockSize bytes or part of them.
	BlocksRead, BlocksWritten int64
	BytesRead, BytesWritten   int64
	CacheBytes, CacheMisses   int64
	Commits, Syncs            int64
	Checkpoints               int64
	// LongestWait is the longest that one change has spent waiting for its turn, for the
	// trees to be restructured, and for the disk.
	LongestWait time.Duration
}

// Stats returns the counts so far. A snapshot shares those of its index.
func (ix *Index) Stats() Stats { return statsOf(ix.db.Now()) }

func statsOf(db *engine.DB) Stats {
	m := &db.Store.Meter
	return Stats{
		BlocksRead: m.BlocksRead.Load(), BlocksWritten: m.BlocksWritten.Load(),
		BytesRead: m.BytesRead.Load(), BytesWritten: m.BytesWritten.Load(),
		CacheBytes: db.Store.CacheBytes() + db.Grid.Bytes(), CacheMisses: m.Misses.Load(),
		Commits: db.Commits.Load(), Syncs: m.Syncs.Load(), Checkpoints: db.Checkpoints.Load(),
		LongestWait: db.LongestWait(),
	}
}
