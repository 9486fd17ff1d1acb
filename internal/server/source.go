package server

import (
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/crs/reproject"
	"github.com/plumb/plumb/internal/format/circle"
)

// A source is an index in service.
type source struct {
	ix     *plumb.Index
	opened time.Time

	knownSystem atomic.Pointer[system]
	projecting  sync.Mutex            // guards projection
	projection  *reproject.Projection // nil until a request needs it
	circles     circle.Makers

	users   sync.RWMutex // each request is a reader; retiring locks it for good
	retired chan struct{}
}

// Use answers all later requests from ix, or with 503 if it is nil. Those in flight keep
// the index that they began with. The channel closes once ix has been replaced in its
// turn and its last request has ended; the caller may then close ix.
func (s *Server) Use(ix *plumb.Index) (retired <-chan struct{}) {
	var next *source
	if ix != nil {
		next = &source{ix: ix, opened: time.Now(), retired: make(chan struct{})}
		retired = next.retired
	}
	if old := s.current.Swap(next); old != nil {
		go func() {
			old.users.Lock()
			old.projection.Close()
			old.circles.Close()
			close(old.retired)
		}()
	}
	return retired
}

// acquire returns the current source, which the caller must release, or nil.
// It tries again only if the source was replaced meanwhile.
func (s *Server) acquire() *source {
	for {
		if src := s.current.Load(); src == nil || src.users.TryRLock() {
			return src
		}
	}
}

func (src *source) release() { src.users.RUnlock() }

// revision differs after each change, and for each index. What is read after it is at least that new.
func (src *source) revision() string {
	return strconv.FormatInt(src.opened.UnixNano(), 36) + "-" + strconv.FormatInt(src.ix.Revision(), 10)
}
